"""How are matches obtained? `routes` chooses the way, and a `Matcher` takes it."""

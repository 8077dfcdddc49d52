"""How does a call run? From options, over prepared windows and counts, to values."""

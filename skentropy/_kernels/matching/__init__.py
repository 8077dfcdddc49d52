"""Count the templates that match."""

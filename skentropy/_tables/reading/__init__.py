"""Read a table: its columns, subjects and times, and the order of its rows."""

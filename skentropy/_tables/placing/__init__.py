"""Place windows: by count, by duration, before events, or ending at each row."""

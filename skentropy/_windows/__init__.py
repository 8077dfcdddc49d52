"""Every accepted input becomes one float64 buffer plus a (start, stop) for each window."""

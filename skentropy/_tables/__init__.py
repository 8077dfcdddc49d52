"""Where do the windows fall? Clocks, subjects and `make_windows`."""

"""Summaries, filters and checks of the points themselves."""

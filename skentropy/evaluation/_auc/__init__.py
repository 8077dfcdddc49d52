"""Intervals and tests for an AUC, a metric or a coefficient, by subject."""

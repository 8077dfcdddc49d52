"""The measures: formulas on counts, and the public functions."""

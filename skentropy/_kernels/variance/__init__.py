"""Sums for standard errors."""

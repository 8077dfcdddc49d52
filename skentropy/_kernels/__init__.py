"""Compiled code: arrays in, counts out. Nothing here knows pandas or scikit-learn."""

"""The transformers that take windows and give windows."""

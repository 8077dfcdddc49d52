"""Cross-validation: which rows train each model, and how it is fitted."""

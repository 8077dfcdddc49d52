"""How is the work laid out? One buffer with offsets, chunks, and joblib."""

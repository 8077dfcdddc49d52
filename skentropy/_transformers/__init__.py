"""How does it sit in a Pipeline? One base class, to which a subclass adds one hook."""

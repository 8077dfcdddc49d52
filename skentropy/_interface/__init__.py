"""How does the package show itself to its caller? Public names, warnings and progress."""

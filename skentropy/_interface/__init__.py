"""How does the package show itself to its caller? Public names and warnings."""

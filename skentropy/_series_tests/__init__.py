"""Does a series differ from another, or from its surrogates? The tests that tell."""

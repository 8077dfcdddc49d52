"""What is the caller told? Warnings, progress and the public names."""

"""The experiments of the four papers, for reproduce_papers.py."""

"""What runs compiled? Arrays in, counts out. Nothing here knows pandas or scikit-learn."""

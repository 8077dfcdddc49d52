"""What did the user hand us? Any container to float64, and the messages when it is wrong."""

"""What is done to the points? They are checked, summarised and freed of trends."""

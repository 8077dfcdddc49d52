"""What is a value's standard error? By Lake's method, Richman's, or the influence method."""

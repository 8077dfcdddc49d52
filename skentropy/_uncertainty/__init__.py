"""What is a value's standard error? By Lake's or Richman's method, influences or a jackknife."""

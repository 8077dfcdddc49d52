"""What is a value's standard error?"""

"""What runs compiled? Loops over plain arrays, with no checks.

A batch of windows is one `buffer` of points, and `bounds` of the shape (windows, 2) with each one's
start and stop in it. Windows may overlap. An array is *packed* if it has a number for each point,
window after window. A *word* is 64 bits.
"""

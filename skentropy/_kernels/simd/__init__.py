"""Vector instructions for numba, which the other kernels are written in."""

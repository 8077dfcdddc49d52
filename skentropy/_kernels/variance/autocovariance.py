"""The variance of a sum of dependent terms."""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import helper, kernel, summing_helper


@kernel
def flat_top_variance(terms: Floats, bounds: Ints, reaches: Floats) -> Floats:
    """Return the variance of each window's sum of centred terms, and its degrees of freedom.

    Autocovariances count fully out to half the window's reach, and taper to nothing at the reach.
    Those weights are the difference of two triangles, so no lag need be visited.
    """
    result, sums = np.empty((2, len(bounds)), np.float64), np.empty(terms.size + 1, np.float64)
    for window in range(len(bounds)):
        x = terms[bounds[window, 0] : bounds[window, 1]]
        reach = min(reaches[window], x.size / 3)
        running = sums[0] = 0.0
        for i in range(x.size):
            running += x[i]
            sums[i + 1] = running
        own = sums[: x.size + 1]
        if reach > 1:
            variance = 2 * (_under_triangle(own, reach) - _under_triangle(own, reach / 2)) / reach
        else:
            variance = _squared_stretches(own, min(1, x.size))
        weights = squares = 1.0
        for lag in range(1, int(reach) + 1):
            weight = min(1.0, 2 * (1 - lag / reach))
            weights, squares = weights + 2 * weight, squares + 2 * weight**2
        # Centring the terms took about 1/n of the variance out of every autocovariance.
        result[0, window] = variance / (1 - weights / x.size)
        result[1, window] = x.size / squares
    return result


@helper
def _under_triangle(sums: Floats, width: float) -> float:
    """Add up the products at every lag, of either sign, with the weight ``width - |lag|``."""
    whole = int(width)
    shorter, longer = _squared_stretches(sums, whole), _squared_stretches(sums, whole + 1)
    return shorter + (width - whole) * (longer - shorter)


@summing_helper
def _squared_stretches(sums: Floats, length: int) -> float:
    """Add up the squared sum of every stretch of that length, also those that overhang an end."""
    total, later, n = 0.0, sums[length:], sums.size - 1
    for i in range(later.size):
        total += _squared_difference(later[i], sums[i])
    for i in range(1, length):
        total += _squared_difference(sums[i], 0.0) + _squared_difference(sums[n], sums[n - i])
    return total


@helper
def _squared_difference(first: float, second: float) -> float:
    return (first - second) * (first - second)

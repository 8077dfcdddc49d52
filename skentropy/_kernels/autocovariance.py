"""The variance of a sum of dependent terms."""

import numpy as np

from .jit import Floats, Ints, kernel, summing_helper


@kernel
def flat_top_variance(terms: Floats, bounds: Ints, reaches: Floats) -> Floats:
    """Return the variance of each window's sum of centred terms, and its degrees of freedom.

    Autocovariances count fully out to half the window's reach, and taper to nothing at the reach.
    """
    result = np.empty((2, len(bounds)), np.float64)
    for window in range(len(bounds)):
        x = terms[bounds[window, 0] : bounds[window, 1]]
        reach = min(reaches[window], x.size / 3)
        variance, weights, squares = _dot(x, x), 1.0, 1.0
        for lag in range(1, int(reach) + 1):
            weight = min(1.0, 2 * (1 - lag / reach))
            variance += 2 * weight * _dot(x[lag:], x)
            weights, squares = weights + 2 * weight, squares + 2 * weight**2
        # Centring the terms took about 1/n of the variance out of every autocovariance.
        result[0, window] = variance / (1 - weights / x.size)
        result[1, window] = x.size / squares
    return result


@summing_helper
def _dot(shorter: Floats, longer: Floats) -> float:
    total = 0.0
    for i in range(shorter.size):
        total += shorter[i] * longer[i]
    return total

"""Pairs of templates that are near each other: in time, or in their values."""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import kernel, unsigned


@kernel
def pairs_within_lag(
    buffer: Floats, bounds: Ints, tolerances: Floats, length: int, delay: int, most_lag: int
) -> Ints:
    """Count pairs of complete templates that start at most `most_lag` apart.

    Each window's row has those that match but for the last point, and those that match in full.
    """
    counts = np.empty((len(bounds), 2), np.int64)
    for window in range(len(bounds)):
        x, tolerance = buffer[bounds[window, 0] : bounds[window, 1]], tolerances[window]
        last = (length - 1) * delay
        matching = np.empty(x.size, np.bool_)
        shorter = full = 0
        for lag in range(1, min(most_lag + 1, x.size - last)):
            n_pairs = x.size - last - lag
            for i in range(n_pairs):
                matching[i] = True
            for offset in range(0, last, delay):
                for i in range(n_pairs):
                    matching[i] &= (
                        abs(x[unsigned(offset + i)] - x[unsigned(offset + lag + i)]) <= tolerance
                    )
            for i in range(n_pairs):
                distance = abs(x[unsigned(last + i)] - x[unsigned(last + lag + i)])
                shorter += matching[i] & (distance >= 0)
                full += matching[i] & (distance <= tolerance)
        counts[window, 0], counts[window, 1] = shorter, full
    return counts


@kernel
def kth_distances(buffer: Floats, bounds: Ints, length: int, k: int) -> Floats:
    """Return each window's k-th smallest distance between complete templates, or inf."""
    result, smallest = np.empty(len(bounds), np.float64), np.empty(k, np.float64)
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        for place in range(k):
            smallest[place] = np.inf
        for i in range(x.size - length + 1):
            for j in range(i):
                distance, point = 0.0, 0
                while point < length and abs(x[i + point] - x[j + point]) < smallest[k - 1]:
                    distance = max(distance, abs(x[i + point] - x[j + point]))
                    point += 1
                if point == length:
                    place = k - 1
                    while place and smallest[place - 1] > distance:
                        smallest[place], place = smallest[place - 1], place - 1
                    smallest[place] = distance
        result[window] = smallest[k - 1]
    return result

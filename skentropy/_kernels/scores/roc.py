"""ROC curves of many resamples, from one sort."""

import numpy as np

from ..._typing import Floats, Ranks
from ..jit import kernel, signed, unsigned


@kernel
def resampled_roc(
    draws: Ranks, subjects: Ranks, positive: Ranks, last_of_tie: Ranks, grid: Floats
) -> Floats:
    """Return a row for each resample: the sensitivity at each rate of the grid.

    Rows come in order of falling score, and a row of `draws` lists the subjects drawn. A
    resample with one class gives NaN.
    """
    result = np.empty((len(draws), grid.size), np.float64)
    weights = np.empty(draws.shape[1], np.uint32)
    hits = np.empty(subjects.size + 1, np.int64)
    alarms = np.empty(subjects.size + 1, np.int64)
    hits[0] = alarms[0] = 0
    for resample in range(len(draws)):
        for subject in range(weights.size):
            weights[subject] = 0
        for draw in range(weights.size):
            weights[draws[resample, draw]] += 1
        n_hits = n_alarms = 0
        corner = 1
        for row in range(subjects.size):
            weight = signed(weights[subjects[row]])
            n_hits += weight * signed(positive[row])
            n_alarms += weight * (1 - signed(positive[row]))
            hits[unsigned(corner)], alarms[unsigned(corner)] = n_hits, n_alarms
            corner += signed(last_of_tie[row])

        for point in range(grid.size):
            wanted, low, high = grid[point] * n_alarms, 0, corner - 1
            while low < high:  # the last corner at or before that many false alarms
                middle = (low + high + 1) >> 1
                low, high = (middle, high) if alarms[middle] <= wanted else (low, middle - 1)
            found = float(hits[low])
            if low < corner - 1:
                slope = (hits[low + 1] - hits[low]) / (alarms[low + 1] - alarms[low])
                found += slope * (wanted - alarms[low])
            result[resample, point] = found / n_hits if n_hits and n_alarms else np.nan
    return result

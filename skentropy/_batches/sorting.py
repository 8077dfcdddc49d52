"""Sort the points of each window."""

import numpy as np

from .._kernels.matching.sort import match_ranges, sort_windows
from .._kernels.simd.vectors import SEARCH_STEP
from .._typing import Floats, Ranks
from .windows import Windows, bounds_of


class Sorted:
    """Each window's points in order."""

    def __init__(self, windows: Windows) -> None:
        self.windows = windows
        self.values, self.order, self.ranks, self.n_present = sort_windows(
            windows.buffer, windows.bounds, windows.sizes()[0]
        )

    def ranges_in(self, targets: "Sorted", tolerances: Floats) -> Ranks:
        """Return for each point, packed, the first rank of the targets it matches, and the stop."""
        own, theirs = self.windows.bounds, targets.windows.bounds
        return match_ranges(
            self.values, self.ranks, own, targets.values, theirs, tolerances, targets is self
        ).view(np.uint32)

    def quantiles(self, share: float) -> Floats:
        """Return a quantile of each window's points present, or NaN."""
        starts = bounds_of(self.windows.lengths + SEARCH_STEP)[:, 0]
        rank = np.maximum(self.n_present - 1, 0) * share
        below = self.values[starts + np.floor(rank).astype(np.int64)]
        return below + (rank % 1) * (self.values[starts + np.ceil(rank).astype(np.int64)] - below)

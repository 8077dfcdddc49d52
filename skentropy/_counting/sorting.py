"""Sort the points of each window."""

import numpy as np

from .._batches.scratch import scratch
from .._batches.windows import Windows, bounds_of
from .._kernels.jit import is_ready
from .._kernels.matching.levels import level_ranges, sort_levels
from .._kernels.matching.sort import match_ranges, sort_windows
from .._kernels.simd.vectors import SEARCH_STEP
from .._typing import Floats, Ranks
from .routes import has_few_levels


def can_sort_at_once(windows: Windows, is_cross: bool) -> bool:
    """Tell whether the kernels that `Sorted` will need for these windows are compiled."""
    if has_few_levels(windows.buffer) and not is_cross:
        return is_ready(sort_levels) and is_ready(level_ranges)
    return is_ready(sort_windows) and is_ready(match_ranges)


class Sorted:
    """Each window's points in order, as `sort_windows` describes them."""

    def __init__(self, windows: Windows) -> None:
        self.windows, n_points = windows, windows.sizes()[0]
        self.values = scratch(n_points + SEARCH_STEP * len(windows), np.float64)
        self.order, self.ranks = scratch(n_points, np.uint32), scratch(n_points, np.uint32)
        self.n_present = np.empty(len(windows), np.int64)
        given = windows.buffer, windows.bounds, self.values, self.order, self.ranks, self.n_present
        stops = scratch(n_points, np.uint32) if has_few_levels(windows.buffer) else None
        self._level_stops = stops if stops is not None and sort_levels(*given, stops) else None
        if self._level_stops is None:
            sort_windows(*given)

    def ranges_in(self, targets: "Sorted", tolerances: Floats) -> Ranks:
        """Return for each point, packed, the first rank of the targets it matches, and the stop.

        The tolerances have the shape (layers, windows), and the result has a row for each layer.
        """
        own, is_same = (self.values, self.ranks, self.windows.bounds), targets is self
        shape = len(tolerances), self.ranks.size
        ranges = scratch(shape[0] * shape[1], np.int64).reshape(shape)
        for layer in range(len(tolerances)):
            each, found = tolerances[layer], ranges[layer]
            if is_same and self._level_stops is not None:
                level_ranges(*own, self.n_present, self._level_stops, each, found)
            else:
                match_ranges(*own, targets.values, targets.windows.bounds, each, is_same, found)
        return ranges.view(np.uint32)

    def quantiles(self, share: float) -> Floats:
        """Return a quantile of each window's points present, or NaN."""
        starts = bounds_of(self.windows.lengths + SEARCH_STEP)[:, 0]
        rank = np.maximum(self.n_present - 1, 0) * share
        below = self.values[starts + np.floor(rank).astype(np.int64)]
        return below + (rank % 1) * (self.values[starts + np.ceil(rank).astype(np.int64)] - below)

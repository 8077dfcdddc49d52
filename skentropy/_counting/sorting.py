"""Sort the points of each window."""

import numpy as np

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
        arguments = windows.buffer, windows.bounds, windows.sizes()[0]
        by_levels = sort_levels(*arguments) if has_few_levels(windows.buffer) else None
        self.windows, self._level_stops = (
            windows,
            by_levels[5] if by_levels and by_levels[0] else None,
        )
        results = by_levels[1:5] if by_levels and by_levels[0] else sort_windows(*arguments)
        self.values, self.order, self.ranks, self.n_present = results

    def ranges_in(self, targets: "Sorted", tolerances: Floats) -> Ranks:
        """Return for each point, packed, the first rank of the targets it matches, and the stop."""
        own, is_same = (self.values, self.ranks, self.windows.bounds), targets is self
        if is_same and self._level_stops is not None:
            ranges = level_ranges(*own, self.n_present, self._level_stops, tolerances)
        else:
            ranges = match_ranges(*own, targets.values, targets.windows.bounds, tolerances, is_same)
        return ranges.view(np.uint32)

    def quantiles(self, share: float) -> Floats:
        """Return a quantile of each window's points present, or NaN."""
        starts = bounds_of(self.windows.lengths + SEARCH_STEP)[:, 0]
        rank = np.maximum(self.n_present - 1, 0) * share
        below = self.values[starts + np.floor(rank).astype(np.int64)]
        return below + (rank % 1) * (self.values[starts + np.ceil(rank).astype(np.int64)] - below)

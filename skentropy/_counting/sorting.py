"""Sort the points of each window."""

from typing import Any

import numpy as np

from .._batches.job import INLINE, Job
from .._batches.scratch import scratch
from .._batches.windows import Windows, bounds_of
from .._kernels.jit import is_ready
from .._kernels.matching.levels import level_ranges, sort_levels
from .._kernels.matching.sort import match_ranges, sort_windows
from .._kernels.simd.vectors import SEARCH_STEP
from .._typing import Floats, Ranks
from . import in_numpy
from .compiling import pays
from .routes import has_few_levels

# Rough nanoseconds of each way to do a step: for a call, for a window, and for a point.
Step = dict[Any, tuple[int, int, int]]
_SORT: Step = {None: (30_000, 3000, 60), sort_windows: (8000, 200, 7), sort_levels: (8000, 200, 4)}
_RANGES: Step = {None: (80_000, 3000, 60), match_ranges: (4000, 0, 4), level_ranges: (4000, 0, 1)}


def _ns(step: Step, kernel: Any, windows: Windows) -> float:
    per_call, per_window, per_point = step[kernel]
    return per_call + per_window * len(windows) + per_point * windows.sizes()[0]


def _ns_at_hand(step: Step, windows: Windows, *kernels: Any) -> float:
    return min(_ns(step, each, windows) for each in [None, *filter(is_ready, kernels)])


def ns_to_sort(windows: Windows, n_layers: int) -> float:
    """Estimate the time to find the ranges at so many tolerances, with the kernels at hand."""
    n_fit = 2 if has_few_levels(windows.buffer) else 1
    to_sort = _ns_at_hand(_SORT, windows, *(sort_windows, sort_levels)[:n_fit])
    return to_sort + n_layers * _ns_at_hand(_RANGES, windows, *(match_ranges, level_ranges)[:n_fit])


class Sorted:
    """Each window's points in order, as `sort_windows` describes them."""

    def __init__(self, windows: Windows, job: Job = INLINE) -> None:
        self.windows, self.job, n_points = windows, job, windows.sizes()[0]
        self.values = scratch(n_points + SEARCH_STEP * len(windows), np.float64)
        self.order, self.ranks = scratch(n_points, np.uint32), scratch(n_points, np.uint32)
        self.n_present = np.empty(len(windows), np.int64)
        given = windows.buffer, windows.bounds, self.values, self.order, self.ranks, self.n_present
        is_coarse = has_few_levels(windows.buffer) and self._pays(sort_levels)
        stops = scratch(n_points, np.uint32) if is_coarse else None
        self._level_stops = stops if stops is not None and sort_levels(*given, stops) else None
        if self._level_stops is None:
            (sort_windows if self._pays(sort_windows) else in_numpy.sort_windows)(*given)

    def _pays(self, kernel: Any) -> bool:
        if is_ready(kernel):
            return True
        step, general = (_SORT, sort_windows) if kernel in _SORT else (_RANGES, match_ranges)
        saving = _ns_at_hand(step, self.windows, general) - _ns(step, kernel, self.windows)
        return pays(self.job, 1e-9 * saving, kernel)

    def ranges_in(self, targets: "Sorted", tolerances: Floats) -> Ranks:
        """Return for each point, packed, the first rank of the targets it matches, and the stop.

        The tolerances have the shape (layers, windows), and the result has a row for each layer.
        """
        own, is_same = (self.values, self.ranks, self.windows.bounds), targets is self
        shape = len(tolerances), self.ranks.size
        ranges = scratch(shape[0] * shape[1], np.int64).reshape(shape)
        for layer in range(len(tolerances)):
            each, found = tolerances[layer], ranges[layer]
            if is_same and self._level_stops is not None and self._pays(level_ranges):
                level_ranges(*own, self.n_present, self._level_stops, each, found)
            else:
                find = match_ranges if self._pays(match_ranges) else in_numpy.match_ranges
                find(*own, targets.values, targets.windows.bounds, each, is_same, found)
        return ranges.view(np.uint32)

    def quantiles(self, share: float) -> Floats:
        """Return a quantile of each window's points present, or NaN."""
        starts = bounds_of(self.windows.lengths + SEARCH_STEP)[:, 0]
        rank = np.maximum(self.n_present - 1, 0) * share
        below = self.values[starts + np.floor(rank).astype(np.int64)]
        return below + (rank % 1) * (self.values[starts + np.ceil(rank).astype(np.int64)] - below)

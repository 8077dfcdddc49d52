"""Count one long window by the band kernel, where that is quicker than the tiles."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._batches.job import LONG_WINDOW, Job
from .._batches.sorting import Sorted
from .._batches.windows import Windows
from .._kernels import band
from .._kernels.jit import Ints, Ranks
from .._kernels.lanes import VECTOR_BITS
from .._kernels.templates import count_templates

_COARSE = 256  # points for each distinct value, from which equal templates are worth gathering


def band_pairs(job: Job, points: Sorted, ranges: Ranks, m_min: int, m_max: int) -> Ints | None:
    """Return B and A in the shape (1, m_min to m_max, 2), or None to leave it to the tiles."""
    n, n_present = points.ranks.size, int(points.n_present[0])
    # With a NaN tolerance, a point does not even match itself.
    if n < LONG_WINDOW or m_max > band.MAX_BAND_M or not ranges[2 * int(points.order[0]) + 1]:
        return None
    second = min(m_min - 1, 1)  # at m = 1, templates may match on their first point alone
    rises = points.values[1:n] > points.values[: n - 1]
    coarse = np.count_nonzero(rises) * _COARSE < n
    order = _equal_templates_together(points, rises, second, m_max) if coarse else points.order

    strip_size = VECTOR_BITS * max(1, math.isqrt(n_present // VECTOR_BITS))
    starts, ends = band.arrange(order, points.ranks, n_present, second, strip_size)
    cells = np.empty((n_present, m_max + 1, 3), np.uint32)
    job.share(band.gather, starts, points.ranks, ranges, cells)
    highest = np.minimum(strip_size * np.arange(1, ends.size + 1), n_present) - 1
    reaches = ranges[1::2][points.order[highest]]
    visits = band.plan_visits(cells, ends, reaches, second, strip_size)
    spans: Any
    if coarse:
        edges = band.find_runs(cells)
        runs = cells[edges[:-1]]
        spans = np.searchsorted(edges, visits[:, 2:] + [1, 0]) - [1, 0]
    else:
        edges, runs, spans = np.arange(n_present + 1, dtype=np.int64), cells, visits[:, 2:].copy()

    # A row of the band costs a look-up for each point of the template; a row of a tile, one.
    if np.diff(spans).sum() * (m_max + 1) > n * n / (2 * VECTOR_BITS):
        return None
    plan = band.Band(cells, runs, edges, visits, spans, n, n_present)
    ordered = job.share(band.band_counter(m_min, m_max), plan)
    window = points.windows
    own = [count_templates(window.buffer, window.bounds, m + 1) for m in range(m_min, m_max + 1)]
    return (ordered - own)[None] // 2


def _equal_templates_together(
    points: Sorted, rises: NDArray[np.bool_], second: int, m_max: int
) -> Ranks:
    """Order the points by value, and equal ones by the rest of their template."""
    levels = np.append(0, np.cumsum(rises)).astype(np.float64)[points.ranks]
    n_levels, keys = levels.max() + 1, levels.copy()
    others = [offset for offset in range(m_max + 1) if offset != second]
    for digits, offset in enumerate(others, 2):
        if n_levels**digits < 2**53:
            keys *= n_levels
            keys += np.roll(levels, second - offset)
    keys[points.ranks >= points.n_present[0]] = np.nan
    return Sorted(Windows.single(keys)).order

"""Lay sorted windows out for the kernels that take the templates in order of value.

Each function takes the sorted rows and columns, which may be the same, and the rows' ranges. The
kernels' files explain their layers and cells.
"""

import math

import numpy as np

from .._batches.job import LONG_WINDOW, Job
from .._kernels.matching import long_window
from .._kernels.matching.packed import unpack
from .._kernels.matching.value_order import TILE, Side, value_order_counter
from .._kernels.simd.vectors import LANE_BITS
from .._typing import Ints, Ranks
from .sorting import Sorted

_COARSE = 64  # points for each distinct value, from which equal templates are worth finding
_SAMPLE = 256


def profile(rows: Sorted, columns: Sorted, ranges: Ranks) -> tuple[float, float]:
    """Estimate the `match_share` and the `n_levels` of a `Workload`."""
    ends = ranges.reshape(-1, 2)[:: ranges.size // (2 * _SAMPLE) | 1]
    matches = int((ends[:, 1] - ends[:, 0]).sum()) / max(len(ends), 1)
    is_long = len(rows.windows) == 1 and columns.ranks.size >= LONG_WINDOW
    return matches * len(rows.windows) / columns.ranks.size, _n_levels(rows) if is_long else np.inf


def _n_levels(rows: Sorted) -> float:
    """Estimate how many values a window mostly takes, or give inf if they seldom repeat."""
    values = rows.values[: rows.n_present[0]]
    sample = values[:: max(1, values.size // _SAMPLE)]
    lengths = values.searchsorted(sample, "right") - values.searchsorted(sample)
    repeats = np.median(lengths) if lengths.size else 0
    return float(values.size / repeats) if repeats > _COARSE else np.inf


def count(
    job: Job,
    rows: Sorted,
    columns: Sorted,
    layers: Ranks,
    m: int,
    need_next: bool,
    per_template: bool,
) -> tuple[Ints, Ints]:
    """Return B and A in the shape (windows, layers, 2), with a layer of ranges for each tolerance.

    With `per_template`, the first layer gives each template's packed matches instead.
    """
    sides = (
        tuple(Side(side.windows.bounds, side.order, side.ranks, side.n_present))
        for side in (rows, columns)
    )
    fields = *sides, layers, need_next, rows is columns
    pairs, matches = job.run(value_order_counter(m, per_template), fields)
    return pairs.reshape(-1, len(layers), 2), matches


def long_window_pairs(job: Job, rows: Sorted, columns: Sorted, ranges: Ranks, m: int) -> Ints:
    """Return B and A of one long window."""
    if _n_levels(rows) == np.inf:
        cells = _row_cells(job, rows, ranges, m, True)
        return _in_strips(job, cells, columns, m, True, False, triangle=rows is columns)[:2]
    matches = _matches_by_rank(job, rows, columns, ranges, m, True)
    ordered = np.array([each.sum() for each in unpack(matches)])
    # Within one series, each template that took part has matched itself.
    return (ordered - np.count_nonzero(matches)) // 2 if rows is columns else ordered


def long_window_templates(
    job: Job, rows: Sorted, columns: Sorted, ranges: Ranks, m: int, need_next: bool
) -> Ints:
    """Return the packed matches of each template of one long window."""
    by_rank = _matches_by_rank(job, rows, columns, ranges, m, need_next)
    matches = np.zeros(rows.ranks.size, np.int64)
    matches[rows.order[: by_rank.size]] = by_rank
    return matches


def _matches_by_rank(
    job: Job, rows: Sorted, columns: Sorted, ranges: Ranks, m: int, need_next: bool
) -> Ints:
    cells, n_rows = _row_cells(job, rows, ranges, m, need_next), int(rows.n_present[0])
    if _n_levels(rows) == np.inf:
        return _in_strips(job, cells, columns, m, need_next, True)[:n_rows]
    kept, which = long_window.find_repeats(cells, n_rows)
    distinct = _padded(len(cells), kept.size, 0)
    distinct[:, : kept.size] = cells[:, kept]
    del cells
    return _in_strips(job, distinct, columns, m, need_next, True)[which]


def _in_strips(
    job: Job,
    rows: Ranks,
    columns: Sorted,
    m: int,
    need_next: bool,
    per_template: bool,
    *,
    triangle: bool = False,
) -> Ints:
    n_points = columns.ranks.size
    plan = long_window.LongWindow(
        rows=rows,
        columns=_cells(job, columns, columns.ranks, 1, m, n_points),
        n_points=n_points,
        n_continuing=int(columns.n_present[0]) if need_next else n_points + m,
        strip_size=min(TILE * (1 + math.isqrt(n_points) // 8), long_window.MAX_STRIP),
        triangle=triangle,
    )
    return job.run(long_window.strip_counter(m, per_template), plan)


def _row_cells(job: Job, rows: Sorted, ranges: Ranks, m: int, need_next: bool) -> Ranks:
    n, n_present = rows.ranks.size, rows.n_present[0]
    cells = _cells(job, rows, ranges, 2, m, 0)
    if need_next:  # a template without a next point gets empty ranges, and so visits no strip
        starts = np.r_[rows.order[n_present:], n : n + m].astype(np.int64) - m
        stranded = rows.ranks[starts[starts >= 0]]
        cells[:, stranded[stranded < n_present]] = 0
    return cells


def _cells(job: Job, points: Sorted, source: Ranks, stride: int, m: int, padding: int) -> Ranks:
    order = points.order[: points.n_present[0]]
    cells = _padded(stride * (m + 1), order.size, padding)
    job.run(long_window.gather, order, source, stride, cells)
    return cells


def _padded(n_lines: int, size: int, padding: int) -> Ranks:
    cells = np.empty((n_lines, (size // LANE_BITS + 1) * LANE_BITS), np.uint32)
    cells[:, size:] = padding
    return cells

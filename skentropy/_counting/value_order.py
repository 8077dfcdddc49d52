"""Count with the templates in order of value, where that is quicker than the tiles in time order.

Each method returns None to leave the work to the tiles.
"""

import math
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from .._batches.job import LONG_WINDOW, Job
from .._batches.sorting import Sorted
from .._kernels.matching import long_window, value_order
from .._kernels.simd.vectors import LANE_BITS, LANES, target_has
from .._typing import Ints, Ranks

SHORTEST_SWEEP = 1024
_COARSE = 64  # points for each distinct value, from which equal templates are worth finding
_SAMPLE = 256
_CLEAR_GAIN = 0.85  # a smaller gain is not worth the wait for another kernel to compile
_FEW_KERNELS, _WORTH_COMPILING = 3, 2e9  # more kernels must stand to save so many nanoseconds


class Costs(NamedTuple):
    """Rough times in nanoseconds, which only choose the kernel.

    The first two are for a row that meets a tile in time order, at m = 2. The others are for each
    point of a template after its first: a row that meets a tile of a sweep, and the sweep's tables.
    """

    pairs: float
    by_row: float
    swept: float
    tabulated: float


@cache
def costs() -> Costs:
    """Return the costs on this processor."""
    return (
        Costs(1.9, 2.9, 1.25, 3.2) if target_has("avx512vpopcntdq") else Costs(5.3, 6.2, 1.5, 3.2)
    )


class Ordered(NamedTuple):
    """Sorted windows of rows and columns, which may be the same, and the rows' ranges."""

    job: Job
    rows: Sorted
    columns: Sorted
    ranges: Ranks

    def pairs(self, m_values: tuple[int, ...]) -> Ints | None:
        """Return B and A in the shape (windows, m_values, 2)."""
        if self._is_long():
            return self._pairs_of_band(m_values)
        if len(m_values) > 1 or not self.sweep_pays(m_values[0], [False]):
            return None
        return self.swept(m_values[0], [self.ranges], need_next=True, by_row=False)[0]

    def per_template(self, m: int, need_next: bool) -> Ints | None:
        """Return the words of `tiles.template_counter`."""
        if self._is_long():
            return self._banded(m, need_next, True, self._time_of_tiles(m, True))
        if not self.sweep_pays(m, [True]):
            return None
        return self.swept(m, [self.ranges], need_next=need_next, by_row=True)[1]

    def sweep_pays(self, m: int, by_row: Sequence[bool]) -> bool:
        """Tell whether to sweep whole windows, with a count of each of these kinds."""
        n_windows, n_points = len(self.rows.windows), self.columns.ranks.size
        if n_points < SHORTEST_SWEEP * n_windows or m > value_order.MAX_M or self._is_long():
            return False
        budget = _CLEAR_GAIN * sum(self._time_of_tiles(m, each) for each in by_row) / (m * n_points)
        fixed = costs().tabulated + costs().swept * len(by_row)
        if fixed > budget:
            return False
        longest = max(side.windows.lengths.max() for side in (self.rows, self.columns))
        n_rows = self.rows.ranks.size / n_windows * sum(map(self._part, by_row))
        visits = self._share() * n_rows / value_order.TILE
        return bool(longest <= value_order.MAX_POINTS and fixed + costs().swept * visits < budget)

    def swept(
        self, m: int, layers: list[Ranks], *, need_next: bool, by_row: bool
    ) -> tuple[Ints, Ints]:
        """Return what `value_order.window_sweeper` does, with B and A as (windows, layers, 2)."""
        rows, columns = (
            value_order.Side(side.windows.bounds, side.order, side.ranks, side.n_present)
            for side in (self.rows, self.columns)
        )
        padded = (*layers, *layers[:1] * (value_order.MAX_LAYERS - len(layers)))
        triangle = self.rows is self.columns
        fields = tuple(rows), tuple(columns), padded, len(layers), need_next, triangle
        pairs, words = self.job.run(value_order.window_sweeper(m, by_row), fields)
        return pairs.reshape(-1, len(layers), 2), words

    def _is_long(self) -> bool:
        return len(self.rows.windows) == 1 and self.columns.ranks.size >= LONG_WINDOW

    def _part(self, by_row: bool) -> float:
        """Return the share of the ordered pairs that a count needs."""
        return 0.5 if self.rows is self.columns and not by_row else 1.0

    def _share(self) -> float:
        """Estimate the share of a window's columns that a row's point matches."""
        ends = self.ranges.reshape(-1, 2)[:: self.rows.ranks.size // _SAMPLE | 1]
        matches = int((ends[:, 1] - ends[:, 0]).sum()) / max(len(ends), 1)
        return matches * len(self.rows.windows) / self.columns.ranks.size

    def _time_of_tiles(self, m: int, by_row: bool) -> float:
        n_rows, n_points = self.rows.ranks.size / len(self.rows.windows), self.columns.ranks.size
        visits = n_rows * self._part(by_row) * n_points / (LANES * (LANE_BITS - m))
        return 2.5 * n_points + visits * (
            (costs().by_row if by_row else costs().pairs) + m / 5 - 0.4
        )

    def _is_coarse(self) -> bool:
        values = self.rows.values[: self.rows.n_present[0]]
        step = max(1, values.size // _SAMPLE)
        ties = values[_COARSE::step] == values[: max(values.size - _COARSE, 0) : step]
        return bool(2 * np.count_nonzero(ties) > ties.size)

    def _pairs_of_band(self, m_values: tuple[int, ...]) -> Ints | None:
        # The tiles take every m in one pass. Here each has a kernel, and the largest decides.
        longest = max(m_values)
        budget = self._time_of_tiles(longest, False)
        if len(m_values) > _FEW_KERNELS and budget < _WORTH_COMPILING:
            return None
        first = self._banded(longest, True, False, budget * longest / sum(m_values))
        if first is None:
            return None
        counts = [first if m == longest else self._banded(m, True, False, np.inf) for m in m_values]
        return np.array([counts])

    def _banded(self, m: int, need_next: bool, per_template: bool, budget: float) -> Ints | None:
        """Return the words, or else B and A, unless that would take longer than the budget."""
        rows, columns = self.rows, self.columns
        n_rows, n_points = int(rows.n_present[0]), columns.ranks.size
        # A row meets the tiles near two of its points, and the second often follows the first.
        time_of_row = m * costs().swept * n_points / value_order.TILE * self._share() ** min(m, 1.5)
        coarse = self._is_coarse()
        if m > value_order.MAX_M or (
            not coarse and n_rows * self._part(per_template) * time_of_row > budget
        ):
            return None
        cells, which = self._row_cells(m, need_next), None
        if coarse:
            kept, which = long_window.find_repeats(cells, n_rows)
            if kept.size * time_of_row > budget:
                return None
            repeating, cells = cells, _padded(len(cells), kept.size, 0)
            cells[:, : kept.size] = repeating[:, kept]
            del repeating

        by_row = per_template or coarse
        plan = long_window.Band(
            rows=cells,
            columns=self._cells(columns, columns.ranks, 1, m, n_points),
            n_points=n_points,
            n_continuing=int(columns.n_present[0]) if need_next else n_points + m,
            strip_size=min(
                value_order.TILE * (1 + math.isqrt(n_points) // 8), long_window.MAX_STRIP
            ),
            triangle=rows is columns and not by_row,
        )
        counts: Ints = self.job.run(long_window.band_counter(m, by_row), plan)
        del plan, cells
        if not by_row:
            return counts[:2]
        counts = counts[:n_rows] if which is None else counts[which]
        if per_template:
            words = np.zeros(rows.ranks.size, np.int64)
            words[rows.order[:n_rows]] = counts
            return words
        ordered = np.array([(counts & 0xFFFFFFFF).sum(), (counts >> 32).sum()])
        # Within one series, each template that took part has matched itself.
        return (ordered - np.count_nonzero(counts)) // 2 if rows is columns else ordered

    def _row_cells(self, m: int, need_next: bool) -> Ranks:
        rows = self.rows
        n, n_present = rows.ranks.size, rows.n_present[0]
        cells = self._cells(rows, self.ranges, 2, m, 0)
        if need_next:  # a row with empty ranges visits no strip
            starts = np.r_[rows.order[n_present:], n : n + m].astype(np.int64) - m
            stranded = rows.ranks[starts[starts >= 0]]
            cells[:, stranded[stranded < n_present]] = 0
        return cells

    def _cells(self, points: Sorted, source: Ranks, stride: int, m: int, padding: int) -> Ranks:
        order = points.order[: points.n_present[0]]
        cells = _padded(stride * (m + 1), order.size, padding)
        self.job.run(long_window.gather, order, source, stride, cells)
        return cells


def _padded(n_lines: int, size: int, padding: int) -> Ranks:
    cells = np.empty((n_lines, (size // LANE_BITS + 1) * LANE_BITS), np.uint32)
    cells[:, size:] = padding
    return cells

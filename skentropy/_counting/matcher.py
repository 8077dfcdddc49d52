"""Drive the counting kernels: sort once, then count at each tolerance."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._batches.job import Job
from .._batches.sorting import Sorted
from .._batches.windows import Windows, bounds_of
from .._kernels.entropy.apen import count_templates
from .._kernels.matching.sort import match_ranges
from .._kernels.matching.time_order import DIRECT_LIMIT, Fields, pair_counter, template_counter
from .._kernels.variance.lake_chains import combine_sides
from .._kernels.variance.lake_general import OrderedWindows, count_overlaps
from .._kernels.variance.lake_short import REACHES, RankedWindows, side_counter
from .._typing import Floats, Ints, Ranks
from .value_order import Ordered

# One part in 1e9 makes a tie in decimal digits a tie in any unit.
WIDENING = 1 + 1e-9

UNRANKED: Fields = (np.empty(0, np.uint32), np.empty(0, np.int64), np.empty(0, np.uint32))


def templates_in(windows: Windows, length: int) -> Ints:
    """Count each window's complete templates of that length."""
    return count_templates(windows.buffer, windows.bounds, length)


def _is_short(windows: Windows) -> bool:
    return windows.buffer.size <= DIRECT_LIMIT or bool(windows.lengths.max() <= DIRECT_LIMIT)


class Matcher:
    """Counts matches within each window of `rows`, or between it and that of `columns`.

    Call `set_tolerance` before counting. A window whose tolerance is NaN has no matches.
    """

    def __init__(
        self, job: Job, rows: Windows, columns: Windows | None = None, *, sort: bool = False
    ) -> None:
        self.job, self.rows, self.is_cross = job, rows, columns is not None
        self.columns = rows if columns is None else columns
        self.is_sorted = sort or not _is_short(rows) or not (columns is None or _is_short(columns))
        self.ranking = UNRANKED
        if self.is_sorted:
            self.sorted_rows = Sorted(rows)
            self.sorted_columns = self.sorted_rows if columns is None else Sorted(columns)

    def set_tolerance(self, tolerances: Floats) -> None:
        """Set each window's tolerance, before its widening."""
        self.tolerances = tolerances * WIDENING
        if self.is_sorted:
            self.ranking = UNRANKED  # frees the old ranges first
            columns = self.sorted_columns
            self.ranking = (columns.ranks, columns.n_present, self._ranges(tolerances))

    def _ranges(self, tolerances: Floats) -> Ranks:
        rows, columns = self.sorted_rows, self.sorted_columns
        return match_ranges(
            rows.values,
            rows.ranks,
            self.rows.bounds,
            columns.values,
            self.columns.bounds,
            tolerances * WIDENING,
            not self.is_cross,
        ).view(np.uint32)

    def _comparison(self) -> Fields:
        rows, columns = self.rows, self.columns
        return rows.buffer, rows.bounds, columns.buffer, columns.bounds, self.tolerances

    def _ordered(self) -> Ordered:
        return Ordered(self.job, self.sorted_rows, self.sorted_columns, self.ranking[2])

    def pairs(self, m_values: tuple[int, ...]) -> Ints:
        """Return B and A, in the shape (windows, m_values, 2)."""
        counts = self._ordered().pairs(m_values) if self.is_sorted else None
        if counts is not None:
            return counts
        m_min, m_max = min(m_values), max(m_values)
        kernel = pair_counter(m_min, m_max)
        counts = self.job.run(kernel, self._comparison(), self.ranking, not self.is_cross)
        return counts if m_min == m_max else counts[:, np.subtract(m_values, m_min)]

    def per_template(self, m: int, *, need_next: bool = False) -> Ints:
        """Return each template's matches: at length m in a word's low half, m + 1 in its high."""
        words = self._ordered().per_template(m, need_next) if self.is_sorted else None
        if words is not None:
            return words
        return self.job.run(template_counter(m, need_next), self._comparison(), self.ranking)

    def words_and_pairs(
        self, m_values: tuple[int, ...], tolerances: Floats, others: list[Floats]
    ) -> Iterator[tuple[Ints, Ints]]:
        """For each m, yield `per_template` with `need_next`, and B and A at the other tolerances.

        Those have the shape (windows, others, 2). A sweep makes its tables once for all of them.
        """
        self.set_tolerance(tolerances)
        by_row = [True, *(False for _ in others)]
        if self.is_sorted and self._ordered().sweep_pays(max(m_values), by_row):
            ordered, layers = self._ordered(), [self.ranking[2], *map(self._ranges, others)]
            for m in m_values:
                pairs, words = ordered.swept(m, layers, need_next=True, by_row=True)
                yield words, pairs[:, 1:]
            return
        own = self.tolerances, self.ranking
        pairs = np.empty((len(m_values), len(self.rows), len(others), 2), np.int64)
        for k, each in enumerate(others):
            self.set_tolerance(each)
            pairs[:, :, k] = self.pairs(m_values).swapaxes(0, 1)
        self.tolerances, self.ranking = own
        for m, nearby in zip(m_values, pairs, strict=True):
            yield self.per_template(m, need_next=True), nearby

    def repeats(self, earlier: Fields) -> NDArray[np.bool_]:
        """Tell which sorted windows have the same matches as under an earlier `ranking`.

        On coarsely measured data, many tolerances fall between the same two steps.
        """
        changed = np.append(self.ranking[2].view(np.int64) != earlier[2].view(np.int64), False)
        return ~np.logical_or.reduceat(changed, bounds_of(self.rows.lengths)[:, 0])

    def overlaps(self, m: int, delay: int, skipped: Any = False) -> tuple[Ints, Floats]:
        """Return (B, A) and (K_B, K_A) for each window, which must be sorted and in time order.

        The windows that `skipped` marks get zeros.
        """
        points, bounds, ranges = self.sorted_rows, self.rows.bounds, self.ranking[2]
        delay, n_present = min(delay, points.order.size + 1), np.where(skipped, 0, points.n_present)
        if m * delay <= REACHES[-1]:
            ranked = RankedWindows(bounds, points.ranks, n_present, ranges)
            kernel = side_counter(min(reach for reach in REACHES if reach >= m * delay))
            sides, near = self.job.run(kernel, ranked, m, delay)
            counts = combine_sides(ranked, m, delay, sides, near)
        else:
            ordered = OrderedWindows(bounds, points.order, n_present, ranges)
            counts = self.job.run(count_overlaps, ordered, m, delay)
        high, low = counts[..., 1] + (counts[..., 2] >> 32), counts[..., 2] & 0xFFFFFFFF
        return counts[..., 0], high * 2.0**32 + low

"""The counting kernel: 512 pairs of templates at a time.

Rows are the points of one series, and columns those of the other (or the same). A tile is a
stretch of columns held in one vector, so the columns that match a row's point are one vector of
bits. Templates match along diagonals: the matches of length k + 1 that end in a row are those of
length k that ended in the row before, shifted by one and ANDed with the row. Neighbouring lanes
overlap by m columns, so that no shift crosses a lane; a lane owns the templates that start
before its overlap.

A kernel is compiled for each m, which keeps those vectors in registers. The tiles are dealt into
`n_parts` shares whose counts add up, and work ends early once `halt` is raised.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..._typing import Floats, Ints, Ranks
from ..jit import allocating_helper, helper, inlined, kernel, signed, unsigned
from ..simd.vectors import (
    LANE_BITS,
    LANES,
    Lanes,
    any_bit,
    bits_below,
    borrowed,
    is_raised,
    load,
    multiples,
    popcount,
    registers,
    splat,
    store,
    total,
    totals,
    within,
    zero_vectors,
)
from .bitsets import Entries, build_listed_table, matches_of, ranked_between, table_for

MAX_M = 32
DIRECT_LIMIT = 240

# Python hands a kernel the bare fields of a named tuple, whose names would cost a microsecond.
Fields: TypeAlias = tuple[Any, ...]
UNRANKED: Fields = (np.empty(0, np.uint32), np.empty(0, np.int64), np.empty(0, np.uint32))


class Comparison(NamedTuple):
    """Two buffers of points, their windows' (start, stop), and a tolerance for each pair."""

    rows: Floats
    row_bounds: Ints
    columns: Floats
    column_bounds: Ints
    tolerances: Floats


class Ranking(NamedTuple):
    """From `sort`: a rank for each column, each window's points present, two ends for each row.

    A window of at most `DIRECT_LIMIT` points is compared directly, and needs none of them.
    """

    ranks: Ranks
    n_present: Ints
    ranges: Ranks


class _Window(NamedTuple):
    """One window's share of a `Comparison` and its `Ranking`."""

    rows: Floats
    columns: Floats
    tolerance: float
    direct: bool
    ranks: Ranks
    n_present: int
    ranges: Ranks


@cache
def pair_counter(m_min: int, m_max: int) -> Callable[..., Ints]:
    """Return a kernel that counts B and A, in the shape (windows, m_min to m_max, 2).

    With `triangle`, the rows and columns are one series and each pair of different templates
    counts once.
    """
    lane_step, depth = LANE_BITS - m_max, m_max + 1

    def count_pairs(
        compared: Fields, ranked: Fields, triangle: bool, halt: Ints, part: int, n_parts: int
    ) -> Ints:
        def advance(ending: Any, found: Any, row: Lanes, starts: Lanes) -> None:
            for back in range(m_max):
                ending[m_max - back] = (ending[m_max - back - 1] << 1) & row
            ending[0] = row & starts
            for k in range(m_min - 1, depth):
                found[k] += popcount(ending[k])

        comparison, ranking = borrowed(Comparison(*compared)), borrowed(Ranking(*ranked))
        counts = np.empty((len(comparison.row_bounds), depth - m_min, 2), np.int64)
        table, entries = table_for(comparison.column_bounds)
        first_row = first_column = 0
        for index in range(len(comparison.row_bounds)):
            window = _window(comparison, ranking, index, first_row, first_column)
            x, y = window.rows, window.columns
            gaps_in_rows = False  # in a triangle that is sorted, the columns may rule them out
            for i in range(0 if triangle and window.n_present == x.size else x.size):
                gaps_in_rows |= np.isnan(x[i])
            # Entry k of each is for length k + 1. A stranded match has no next point.
            found, stranded = registers(depth), registers(depth)
            for left in range(part * LANES * lane_step, y.size, n_parts * LANES * lane_step):
                if is_raised(halt):
                    break
                present = _prepare_tile(table, entries, window, left, lane_step, triangle)
                # Where a present column is followed by a missing one, or by the end.
                before_gap = present & ((present >> 1) ^ -1) & bits_below(splat(LANE_BITS - 1))
                if triangle:  # the final column is paired with no row
                    before_gap &= bits_below(splat(y.size - 1 - left) - multiples(lane_step))
                can_strand = gaps_in_rows or any_bit(before_gap)

                owned, ending = bits_below(splat(lane_step)), registers(depth)
                # A plain row needs no care for the diagonal, gaps or direct comparison.
                top, first_plain = (left, left + LANES * lane_step) if triangle else (0, 0)
                first_plain = x.size if can_strand or window.direct else min(first_plain, x.size)
                diagonal = splat(0 if triangle else LANES * LANE_BITS) - multiples(lane_step)
                if not (can_strand or window.direct):
                    for i in range(top, first_plain):
                        row = matches_of(table, entries, window.ranges, i)
                        advance(ending, found, row, owned & bits_below(diagonal))
                        diagonal += 1
                    top = first_plain
                for i in range(top, first_plain):
                    if can_strand:
                        ends = before_gap | -signed(np.isnan(x[unsigned(i)]))
                        for k in range(m_min - 1, m_max):
                            stranded[k] += popcount(ending[k] & ends)
                    row = _row(table, entries, window.ranges, window.direct, i)
                    advance(ending, found, row, owned & bits_below(diagonal))
                    diagonal += 1
                for i in range(first_plain, x.size):
                    advance(ending, found, matches_of(table, entries, window.ranges, i), owned)
                for k in range(m_min - 1, m_max):
                    stranded[k] += popcount(ending[k])
            for k in range(m_min - 1, m_max):
                counts[index, k + 1 - m_min, 0] = total(found[k] - stranded[k])
                counts[index, k + 1 - m_min, 1] = total(found[k + 1])
            first_row += x.size
            first_column += y.size
        return counts

    return kernel(count_pairs, m_min, m_max)


@cache
def template_counter(m: int, need_next: bool) -> Callable[..., Ints]:
    """Return a kernel that counts each row template's matches, any with itself included.

    The result has the shape (points,): at each row's point, the packed matches of the template that
    starts there. With `need_next`, only templates whose next point exists take part.
    """
    lane_step, depth = LANE_BITS - m, m + 1

    def count_per_template(
        compared: Fields, ranked: Fields, halt: Ints, part: int, n_parts: int
    ) -> Ints:
        comparison, ranking = borrowed(Comparison(*compared)), borrowed(Ranking(*ranked))
        n_rows = 0
        for index in range(len(comparison.row_bounds)):
            n_rows += comparison.row_bounds[index, 1] - comparison.row_bounds[index, 0]
        # The first m rows of a window end no template, and add zeros before its start.
        counts = zero_vectors((m + n_rows) // LANES + 2)
        table, entries = table_for(comparison.column_bounds)
        first_row = first_column = 0
        for index in range(len(comparison.row_bounds)):
            window = _window(comparison, ranking, index, first_row, first_column)
            x, y = window.rows, window.columns
            for left in range(part * LANES * lane_step, y.size, n_parts * LANES * lane_step):
                if is_raised(halt):
                    break
                present = _prepare_tile(table, entries, window, left, lane_step, False)
                ending, lows, highs = registers(depth), registers(LANES), registers(LANES)
                # One row past the end closes the last template of length m.
                for top in range(0, x.size + 1, LANES):
                    for k in range(LANES):
                        i, row, shorter = top + k, splat(0), ending[m - 1] << 1
                        if i < x.size:
                            row = _row(table, entries, window.ranges, window.direct, i)
                        if need_next:
                            continues = i < x.size and not np.isnan(x[unsigned(i)])
                            shorter &= present & -signed(continues)
                        for back in range(m):
                            ending[m - back] = (ending[m - back - 1] << 1) & row
                        ending[0] = row  # m shifts drop the starts that a lane does not own
                        lows[k], highs[k] = popcount(shorter), popcount(ending[m])
                    place = first_row + top
                    store(counts, place, load(counts, place) + totals(lows, highs))
            first_row += x.size
            first_column += y.size
        return counts[m : m + n_rows]

    return kernel(count_per_template, m, need_next)


@inlined
def _window(
    comparison: Comparison, ranking: Ranking, index: int, first_row: int, first_column: int
) -> _Window:
    row_bounds, column_bounds = comparison.row_bounds, comparison.column_bounds
    rows = comparison.rows[row_bounds[index, 0] : row_bounds[index, 1]]
    columns = comparison.columns[column_bounds[index, 0] : column_bounds[index, 1]]
    direct = max(rows.size, columns.size) <= DIRECT_LIMIT
    return _Window(
        rows,
        columns,
        comparison.tolerances[index],
        direct,
        ranking.ranks[first_column:],
        0 if direct else ranking.n_present[index],
        ranking.ranges[2 * first_row :],
    )


@inlined
def _prepare_tile(
    table: Ints, entries: Entries, window: _Window, left: int, lane_step: int, triangle: bool
) -> Lanes:
    """Fill in the table of the tile that starts at `left`. Return its columns present."""
    if window.direct:
        return _compare_all(
            table, window.rows, window.columns, lane_step, window.tolerance, triangle
        )
    n_columns = window.columns.size
    right = min(n_columns, left + (LANES - 1) * lane_step + LANE_BITS)
    build_listed_table(table, entries, window.ranks[left:right], lane_step, n_columns)
    return ranked_between(table, 0, window.n_present, 0)


@helper
def _row(table: Ints, entries: Entries, ranges: Ranks, direct: bool, point: int) -> Lanes:
    """Return the tile's columns that match a row's point."""
    return load(table, point * LANES) if direct else matches_of(table, entries, ranges, point)


@allocating_helper
def _compare_all(
    table: Ints, x: Floats, y: Floats, lane_step: int, tolerance: float, triangle: bool
) -> Lanes:
    """Write the matches of each row of a short window to the table. Return the columns present."""
    padded = np.empty(y.size + LANE_BITS, np.float64)
    for j in range(y.size):
        padded[j] = y[j]
    for j in range(LANE_BITS):
        padded[unsigned(y.size + j)] = np.nan
    for i in range(x.size + 1):
        store(table, i * LANES, splat(0))
    for lane in range((y.size + lane_step - 1) // lane_step):
        for i in range(lane * lane_step if triangle else 0, x.size):
            word = within(padded, lane * lane_step, x[unsigned(i)], tolerance)
            table[unsigned(i * LANES + lane)] = word
        table[x.size * LANES + lane] = within(padded, lane * lane_step, 0.0, np.inf)
    return load(table, x.size * LANES)

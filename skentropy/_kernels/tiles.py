"""The counting kernel: 512 pairs of templates at a time.

Rows are the points of one series, and columns those of the other (or the same). A tile is a
stretch of columns held in one vector, so the columns that match a row's point are one vector of
bits. Templates match along diagonals: the matches of length k + 1 that end in a row are those of
length k that ended in the row before, shifted by one and ANDed with the row. Neighbouring lanes
overlap by m columns, so that no shift crosses a lane; a lane owns the templates that start
before its overlap.

A kernel is compiled for each m, which keeps those vectors in registers. `ranking` holds the
columns' ranks, their points present and the rows' ranges, from `ranks`; a window of at most
`DIRECT_LIMIT` points is compared directly and needs none of them. The tiles are dealt into
`n_parts` shares whose counts add up, and work ends early once `halt` is raised.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, TypeAlias

import numpy as np

from .jit import Floats, Ints, Ranks, allocating_helper, inlined, kernel, signed, unsigned
from .lanes import (
    LANE_BITS,
    LANES,
    Lanes,
    any_bit,
    bits_below,
    empty_vectors,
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
from .prefix import Entries, build_listed_table, matches_of, ranked_between, table_vectors

MAX_M = 32
DIRECT_LIMIT = 240

Ranking: TypeAlias = tuple[Ranks, Ints, Ranks]


@cache
def pair_counter(m_min: int, m_max: int) -> Callable[..., Ints]:
    """Return a kernel that counts B and A, in the shape (windows, m_min to m_max, 2).

    With `triangle`, the rows and columns are one series and each pair of different templates
    counts once.
    """
    lane_step, depth = LANE_BITS - m_max, m_max + 1

    def count_pairs(
        rows: Floats,
        row_bounds: Ints,
        columns: Floats,
        column_bounds: Ints,
        tolerances: Floats,
        ranking: Ranking,
        triangle: bool,
        halt: Ints,
        part: int,
        n_parts: int,
    ) -> Ints:
        def advance(ending: Any, found: Any, row: Lanes, starts: Lanes) -> None:
            for back in range(m_max):
                ending[m_max - back] = (ending[m_max - back - 1] << 1) & row
            ending[0] = row & starts
            for k in range(m_min - 1, depth):
                found[k] += popcount(ending[k])

        counts = np.empty((len(row_bounds), depth - m_min, 2), np.int64)
        table, entries = _table_for(column_bounds)
        all_ranks, n_present, all_ranges = ranking
        first_row = first_column = 0
        for window in range(len(row_bounds)):
            x = rows[row_bounds[window, 0] : row_bounds[window, 1]]
            y = columns[column_bounds[window, 0] : column_bounds[window, 1]]
            ranks, ranges = all_ranks[first_column:], all_ranges[2 * first_row :]
            direct = max(x.size, y.size) <= DIRECT_LIMIT
            gaps_in_rows = False
            for i in range(x.size):
                gaps_in_rows |= np.isnan(x[i])
            # Entry k of each is for length k + 1. A stranded match has no next point.
            found, stranded = registers(depth), registers(depth)
            for left in range(part * LANES * lane_step, y.size, n_parts * LANES * lane_step):
                if is_raised(halt):
                    break
                if direct:
                    present = _compare_all(table, x, y, lane_step, tolerances[window], triangle)
                else:
                    present = _rank_tile(
                        table, entries, ranks, y.size, n_present[window], left, lane_step
                    )
                # Where a present column is followed by a missing one, or by the end.
                last = present & ((present >> 1) ^ -1) & bits_below(splat(LANE_BITS - 1))
                if triangle:  # the final column is paired with no row
                    last &= bits_below(splat(y.size - 1 - left) - multiples(lane_step))
                strands = gaps_in_rows or any_bit(last)

                owned, ending = bits_below(splat(lane_step)), registers(depth)
                # Rows from `plain` on need no care for the diagonal, gaps or direct comparison.
                top, plain = (left, left + LANES * lane_step) if triangle else (0, 0)
                plain = x.size if strands or direct else min(plain, x.size)
                edge = splat(0 if triangle else LANES * LANE_BITS) - multiples(lane_step)
                for i in range(top, plain):
                    if strands:
                        ends = last | -signed(np.isnan(x[unsigned(i)]))
                        for k in range(m_min - 1, m_max):
                            stranded[k] += popcount(ending[k] & ends)
                    row = (
                        load(table, i * LANES) if direct else matches_of(table, entries, ranges, i)
                    )
                    advance(ending, found, row, owned & bits_below(edge))
                    edge += 1
                for i in range(plain, x.size):
                    advance(ending, found, matches_of(table, entries, ranges, i), owned)
                for k in range(m_min - 1, m_max):
                    stranded[k] += popcount(ending[k])
            for k in range(m_min - 1, m_max):
                counts[window, k + 1 - m_min, 0] = total(found[k] - stranded[k])
                counts[window, k + 1 - m_min, 1] = total(found[k + 1])
            first_row += x.size
            first_column += y.size
        return counts

    return kernel(count_pairs, m_min, m_max)


@cache
def template_counter(m: int, need_next: bool) -> Callable[..., Ints]:
    """Return a kernel that counts each row template's matches, any with itself included.

    There is a word for each row point, where its template starts: the matches of length m in the
    low half, and those of length m + 1 in the high half. With `need_next`, only templates whose
    next point exists take part.
    """
    lane_step, depth = LANE_BITS - m, m + 1

    def count_per_template(
        rows: Floats,
        row_bounds: Ints,
        columns: Floats,
        column_bounds: Ints,
        tolerances: Floats,
        ranking: Ranking,
        halt: Ints,
        part: int,
        n_parts: int,
    ) -> Ints:
        n_rows = 0
        for window in range(len(row_bounds)):
            n_rows += row_bounds[window, 1] - row_bounds[window, 0]
        # The first m rows of a window end no template, and add zeros before its start.
        counts = zero_vectors((m + n_rows) // LANES + 2)
        table, entries = _table_for(column_bounds)
        all_ranks, n_present, all_ranges = ranking
        first_row = first_column = 0
        for window in range(len(row_bounds)):
            x = rows[row_bounds[window, 0] : row_bounds[window, 1]]
            y = columns[column_bounds[window, 0] : column_bounds[window, 1]]
            ranks, ranges = all_ranks[first_column:], all_ranges[2 * first_row :]
            direct = max(x.size, y.size) <= DIRECT_LIMIT
            for left in range(part * LANES * lane_step, y.size, n_parts * LANES * lane_step):
                if is_raised(halt):
                    break
                if direct:
                    present = _compare_all(table, x, y, lane_step, tolerances[window], False)
                else:
                    present = _rank_tile(
                        table, entries, ranks, y.size, n_present[window], left, lane_step
                    )
                ending, lows, highs = registers(depth), registers(LANES), registers(LANES)
                # One row past the end closes the last template of length m.
                for top in range(0, x.size + 1, LANES):
                    for k in range(LANES):
                        i, row, shorter = top + k, splat(0), ending[m - 1] << 1
                        if i < x.size:
                            row = (
                                load(table, i * LANES)
                                if direct
                                else matches_of(table, entries, ranges, i)
                            )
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
def _table_for(bounds: Ints) -> tuple[Ints, Entries]:
    longest = 0
    for window in range(len(bounds)):
        longest = max(longest, bounds[window, 1] - bounds[window, 0])
    return empty_vectors(table_vectors(longest)), np.empty(longest + 32, np.uint16)


@inlined
def _rank_tile(
    table: Ints, entries: Entries, ranks: Ranks, n: int, n_present: int, left: int, step: int
) -> Lanes:
    """Build the prefix table of the tile that starts at `left`. Return its columns present."""
    right = min(n, left + (LANES - 1) * step + LANE_BITS)
    build_listed_table(table, entries, ranks[left:right], step, n)
    return ranked_between(table, 0, n_present, 0)


@allocating_helper
def _compare_all(
    table: Ints, x: Floats, y: Floats, step: int, tolerance: float, triangle: bool
) -> Lanes:
    """Write the matches of each row of a short window to the table. Return the columns present."""
    padded = np.empty(y.size + LANE_BITS, np.float64)
    for j in range(y.size):
        padded[j] = y[j]
    for j in range(LANE_BITS):
        padded[unsigned(y.size + j)] = np.nan
    for i in range(x.size + 1):
        store(table, i * LANES, splat(0))
    for lane in range((y.size + step - 1) // step):
        for i in range(lane * step if triangle else 0, x.size):
            word = within(padded, lane * step, x[unsigned(i)], tolerance)
            table[unsigned(i * LANES + lane)] = word
        table[x.size * LANES + lane] = within(padded, lane * step, 0.0, np.inf)
    return load(table, x.size * LANES)

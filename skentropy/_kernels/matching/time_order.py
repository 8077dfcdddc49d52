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
from ..jit import helper, kernel, signed, unsigned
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
    within_16,
    zero_vectors,
)
from .bitsets import build_listed_table, matches_of, ranked_between, table_for

MAX_M = 32
DIRECT_LIMIT = 240

# Python hands a kernel the bare fields of a named tuple, whose names would cost a microsecond.
Fields: TypeAlias = tuple[Any, ...]
UNRANKED: Fields = (np.empty(0, np.uint32), np.empty(0, np.int64), np.empty((0, 0), np.uint32))


class Comparison(NamedTuple):
    """Two buffers of points, their windows' (start, stop), and tolerances as (layers, windows)."""

    rows: Floats
    row_bounds: Ints
    columns: Floats
    column_bounds: Ints
    tolerances: Floats


class Ranking(NamedTuple):
    """From `sort`: a rank for each column, each window's points present, two ends for each row.

    The ends have a *layer* for each tolerance. A kernel that is `direct` compares windows of up to
    `DIRECT_LIMIT` points without them.
    """

    ranks: Ranks
    n_present: Ints
    ranges: Ranks


@cache
def pair_counter(m_min: int, m_max: int, direct: bool) -> Callable[..., Ints]:
    """Return a kernel that counts B and A, in the shape (windows, m_min to m_max, layers, 2).

    The layers share each tile's table. With `triangle`, the rows and columns are one series and
    each pair of different templates counts once.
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

        rows, row_bounds, columns, column_bounds, tolerances = borrowed(Comparison(*compared))
        all_ranks, n_present, all_ranges = borrowed(Ranking(*ranked))
        n_layers = len(tolerances)
        counts = np.empty((len(row_bounds), depth - m_min, n_layers, 2), np.int64)
        table, entries = table_for(column_bounds)
        first_row = first_column = 0
        for index in range(len(row_bounds)):
            x = rows[row_bounds[index, 0] : row_bounds[index, 1]]
            y = columns[column_bounds[index, 0] : column_bounds[index, 1]]
            ranks = all_ranks[first_column : first_column + y.size]
            gaps_in_rows = False  # in a triangle, they would show among the columns of a whole tile
            for i in range(0 if triangle and (direct or n_present[index] == x.size) else x.size):
                gaps_in_rows |= np.isnan(x[i])
            for k in range(depth - m_min):
                for layer in range(n_layers):
                    counts[index, k, layer, 0] = counts[index, k, layer, 1] = 0
            for left in range(part * LANES * lane_step, y.size, n_parts * LANES * lane_step):
                if is_raised(halt):
                    break
                if not direct:
                    tile = ranks[left : left + LANES * lane_step + m_max]
                    build_listed_table(table, entries, tile, lane_step, y.size)
                for layer in range(n_layers):
                    if direct:
                        tolerance = tolerances[layer, index]
                        present = _compare_all(table, x, y, lane_step, tolerance, triangle)
                    else:
                        ranges = all_ranges[layer][2 * first_row : 2 * (first_row + x.size)]
                        # On quantized data, many tolerances fall between the same two levels.
                        if layer and _begin_alike(ranges, all_ranges[layer - 1][2 * first_row :]):
                            for k in range(depth - m_min):
                                counts[index, k, layer, 0] = counts[index, k, layer - 1, 0]
                                counts[index, k, layer, 1] = counts[index, k, layer - 1, 1]
                            continue
                        present = ranked_between(table, 0, n_present[index], 0)
                    # Where a present column is followed by a missing one, or by the end.
                    before_gap = present & ((present >> 1) ^ -1) & bits_below(splat(LANE_BITS - 1))
                    if triangle:  # the final column is paired with no row
                        before_gap &= bits_below(splat(y.size - 1 - left) - multiples(lane_step))
                    can_strand = gaps_in_rows or any_bit(before_gap)

                    # Entry k of each is for length k + 1. A stranded match has no next point.
                    found, stranded, ending = registers(depth), registers(depth), registers(depth)
                    owned = bits_below(splat(lane_step))
                    # A plain row needs no care for the diagonal or for missing points.
                    top, first_plain = (left, left + LANES * lane_step) if triangle else (0, 0)
                    first_plain = x.size if can_strand or direct else min(first_plain, x.size)
                    diagonal = splat(0 if triangle else LANES * LANE_BITS) - multiples(lane_step)
                    for i in range(top, first_plain):
                        if can_strand:
                            ends = before_gap | -signed(np.isnan(x[unsigned(i)]))
                            for k in range(m_min - 1, m_max):
                                stranded[k] += popcount(ending[k] & ends)
                        if direct:
                            row = load(table, i * LANES)
                        else:
                            row = matches_of(table, entries, ranges, i)
                        advance(ending, found, row, owned & bits_below(diagonal))
                        diagonal += 1
                    if not direct:
                        for i in range(first_plain, x.size):
                            advance(ending, found, matches_of(table, entries, ranges, i), owned)
                    for k in range(m_min - 1, m_max):
                        b = total(found[k] - stranded[k] - popcount(ending[k]))
                        counts[index, k + 1 - m_min, layer, 0] += b
                        counts[index, k + 1 - m_min, layer, 1] += total(found[k + 1])
            first_row += x.size
            first_column += y.size
        return counts

    return kernel(count_pairs, m_min, m_max, direct)


@cache
def template_counter(m: int, need_next: bool, direct: bool) -> Callable[..., Ints]:
    """Return a kernel that counts each row template's matches, any with itself included.

    It takes one layer. The result has the shape (points,): at each row's point, the packed matches
    of the template that starts there. With `need_next`, only templates whose next point exists take
    part.
    """
    lane_step, depth = LANE_BITS - m, m + 1

    def count_per_template(
        compared: Fields, ranked: Fields, halt: Ints, part: int, n_parts: int
    ) -> Ints:
        rows, row_bounds, columns, column_bounds, tolerances = borrowed(Comparison(*compared))
        all_ranks, n_present, all_ranges = borrowed(Ranking(*ranked))
        n_rows = 0
        for index in range(len(row_bounds)):
            n_rows += row_bounds[index, 1] - row_bounds[index, 0]
        # The first m rows of a window end no template, and add zeros before its start.
        counts = zero_vectors((m + n_rows) // LANES + 2)
        table, entries = table_for(column_bounds)
        first_row = first_column = 0
        for index in range(len(row_bounds)):
            x = rows[row_bounds[index, 0] : row_bounds[index, 1]]
            y = columns[column_bounds[index, 0] : column_bounds[index, 1]]
            ranks = all_ranks[first_column : first_column + y.size]
            for left in range(part * LANES * lane_step, y.size, n_parts * LANES * lane_step):
                if is_raised(halt):
                    break
                if direct:
                    present = _compare_all(table, x, y, lane_step, tolerances[0, index], False)
                else:
                    ranges = all_ranges[0][2 * first_row :]
                    tile = ranks[left : left + LANES * lane_step + m]
                    build_listed_table(table, entries, tile, lane_step, y.size)
                    present = ranked_between(table, 0, n_present[index], 0)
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

    return kernel(count_per_template, m, need_next, direct)


@helper
def _begin_alike(ranges: Ranks, others: Ranks) -> bool:
    differ = False
    for end in range(ranges.size):
        differ |= ranges[end] != others[end]
    return not differ


@helper
def _compare_all(
    table: Ints, x: Floats, y: Floats, lane_step: int, tolerance: float, triangle: bool
) -> Lanes:
    """Write the matches of each row of a short window to the table. Return the columns present."""
    # The rows take less than half the table, which leaves room for the columns and NaNs after them.
    padded, shorts = table[(DIRECT_LIMIT + 1) * LANES :].view(np.float64), table.view(np.uint16)
    for j in range(y.size):
        padded[j] = y[j]
    for j in range(LANE_BITS):
        padded[unsigned(y.size + j)] = np.nan
    for i in range(x.size + 1):
        store(table, i * LANES, splat(0))
    for lane in range((y.size + lane_step - 1) // lane_step):
        for quarter in range(4):
            first = lane * lane_step + 16 * quarter
            place = 4 * lane + quarter
            for i in range(x.size if first >= y.size else first if triangle else 0, x.size):
                shorts[unsigned(4 * LANES * i + place)] = within_16(
                    padded, first, x[unsigned(i)], tolerance
                )
        table[x.size * LANES + lane] = within(padded, lane * lane_step, 0.0, np.inf)
    return load(table, x.size * LANES)

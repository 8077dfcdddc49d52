"""B and A for one long window, visiting only the templates that can match.

Templates are cut into strips by their first point and ordered within a strip by their second, so
a tile of 512 neighbours covers a small cell of that plane, and only the rows near the cell can
match it. Time order is lost, so each point of the template has a prefix table of its own.
Rows are runs of equal templates, each visited once and weighted by its length.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from .jit import Ints, Ranks, helper, kernel, signed, unsigned
from .lanes import (
    LANE_BITS,
    LANES,
    VECTOR_BITS,
    empty_vectors,
    is_raised,
    popcount,
    registers,
    splat,
    total,
)
from .prefix import build_table, ranked_between, table_vectors

# Each template's ranges are copied, at 12 bytes a point of the template.
MAX_BAND_M = 10


class Band(NamedTuple):
    """The templates of a window of `n_points`, and which of them each tile must meet.

    `runs` has the cell of each run, `edges` says where the runs begin, and `spans` has the
    (start, stop) of each visit's runs.
    """

    cells: Ranks
    runs: Ranks
    edges: Ints
    visits: Ints
    spans: Ints
    n_points: int
    n_present: int


@kernel
def arrange(
    order: Ranks, ranks: Ranks, n_present: int, second: int, strip_size: int
) -> tuple[Ranks, Ints]:
    """Return the templates' starts, strip by strip, and where each strip ends.

    Strip s begins at ``s * strip_size``. `second` is the offset of the point that orders it,
    and `order` lists the positions of the points by value.
    """
    ends = np.empty((n_present + strip_size - 1) // strip_size, np.int64)
    for strip in range(ends.size):
        ends[strip] = strip * strip_size
    starts = np.empty(n_present, np.uint32)
    for slot in range(n_present):
        starts[slot] = ranks.size  # a slot that stays empty points past the end
    for rank in range(n_present):
        start = order[rank] - second
        if start >= 0 and ranks[start] < n_present:
            strip = ranks[start] // np.uint32(strip_size)
            starts[ends[strip]] = start
            ends[strip] += 1
    return starts, ends


@kernel
def gather(
    starts: Ranks, ranks: Ranks, ranges: Ranks, cells: Ranks, halt: Ints, part: int, n_parts: int
) -> int:
    """Fill a share of ``cells[template, point]`` with that point's low, high and rank."""
    for slot in range(starts.size * part // n_parts, starts.size * (part + 1) // n_parts):
        for k in range(cells.shape[1]):
            point, cell = unsigned(starts[unsigned(slot)] + k), cells[unsigned(slot), k]
            if point < ranks.size:
                cell[0], cell[1] = ranges[point + point], ranges[point + point + unsigned(1)]
                cell[2] = ranks[point]
            else:  # past the end: a missing point, whose rank no other has
                cell[0], cell[1], cell[2] = 0, 0, point
    return 0


@kernel
def find_runs(cells: Ranks) -> Ints:
    """Return where each run of templates with the same ranges begins, and where the last ends."""
    edges, n_runs = np.empty(len(cells) + 1, np.int64), 0
    for slot in range(len(cells)):
        differs = slot == 0
        for k in range(cells.shape[1]):
            differs |= cells[slot, k, 0] != cells[slot - 1, k, 0]
            differs |= cells[slot, k, 1] != cells[slot - 1, k, 1]
        edges[n_runs] = slot
        n_runs += differs
    edges[n_runs] = len(cells)
    return edges[: n_runs + 1]


@kernel
def plan_visits(cells: Ranks, ends: Ints, reaches: Ranks, second: int, strip_size: int) -> Ints:
    """Return the templates that each tile must meet: (tile start, tile stop, start, stop).

    A tile meets its own templates, and those after them that lie near its cell. `reaches` has
    the rank below which each strip's first points have all their matches.
    """
    visits = np.empty(((len(cells) // VECTOR_BITS + ends.size) * (ends.size + 1), 4), np.int64)
    n_visits = 0
    for strip in range(ends.size):
        for left in range(strip * strip_size, ends[strip], VECTOR_BITS):
            right = min(left + VECTOR_BITS, ends[strip])
            low, high = cells[left, second, 0], cells[right - 1, second, 1]
            start, stop = left, right
            for other in range(strip - 1, (reaches[strip] - 1) // strip_size + 1):
                if other >= strip:
                    first = right if other == strip else other * strip_size
                    start = _first_from(cells, second, first, ends[other], low)
                    stop = _first_from(cells, second, start, ends[other], high)
                visits[n_visits, 0], visits[n_visits, 1] = left, right
                visits[n_visits, 2], visits[n_visits, 3] = start, stop
                n_visits += start < stop
    return visits[:n_visits]


@helper
def _first_from(cells: Ranks, second: int, start: int, stop: int, rank: int) -> int:
    while start < stop:
        middle = (start + stop) >> 1
        if cells[middle, second, 2] < rank:
            start = middle + 1
        else:
            stop = middle
    return start


@cache
def band_counter(m_min: int, m_max: int) -> Callable[..., Ints]:
    """Return a kernel that counts B and A in the shape (m_min to m_max, 2), over ordered pairs.

    A template's match with itself is included.
    """
    depth = m_max + 1

    def count_band(band: Band, halt: Ints, part: int, n_parts: int) -> Ints:
        cells, runs, edges, visits, spans, n_points, n_present = band
        size = table_vectors(n_points + depth + 1)
        tables = empty_vectors(depth * size)
        size *= LANES
        tile_ranks = np.empty(VECTOR_BITS, np.uint32)
        lowest, highest = np.empty(depth, np.int64), np.empty(depth, np.int64)
        present, b_counts, a_counts = registers(depth), registers(depth), registers(depth)
        built = -1
        for visit in range(len(visits)):
            left, right = visits[visit, 0], visits[visit, 1]
            if left // VECTOR_BITS % n_parts != part or is_raised(halt):
                continue
            if left != built:
                built = left
                for k in range(depth):
                    low, high = n_points + depth, 0
                    for slot in range(right - left):
                        rank = tile_ranks[slot] = cells[unsigned(left + slot), k, 2]
                        low, high = min(low, signed(rank)), max(high, signed(rank) + 1)
                    lowest[k], highest[k] = low, high
                    table = tables[k * size :]
                    build_table(table, tile_ranks[: right - left], LANE_BITS, low, high)
                    present[k] = ranked_between(table, low, min(max(n_present, low), high), 0)

            start, stop = visits[visit, 2], visits[visit, 3]
            both_orders = start >= right
            for run in range(spans[visit, 0], spans[visit, 1]):
                length = min(edges[unsigned(run + 1)], stop) - max(edges[unsigned(run)], start)
                matches, weight = splat(-1), (length << both_orders) & 0xFFFFFFFF
                for k in range(depth):
                    low = signed(runs[unsigned(run), k, 0])
                    high = signed(runs[unsigned(run), k, 1])
                    if k >= m_min and low != high:
                        b_counts[k] += popcount(matches & present[k]) * weight
                    if low <= lowest[k] and high >= highest[k]:
                        matches &= present[k]
                    else:
                        low = min(max(low, lowest[k]), highest[k])
                        high = min(max(high, lowest[k]), highest[k])
                        matches &= ranked_between(tables, low, high, k * size)
                    if k >= m_min:
                        a_counts[k] += popcount(matches) * weight

        counts = np.empty((depth - m_min, 2), np.int64)
        for k in range(m_min, depth):
            counts[k - m_min, 0], counts[k - m_min, 1] = total(b_counts[k]), total(a_counts[k])
        return counts

    return kernel(count_band, m_min, m_max)

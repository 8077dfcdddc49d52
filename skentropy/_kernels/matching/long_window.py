"""One long window, cut into strips that `value_order` can take.

The columns are cut by the rank of their second point, and keep the order of their first. So a tile
covers a small cell of that plane, and only the rows near the cell can match it. Each strip picks
the rows that reach it, and counts their ranks among its own columns.

`cells` are arrays with a column for each template, in the order of their first points, padded to
whole words. Those of the rows have the shape (2 * (m + 1), templates), and hold the low and high
end of each point's range. Those of the columns have (m + 1, templates), and hold each point's rank.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

import numpy as np

from ..._typing import Ints, Ranks
from ..jit import allocating_helper, helper, kernel, signed, unsigned
from ..simd.vectors import (
    LANE_BITS,
    LANES,
    borrowed,
    empty_vectors,
    is_raised,
    popcount_word,
    prefetch,
    reaching,
    zero_vectors,
)
from .bitsets import entry_of, fill_directory, table_vectors
from .value_order import GROUP, TILE, Bytes, Columns, build_tile, count_tile, pad_rows, tables_for

MAX_STRIP = 1 << 15
_REMEMBERED_BITS = 15
_AHEAD = 24  # templates


class LongWindow(NamedTuple):
    """The cells of the rows and of the columns, whose window has `n_points`.

    The ranks from `n_continuing` on are missing as a template's next point. With `triangle`, the
    rows are the columns, and each meets only those before it.
    """

    rows: Ranks
    columns: Ranks
    n_points: int
    n_continuing: int
    strip_size: int
    triangle: bool


@kernel
def gather(
    order: Ranks, source: Ranks, stride: int, cells: Ranks, halt: Ints, part: int, n_parts: int
) -> int:
    """Fill a share of the cells, from a source that has `stride` numbers for each point.

    Past the end, a range is empty and a rank is the point's position, which no other has.
    """
    for slot in range(order.size * part // n_parts, order.size * (part + 1) // n_parts):
        prefetch(source, stride * order[unsigned(min(slot + _AHEAD, order.size - 1))])
        first = stride * order[unsigned(slot)]
        for k in range(len(cells)):
            point = first + k
            beyond = point if stride == 1 else 0
            cells[k, unsigned(slot)] = source[unsigned(point)] if point < source.size else beyond
    return 0


@kernel
def find_repeats(cells: Ranks, n_rows: int) -> tuple[Ints, Ints]:
    """Return some of the rows, and for each row the number of one of those that it equals.

    Equal rows lie close together, so a small table of recent ones finds nearly all repeats.
    """
    recent = zero_vectors((1 << _REMEMBERED_BITS) // LANES)
    kept, which, n_kept = np.empty(n_rows, np.int64), np.empty(n_rows, np.int64), 0
    for row in range(n_rows):
        code = 0
        for k in range(len(cells)):
            code = (code + signed(cells[k, row])) * 0x5851F42D4C957F2D
        slot = unsigned(code) >> unsigned(64 - _REMEMBERED_BITS)
        other, differs = unsigned(recent[slot]), row == 0
        for k in range(len(cells)):
            differs |= cells[k, row] != cells[k, other]
        if differs:
            recent[slot], kept[n_kept], which[row] = row, row, n_kept
            n_kept += 1
        else:
            which[row] = which[other]
    return kept[:n_kept], which


@cache
def strip_counter(m: int, per_template: bool) -> Callable[..., Ints]:
    """Return a kernel that counts B and A, or else each row's packed matches."""
    second = min(m - 1, 1)  # at m = 1, templates may match on their first point alone

    def count_in_strips(given: LongWindow, halt: Ints, part: int, n_parts: int) -> Ints:
        window = borrowed(given)
        n_rows, size = window.rows.shape[1], window.strip_size
        counts = zero_vectors(n_rows // LANES if per_template else 1)
        tables, directory = tables_for(m, size), empty_vectors(table_vectors(window.n_points + m))
        for low in range(part * size, window.n_points, n_parts * size):
            if is_raised(halt):
                break
            high = min(low + size, window.n_points)
            members = _picked(window.columns[second], window.columns[second], low - 1, high)
            visitors = _picked(window.rows[2 * second], window.rows[2 * second + 1], low, high)
            rows, columns = _strip(window, members, visitors, directory, tables)
            words = zero_vectors(visitors.size // LANES + 1) if per_template else counts
            for left in range(0, members.size, TILE):
                if not is_raised(halt):
                    build_tile(columns, left, signed(m))
                    count_tile(columns, left, rows, words, m, per_template)
            for row in range(visitors.size if per_template else 0):
                counts[visitors[row]] += words[row]
        return counts

    return kernel(count_in_strips, m, per_template)


@allocating_helper
def _picked(lows: Ranks, highs: Ranks, above: int, below: int) -> Ranks:
    """Return the places at which the high is above one number and the low below another."""
    words, count = np.empty(lows.size // LANE_BITS, np.int64), 0
    for index in range(words.size):
        words[index] = reaching(lows, highs, index * LANE_BITS, above, below)
        count += popcount_word(words[index])
    places, count = np.empty(count, np.uint32), 0
    for index in range(words.size):
        word = words[index]
        while word:
            places[unsigned(count)] = index * LANE_BITS + popcount_word(~word & (word - 1))
            word, count = word & (word - 1), count + 1
    return places


@allocating_helper
def _strip(
    window: LongWindow, members: Ranks, visitors: Ranks, directory: Ints, tables: tuple[Ints, Bytes]
) -> tuple[Ranks, Columns]:
    """Return these columns and rows, with every rank counted among those columns alone."""
    depth, n_rows = len(window.columns), visitors.size
    own_ranks = np.empty(members.size, np.uint32)
    ranks = np.empty(members.size * (depth - 1), np.uint32)
    ranges = np.empty((n_rows + GROUP) * depth, np.uint32)
    for k in range(depth):
        own = window.columns[k]
        for column in range(members.size):
            own_ranks[column] = own[members[column]]
        fill_directory(directory, own_ranks, window.n_points + depth - 1)
        for column in range(members.size if k else 0):
            ranks[unsigned(column * (depth - 1) + k - 1)] = _local(directory, own_ranks[column])
        lows, highs = window.rows[2 * k], window.rows[2 * k + 1]
        clipped = window.triangle and k == 0
        for row in range(n_rows):
            low, high = lows[visitors[row]], highs[visitors[row]]
            high = min(high, visitors[row]) if clipped else high
            ranges[unsigned(row * depth + k)] = (
                _local(directory, low) | _local(directory, high) << 16
            )
    ranges = ranges[: pad_rows(ranges, n_rows, depth) * depth]
    n_continuing = _local(directory, window.n_continuing)
    return ranges, Columns(ranks, members.size, n_continuing, *tables)


@helper
def _local(directory: Ints, rank: int) -> int:
    return entry_of(directory, signed(rank), 0) >> 3

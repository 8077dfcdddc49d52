"""Count matches with the templates in the order of their first point, so that most never meet.

A tile is 255 neighbours in that order, and only a short stretch of rows can match any of them. The
first points that match a row are then a stretch of bits. Time order is lost, so each further point
of the template has a prefix table of its own, as in `bitsets`. Tiles are half as wide as there, so
that several tables fit in the fastest cache and an entry's number fits in a byte.

The columns are few enough for 16-bit ranks: a whole window here, and a strip in `long_window`.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._typing import Ints, Ranks
from ..jit import helper, inlined, kernel, signed, unsigned
from ..simd import bit_counters
from ..simd.codegen import Array, Value, unrolled
from ..simd.vectors import (
    LANE_BITS,
    LANES,
    borrowed,
    empty_vectors,
    is_raised,
    load,
    splat,
    store,
    total,
    zero_vectors,
)
from .time_order import Fields

Bytes: TypeAlias = NDArray[np.uint8]

TILE = 255
GROUP = 8  # rows counted at a time
MAX_POINTS = 65_000
MAX_ORDERED_M = 10  # each template is copied, and has a table for each further point
_LAST = 0xFFFF_FFFF  # the first range of a padding row: empty, and above every other

_WORDS = LANES // 2  # of an entry
_TABLE_WORDS = (TILE + 1) * _WORDS
_RUN = 15  # entries made at a time
_BYTES = 8 * LANES  # of a vector


class Side(NamedTuple):
    """The windows of the rows or of the columns, as `sort_windows` describes them."""

    bounds: Ints
    order: Ranks
    ranks: Ranks
    n_present: Ints


class _Window(NamedTuple):
    """The positions of a window's points present, in order of value, and every point's rank."""

    order: Ranks
    ranks: Ranks


class Columns(NamedTuple):
    """Templates in the order of their first points, and room for the tables of a tile of them.

    Point k + 1 of column c has the rank ``ranks[c * m + k]``, which is below `n_ranks`. The ranks
    from `n_continuing` on are missing as a template's next point.
    """

    ranks: Ranks
    n_ranks: int
    n_continuing: int
    tables: Ints
    entries: Bytes


@inlined
def tables_for(m: int, n_ranks: int) -> tuple[Ints, Bytes]:
    """Allocate the tables of a tile, and their lists of entries."""
    entries = empty_vectors(m * (n_ranks // _BYTES + 1)).view(np.uint8)
    return empty_vectors(m * _TABLE_WORDS // LANES), entries


@helper
def build_tile(columns: Columns, left: int, m: int) -> None:
    """Fill in the tables of the tile that starts at that column."""
    ranks, n_ranks, _, tables, all_entries = columns
    size = min(TILE, ranks.size // m - left)
    for k in range(m):
        table, entries = tables[k * _TABLE_WORDS :], all_entries[k * (all_entries.size // m) :]
        own, marks, before = ranks[left * m + k :], entries[1:], splat(0)
        for rank in range(0, n_ranks + 1, _BYTES):
            store(entries, rank, before)
        for column in range(size):
            marks[own[unsigned(column * m)]] = 1
        for rank in range(0, n_ranks + 1, _BYTES):
            before = _add_up_marks(entries, rank, before)
        store(table, 0, splat(0))
        for column in range(size):
            table[unsigned(signed(marks[own[unsigned(column * m)]]) * _WORDS)] = column
        for entry in range(0, size, _RUN):
            _accumulate(table, entry * _WORDS)


@inlined
def count_tile(
    columns: Columns, left: int, rows: Ranks, matches: Ints, m: int, per_template: bool
) -> None:
    """Add a tile's B and A to the first two of `matches`, or else each row's, packed, to its own.

    Point k of row r matches the ranks in ``rows[r * (m + 1) + k]``: two halves of 16 bits. The rows
    are in the order of their first points, and have been through `pad_rows`.
    """
    start, first_inner, last_inner, stop = _stretch(rows, signed(m + 1), left)
    tables = columns.tables, columns.entries, columns.entries.size // m, columns.n_continuing
    counts = splat(0)
    for row in range(start, stop, GROUP):
        if first_inner <= row < last_inner:
            found = _count_group(rows, row, tables, left, m, per_template, True)
        else:
            found = _count_group(rows, row, tables, left, m, per_template, False)
        if per_template:
            store(matches, row, load(matches, row) + found)
        else:
            counts += found
    if not per_template:
        matches[0] += total(counts & 0xFFFFFFFF)
        matches[1] += total(counts >> 32)


@helper
def _stretch(rows: Ranks, depth: int, left: int) -> tuple[int, int, int, int]:
    """Return the rows whose first point matches some of a tile's, around those that match all."""
    lows = rows.view(np.uint16)
    highs, last, step = lows[1:], 2 * depth * (GROUP - 1), 2 * depth * GROUP
    n_groups = lows.size // step
    return (
        _first_reaching(highs[last:], step, n_groups, left + 1),
        _first_reaching(highs, step, n_groups, left + TILE),
        _first_reaching(lows[last:], step, n_groups, left + 1),
        _first_reaching(lows, step, n_groups, left + TILE),
    )


@helper
def _first_reaching(ends: NDArray[np.uint16], step: int, n_groups: int, rank: int) -> int:
    """Return the first row of the first group whose end, one in `step`, is at least the rank."""
    below = 0
    while n_groups:
        half = (n_groups + 1) >> 1
        below += half & -signed(ends[unsigned((below + half - 1) * step)] < rank)
        n_groups -= half
    return below * GROUP


@unrolled
def _add_up_marks(entries: Array, index: Value, before: Value) -> Value:
    """Turn 64 bytes into running sums, from the one in every byte of `before`. Return the last."""
    sums = entries.load(index)
    for shift in (8, 16, 32):
        sums += sums << shift
    through = own = sums.top_bytes()
    for span in (1, 2, 4):
        through += through.lanes_up(span)
    entries.store(index, sums + (through - own) + before)
    return before + through.pick([LANES - 1] * LANES)


@unrolled
def _accumulate(table: Array, word: Value) -> None:
    """Turn the next entries, each of which holds the column that it adds, into bitsets."""
    members = table.load(word, _WORDS)
    lane_starts = members.constant([k * LANE_BITS for k in range(_WORDS)])
    for step in range(_WORDS, (_RUN + 1) * _WORDS, _WORDS):
        members |= (table[word + step] - lane_starts).bit_at()
        table.store(word + step, members)


@unrolled
def _count_group(
    ranges: Array,
    first_row: Value,
    tables: tuple[Array, Array, Value, Value],
    left: Value,
    m: int,
    per_template: int,
    inner: int,
) -> Value:
    """Return a group's matches at both lengths in the halves of each lane, or of each row's.

    The first point of an `inner` row matches that of every column.
    """
    words, entries, n_entries, n_continuing = tables
    ends = ranges.after(first_row * (m + 1)).as_shorts()

    def ranked_below(k: int, rank: Value) -> Value:
        entry = entries.after(n_entries * k)[rank]
        return words.load(entry * _WORDS + k * _TABLE_WORDS, _WORDS)

    eligible = ranked_below(m - 1, n_continuing)
    lane_starts = eligible.constant([k * LANE_BITS for k in range(_WORDS)]) + left
    shorter, longer, counts = bit_counters.Tally(), bit_counters.Tally(), []
    for row in range(GROUP):
        own = ends.after(2 * row * (m + 1))
        lengths = [eligible]
        if not inner:
            lengths[0] &= lane_starts.bits_between(own.pair_at(0), own.pair_at(1))
        for k in range(m):
            close = ranked_below(k, own[2 * k + 2]) ^ ranked_below(k, own[2 * k + 3])
            lengths.append(lengths[-1] & close)
        if per_template:
            counts.append(lengths[-2].popcount() | lengths[-1].popcount() << 32)
        else:
            shorter.add(lengths[-2])
            longer.add(lengths[-1])
    if per_template:
        return _row_totals(counts)
    return (shorter.count() | longer.count() << 32).pick([0, 1, 2, 3] + [_WORDS] * 4)


def _row_totals(counts: list[Value]) -> Value:
    """Add up the lanes of each of eight rows, two rows side by side in fields of 16 bits."""
    sums = [counts[k] | counts[k + 4] << 16 for k in range(4)]
    for first, second in ([0, 4, 2, 6], [1, 5, 3, 7]), ([0, 1, 4, 5], [2, 3, 6, 7]):
        pairs = zip(sums[::2], sums[1::2], strict=True)
        sums = [one.pick(first, other) + one.pick(second, other) for one, other in pairs]
    return sums[0].pick([*range(LANES)], sums[0] >> 16) & 0xFFFF_0000_FFFF


@cache
def value_order_counter(m: int, per_template: bool) -> Callable[..., tuple[Ints, Ints]]:
    """Return a kernel that gives B and A in the shape (windows, layers, 2), and any packed matches.

    It takes the `Side` of the rows and of the columns; a layer of the rows' ranges for each
    tolerance; `need_next` as in `time_order`; and `triangle`, which says that the rows are the
    columns. With `per_template`, the first layer gives the matches of `template_counter` in place
    of B and A.
    """
    depth = m + 1

    def count_in_value_order(
        fields: Fields, halt: Ints, part: int, n_parts: int
    ) -> tuple[Ints, Ints]:
        row_fields, column_fields, layers, need_next, triangle = fields
        rows, columns = borrowed(Side(*row_fields)), borrowed(Side(*column_fields))
        size, n_windows, n_layers = 0, len(rows.bounds), len(layers)
        for window in range(n_windows):
            size = max(size, _length(rows, window), _length(columns, window))
        size += depth + GROUP
        tables, entries = tables_for(m, size)
        room = np.empty((3 + n_layers, size * depth), np.uint32)
        kept, by_point, ranks, ranges = room[0], room[1], room[2], room[3:]
        matches = empty_vectors(size // LANES + 1)
        pairs = zero_vectors(2 * n_windows * n_layers // LANES + 1)
        all_matches = zero_vectors(rows.ranks.size // LANES + 1 if per_template else 0)

        first_row = first_column = 0
        for window in range(n_windows):
            x, y = _window(rows, window, first_row), _window(columns, window, first_column)
            _gather_columns(y, by_point, ranks, m)
            n_ranks = y.ranks.size + m
            n_continuing = y.order.size if need_next else n_ranks
            tiled = Columns(ranks[: y.order.size * m], n_ranks, n_continuing, tables, entries)

            row_ranks, n_padded = kept[: _taking_part(x, m if need_next else 0, kept)], 0
            for layer in range(n_layers):
                _pack(layers[layer][2 * first_row :], x.ranks.size, by_point, signed(m))
                earlier_only = triangle and (layer > 0 or not per_template)
                _gather_rows(x, row_ranks, by_point, earlier_only, ranges[layer], depth)
                n_padded = pad_rows(ranges[layer], row_ranks.size, signed(depth))

            for row in range(n_padded if per_template else 0):
                matches[row] = 0
            for left in range(part * TILE, y.order.size, n_parts * TILE):
                if is_raised(halt):
                    break
                build_tile(tiled, left, signed(m))
                if per_template:
                    count_tile(tiled, left, ranges[0, : n_padded * depth], matches, m, True)
                for layer in range(per_template, n_layers):
                    found = pairs[2 * (window * n_layers + layer) :]
                    count_tile(tiled, left, ranges[layer, : n_padded * depth], found, m, False)
            own_matches = all_matches[first_row:]
            for row in range(row_ranks.size if per_template else 0):
                own_matches[x.order[row_ranks[row]]] = matches[row]
            first_row, first_column = first_row + x.ranks.size, first_column + y.ranks.size
        return pairs[: 2 * n_windows * n_layers], all_matches[:first_row]

    return kernel(count_in_value_order, m, per_template)


@inlined
def _window(side: Side, window: int, first: int) -> _Window:
    order = side.order[first : first + side.n_present[window]]
    return _Window(order, side.ranks[first : first + _length(side, window)])


@inlined
def _gather_columns(y: _Window, by_point: Ranks, ranks: Ranks, m: int) -> None:
    """Fill in the ranks of `Columns`. A point past the end is missing, with a rank of its own."""
    for point in range(y.ranks.size):
        by_point[point] = y.ranks[point]
    for point in range(y.ranks.size, y.ranks.size + m):
        by_point[point] = point
    for column in range(y.order.size):
        _copy(by_point, y.order[column] + 1, ranks, column * m, m)


@helper
def _taking_part(x: _Window, ahead: int, kept: Ranks) -> int:
    """List the ranks of the points for which the point so far ahead is present, and count them."""
    n_kept, n, n_present = 0, x.ranks.size, x.order.size
    for rank in range(n_present):
        kept[unsigned(n_kept)], point = rank, x.order[rank] + ahead
        n_kept += point < n and (n_present == n or x.ranks[unsigned(point)] < n_present)
    return n_kept


@helper
def _pack(ends: Ranks, n: int, by_point: Ranks, m: int) -> None:
    """Put each point's range into halves of 16 bits. A point past the end matches nothing."""
    for point in range(n):
        by_point[point] = ends[2 * point] | ends[2 * point + 1] << 16
    for point in range(n, n + m):
        by_point[point] = 0


@inlined
def _gather_rows(
    x: _Window, row_ranks: Ranks, by_point: Ranks, earlier_only: bool, rows: Ranks, depth: int
) -> None:
    """Fill in the rows of `count_tile`, which may be kept to the columns before them."""
    # With a NaN tolerance, a range does not even reach its own point.
    clipped = earlier_only and row_ranks.size > 0 and by_point[x.order[0]] != 0
    halves = rows.view(np.uint16)
    for row in range(row_ranks.size):
        rank = row_ranks[row]
        _copy(by_point, x.order[rank], rows, row * depth, depth)
        if clipped:
            halves[unsigned(2 * row * depth + 1)] = rank


@unrolled
def _copy(source: Array, start: Value, target: Array, place: Value, count: int) -> None:
    """Copy so many numbers of 32 bits in one move, and one more if that makes whole words."""
    target.store(place, source.load(start, (count + 1) // 2))


@helper
def _length(side: Side, window: int) -> int:
    return side.bounds[window, 1] - side.bounds[window, 0]


@helper
def pad_rows(ranges: Ranks, n_rows: int, depth: int) -> int:
    """Fill the last group with rows that match nothing. Return the number of rows with those."""
    while n_rows % GROUP:
        for k in range(depth):
            ranges[n_rows * depth + k] = 0 if k else _LAST
        n_rows += 1
    return n_rows

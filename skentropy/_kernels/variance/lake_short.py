"""What Lake's K needs from the match matrix, for templates that span few points.

The tiles are those of `time_order`, below the diagonal. A row's sum is its template's matches with
earlier ones. The columns' sums, the matches with later ones, are kept in bit planes.

The same pass counts the pairs of matches that are near at both ends. Each column has a running sum
over the rows in reach, and each row a sum over the columns in reach to its right. Their product is
a few AND-popcounts, and lanes overlap by twice the reach to make room for it.
"""

from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from ..._typing import Ints, Ranks
from ..jit import helper, kernel, signed, unsigned
from ..matching.bitsets import Entries, build_listed_table, matches_of, ranked_between, table_for
from ..matching.time_order import Fields
from ..simd import bit_counters
from ..simd.codegen import Array, Value, copies, load_vectors, store_vectors, totals_of, unrolled
from ..simd.vectors import (
    LANE_BITS,
    LANES,
    any_bit,
    bits_below,
    borrowed,
    empty_vectors,
    is_raised,
    load,
    multiples,
    splat,
    store,
    total,
    zero_vectors,
)

# A kernel is compiled for each of these reaches, and serves those below it too.
REACHES = (1, 2, 3, 7, 15, 24)

_GROUP = 8  # rows held in registers
_BLOCK = 64  # rows made at a time
_LOW_PLANES = 3  # of a column's sum: those that a group's rows are added to directly

# Where the words of a block lie: its point rows and their masks, and then for each length its match
# rows (after the earlier ones still in reach), the running sums, and the columns' sums.
_MASKS = (_BLOCK + REACHES[-1]) * LANES
_ROWS = _MASKS + (_BLOCK + 2 * REACHES[-1] + 1) * LANES
_RUNNING = _ROWS + _BLOCK * LANES
_COLUMNS = _RUNNING + 8 * LANES
_LONGER = _COLUMNS + 64 * LANES - (_MASKS + _BLOCK * LANES)  # from one length to the other
_WORDS = _COLUMNS + 64 * LANES + _LONGER


class RankedWindows(NamedTuple):
    """Windows, with their ranks and ranges from `sort`. One with no point present is skipped."""

    bounds: Ints
    ranks: Ranks
    n_present: Ints
    ranges: Ranks


class _Tile(NamedTuple):
    """A tile of one window, with its prefix table. The reach is m times the delay."""

    table: Ints
    entries: Entries
    ranks: Ranks
    n_present: int
    ranges: Ranks
    left: int
    delay: int
    reach: int


@cache
def side_counter(max_reach: int) -> Callable[..., tuple[Ints, Ints]]:
    """Return a kernel that counts each template's earlier and later matches, and the near pairs.

    The first result has a half for each side, packed as in `template_counter`. The second
    has, for each window and both lengths, the ordered pairs of matches that are near at both ends,
    a match with itself included.
    """
    n_planes = (2 * max_reach + 1).bit_length()
    n_products = n_planes + max_reach.bit_length()

    def count_sides(
        windows: Fields, m: int, delay: int, halt: Ints, part: int, n_parts: int
    ) -> tuple[Ints, Ints]:
        bounds, all_ranks, n_present, all_ranges = borrowed(RankedWindows(*windows))
        reach = m * delay
        lane_step, history = LANE_BITS - 2 * reach, (2 * reach + 1) * LANES
        side_size = (all_ranks.size // LANES + _BLOCK) * LANES
        sides, near = zero_vectors(2 * side_size // LANES), zero_vectors(len(bounds) // 4 + 1)
        bits, owned = empty_vectors(_WORDS // LANES), bits_below(splat(lane_step))
        table, entries = table_for(bounds)
        offset = 0
        for window in range(len(bounds)):
            n = bounds[window, 1] - bounds[window, 0]
            ranks, ranges = all_ranks[offset : offset + n], all_ranges[2 * offset :]
            stop = n if n_present[window] else 0
            for left in range(part * LANES * lane_step, stop, n_parts * LANES * lane_step):
                if is_raised(halt):
                    break
                tile = _Tile(table, entries, ranks, n_present[window], ranges, left, delay, reach)
                _start_tile(bits, tile)
                for top in range(left, n, _BLOCK):
                    _count_block(bits, tile, top, sides, offset + top)
                    for level in range(2):
                        rows, kept = _ROWS + level * _LONGER, _RUNNING + level * _LONGER
                        if not _any_in(bits, rows - history, kept):
                            continue
                        running = load_vectors(bits, kept, n_planes)
                        products = copies(splat(0), n_products)
                        for word in range(rows, kept, LANES):
                            running, products = _near_step(
                                bits, word, reach, owned, running, products, max_reach
                            )
                        store_vectors(bits, kept, running)
                        near[2 * window + level] += total(_weighted(products))
                        for word in range(rows - history, rows, LANES):
                            store(bits, word, load(bits, word + _BLOCK * LANES))
                _write_columns(bits, tile, sides, side_size + offset + left)
            offset += n
        return sides, near

    return kernel(count_sides, max_reach)


@helper
def _start_tile(bits: Ints, tile: _Tile) -> None:
    lane_step = LANE_BITS - 2 * tile.reach
    columns = tile.ranks[tile.left : tile.left + (LANES - 1) * lane_step + LANE_BITS]
    build_listed_table(tile.table, tile.entries, columns, lane_step, tile.ranks.size)
    for word in range(_MASKS, _WORDS, LANES):
        store(bits, word, splat(0))


@helper
def _count_block(bits: Ints, tile: _Tile, top: int, sides: Ints, first_word: int) -> None:
    """Make a block's match rows at both lengths, and add them to the sums of rows and columns."""
    table, entries, ranks, n_present, ranges, left, delay, reach = tile
    lane_step, known = LANE_BITS - 2 * reach, min(_BLOCK + reach, ranks.size - top)
    for row in range(known):
        store(bits, row * LANES, matches_of(table, entries, ranges, top + row))
    # Rows need masks near the diagonal, and where their next point may be missing.
    masked = top < left + LANES * LANE_BITS or known < _BLOCK + reach or n_present < ranks.size
    below = splat(top - left) - multiples(lane_step)
    for row in range(_BLOCK if masked else 0):
        continues = row + reach < known and ranks[unsigned(top + row + reach)] < n_present
        store(bits, _MASKS + row * LANES, bits_below(below + row) & -signed(continues))

    continuing = ranked_between(table, 0, n_present, 0) >> reach
    owned = bits_below(splat(lane_step))
    for group in range(_BLOCK // _GROUP):
        word, shift = group * _GROUP * LANES, delay
        shorter = _extended(copies(continuing, _GROUP), bits, word, 0)
        while shift < reach:
            shorter = _extended(shorter, bits, word + shift * LANES, shift)
            shift += delay
        if masked:
            shorter = _extended(shorter, bits, _MASKS + word, 0)
        longer = _extended(shorter, bits, word + reach * LANES, reach)
        row_sums, carries = _add_group(bits, word, shorter, longer, owned)
        place = first_word + group * _GROUP
        store(sides, place, load(sides, place) + row_sums)
        # A carry waits beside its plane for a second one, so each plane costs half the one below.
        place, waiting = _COLUMNS + 2 * _LOW_PLANES * LANES, (top - left) // _GROUP + group
        while waiting & 1:
            carries = _add_carries(bits, place, -1, carries)
            place, waiting = place + 2 * LANES, waiting >> 1
        store(bits, place + LANES, carries[0])
        store(bits, place + LANES + _LONGER, carries[1])


@unrolled
def _extended(rows: list[Value], bits: Array, word: Value, shift: Value) -> list[Value]:
    return [row & (bits.load(word + k * LANES) >> shift) for k, row in enumerate(rows)]


@unrolled
def _add_group(
    bits: Array, word: Value, shorter: list[Value], longer: list[Value], owned: Value
) -> tuple[Value, list[Value]]:
    """Keep a group's rows. Return their sums, and the carries out of the columns' low planes."""
    counts, carries = [], []
    for rows, shift in (shorter, 0), (longer, _LONGER):
        for k, row in enumerate(rows):
            bits.store(word + (_ROWS + shift + k * LANES), row)
        rows = [row & owned for row in rows]
        counts.append([row.popcount() for row in rows])
        places = [_COLUMNS + shift + 2 * p * LANES for p in range(_LOW_PLANES)]
        updated, carry = bit_counters.absorb([bits.load(place) for place in places], rows)
        for place, plane in zip(places, updated, strict=True):
            bits.store(place, plane)
        carries += carry
    return totals_of(*counts), carries


@unrolled
def _add_carries(bits: Array, word: Value, waiting: Value, carries: list[Value]) -> list[Value]:
    """At each length, add a carry to a plane, with any that is waiting. Return the next carries."""
    higher = []
    for place, carry in zip((word, word + _LONGER), carries, strict=True):
        plane, carry = bits.load(place).full_add(bits.load(place + LANES) & waiting, carry)
        bits.store(place, plane)
        higher.append(carry)
    return higher


@unrolled
def _near_step(
    bits: Array,
    word: Value,
    reach: Value,
    owned: Value,
    running: list[Value],
    products: list[Value],
    max_reach: int,
) -> tuple[list[Value], list[Value]]:
    """Let a row come into reach, and pair the row in the middle with all those in reach."""
    own, leaving = bits.load(word - reach * LANES), bits.load(word - (reach * 2 + 1) * LANES)
    running = bit_counters.step(running, (bits.load(word) ^ leaving) & owned, leaving)
    neighbours = [own >> shift for shift in range(1, max_reach + 1)]
    for k in range(max([1, *(below + 1 for below in REACHES if below < max_reach)]), max_reach):
        neighbours[k] &= ((reach - (k + 1)) >> 63) - 1  # nothing, if it is out of reach
    # A pair in different columns counts in both orders.
    sums = bit_counters.add_up(neighbours)
    if max_reach != 2:
        return running, bit_counters.dot([own, *sums], running, products)
    # No sum of two has both of its bits set, so their products of one weight can be merged.
    (odd, two), (low, middle, high) = sums, running
    merged = [odd & low, (odd & middle) | (two & low), (odd & high) | (two & middle), two & high]
    first, *others = bit_counters.dot([own], running, products)
    return running, [
        first,
        *(old + new.popcount() for old, new in zip(others, merged, strict=True)),
    ]


_weighted = unrolled(bit_counters.weighted)


@helper
def _any_in(bits: Ints, start: int, stop: int) -> bool:
    for first in range(start, stop, _GROUP * LANES):
        seen = splat(0)
        for row in range(_GROUP):
            seen |= load(bits, min(first + row * LANES, stop - LANES))
        if any_bit(seen):
            return True
    return False


@helper
def _write_columns(bits: Ints, tile: _Tile, sides: Ints, first_word: int) -> None:
    """Add the columns' sums, from their planes and the carries still waiting, to their words."""
    lane_step, n_rows = LANE_BITS - 2 * tile.reach, tile.ranks.size - tile.left
    waiting = (n_rows + _BLOCK - 1) // _BLOCK * (_BLOCK // _GROUP)
    n_planes, carries = _LOW_PLANES, copies(splat(0), 2)
    while waiting:
        carries = _add_carries(bits, _COLUMNS + 2 * n_planes * LANES, -(waiting & 1), carries)
        n_planes, waiting = n_planes + 1, waiting >> 1
    for lane in range(min(LANES, (n_rows + lane_step - 1) // lane_step)):
        sums = load_vectors(sides, first_word + lane * lane_step, LANES)
        for p in range(n_planes):
            word = _COLUMNS + 2 * p * LANES + lane
            sums = _with_plane(sums, bits[unsigned(word)], 1 << p)
            sums = _with_plane(sums, bits[unsigned(word + _LONGER)], 1 << (p + 32))
        store_vectors(sides, first_word + lane * lane_step, sums)


@unrolled
def _with_plane(sums: list[Value], word: Value, weight: Value) -> list[Value]:
    return [old + (word >> (k * LANES)).spread(weight) for k, old in enumerate(sums)]

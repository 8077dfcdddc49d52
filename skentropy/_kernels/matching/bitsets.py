"""Prefix bitsets: which of a tile's 512 points have a rank in a given range, in two loads.

Entry k of the table has a bit for each of the tile's k lowest-ranked points. The directory turns
a rank in the whole window into that k: each of its words covers 32 ranks, with a bit for those in
the tile (low half) and the entry for the tile's points before them (high half).
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from ..._typing import Ints, Ranks
from ..jit import helper, inlined, signed, unsigned
from ..simd.vectors import (
    LANES,
    VECTOR_BITS,
    Lanes,
    accumulate_marks,
    bit_at,
    empty_vectors,
    load,
    multiples,
    popcount_word,
    splat,
    store,
)

Entries: TypeAlias = NDArray[np.uint16]

TABLE_WORDS = (VECTOR_BITS + 1) * LANES


@helper
def table_vectors(n_ranks: int) -> int:
    """Return the size of a table, followed by its directory."""
    return VECTOR_BITS + 2 + n_ranks // (32 * LANES)


@inlined
def table_for(bounds: Ints) -> tuple[Ints, Entries]:
    """Allocate a table and its list of entries, for the longest of these windows."""
    longest = 0
    for window in range(len(bounds)):
        longest = max(longest, bounds[window, 1] - bounds[window, 0])
    return empty_vectors(table_vectors(longest)), np.empty(longest + 32, np.uint16)


@helper
def entry_of(table: Ints, rank: int, origin: int) -> int:
    """Return the index of the entry that holds the tile's points below this rank."""
    word = table[unsigned(origin + TABLE_WORDS + (rank >> 5))]
    return origin + (word >> 32) + popcount_word(word & ((1 << (rank & 31)) - 1)) * LANES


@helper
def build_listed_table(
    table: Ints, entries: Entries, ranks: Ranks, lane_step: int, n_ranks: int
) -> None:
    """Fill in the table of a tile whose points have these ranks, and list the entry of each rank.

    Lane l holds the 64 points from ``l * lane_step``.
    """
    n_slots, before = n_ranks // 32 + 1, 0
    for rank in range(32 * n_slots):
        entries[rank] = 0
    for offset in range(ranks.size):
        entries[ranks[offset]] = LANES
    for slot in range(n_slots):
        word = accumulate_marks(entries, 32 * slot, before)
        table[unsigned(TABLE_WORDS + slot)] = word | before << 32
        before += popcount_word(word) * LANES
    for offset in range(ranks.size):
        table[unsigned(signed(entries[ranks[offset]]) + LANES)] = offset
    _accumulate(table, ranks.size, lane_step)


@helper
def fill_directory(table: Ints, ranks: Ranks, n_ranks: int) -> None:
    """Fill in the directory alone, for any number of points."""
    directory = table[TABLE_WORDS : TABLE_WORDS + n_ranks // 32 + 1]
    for slot in range(directory.size):
        directory[slot] = 0
    for rank in ranks:
        table[unsigned(TABLE_WORDS + (rank >> 5))] |= 1 << (rank & 31)
    before = 0
    for slot in range(directory.size):
        word = directory[slot]
        directory[slot] = word | before << 32
        before += popcount_word(word) * LANES


@helper
def _accumulate(table: Ints, n_points: int, lane_step: int) -> None:
    """Turn entries that hold the offset of the point that they add into bitsets."""
    lane_starts, members = multiples(lane_step), splat(0)
    store(table, 0, members)
    for entry in range(1, n_points + 1):
        members |= bit_at(splat(table[unsigned(entry * LANES)]) - lane_starts)
        store(table, entry * LANES, members)


@helper
def ranked_between(table: Ints, low: int, high: int, origin: int) -> Lanes:
    """Return the points whose rank is in ``[low, high)``, of the table that starts at `origin`."""
    return load(table, entry_of(table, low, origin)) ^ load(table, entry_of(table, high, origin))


@helper
def matches_of(table: Ints, entries: Entries, ranges: Ranks, point: int) -> Lanes:
    """Return the tile's points that match one point of `match_ranges`."""
    low, high = ranges[unsigned(2 * point)], ranges[unsigned(2 * point + 1)]
    return load(table, entries[low]) ^ load(table, entries[high])

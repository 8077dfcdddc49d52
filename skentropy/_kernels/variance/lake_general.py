"""Lake's K: the ordered pairs of matches that overlap, without visiting pairs of pairs.

Write a match as (i, j) with i < j, and call two templates near when they start at most
``w = m * delay`` apart. Two matches (i, j) and (k, l) overlap when i is near k, or j near l, or
else when one ends where the other starts. Counting each match with itself too,

    K + matches = starts near + ends near - both near + 2 * chained.

The first two terms come from each template's matches to the left and right. "Both near" is an
AND-popcount of each row of the match matrix with shifted sums of the w rows before it. "Chained"
counts j near k with i < k - w and l > j + w. Rows are made one at a time, and only w are kept.

This kernel takes any w. Up to a w of 24, `lake_short` and `lake_chains` find the same terms faster.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Ints, Ranks
from ..jit import allocating_helper, helper, kernel, signed, unsigned
from ..simd.vectors import (
    LANE_BITS,
    LANES,
    VECTOR_BITS,
    Lanes,
    any_bit,
    bits_below,
    funnel,
    is_raised,
    load,
    multiples,
    popcount,
    registers,
    splat,
    store,
    total,
    zero_vectors,
)

_CHECKPOINTS = 256
_GROUP = 5  # the bit planes held in registers at once, which is all of them up to a reach of 15
# What is remembered of each recent row: its matches to the left and right, all and distant.
_LEFT, _RIGHT, _FAR_LEFT, _FAR_RIGHT = range(4)


class OrderedWindows(NamedTuple):
    """Windows, with their ranks and ranges from `sort`."""

    bounds: Ints
    order: Ranks
    n_present: Ints
    ranges: Ranks


class _Share(NamedTuple):
    """One window, and the rows of it to count."""

    order: Ranks
    n_present: int
    ranges: Ranks
    first: int
    stop: int


class _Shape(NamedTuple):
    """The words in a row and from one to the next, the reach, and the bit planes of a sum."""

    n_words: int
    pitch: int
    reach: int
    n_planes: int


class _Checkpoints(NamedTuple):
    """Rows of bits for the points below every `spacing`-th rank."""

    prefixes: Ints
    order: Ranks
    spacing: int


@kernel
def count_overlaps(
    windows: OrderedWindows, m: int, delay: int, halt: Ints, part: int, n_parts: int
) -> Ints:
    """Return, for each window and for lengths m and m + 1: the matches, and K in two words.

    K is ``high * 2**32 + low``, since it outgrows 64 bits on long, regular series. The rows are
    cut into `n_parts` shares whose counts add up.
    """
    bounds, order, n_present, ranges = windows
    counts = np.empty((len(bounds), 2, 3), np.int64)
    offset, reach = 0, m * delay
    for window in range(len(bounds)):
        n = bounds[window, 1] - bounds[window, 0]
        for level in range(2):
            counts[window, level, 0] = counts[window, level, 1] = counts[window, level, 2] = 0
        if n > reach + 1 and n_present[window]:
            # Early rows have more matches to their right, so they come in smaller shares.
            first = int((n - reach) * (1 - np.sqrt(1 - part / n_parts)))
            stop = int((n - reach) * (1 - np.sqrt(1 - (part + 1) / n_parts)))
            share = _Share(
                order[offset : offset + n], n_present[window], ranges[2 * offset :], first, stop
            )
            _count_rows(share, m, delay, halt, counts[window])
        offset += n
    return counts


@allocating_helper
def _count_rows(share: _Share, m: int, delay: int, halt: Ints, counts: Ints) -> None:
    order, n_present, ranges, first, stop = share
    reach = m * delay
    n_words = (order.size + VECTOR_BITS - 1) // VECTOR_BITS * LANES
    margin = (2 * reach // VECTOR_BITS + 1) * LANES  # zeros on both sides of a row, for shifts
    pitch = n_words + margin
    n_planes = 1
    while reach >> (n_planes - 1):
        n_planes += 1
    plane_rows = (n_planes + _GROUP - 1) // _GROUP * _GROUP

    spacing = max(8, order.size // _CHECKPOINTS)
    checkpoints = _Checkpoints(_prefixes(order, spacing, n_words), order, spacing)
    shape = _Shape(n_words, pitch, reach, n_planes)
    # One row of points present, then rings of point rows and of match rows at both lengths,
    # then the bit planes of both lengths, then a vector of counts for each recent row. Helpers get
    # offsets, since a slice in the loop would cost an atomic reference count.
    bits = zero_vectors(
        (margin + pitch * (1 + 3 * (reach + 1) + 2 * plane_rows)) // LANES + reach + 1
    )
    present, points = margin, margin + pitch
    rings = points + (reach + 1) * pitch
    planes = rings + 2 * (reach + 1) * pitch
    recent = planes + 2 * plane_rows * pitch
    _ranked_row(bits, present, checkpoints, n_words, 0, n_present)

    start = max(0, first - 2 * reach)  # the rows before a share set up its running sums
    slot = 0  # each point takes the next slot, and its row the one after
    for point in range(start, stop + reach):
        if is_raised(halt):
            return
        low, high = signed(ranges[2 * point]), signed(ranges[2 * point + 1])
        newest, slot = points + slot * pitch, _after(slot, reach)
        _ranked_row(bits, newest, checkpoints, n_words, low, high)
        row = point - reach
        if row < start:
            continue

        shorter, longer = rings + slot * pitch, rings + (reach + 1 + slot) * pitch
        for word in range(0, n_words, LANES):
            matches = _shifted(bits, present + word, reach) & -signed(low != high)
            source = slot
            for k in range(m):
                matches &= _shifted(bits, points + source * pitch + word, k * delay)
                source += delay - (reach + 1) if source + delay > reach else delay
            store(bits, shorter + word, matches)
            store(bits, longer + word, matches & _shifted(bits, newest + word, reach))

        for level in range(2):
            ring, own_planes = (
                rings + level * (reach + 1) * pitch,
                planes + level * plane_rows * pitch,
            )
            right, near = _near_pairs(bits, ring, slot, shape, row, recent + 4 * level)
            near -= right + _both_near(bits, ring, slot, own_planes, shape, row)
            if row >= first:
                counts[level, 0] += right
                counts[level, 1] += near >> 32
                counts[level, 2] += near & 0xFFFFFFFF


@allocating_helper
def _prefixes(order: Ranks, spacing: int, n_words: int) -> Ints:
    prefixes = zero_vectors((order.size // spacing + 1) * n_words // LANES)
    for checkpoint in range(1, order.size // spacing + 1):
        row = checkpoint * n_words
        for word in range(0, n_words, LANES):
            store(prefixes, row + word, load(prefixes, row - n_words + word))
        _flip(prefixes, row, order, (checkpoint - 1) * spacing, checkpoint * spacing)
    return prefixes


@helper
def _flip(bits: Ints, row: int, order: Ranks, first_rank: int, stop_rank: int) -> None:
    for rank in range(first_rank, stop_rank):
        point = signed(order[unsigned(rank)])
        bits[unsigned(row + (point >> 6))] ^= 1 << (point & 63)


@helper
def _ranked_row(
    bits: Ints, row: int, checkpoints: _Checkpoints, n_words: int, low: int, high: int
) -> None:
    """Write the points whose rank is in ``[low, high)`` to a row."""
    prefixes, order, spacing = checkpoints
    below, above = low // spacing, high // spacing
    for word in range(0, n_words, LANES):
        between = load(prefixes, below * n_words + word) ^ load(prefixes, above * n_words + word)
        store(bits, row + word, between)
    _flip(bits, row, order, below * spacing, low)
    _flip(bits, row, order, above * spacing, high)


@helper
def _after(slot: int, reach: int) -> int:
    """Step round a ring of reach + 1 slots, without a division."""
    return slot + 1 if slot < reach else 0


@helper
def _shifted(bits: Ints, word: int, shift: int) -> Lanes:
    word += shift >> 6
    return funnel(load(bits, word), load(bits, word + 1), shift & 63)


@helper
def _bit(bits: Ints, row: int, column: int) -> int:
    return (bits[unsigned(row + (column >> 6))] >> (column & 63)) & 1


@helper
def _near_pairs(
    bits: Ints, ring: int, slot: int, shape: _Shape, row: int, recent: int
) -> tuple[int, int]:
    """Return a row's matches to the right, and its share of the start, end and chained terms.

    Afterwards the row holds only its matches to the right.
    """
    n_words, pitch, reach, _ = shape
    own, oldest = ring + slot * pitch, ring + _after(slot, reach) * pitch
    diagonal = own + row // VECTOR_BITS * LANES
    columns = splat(row % VECTOR_BITS) - multiples(LANE_BITS)
    beyond = load(bits, diagonal) & (bits_below(columns + 1) ^ -1)
    lefts, rights = popcount(load(bits, diagonal) & bits_below(columns)), popcount(beyond)
    for word in range(own, diagonal, LANES):
        lefts += popcount(load(bits, word))
    for word in range(diagonal + LANES, own + n_words, LANES):
        rights += popcount(load(bits, word))
    left, right = far_left, far_right = total(lefts), total(rights)

    near = 0
    if left + right:
        for step in range(1, reach + 1):
            far_left -= _bit(bits, own, row - step)
            far_right -= _bit(bits, own, row + step)
        near = left * left + right * right + 2 * far_left * far_right
    state = recent + slot * LANES
    bits[unsigned(state + _LEFT)], bits[unsigned(state + _RIGHT)] = left, right
    bits[unsigned(state + _FAR_LEFT)] = far_left + _bit(bits, oldest, row)
    bits[unsigned(state + _FAR_RIGHT)] = far_right
    for other in range(row - 1, row - reach - 1, -1):
        slot = slot - 1 if slot else reach
        state = recent + slot * LANES
        bits[unsigned(state + _FAR_RIGHT)] -= _bit(bits, ring + slot * pitch, row + reach)
        far_left -= _bit(bits, own, other - reach)
        far_right += _bit(bits, own, other + reach + 1)
        near += 2 * (
            left * bits[unsigned(state + _LEFT)]
            + right * bits[unsigned(state + _RIGHT)]
            + far_right * bits[unsigned(state + _FAR_LEFT)]
            + far_left * bits[unsigned(state + _FAR_RIGHT)]
        )
        bits[unsigned(state + _FAR_LEFT)] += _bit(bits, oldest, other)

    for word in range(own, diagonal, LANES):
        store(bits, word, splat(0))
    store(bits, diagonal, beyond)
    return right, near


@helper
def _both_near(bits: Ints, ring: int, slot: int, planes: int, shape: _Shape, row: int) -> int:
    """Count the pairs of a row's matches with those near at both ends, in it or in earlier rows.

    Plane 0 is the row itself. Plane p, from 1, is bit p - 1 of each column's sum over the rows in
    reach. Those pairs count in both orders, so every plane has the weight 2**p.
    """
    n_words, pitch, reach, n_planes = shape
    own, oldest = ring + slot * pitch, ring + _after(slot, reach) * pitch
    pairs, group, sums = splat(0), registers(_GROUP), registers(_GROUP)
    for word in range(max(0, row - reach) // VECTOR_BITS * LANES, n_words, LANES):
        entering, leaving = load(bits, own + word), load(bits, oldest + word)
        around = load(bits, own + word - 1) | entering | load(bits, own + word + 1)
        if reach > LANE_BITS or any_bit(around):
            store(bits, planes + word, entering)
            for first in range(0, n_planes, _GROUP):
                for k in range(_GROUP):
                    group[k], sums[k] = load(bits, planes + (first + k) * pitch + word), splat(0)
                for shift in range(-reach, reach + 1):
                    shifted = _shifted(bits, own + word, shift)
                    for k in range(_GROUP):
                        sums[k] += popcount(shifted & group[k])
                for k in range(_GROUP):
                    pairs += sums[k] << (first + k)

        carry = entering ^ leaving
        for plane in range(1, n_planes):
            before = load(bits, planes + plane * pitch + word)
            store(bits, planes + plane * pitch + word, before ^ carry)
            carry &= before ^ leaving
    return total(pairs)

"""Sort each window, and find for each point the range of ranks that it matches.

`bounds` has a (start, stop) row for each window of a buffer. Results are packed: the windows
follow one another, whether or not they overlapped in the buffer.
"""

import numpy as np

from .jit import Floats, Ints, Ranks, allocating_helper, helper, kernel, signed, unsigned
from .lanes import SEARCH_STEP, count_below, count_up_to

_LINEAR_ROUNDS = 3


@kernel
def sort_windows(buffer: Floats, bounds: Ints, n_points: int) -> tuple[Floats, Ranks, Ranks, Ints]:
    """Return the sorted values, each rank's position, each position's rank, and the points present.

    Missing points take the last ranks. Each window's values are followed by `SEARCH_STEP` NaNs.
    """
    values = np.empty(n_points + SEARCH_STEP * len(bounds), np.float64)
    order, ranks = np.empty(n_points, np.uint32), np.empty(n_points, np.uint32)
    n_present = np.empty(len(bounds), np.int64)
    offset = 0
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        n = n_present[window] = _sort(
            x, values[offset + SEARCH_STEP * window :], order[offset:], ranks[offset:]
        )
        for rank in range(n, x.size + SEARCH_STEP):
            values[offset + SEARCH_STEP * window + rank] = np.nan
        offset += x.size
    return values, order, ranks, n_present


@allocating_helper
def _sort(x: Floats, values: Floats, order: Ranks, ranks: Ranks) -> int:
    """Bucket sort. Crowded buckets are split again, so an outlier costs a round, not N**2."""
    n = 0
    for i in range(x.size):
        missing = np.isnan(x[i])
        values[unsigned(n)] = x[i]
        place = unsigned(x.size - 1 - (i - n) if missing else n)
        order[place], ranks[i] = i, place
        n += not missing

    padded, positions = np.empty(n + 2 * SEARCH_STEP, np.float64), np.empty(n, np.uint32)
    grouped = padded[SEARCH_STEP:]
    for i in range(SEARCH_STEP):
        padded[i], grouped[n + i] = -np.inf, np.inf

    pending = np.empty(3 * (n // SEARCH_STEP + 1), np.int64)
    pending[0], pending[1], pending[2] = 0, n, 0
    height = 3 if n else 0
    while height:
        height -= 3
        start, stop, depth = pending[height], pending[height + 1], pending[height + 2]
        if depth:
            for i in range(unsigned(start), unsigned(stop)):
                values[i], order[i] = grouped[i], positions[i]
        ends = _distribute(
            values[start:stop],
            order[start:stop],
            grouped[start:stop],
            positions[start:stop],
            depth < _LINEAR_ROUNDS,
        )
        first = start
        for end in ends:
            if start + end - first > SEARCH_STEP:
                pending[height], pending[height + 1] = first, start + end
                pending[height + 2] = depth + 1
                height += 3
            first = start + end

    # Every point is now near its place, and its neighbours say how near.
    for i in range(n):
        before = count_up_to(grouped, i - SEARCH_STEP, 0.0, grouped[i])
        rank = unsigned(i - SEARCH_STEP + before + count_below(grouped, i + 1, 0.0, grouped[i]))
        values[rank], order[rank], ranks[positions[i]] = grouped[i], positions[i], rank
    return n


@helper
def _ordinal(value: float) -> int:
    """Map floats to integers in the same order."""
    bits = signed(np.float64(value).view(np.int64))
    return bits ^ ((bits >> 63) & 0x7FFFFFFFFFFFFFFF)


@helper
def _from_ordinal(ordinal: int) -> float:
    return np.int64(ordinal ^ ((ordinal >> 63) & 0x7FFFFFFFFFFFFFFF)).view(np.float64)


@allocating_helper
def _distribute(
    values: Floats, order: Ranks, grouped: Floats, positions: Ranks, linear: bool
) -> Ranks:
    """Copy the points bucket by bucket. Return where each ends, if any needs splitting again."""
    n = values.size
    least = greatest = _ordinal(values[0])
    for i in range(n):
        ordinal = _ordinal(values[i])
        least, greatest = min(least, ordinal), max(greatest, ordinal)
    if least == greatest:
        for i in range(n):
            grouped[i], positions[i] = values[i], order[i]
        return order[:0]

    buckets, ends = np.empty(n, np.uint32), np.empty(n, np.uint32)
    low = _from_ordinal(least)
    scale = (n - 1) / (_from_ordinal(greatest) - low)
    if linear and 0 < scale < np.inf:
        for i in range(n):
            buckets[i] = (values[i] - low) * scale
    else:  # splitting by bit pattern ends within 16 rounds, whatever the values
        step = unsigned(greatest - least) // unsigned(n) + unsigned(1)
        for i in range(n):
            buckets[i] = unsigned(_ordinal(values[i]) - least) // step

    for bucket in range(n):
        ends[bucket] = 0
    for i in range(n):
        ends[buckets[i]] += 1
    filled = fullest = 0
    for bucket in range(n):
        size = signed(ends[bucket])
        ends[bucket], filled, fullest = filled, filled + size, max(fullest, size)
    for i in range(n):
        place = ends[buckets[i]]
        ends[buckets[i]] = place + 1
        grouped[place], positions[place] = values[i], order[i]
    return ends[: n if fullest > SEARCH_STEP else 0]


@kernel
def match_ranges(
    values: Floats,
    order: Ranks,
    bounds: Ints,
    targets: Floats,
    target_bounds: Ints,
    tolerances: Floats,
) -> Ranks:
    """For each point, the ranks ``[low, high)`` of the targets within tolerance, interleaved.

    `values`, `order` and `targets` come from `sort_windows`. A missing point gets an empty range.
    The test is on the rounded difference, so it agrees exactly with ``abs(a - b) <= tolerance``.
    """
    ranges = np.empty(2 * order.size, np.uint32)
    offset = first_target = 0
    for window in range(len(bounds)):
        tolerance = tolerances[window]
        low = high = low_start = high_start = first_target
        previous = np.nan
        for rank in range(bounds[window, 1] - bounds[window, 0]):
            value = values[unsigned(offset + SEARCH_STEP * window + rank)]
            # A few searches share a start, so that the CPU can run them side by side.
            if rank % 4 == 0:
                low_start, high_start = low, high
            if value != previous:
                low, high, previous = low_start, high_start, value
                passed = SEARCH_STEP
                while passed == SEARCH_STEP:
                    passed = count_below(targets, low, value, -tolerance)
                    low += passed
                passed = SEARCH_STEP
                while passed == SEARCH_STEP:
                    passed = count_up_to(targets, high, value, tolerance)
                    high += passed
                if np.isnan(value):
                    high = low
            slot = unsigned(2 * (offset + order[unsigned(offset + rank)]))
            ranges[slot], ranges[slot + unsigned(1)] = low - first_target, high - first_target
        offset += bounds[window, 1] - bounds[window, 0]
        first_target += target_bounds[window, 1] - target_bounds[window, 0] + SEARCH_STEP
    return ranges

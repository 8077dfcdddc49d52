"""Lake's K, from the counts of `lake_short`. `lake_general` explains its four terms.

"Chained" counts a match (i, j) with a match (k, l) that starts near j, where i is not near k and
l is not near j. With ``lag = j - k + reach``, both must span more than `lag`. So it is a sum of
products of the templates' counts, from which the matches at each lag are taken away in turn.
"""

import numpy as np
from numpy.typing import NDArray

from ..._typing import Ints, Ranks
from ..jit import helper, kernel, signed
from ..matching.packed import at_length
from ..matching.time_order import Fields

_HALF = 0xFFFFFFFF
_RUN = 1024  # products that may be added up in one word


@kernel
def combine_sides(windows: Fields, m: int, delay: int, sides: Ints, near: Ints) -> Ints:
    """Return what `count_overlaps` does, for the fields of `RankedWindows`. `sides` is used up."""
    bounds, ranks, n_present, ranges = windows
    reach = m * delay
    counts = np.empty((len(bounds), 2, 3), np.int64)
    scratch = np.empty((2, ranks.size), np.uint8)
    offset = 0
    for window in range(len(bounds)):
        n, own = bounds[window, 1] - bounds[window, 0], counts[window]
        n_templates = max(n - reach, 0) if n_present[window] else 0
        earlier = sides[offset : offset + n_templates]
        later = sides[sides.size // 2 + offset :][:n_templates]
        for level in range(2):
            matches = 0
            for i in range(n_templates):
                matches += at_length(earlier[i], level)
            own[level, 0], own[level, 1] = matches, 0
            own[level, 2] = -matches - near[2 * window + level]
        for lag in range(min(reach + 1, n_templates)):
            _add_products(own, earlier[lag:], earlier, 2 if lag else 1)
            _add_products(own, later[lag:], later, 2 if lag else 1)
        for lag in range(min(2 * reach + 1, n_templates)):
            if lag:
                _match_at_lag(
                    scratch, ranks[offset : offset + n], ranges[2 * offset :], reach, delay, lag
                )
                _take_away(earlier[lag:], scratch)
                _take_away(later[: n_templates - lag], scratch)
            _add_products(own, earlier[max(lag - reach, 0) :], later[max(reach - lag, 0) :], 2)
        offset += n
    return counts


@helper
def _add_products(counts: Ints, first: Ints, second: Ints, weight: int) -> None:
    """Add the products of packed counts to the K of each length, which takes two words."""
    size = min(first.size, second.size)
    for start in range(0, size, _RUN):
        ones, others = first[start : min(start + _RUN, size)], second[start:]
        shorter = longer = 0
        for i in range(ones.size):
            shorter += at_length(ones[i], 0) * at_length(others[i], 0)
            longer += at_length(ones[i], 1) * at_length(others[i], 1)
        counts[0, 1] += weight * (shorter >> 32)
        counts[0, 2] += weight * (shorter & _HALF)
        counts[1, 1] += weight * (longer >> 32)
        counts[1, 2] += weight * (longer & _HALF)


@helper
def _match_at_lag(
    scratch: NDArray[np.uint8], ranks: Ranks, ranges: Ranks, reach: int, delay: int, lag: int
) -> None:
    """Mark, in the first row, each template that matches the one `lag` later: 1, or 3 if longer."""
    matches, close = scratch[0], scratch[1]
    partners, their_ranges = ranks[lag:], ranges[2 * lag :]
    for i in range(partners.size):
        low, high = ranges[2 * i], ranges[2 * i + 1]
        both_present = (low != high) & (their_ranges[2 * i] != their_ranges[2 * i + 1])
        close[i] = both_present + 2 * ((low <= partners[i]) & (partners[i] < high))
    following = close[reach : partners.size]
    for i in range(following.size):
        matches[i] = following[i]
    for shift in range(0, reach, delay):
        points = close[shift:]
        for i in range(following.size):
            matches[i] &= 3 if points[i] == 3 else 0


@helper
def _take_away(words: Ints, scratch: NDArray[np.uint8]) -> None:
    matches = scratch[0]
    for i in range(words.size):
        words[i] -= (signed(matches[i]) & 1) | (signed(matches[i]) & 2) << 31

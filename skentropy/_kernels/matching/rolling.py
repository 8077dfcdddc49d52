"""Carry B and A from a window to the next one, which overlaps it almost wholly.

Points are compared by their ranks in the whole buffer, of which a vector holds 32 if 16 bits do.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._typing import Ints, Ranks
from ..jit import helper, kernel, signed, unsigned


class RankedBuffer(NamedTuple):
    """Each point's rank, the number present, and the range of ranks that each point matches."""

    ranks: NDArray[Any]
    n_present: int
    ranges: Ranks


@cache
def pair_carrier(m: int, n_bytes: int) -> Callable[..., None]:
    """Return a kernel that fills in B and A of each window that `follows` the one before it."""
    narrow: Any = np.uint16 if n_bytes == 2 else np.uint32

    @helper
    def matches(points: RankedBuffer, own: int, start: int, stop: int) -> tuple[int, int]:
        """Count the matches of one template among those that start in a range."""
        ranks, ranges, n_present = points.ranks, points.ranges, narrow(points.n_present)
        b = a = narrow(0)
        if start < stop and ranks[own + m] < n_present:
            for other in range(unsigned(start), unsigned(stop)):
                shorter = ranks[other + unsigned(m)] < n_present
                longer = shorter
                for k in range(m + 1):
                    low, high = ranges[unsigned(2 * (own + k))], ranges[unsigned(2 * (own + k) + 1)]
                    shorter = longer
                    longer &= narrow(ranks[other + unsigned(k)] - low) < narrow(high - low)
                b, a = narrow(b + shorter), narrow(a + longer)
        return signed(b), signed(a)

    def carry_pairs(
        points: RankedBuffer, bounds: Ints, follows: NDArray[np.bool_], counts: Ints
    ) -> None:
        for window in range(1, len(bounds)):
            if not follows[window]:
                continue
            b, a = counts[window - 1, 0], counts[window - 1, 1]
            start, old_stop = bounds[window, 0], bounds[window - 1, 1] - m
            for leaving in range(bounds[window - 1, 0], min(start, old_stop)):
                lost = matches(points, leaving, leaving + 1, old_stop)
                b, a = b - lost[0], a - lost[1]
            for entering in range(max(start, old_stop), bounds[window, 1] - m):
                gained = matches(points, entering, start, entering)
                b, a = b + gained[0], a + gained[1]
            counts[window, 0], counts[window, 1] = b, a

    return kernel(carry_pairs, m, n_bytes)

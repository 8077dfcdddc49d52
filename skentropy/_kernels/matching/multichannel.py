"""Count the templates that match in every channel at once. See `time_order` for the method."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..._typing import Ints, Ranks
from ..jit import kernel, signed, unsigned
from ..simd.vectors import (
    LANE_BITS,
    LANES,
    bits_below,
    empty_vectors,
    is_raised,
    load,
    multiples,
    popcount,
    registers,
    splat,
    store,
    total,
)
from .bitsets import build_listed_table, matches_of, ranked_between, table_for


@cache
def channel_counter(m: int) -> Callable[..., Ints]:
    """Return a kernel that counts B and A, in the shape (windows, 2).

    `ranks`, `n_present` and `ranges` have a row for each channel, and the windows are packed. A
    point that is missing in one channel is missing in all.
    """
    lane_step, depth = LANE_BITS - m, m + 1

    def count_in_channels(
        bounds: Ints,
        ranks: Ranks,
        n_present: Ints,
        ranges: Ranks,
        halt: Ints,
        part: int,
        n_parts: int,
    ) -> Ints:
        counts, (table, entries) = np.empty((len(bounds), 2), np.int64), table_for(bounds)
        # One channel's table fills the fastest cache, so the rows wait here for the next one's.
        rows = empty_vectors(entries.size)
        for window in range(len(bounds)):
            start, n = bounds[window, 0], bounds[window, 1] - bounds[window, 0]
            shorter = longer = splat(0)
            for left in range(part * LANES * lane_step, n, n_parts * LANES * lane_step):
                if is_raised(halt):
                    break
                right = min(n, left + (LANES - 1) * lane_step + LANE_BITS)
                own = ranges[0, 2 * start :]
                for channel in range(len(ranks)):
                    own = ranges[channel, 2 * start :]
                    tile = ranks[channel, start + left : start + right]
                    build_listed_table(table, entries, tile, lane_step, n)
                    for i in range(left, n if channel < len(ranks) - 1 else left):
                        row = matches_of(table, entries, own, i)
                        store(rows, i * LANES, row & load(rows, i * LANES) if channel else row)

                present = ranked_between(table, 0, n_present[-1, window], 0)
                ending, owned = registers(depth), bits_below(splat(lane_step))
                diagonal = splat(0) - multiples(lane_step)
                for i in range(left, n):
                    row = matches_of(table, entries, own, i)
                    if len(ranks) > 1:
                        row &= load(rows, i * LANES)
                    # A row's point matches nothing, not even itself, only if it is missing.
                    continues = own[unsigned(2 * i)] != own[unsigned(2 * i + 1)]
                    shorter += popcount((ending[m - 1] << 1) & present & -signed(continues))
                    for back in range(m):
                        ending[m - back] = (ending[m - back - 1] << 1) & row
                    ending[0] = row & owned
                    if i < right:
                        ending[0] &= bits_below(diagonal)
                        diagonal += 1
                    longer += popcount(ending[m])
            counts[window, 0], counts[window, 1] = total(shorter), total(longer)
        return counts

    return kernel(count_in_channels, m)

"""Count one series, or one pair, without the arrays that describe a batch.

The tolerance is an array of one, already widened.
"""

from bisect import bisect_left

import numpy as np

from .._batches.job import INLINE
from .._batches.windows import Windows
from .._counting.matcher import UNRANKED, WIDENING, Matcher
from .._kernels.matching.sort import match_ranges, sort_windows
from .._kernels.matching.time_order import DIRECT_LIMIT, pair_counter, template_counter
from .._kernels.variance.lake_chains import combine_sides
from .._kernels.variance.lake_short import REACHES, RankedWindows, side_counter
from .._typing import Floats, Ints


def _matcher(tolerance: Floats, *series: Floats) -> Matcher:
    matcher = Matcher(INLINE, *map(Windows.single, series))
    matcher.set_tolerance(tolerance / WIDENING)
    return matcher


def pairs_of_one(points: Floats, bounds: Ints, tolerance: Floats, m: int) -> list[int]:
    """Return B and A of one series."""
    if points.size > DIRECT_LIMIT:
        return _matcher(tolerance, points).pairs((m,)).tolist()[0][0]
    compared = points, bounds, points, bounds, tolerance
    return pair_counter(m, m)(compared, UNRANKED, True, INLINE.halt, 0, 1).tolist()[0][0]


def pairs_of_two(
    x: Floats, x_bounds: Ints, y: Floats, y_bounds: Ints, tolerance: Floats, m: int
) -> list[int]:
    """Return B and A between two series."""
    if max(x.size, y.size) > DIRECT_LIMIT:
        return _matcher(tolerance, x, y).pairs((m,)).tolist()[0][0]
    compared = x, x_bounds, y, y_bounds, tolerance
    return pair_counter(m, m)(compared, UNRANKED, False, INLINE.halt, 0, 1).tolist()[0][0]


def words_of_one(points: Floats, bounds: Ints, tolerance: Floats, m: int) -> Ints:
    """Return each template's matches, as `Matcher.per_template` does."""
    if points.size > DIRECT_LIMIT:
        return _matcher(tolerance, points).per_template(m)
    compared = points, bounds, points, bounds, tolerance
    return template_counter(m, False)(compared, UNRANKED, INLINE.halt, 0, 1)


def overlaps_of_one(points: Floats, bounds: Ints, tolerance: Floats, m: int) -> list[float]:
    """Return B, A, K_B and K_A of one series, for an m of at most `REACHES[-1]`."""
    values, _, ranks, n_present = sort_windows(points, bounds, points.size)
    ranges = match_ranges(values, ranks, bounds, values, bounds, tolerance, True)
    ranked = RankedWindows(bounds, ranks, n_present, ranges.view(np.uint32))
    sides, near = side_counter(REACHES[bisect_left(REACHES, m)])(ranked, m, 1, INLINE.halt, 0, 1)
    (b, *k_b), (a, *k_a) = combine_sides(ranked, m, 1, sides, near).tolist()[0]
    return [float(b), float(a), *(float((high << 32) + low) for high, low in (k_b, k_a))]

"""Count one series, or one pair, without the arrays that describe a batch.

The tolerance is an array of one, already widened.
"""

from .._batches.job import INLINE
from .._batches.windows import Windows
from .._kernels.jit import Floats, Ints
from .._kernels.tiles import DIRECT_LIMIT, pair_counter, template_counter
from .matching import UNRANKED, WIDENING, Matcher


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

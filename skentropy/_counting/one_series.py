"""Count one series, or one pair. A `Matcher` would cost as much as the count of a short one."""

from typing import NamedTuple

import numpy as np

from .._batches.job import Job
from .._batches.windows import Windows
from .._kernels.jit import is_ready
from .._kernels.matching.time_order import UNRANKED, pair_counter, template_counter
from .._typing import Floats, Ints
from .matcher import WIDENING, Matcher
from .routes import compares_directly


class OneSeries(NamedTuple):
    """A series with its summary. Its points are read-only, and `bounds` makes them one window."""

    job: Job
    points: Floats
    bounds: Ints
    tolerance: float
    mean: float
    sd: float


def matcher_of(x: OneSeries, y: OneSeries | None = None) -> Matcher:
    """Return a matcher at the tolerance of x."""
    matcher = Matcher(x.job, Windows.single(x.points), y and Windows.single(y.points))
    matcher.set_tolerance(np.array([x.tolerance]))
    return matcher


def pairs_of(m: int, x: OneSeries, y: OneSeries | None = None) -> list[int]:
    """Return B and A, within one series or between two."""
    other, kernel = y or x, pair_counter(m, m, True)
    if not (compares_directly(max(len(x.points), len(other.points))) and is_ready(kernel)):
        return matcher_of(x, y).pairs((m,)).tolist()[0][0]
    compared = x.points, x.bounds, other.points, other.bounds, _widened(x)
    return kernel(compared, UNRANKED, y is None, x.job.halt, 0, 1).tolist()[0][0][0]


def matches_of_each(m: int, x: OneSeries) -> Ints:
    """Return the packed matches of each template."""
    kernel = template_counter(m, False, True)
    if not (compares_directly(len(x.points)) and is_ready(kernel)):
        return matcher_of(x).per_template(m)
    compared = x.points, x.bounds, x.points, x.bounds, _widened(x)
    return kernel(compared, UNRANKED, x.job.halt, 0, 1)


def _widened(x: OneSeries) -> Floats:
    return np.array(x.tolerance * WIDENING, ndmin=2)

"""Intervals for an AUC or a share that allow for the subjects whom a small sample lacks.

Near 1, a few subjects make most of the errors. A sample without them has a high estimate and a
small variance as well, so an interval that trusts that variance is optimistic.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import optimize, special


class Interval(NamedTuple):
    """The fields of a result that say how sure it is."""

    ci_low: float
    ci_high: float
    p_value: float


def variance_ratio(value: float, observed: float, single: float) -> float:
    """Return the variance to assume, as a share of that with a `single` observation a subject.

    The observed ratio is moved towards 1, by the chance that so many observations show no error.
    """
    if value in (0, 1):
        return 1.0
    none_seen = max(value, 1 - value) ** (value * (1 - value) / single)
    return float(none_seen + (1 - none_seen) * observed / single)


def score_interval(
    value: float, single: Callable[[float], float], observed: float, confidence: float
) -> Interval:
    """Return the true values that could have given this one, and the p-value against 0.5.

    `single` gives the variance at a true value, with one observation a subject. It is scaled
    towards the `observed` variance, if the data show any.
    """
    ratio = variance_ratio(value, observed, single(value)) if observed else 1.0
    critical = special.ndtri((1 + confidence) / 2)

    def z(truth: float) -> float:
        return abs(truth - value) / np.sqrt(ratio * single(truth))

    def end(limit: float) -> float:
        inner, outer = np.clip([value, limit], 1e-15, 1 - 1e-15)
        if inner == outer or z(outer) < critical:
            return limit
        return optimize.brentq(lambda truth: z(truth) - critical, inner, outer)

    return Interval(end(0.0), end(1.0), float(2 * special.ndtr(-z(0.5))))

"""The variance of an estimate, and its degrees of freedom, from leaving out each subject."""

from typing import NamedTuple

import numpy as np
from scipy import special

from ..._typing import Floats, Ints
from .._inputs import Outcomes


class Spread(NamedTuple):
    """A variance, and the degrees of freedom with which it is known."""

    variance: float
    df: float

    def plus(self, other: "Spread") -> "Spread":
        """Add another variance, with Satterthwaite's degrees of freedom."""
        if not (self.variance and other.variance):
            return self if self.variance else other
        total = self.variance + other.variance
        doubt = sum((each.variance / total) ** 2 / each.df for each in (self, other))
        return Spread(total, 1 / doubt if doubt else np.inf)

    def margin(self, confidence: float) -> float:
        """Return half the width of Student's interval."""
        return float(special.stdtrit(self.df, (1 + confidence) / 2) * np.sqrt(self.variance))

    def p_value(self, distance: float) -> float:
        """Return the two-sided chance of an estimate so far from the truth."""
        if not distance:
            return 1.0
        return float(2 * special.stdtr(self.df, -abs(distance) / np.sqrt(self.variance)))


def effective_count(weights: Floats | Ints) -> float:
    """Return the number of equal subjects that these unequal ones are worth (Kish)."""
    return float(weights.sum() ** 2 / (weights**2.0).sum())


def spread_of(squares: Floats, weights: Floats | Ints, outcomes: Outcomes) -> Spread:
    """Sum each subject's share of a variance.

    As in Welch's test, subjects with and without events are two samples, since a handful with
    events may carry most of the variance. Subjects of unequal `weights` count as fewer (Kish).
    """
    has_event = outcomes.has_event
    total = Spread(0.0, 1.0)
    for side in (has_event, ~has_event):
        if weights[side].any():
            count = effective_count(weights[side])
            total = total.plus(Spread(float(squares[side].sum()), max(count - 1, 1)))
    return total

"""ROC areas as shares of pairs in the right order, with intervals by subject."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from .._typing import Floats, Ints
from ._inputs import Outcomes
from ._jackknife import Spread, spread_of


class Interval(NamedTuple):
    """The fields of a result that say how sure it is."""

    ci_low: float
    ci_high: float
    p_value: float


def _pairs_in_strata(ranks: Ints, positive: NDArray[np.bool_], strata: Ints) -> Floats:
    """Return how many of each row's pairs within its stratum are in order, and how many it has."""
    cells, cell = np.unique(strata * len(ranks) + ranks, return_inverse=True)
    owners = cells // len(ranks)
    first, stop = (np.searchsorted(owners, owners, side) for side in ("left", "right"))
    events, others = (
        np.append(0, np.cumsum(np.bincount(cell, side))) for side in (positive, ~positive)
    )
    # Halfway through a cell, since a tie counts as half.
    below = (others[:-1] + others[1:]) / 2 - others[first], others[stop] - others[first]
    above = events[stop] - (events[:-1] + events[1:]) / 2, events[stop] - events[first]
    return np.where(positive, np.array(below)[:, cell], np.array(above)[:, cell])


class Area:
    """The ROC area of scores, over all pairs of an event and another row, or those within `folds`.

    Within folds, the pairs inside a subject are left out. They are easier than others, and a small
    fold has a far greater share of them than a population has.
    """

    def __init__(self, scores: Floats, outcomes: Outcomes, folds: Ints | None = None) -> None:
        self.outcomes, self.folds = outcomes, folds
        positive, subjects = outcomes.positive, outcomes.subjects
        ranks = np.unique(scores, return_inverse=True)[1]
        pairs = _pairs_in_strata(ranks, positive, np.zeros_like(ranks) if folds is None else folds)
        inside = np.zeros_like(pairs)
        if np.isin(subjects[positive], subjects[~positive]).any():
            inside = _pairs_in_strata(ranks, positive, subjects)
        if folds is None:
            own = pairs - inside / 2  # both rows of such a pair have counted it
        else:
            own = pairs = pairs - inside
        self.n_in_order, self.n_pairs = pairs[:, positive].sum(axis=1)
        own_in_order, self.weights = (np.bincount(subjects, row) for row in own)
        with np.errstate(invalid="ignore"):
            self.value = float(self.n_in_order / self.n_pairs)
            # The area without each subject. It is NaN where no pair is left.
            self.without = (self.n_in_order - own_in_order) / (self.n_pairs - self.weights)

    @property
    def is_separated(self) -> bool:
        """Whether every pair is in one order."""
        return self.value in (0, 1)

    def interval(self, spread: Spread, confidence: float) -> Interval:
        """Return Student's interval on the logit scale, which keeps it between 0 and 1."""
        if np.isnan(spread.variance):
            return Interval(0.0, 1.0, 1.0)
        if self.is_separated or not spread.variance:
            return self.score_interval(confidence)
        slope, centre = 1 / (self.value * (1 - self.value)), special.logit(self.value)
        margin = spread.margin(confidence) * slope
        low, high = special.expit([centre - margin, centre + margin]).tolist()
        return Interval(low, high, spread.p_value(centre / slope))

    def score_interval(self, confidence: float) -> Interval:
        """Return the areas that could have given this one, where the data show no spread.

        The variance at each area is Hanley and McNeil's, in Newcombe's symmetric form, with a
        subject as one observation.
        """
        positive, subjects = self.outcomes.positive, self.outcomes.subjects
        folds = np.zeros(self.outcomes.n_subjects, np.int64)
        if self.folds is not None:
            folds[subjects] = self.folds
        m, n = (np.bincount(folds, np.bincount(subjects, s) > 0) for s in (positive, ~positive))
        size = np.average((m + n) / 2, weights=m * n)

        def z(area: float) -> float:
            shared = (1 - area) / (2 - area) + area / (1 + area)
            variance = area * (1 - area) * (1 + (size - 1) * shared) / (m @ n)
            return abs(area - self.value) / np.sqrt(variance)

        def end(limit: float) -> float:
            inner, outer = np.clip([self.value, limit], 1e-15, 1 - 1e-15)
            if inner == outer:
                return limit
            critical = special.ndtri((1 + confidence) / 2)
            return optimize.brentq(lambda area: z(area) - critical, inner, outer)

        return Interval(end(0.0), end(1.0), float(2 * special.ndtr(-z(0.5))))


def jackknife(without: Floats, area: Area) -> Spread:
    """Return the spread of an area, or of a difference, from its values `without` each subject."""
    squares = (without - without.mean()) ** 2 * (1 - 1 / len(without))
    if np.isnan(squares).any():  # one subject is in every pair
        return Spread(np.nan, 1)
    return spread_of(squares * (np.ptp(without) > 0), area.weights, area.outcomes)


def difference_interval(a: Area, b: Area, spread: Spread, confidence: float) -> Interval:
    """Return Student's interval of the difference between two areas."""
    if np.isnan(spread.variance):
        return Interval(-1.0, 1.0, 1.0)
    critical = special.ndtri((1 + confidence) / 2)
    for area in (a, b):
        if area.is_separated:  # it shows no spread of its own, yet is not certain
            low, high, _ = area.score_interval(confidence)
            spread = spread.plus(Spread(((high - low) / critical) ** 2, np.inf))
    difference, margin = a.value - b.value, spread.margin(confidence)
    p_value = spread.p_value(difference) if spread.variance else float(not difference)
    return Interval(max(difference - margin, -1.0), min(difference + margin, 1.0), p_value)

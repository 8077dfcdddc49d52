"""ROC areas as shares of pairs in the right order, with intervals by subject."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from ..._typing import Floats, Ints
from .._inputs import Outcomes
from .jackknife import Spread, effective_count, spread_of
from .score_interval import Interval, score_interval

# Of the method, as in release 0.4. Stored results are compared by the version that made them.
VERSION = 4


def _pairs_in_strata(
    ranks: Ints, positive: NDArray[np.bool_], weights: Floats, strata: Ints
) -> Floats:
    """Return how many of each row's pairs within its stratum are in order, and how many it has.

    A pair counts with the weight of its negative row. The events' own `weights` are 0.
    """
    cells, cell = np.unique(strata * len(ranks) + ranks, return_inverse=True)
    owners = cells // len(ranks)
    first, stop = (np.searchsorted(owners, owners, side) for side in ("left", "right"))
    events, others = (
        np.append(0, np.cumsum(np.bincount(cell, side))) for side in (positive, weights)
    )
    # Halfway through a cell, since a tie counts as half.
    below = (others[:-1] + others[1:]) / 2 - others[first], others[stop] - others[first]
    above = events[stop] - (events[:-1] + events[1:]) / 2, events[stop] - events[first]
    return np.where(positive, np.array(below)[:, cell], np.array(above)[:, cell] * weights)


class _Pairs:
    """The pairs of an event and a row with a weight: those in order, and all of them.

    With `folds`, they lie in one fold and in two subjects.
    """

    def __init__(
        self, scores: Floats, outcomes: Outcomes, weights: Any, folds: Ints | None
    ) -> None:
        positive, subjects = outcomes.positive, outcomes.subjects
        ranks = np.unique(scores, return_inverse=True)[1]
        strata = np.zeros_like(ranks) if folds is None else folds
        pairs = _pairs_in_strata(ranks, positive, weights, strata)
        inside = np.zeros_like(pairs)
        if np.isin(subjects[positive], subjects[weights > 0]).any():
            inside = _pairs_in_strata(
                ranks, positive, weights, strata * outcomes.n_subjects + subjects
            )
        if folds is None:
            own = pairs - inside / 2  # both rows of such a pair have counted it
        else:
            own = pairs = pairs - inside
        self.n_in_order, self.count = pairs[:, positive].sum(axis=1)
        self.of_rows = pairs[1]
        own_in_order, self.of_subjects = (np.bincount(subjects, row) for row in own)
        with np.errstate(invalid="ignore", divide="ignore"):
            # The area, and then that without each subject. It is NaN where no pair is left.
            self.areas = (self.n_in_order - np.append(0, own_in_order)) / (
                self.count - np.append(0, self.of_subjects)
            )


class Area:
    """The ROC area of scores, over all pairs of an event and another row, or those within `folds`.

    Within folds, the pairs inside a subject are left out. They are easier than others, and a small
    fold has a far greater share of them than a population has. That leaves too few negative rows
    of cases (subjects with events) beside those of controls, so from version 3 each kind counts
    by its share of all negative rows.
    """

    def __init__(
        self,
        scores: Floats,
        outcomes: Outcomes,
        folds: Ints | None = None,
        version: int = VERSION,
    ) -> None:
        self.outcomes, self.folds, self.version = outcomes, folds, version
        negative = ~outcomes.positive
        of_cases = negative & outcomes.has_event[outcomes.subjects]
        reweights = version >= 3 and folds is not None and 0 < of_cases.sum() < negative.sum()
        of_controls = negative & ~of_cases if reweights else negative
        pairs = _Pairs(scores, outcomes, of_controls, folds)
        if reweights and not pairs.count:
            reweights, of_controls = False, negative
            pairs = _Pairs(scores, outcomes, negative, folds)
        areas, self.weights, self.has_pairs = pairs.areas, pairs.of_subjects, pairs.of_rows > 0
        # What a pair within a fold adds to the area, by its negative row.
        self.pair_weights = of_controls / max(pairs.count, 1)
        if reweights:
            areas = self._with_cases(scores, pairs, of_cases)
        self.value, self.leave_one_out = float(areas[0]), areas[1:]

    def _with_cases(self, scores: Floats, controls: _Pairs, of_cases: NDArray[np.bool_]) -> Floats:
        """Mix in the area against the negative rows of subjects with events."""
        outcomes, subjects = self.outcomes, self.outcomes.subjects
        n_of_cases, n_all = (
            np.append(0, np.bincount(subjects, each)) for each in (of_cases, ~outcomes.positive)
        )
        shares = (n_of_cases.sum() - n_of_cases) / (n_all.sum() - n_all)
        cases = _Pairs(scores, outcomes, of_cases, self.folds)
        if np.count_nonzero(cases.of_subjects) >= max(3, outcomes.has_event.sum() / 2):
            self.pair_weights += shares[0] * (of_cases / cases.count - self.pair_weights)
            self.has_pairs |= (cases.of_rows > 0) & (self.version >= 4)
        else:
            # Too few folds hold two of them, so pair them across folds. With as much weight on a
            # subject's negative rows as on its events, the shifts between the models cancel.
            ratios = np.bincount(subjects, outcomes.positive) / np.maximum(n_of_cases[1:], 1)
            weights = of_cases * np.ceil(1000 * ratios[subjects])  # whole numbers add up exactly
            cases = _Pairs(scores, outcomes, weights, np.zeros_like(subjects))
        self.weights = (1 - shares[0]) * controls.of_subjects / controls.count
        self.weights += shares[0] * cases.of_subjects / max(cases.count, 1)
        return np.asarray(controls.areas + shares * np.nan_to_num(cases.areas - controls.areas))

    def part(self, scores: Floats, rows: Ints) -> float:
        """Return what the rows of one fold would add to the area with these scores."""
        positive, subjects = self.outcomes.positive[rows], self.outcomes.subjects[rows]
        weights, ranks = self.pair_weights[rows], np.unique(scores, return_inverse=True)[1]

        def in_order(strata: Ints) -> float:
            return float(_pairs_in_strata(ranks, positive, weights, strata)[0, positive].sum())

        has_both = np.bincount(subjects, positive) @ np.bincount(subjects, weights) > 0
        return in_order(np.zeros_like(rows)) - (in_order(subjects) if has_both else 0)

    @property
    def folds_with_pairs(self) -> list[int]:
        """The folds that add to the area."""
        return [] if self.folds is None else np.unique(self.folds[self.has_pairs]).tolist()

    @property
    def is_separated(self) -> bool:
        """Whether every pair is in one order."""
        return self.value in (0, 1)

    def interval(self, spread: Spread, confidence: float) -> Interval:
        """Return the union of Student's interval on the logit scale and the score interval."""
        if np.isnan(spread.variance):
            return Interval(0.0, 1.0, 1.0)
        single = self.single_variance()
        observed = min(spread.variance, single(self.value))  # Student's interval covers any more
        score = score_interval(self.value, single, observed, confidence)
        if self.is_separated or not spread.variance:
            return score
        slope, centre = 1 / (self.value * (1 - self.value)), special.logit(self.value)
        margin = spread.margin(confidence) * slope
        low, high = special.expit([centre - margin, centre + margin]).tolist()
        p_value = max(spread.p_value(centre / slope), score.p_value)
        return Interval(min(low, score.ci_low), max(high, score.ci_high), p_value)

    def single_variance(self) -> Callable[[float], float]:
        """Return the variance as a function of the true area, with one observation a subject.

        It is Hanley and McNeil's, in Newcombe's symmetric form.
        """
        positive, subjects = self.outcomes.positive, self.outcomes.subjects
        folds = np.zeros(self.outcomes.n_subjects, np.int64)
        if self.folds is not None:
            folds[subjects] = self.folds

        def in_each_fold(side: NDArray[np.bool_]) -> Any:
            rows = np.bincount(subjects, side)
            worth = effective_count(rows) / np.count_nonzero(rows) if self.version >= 4 else 1
            return worth * np.bincount(folds, rows > 0)

        m, n = in_each_fold(positive), in_each_fold(~positive)
        size = max(np.average((m + n) / 2, weights=m * n), 1)

        def variance(area: float) -> float:
            shared = (1 - area) / (2 - area) + area / (1 + area)
            return area * (1 - area) * (1 + (size - 1) * shared) / (m @ n)

        return variance


def jackknife(leave_one_out: Floats, area: Area, added: Floats | float = 0.0) -> Spread:
    """Return the spread of an area, or of a difference, from its value without each subject.

    Each subject's share of the variance grows by `added`.
    """
    squares = (leave_one_out - leave_one_out.mean()) ** 2 * (1 - 1 / len(leave_one_out))
    if np.isnan(squares).any():  # one subject is in every pair
        return Spread(np.nan, 1)
    return spread_of(squares * (np.ptp(leave_one_out) > 0) + added, area.weights, area.outcomes)


def difference_interval(a: Area, b: Area, spread: Spread, confidence: float) -> Interval:
    """Return Student's interval of the difference between two areas."""
    if np.isnan(spread.variance):
        return Interval(-1.0, 1.0, 1.0)
    critical = special.ndtri((1 + confidence) / 2)
    for area in (a, b):
        if area.is_separated:  # it shows no spread of its own, yet is not certain
            low, high, _ = score_interval(area.value, area.single_variance(), 0, confidence)
            spread = spread.plus(Spread(((high - low) / critical) ** 2, np.inf))
    difference, margin = a.value - b.value, spread.margin(confidence)
    p_value = spread.p_value(difference) if spread.variance else float(not difference)
    return Interval(max(difference - margin, -1.0), min(difference + margin, 1.0), p_value)

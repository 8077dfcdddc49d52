"""The scores of held-out rows, and the variance that training adds to their AUC."""

from typing import NamedTuple, Self

import numpy as np
import pandas as pd

from ..._typing import Floats, Ints
from .._inputs import Outcomes, Split
from .areas import VERSION, Area, jackknife
from .jackknife import Spread


class HeldOut(NamedTuple):
    """The rows that were scored, fold after fold. A row may be in several folds, or in none."""

    rows: Ints
    folds: Ints
    scores: Floats

    @classmethod
    def of(cls, splits: list[Split], scores: list[Floats]) -> Self:
        """Join the scores of each split's test rows."""
        tests = [test for _, test in splits]
        folds = np.repeat(np.arange(len(tests)), [len(test) for test in tests])
        return cls(np.concatenate(tests), folds, np.concatenate(scores))

    def by_row(self, n_rows: int) -> tuple[Floats, Ints]:
        """Return each row's mean score and its first fold, or NaN and -1."""
        scores, folds = np.full(n_rows, np.nan), np.full(n_rows, -1)
        tested, first, counts = np.unique(self.rows, return_index=True, return_counts=True)
        scores[tested] = np.bincount(self.rows, self.scores)[tested] / counts
        folds[tested] = self.folds[first]
        return scores, folds

    def area(self, outcomes: Outcomes, version: int = VERSION) -> Area:
        """Return the area within folds, or if they hold no pair that of the pooled scores."""
        within = Area(self.scores, outcomes.take(self.rows), self.folds, version)
        if not np.isnan(within.value):
            return within
        tested = np.unique(self.rows)
        return Area(
            self.by_row(len(outcomes.positive))[0][tested], outcomes.take(tested), None, version
        )


def count_refits(losses: Floats) -> int:
    """Return the number of refits that tell the covariance: none unless most of them worked."""
    worked = np.count_nonzero(~np.isnan(losses[:, 0]))
    return int(worked) if 2 * worked > len(losses) else 0


def spread_of_models(held: list[HeldOut], areas: list[Area], losses: Floats | None) -> Spread:
    """Return the spread of one model's area, or of the difference between two.

    `losses` are those of `refit_losses`, or their difference.
    """
    area, is_current = areas[0], areas[0].version >= 4
    added = _lost_by_averaging(held, areas) if is_current and area.folds is not None else 0.0
    spread = jackknife(_first_minus_second([each.leave_one_out for each in areas]), area, added)
    if losses is None:
        return spread
    if area.folds is None or not count_refits(losses):
        # The covariance of a model that learns only noise is about as large as the variance.
        return Spread(2 * spread.variance, spread.df)
    n_folds = len(area.folds_with_pairs)
    n_pairs = n_folds * (n_folds - 1)
    covariance = n_pairs * float(np.nanmean(losses.prod(axis=1)))
    if is_current and min(each.value for each in areas) < 0.5:
        # Below chance, each fold has learnt the opposite of what it holds. One loss of a pair is
        # then often 0, and hides the other in their product. Their squares bound the product.
        covariance = max(covariance, min(n_pairs * float(np.nanmean(losses**2)), spread.variance))
    return spread.plus(Spread(max(covariance, 0), min(n_folds - 1, count_refits(losses))))


def _lost_by_averaging(held: list[HeldOut], areas: list[Area]) -> Floats | float:
    """Return the variance that each subject's effect loses as a mean over repeats.

    Where weak models disagree, a subject's effects cancel. That says nothing of how the area would
    vary in new subjects, and happens most when the area is furthest below the truth.
    """
    effects, width = [], np.bincount(held[0].rows).max()
    if width == 1:
        return 0.0
    for each, area in zip(held, areas, strict=True):
        # Leave out a subject in one repeat at a time.
        repeats = pd.Series(each.rows).groupby(each.rows).cumcount().to_numpy()
        keys, units = np.unique(area.outcomes.subjects * width + repeats, return_inverse=True)
        apart = Area(each.scores, area.outcomes._replace(subjects=units), each.folds)
        effects.append(np.nan_to_num(apart.leave_one_out - apart.value))
    owners, effect = keys // width, _first_minus_second(effects)
    counts = np.bincount(owners)
    means = np.bincount(owners, effect) / counts
    return np.asarray(counts * np.bincount(owners, (effect - means[owners]) ** 2))


def _first_minus_second(values: list[Floats]) -> Floats:
    return values[0] - values[1] if len(values) > 1 else values[0]

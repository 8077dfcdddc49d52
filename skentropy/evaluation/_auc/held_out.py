"""The scores of held-out rows, and the variance that training adds to their AUC."""

from typing import NamedTuple, Self

import numpy as np

from ..._typing import Floats, Ints
from .._inputs import Outcomes, Split
from .areas import Area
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

    def area(self, outcomes: Outcomes, *, reweights: bool = True) -> Area:
        """Return the area within folds, or if they hold no pair that of the pooled scores."""
        within = Area(self.scores, outcomes.take(self.rows), self.folds, reweights=reweights)
        if not np.isnan(within.value):
            return within
        tested = np.unique(self.rows)
        return Area(self.by_row(len(outcomes.positive))[0][tested], outcomes.take(tested))


def count_refits(losses: Floats) -> int:
    """Return the number of refits that tell the covariance: none unless most of them worked."""
    worked = np.count_nonzero(~np.isnan(losses[:, 0]))
    return int(worked) if 2 * worked > len(losses) else 0


def with_covariance(spread: Spread, losses: Floats | None, area: Area) -> Spread:
    """Add the covariance between folds to the spread of scores held fixed."""
    if losses is None:
        return spread
    if area.folds is None or not count_refits(losses):
        # The covariance of a model that learns only noise is about as large as the variance.
        return Spread(2 * spread.variance, spread.df)
    n_folds = len(area.folds_with_pairs)
    covariance = n_folds * (n_folds - 1) * float(np.nanmean(losses.prod(axis=1)))
    return spread.plus(Spread(max(covariance, 0), min(n_folds - 1, count_refits(losses))))

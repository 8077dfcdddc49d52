"""The covariance between folds, which arises because each fold also trains the others' models.

Fit a model without folds k and l, and let d(k, l) be the fall in fold k's area when that model
scores it in place of its own. A fold's error has mean zero whatever the other folds hold, so the
covariance of the errors of k and l is the mean of d(k, l) d(l, k), were it not for the true loss
from training on fewer rows. That loss is left in, and errs on the wide side.
"""

from itertools import combinations

import numpy as np

from .._typing import Floats, Ints
from ._areas import Area
from ._inputs import Split
from ._jackknife import Spread

_MOST_REFITS = 45  # every pair of ten folds


def _folds_with_pairs(area: Area) -> list[int]:
    assert area.folds is not None
    return np.unique(area.folds[area.weights[area.outcomes.subjects] > 0]).tolist()


def plan_refits(area: Area, splits: list[Split]) -> list[Split]:
    """Return the rows that each refit trains on, and the rows of the two folds that it scores."""
    folds = _folds_with_pairs(area)
    # Neighbours first, so that a part of the pairs takes in as many folds as it can.
    neighbours = sorted(combinations(range(len(folds)), 2), key=lambda pair: pair[1] - pair[0])
    chosen = [(splits[folds[a]], splits[folds[b]]) for a, b in neighbours[:_MOST_REFITS]]
    return [(a[0][np.isin(a[0], b[0])], np.concatenate([a[1], b[1]])) for a, b in chosen]


def falls_in_area(
    area: Area, scores: Floats, refits: list[Split], new_scores: list[Floats | None]
) -> Floats:
    """Return d(k, l) and d(l, k) of each refit, as parts of the whole area. NaN if it failed."""
    assert area.folds is not None
    outcomes, folds = area.outcomes, area.folds

    def in_order(values: Floats, rows: Ints) -> float:
        own = outcomes._replace(positive=outcomes.positive[rows], subjects=outcomes.subjects[rows])
        return Area(values, own, folds[rows]).n_in_order

    before: dict[int, float] = {}
    falls = np.full((len(refits), 2), np.nan)
    for index, ((_, rows), new) in enumerate(zip(refits, new_scores, strict=True)):
        if new is None:
            continue
        for side, fold in enumerate(folds[rows[[0, -1]]].tolist()):
            held = folds[rows] == fold
            if fold not in before:
                before[fold] = in_order(scores[rows[held]], rows[held])
            falls[index, side] = before[fold] - in_order(new[held], rows[held])
    return falls / area.n_pairs


def count_refits(falls: Floats) -> int:
    """Return the number of refits that tell the covariance: none unless most of them worked."""
    worked = np.count_nonzero(~np.isnan(falls[:, 0]))
    return int(worked) if 2 * worked > len(falls) else 0


def with_covariance(spread: Spread, falls: Floats | None, area: Area) -> Spread:
    """Add the covariance between folds to the spread of scores held fixed."""
    if falls is None:
        return spread
    if area.folds is None or not count_refits(falls):
        # The covariance of a model that learns only noise is about as large as the variance.
        return Spread(2 * spread.variance, spread.df)
    n_folds = len(_folds_with_pairs(area))
    covariance = n_folds * (n_folds - 1) * float(np.nanmean(falls.prod(axis=1)))
    return spread.plus(Spread(max(covariance, 0), min(n_folds - 1, count_refits(falls))))

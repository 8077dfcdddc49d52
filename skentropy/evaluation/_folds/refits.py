"""The covariance between folds, which arises because each fold also trains the others' models.

Fit a model without folds k and l, and let d(k, l) be the fall in fold k's area when that model
scores it in place of its own. A fold's error has mean zero whatever the other folds hold, so the
covariance of the errors of k and l is the mean of d(k, l) d(l, k), were it not for the true loss
from training on fewer rows. That loss is left in, and errs on the wide side.
"""

from collections.abc import Callable
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats
from .._auc.areas import Area
from .._auc.jackknife import Spread
from .._inputs import Split
from .splits import HeldOut

_MOST_REFITS = 45  # every pair of ten folds


def _folds_with_pairs(area: Area) -> list[int]:
    return [] if area.folds is None else np.unique(area.folds[area.has_pairs]).tolist()


def train_each_other(splits: list[Split], n_rows: int) -> NDArray[np.bool_]:
    """Tell for each two folds whether each trains the other's model. If not, no error is shared."""
    trains = np.zeros((len(splits), n_rows), bool)
    for row, (train, _) in zip(trains, splits, strict=True):
        row[train] = True
    one_way = np.array([trains[:, test].any(axis=1) for _, test in splits])
    return np.asarray(one_way & one_way.T)


def falls_in_area(
    area: Area,
    held: HeldOut,
    splits: list[Split],
    mutual: NDArray[np.bool_],
    refit: Callable[[list[Split]], list[Floats | None]],
) -> Floats:
    """Return d(k, l) and d(l, k) of each refit, as parts of the whole area. NaN if it failed.

    They are scaled so that their mean product is that of all pairs of folds, `mutual` or not.
    """
    every = list(combinations(_folds_with_pairs(area), 2))
    # Neighbours first, so that a part of the pairs takes in as many folds as it can.
    pairs = sorted((pair for pair in every if mutual[pair]), key=lambda pair: pair[1] - pair[0])
    chosen = [(splits[a], splits[b]) for a, b in pairs[:_MOST_REFITS]]
    refitted = refit([(a[0][np.isin(a[0], b[0])], np.concatenate([a[1], b[1]])) for a, b in chosen])

    before: dict[int, float] = {}
    falls = np.full((len(chosen), 2), np.nan)
    for own, pair, new in zip(falls, pairs, refitted, strict=False):
        parts = [] if new is None else np.split(new, [len(splits[pair[0]][1])])
        for side, (fold, scores) in enumerate(zip(pair, parts, strict=False)):
            rows = np.flatnonzero(held.folds == fold)
            if fold not in before:
                before[fold] = area.part(held.scores[rows], rows)
            own[side] = before[fold] - area.part(scores, rows)
    return np.asarray(falls * np.sqrt(len(pairs) / max(len(every), 1)))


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

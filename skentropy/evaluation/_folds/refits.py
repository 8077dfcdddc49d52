"""The covariance between folds, which arises because each fold also trains the others' models.

Fit a model without folds k and l, and let d(k, l) be the loss in fold k's area when that model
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
from .._auc.held_out import HeldOut
from .._inputs import Split

_MOST_REFITS = 45  # every pair of ten folds


def train_each_other(splits: list[Split], n_rows: int) -> NDArray[np.bool_]:
    """Tell for each two folds whether each trains the other's model. If not, no error is shared."""
    trains = np.zeros((len(splits), n_rows), bool)
    for row, (train, _) in zip(trains, splits, strict=True):
        row[train] = True
    one_way = np.array([trains[:, test].any(axis=1) for _, test in splits])
    return np.asarray(one_way & one_way.T)


def refit_losses(
    area: Area,
    held: HeldOut,
    splits: list[Split],
    mutual: NDArray[np.bool_],
    refit: Callable[[list[Split]], list[Floats | None]],
) -> Floats:
    """Return d(k, l) and d(l, k) of each refit, as parts of the whole area. NaN if it failed.

    They are scaled so that their mean product is that of all pairs of folds, `mutual` or not.
    """
    every = list(combinations(area.folds_with_pairs, 2))
    # Neighbours first, so that a part of the pairs takes in as many folds as it can.
    pairs = sorted((pair for pair in every if mutual[pair]), key=lambda pair: pair[1] - pair[0])
    chosen = [(splits[a], splits[b]) for a, b in pairs[:_MOST_REFITS]]
    refitted = refit([(a[0][np.isin(a[0], b[0])], np.concatenate([a[1], b[1]])) for a, b in chosen])

    before: dict[int, float] = {}
    losses = np.full((len(chosen), 2), np.nan)
    for own, pair, new in zip(losses, pairs, refitted, strict=False):
        parts = [] if new is None else np.split(new, [len(splits[pair[0]][1])])
        for side, (fold, scores) in enumerate(zip(pair, parts, strict=False)):
            rows = np.flatnonzero(held.folds == fold)
            if fold not in before:
                before[fold] = area.part(held.scores[rows], rows)
            own[side] = before[fold] - area.part(scores, rows)
    return np.asarray(losses * np.sqrt(len(pairs) / max(len(every), 1)))

"""Folds with no subject on both sides."""

from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold, check_cv

from .._input.checks import whole_number
from .._typing import Ints
from ._areas import Area
from ._inputs import Outcomes, Split


def baseline_auc(splits: list[Split], folds: Ints, outcomes: Outcomes) -> float:
    """Score each row by the share of events that its model was trained on."""
    shares = np.array([outcomes.positive[train].mean() for train, _ in splits])
    return Area(shares[folds], outcomes).value


def make_splits(cv: Any, outcomes: Outcomes, generator: np.random.Generator) -> list[Split]:
    positive, subjects = outcomes.positive, outcomes.subjects
    if hasattr(cv, "get_n_splits") or (hasattr(cv, "__iter__") and not isinstance(cv, str)):
        rows = np.arange(len(positive))
        given = check_cv(cv).split(positive, positive, subjects if outcomes.grouped else None)
        return [(rows[train], rows[test]) for train, test in given]
    n_folds = whole_number("cv", cv, 2)
    if outcomes.n_subjects < n_folds:
        raise ValueError(
            f"There are fewer {'subjects' if outcomes.grouped else 'rows'} ({outcomes.n_subjects}) "
            f"than folds ({n_folds}). Lower cv."
        )
    rarer = min(positive.sum(), (~positive).sum())
    if rarer < n_folds:
        raise ValueError(
            f"One class has fewer rows ({rarer}) than there are folds ({n_folds}). Lower cv."
        )
    if not outcomes.grouped:
        splitter = StratifiedKFold(
            n_folds, shuffle=True, random_state=int(generator.integers(2**31))
        )
        return list(splitter.split(positive, positive))
    # Renumbered here, because the splitter's own shuffle spoils its strata in older releases.
    renumbered = generator.permutation(outcomes.n_subjects)[subjects]
    splits = StratifiedGroupKFold(n_folds).split(positive, positive, renumbered)
    return [(train, test) for train, test in splits if len(test)]


def fold_numbers(splits: list[Split], outcomes: Outcomes) -> Ints:
    """Check the folds, and return the one in which each row is held out."""
    folds = np.full(len(outcomes.positive), -1)
    for fold, (train, test) in enumerate(splits):
        if np.isin(outcomes.subjects[test], outcomes.subjects[train]).any():
            raise ValueError(
                f"cv puts a subject on both sides of fold {fold}. Give a number of folds, or a "
                "splitter that uses groups, such as StratifiedGroupKFold."
            )
        if len(np.unique(outcomes.positive[train])) < 2:
            raise ValueError(
                f"Fold {fold} has only one class to train on, because every subject with the "
                "other is held out. Each class must come from at least two subjects."
            )
        folds[test] = fold
    if (folds < 0).any() or sum(len(test) for _, test in splits) != len(folds):
        raise ValueError("cv must hold out each row exactly once, as StratifiedGroupKFold does.")
    return folds

"""Which rows train each model, and which it scores."""

from typing import Any

import numpy as np
from sklearn.model_selection import StratifiedGroupKFold, StratifiedKFold, check_cv

from ..._input.checks import MOST_LISTED, refuse_too_many, whole_number
from .._auc.areas import Area
from .._auc.held_out import HeldOut
from .._inputs import Outcomes, Split
from .inner_folds import splits_by_group


def baseline_auc(splits: list[Split], held: HeldOut, outcomes: Outcomes) -> float:
    """Score each row by the share of events that its model was trained on."""
    shares = np.array([outcomes.positive[train].mean() for train, _ in splits])
    return Area(shares[held.folds], outcomes.take(held.rows)).value


def make_splits(
    cv: Any,
    n_repeats: Any,
    given: tuple[Any, Any, Any],
    outcomes: Outcomes,
    generator: np.random.Generator,
) -> list[Split]:
    """Return the checked splits, of which each scores some rows. `given` is X, y and groups."""
    n_repeats = whole_number("n_repeats", n_repeats)
    if hasattr(cv, "get_n_splits") or (hasattr(cv, "__iter__") and not isinstance(cv, str)):
        if n_repeats > 1:
            raise ValueError(
                "n_repeats needs cv to be a number of folds. Or leave it out, and give a splitter "
                "that repeats, such as GroupShuffleSplit."
            )
        splits = _split_by(check_cv(cv), given, outcomes)
    else:
        n_folds = _checked_count(cv, outcomes)
        if n_repeats > 1:
            refuse_too_many(n_repeats * n_folds, MOST_LISTED, "folds", "Lower n_repeats.")
        make = _balanced_folds if n_repeats == 1 else _random_folds
        splits = [each for _ in range(n_repeats) for each in make(n_folds, outcomes, generator)]
    splits = [(train, test) for train, test in splits if len(test)]
    _check(splits, outcomes)
    return splits


def _split_by(splitter: Any, given: tuple[Any, Any, Any], outcomes: Outcomes) -> list[Split]:
    """Give the caller's own splitter what the caller gave. scikit-learn's need only the classes."""
    if type(splitter).__module__.startswith("sklearn"):
        uses_groups = outcomes.grouped and splits_by_group(splitter)  # or it would warn of them
        given = outcomes.positive, outcomes.positive, outcomes.subjects if uses_groups else None
    rows = np.arange(len(outcomes.positive))
    return [(rows[train,], rows[test,]) for train, test in splitter.split(*given)]


def _checked_count(cv: Any, outcomes: Outcomes) -> int:
    n_folds, positive = whole_number("cv", cv, 2), outcomes.positive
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
    return n_folds


def _balanced_folds(
    n_folds: int, outcomes: Outcomes, generator: np.random.Generator
) -> list[Split]:
    """Give the folds equal shares of events. Chance only decides among subjects that are alike."""
    positive = outcomes.positive
    if not outcomes.grouped:
        seed = int(generator.integers(2**31))
        return list(
            StratifiedKFold(n_folds, shuffle=True, random_state=seed).split(positive, positive)
        )
    # Renumbered here, because the splitter's own shuffle spoils its strata in older releases.
    renumbered = generator.permutation(outcomes.n_subjects)[outcomes.subjects]
    return list(StratifiedGroupKFold(n_folds).split(positive, positive, renumbered))


def _random_folds(n_folds: int, outcomes: Outcomes, generator: np.random.Generator) -> list[Split]:
    """Deal the subjects out at random: those without events, with some, and with only events."""
    has_others = np.bincount(outcomes.subjects, ~outcomes.positive) > 0
    # Roughly by size, so that no fold gets all the large ones.
    sizes = np.log(np.bincount(outcomes.subjects)) + generator.random(outcomes.n_subjects)
    order = np.lexsort([sizes, ~has_others, outcomes.has_event])
    folds = (np.argsort(order) % n_folds)[outcomes.subjects]
    return [(np.flatnonzero(folds != k), np.flatnonzero(folds == k)) for k in range(n_folds)]


def _check(splits: list[Split], outcomes: Outcomes) -> None:
    for fold, (train, test) in enumerate(splits):
        if np.isin(test, train).any():
            raise ValueError(
                f"cv puts a row on both sides of fold {fold}. A model must not be tested on the "
                "rows that it was trained on."
            )
        if len(np.unique(outcomes.positive[train])) < 2:
            raise ValueError(
                f"Fold {fold} has only one class to train on, because every subject with the "
                "other is held out. Each class must come from at least two subjects."
            )
    if len({label for _, test in splits for label in np.unique(outcomes.positive[test])}) < 2:
        raise ValueError("The rows that cv holds out must include both classes, for a ROC area.")

"""Out-of-fold scores, with no subject on both sides of a fold."""

from dataclasses import replace
from typing import Any

import numpy as np
from sklearn import config_context
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import (
    StratifiedGroupKFold,
    StratifiedKFold,
    check_cv,
    cross_val_predict,
)
from sklearn.utils.metadata_routing import get_routing_for_object

from .._input.checks import bad_option, job_count, whole_number
from .._interface.warning import warn
from .._kernels.jit import Ints
from ._inputs import Outcomes, check_length, read_numbers, read_outcomes
from ._roc import Bootstrap, RocResult

_MISLEADING_BASELINE = 0.4


def evaluate_roc(
    estimator: Any,
    X: Any,
    y: Any,
    *,
    groups: Any = None,
    cv: Any = 5,
    n_boot: int = 2000,
    confidence: float = 0.95,
    pos_label: Any = None,
    random_state: Any = None,
    n_jobs: int | None = None,
) -> RocResult:
    """Cross-validate a classifier by subject, and give the ROC area of its out-of-fold scores.

    The interval resamples subjects with their scores held fixed. It leaves out the variation of
    the fitted model, so it is somewhat too narrow when there are few events and a weak signal.
    Folds with unequal shares of events bias the area downwards; see ``baseline_auc``.

    Parameters
    ----------
    estimator : classifier or pipeline
        Cloned and fitted in each fold. It needs `predict_proba` or `decision_function`.
        A search whose own splitter takes groups, such as ``GroupKFold``, is given them.
    X : array-like, list of series or frame
        Whatever the estimator takes.
    y : array-like
        Labels of two classes.
    groups : array-like, optional
        The subject of each row. Give it whenever a subject has several rows.
    cv : int or splitter, default=5
        A number of shuffled, stratified folds of whole subjects; or a splitter, which must hold
        out each row once and keep subjects whole.
    n_boot : int, default=2000
        The number of resamples. Those that hold only one class are left out.
    confidence : float, default=0.95
        The level of the interval.
    pos_label : optional
        The label of an event. Defaults to the greater of the two, which for text is the later in
        the alphabet.
    random_state : int, Generator or RandomState, optional
        The source of the folds and the resamples.
    n_jobs : int, optional
        The number of folds fitted at once.

    Returns
    -------
    RocResult

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.linear_model import LogisticRegression
    >>> from skentropy.evaluation import evaluate_roc
    >>> subject = np.arange(600) // 10
    >>> y = subject % 2
    >>> X = (y + np.random.default_rng(0).normal(size=600))[:, None]
    >>> round(evaluate_roc(LogisticRegression(), X, y, groups=subject, random_state=0).auc, 1)
    0.7
    """
    outcomes = read_outcomes(y, groups, pos_label, X)
    n = len(outcomes.positive)
    check_length("X", X.shape[0] if hasattr(X, "shape") else len(X), n)
    bootstrap = Bootstrap(outcomes, n_boot, confidence, random_state)
    method = next(
        (m for m in ("predict_proba", "decision_function") if hasattr(estimator, m)), None
    )
    if method is None:
        raise bad_option(
            "estimator", estimator, "a classifier with predict_proba or decision_function"
        )
    splits = _splits(cv, outcomes, bootstrap.generator)
    folds = _fold_numbers(splits, outcomes)

    # The estimator sees the labels as given, since its parameters may name them.
    labels = np.array(np.ravel(y).tolist())
    nested = outcomes.grouped and _wants_groups(estimator)
    with config_context(enable_metadata_routing=True if nested else None):
        output = cross_val_predict(
            estimator,
            X,
            labels,
            cv=splits,
            method=method,
            n_jobs=job_count(n_jobs),
            params={"groups": outcomes.subjects} if nested else None,
        )
    event = np.unique(labels).tolist().index(labels[outcomes.positive][0])
    scores = output[:, event] if output.ndim == 2 else output * (1 if event else -1)
    result = bootstrap.result(read_numbers(scores, "The estimator's output", n))
    return replace(result, folds=folds, baseline_auc=_baseline_auc(splits, folds, outcomes))


def _wants_groups(estimator: Any) -> bool:
    """Tell whether the estimator has folds of its own that need the subjects, as a search may."""
    try:
        return bool(get_routing_for_object(estimator).consumes("fit", ["groups"]))
    except NotImplementedError:
        return False


def _baseline_auc(splits: list[Any], folds: Ints, outcomes: Outcomes) -> float:
    """Score each row by the share of events that its model was trained on."""
    shares = np.array([outcomes.positive[train].mean() for train, _ in splits])
    area = float(roc_auc_score(outcomes.positive, shares[folds]))
    if area < _MISLEADING_BASELINE:
        warn(
            "The folds differ so much in their share of events that a useless model gets a ROC "
            f"area of {area:.2f}: the more events a fold holds out, the fewer its model learns "
            "from. The area and its p-value are biased. Use fewer, stratified folds."
        )
    return area


def _splits(cv: Any, outcomes: Outcomes, generator: np.random.Generator) -> list[Any]:
    positive, subjects = outcomes.positive, outcomes.subjects
    if hasattr(cv, "get_n_splits") or (hasattr(cv, "__iter__") and not isinstance(cv, str)):
        return list(check_cv(cv).split(positive, positive, subjects if outcomes.grouped else None))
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


def _fold_numbers(splits: list[Any], outcomes: Outcomes) -> Ints:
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

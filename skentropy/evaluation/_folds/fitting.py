"""Fit an estimator on some rows and score others, many times over."""

from typing import Any, NamedTuple

import numpy as np
from pandas.api.types import infer_dtype
from sklearn.base import clone
from sklearn.utils import get_tags, indexable
from sklearn.utils.multiclass import type_of_target

from ..._messages.warning import silenced
from ..._typing import Floats, Ints
from .. import _advice
from .._inputs import Outcomes, count_rows, read_column, read_numbers, take_rows
from .inner_folds import fit_with_groups
from .precomputing import precompute, set_fold
from .scoring import Scorer, Scores, preferred_method


class Task(NamedTuple):
    """One fit. It has its own copy of the rows, since joblib garbles some memory maps."""

    model: Any
    X_train: Any
    y_train: Any
    groups: Any
    X_test: Any
    scorer: Scorer

    def score(self) -> Scores:
        """Fit the model, and return its scores for the event."""
        if self.groups is None:
            self.model.fit(self.X_train, self.y_train)
        else:
            fit_with_groups(self.model, self.X_train, self.y_train, self.groups)
        return self.scorer(self.model, self.X_test, self.y_train)

    def try_score(self) -> Floats | None:
        """Do `score` again on fewer rows, or return None if the estimator cannot do with them."""
        if len(np.unique(self.y_train == self.scorer.event)) < 2:
            return None
        try:
            with silenced():  # the folds have given the estimator's warnings already
                scores = self.score().values
                return read_numbers(scores, "The estimator's output", count_rows(self.X_test))
        except Exception:  # it has fitted the folds, so too few rows are the cause, in any words
            return None


class Tasks:
    """An estimator with its data. It is fitted on the labels as given, which it may name."""

    def __init__(self, estimator: Any, X: Any, y: Any, groups: Any, outcomes: Outcomes) -> None:
        self.pairwise = hasattr(estimator, "__sklearn_tags__") and (
            get_tags(estimator).input_tags.pairwise
        )
        (X,) = indexable(X)
        if self.pairwise and getattr(X, "shape", None) != (len(outcomes.positive),) * 2:
            raise ValueError("A precomputed kernel or distance must be a square array.")
        self.estimator, self.X = (estimator, X) if self.pairwise else precompute(estimator, X)
        self.labels, self.ids = _labels(y), _ids(groups, outcomes) if outcomes.grouped else None
        event = self.labels[outcomes.positive.argmax()]
        self.scorer = Scorer(event, float(outcomes.positive.mean()), preferred_method(estimator))
        _advice.warn_of_scoring_label(estimator, event)

    def of(self, train: Ints, test: Ints) -> Task:
        """Return the task that trains on some rows and scores others."""
        model = clone(self.estimator)
        set_fold(model, train, test)
        X_train, X_test = take_rows(self.X, train), take_rows(self.X, test)
        if self.pairwise:
            X_train, X_test = (take_rows(each.T, train).T for each in (X_train, X_test))
        groups = None if self.ids is None else self.ids[train]
        return Task(model, X_train, self.labels[train], groups, X_test, self.scorer)


def _labels(y: Any) -> Any:
    labels = np.array(np.ravel(y).tolist())
    if labels.dtype.kind == "U":
        return labels.astype(object)
    if labels.dtype.kind in "biuf" and type_of_target(labels) in ("binary", "multiclass"):
        return labels
    return np.unique(labels, return_inverse=True)[1]  # no classifier takes 0.5, or a date


def _ids(groups: Any, outcomes: Outcomes) -> Any:
    """Return the caller's ids, or their numbers if scikit-learn's splitters could not sort them."""
    ids = np.asarray(read_column(groups, "groups"))
    return ids if infer_dtype(ids) in ("integer", "floating", "string") else outcomes.subjects

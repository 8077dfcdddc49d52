"""Compute once, ahead of the folds, the steps of an estimator that learn nothing."""

import copy
from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn import config_context
from sklearn.base import BaseEstimator, clone
from sklearn.compose import ColumnTransformer, make_column_selector
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.preprocessing import Binarizer, Normalizer

from ..._typing import Ints
from .._inputs import count_rows, take_rows


class Precomputed(BaseEstimator):
    """Stands in for a step whose output is known for every row.

    A pipeline calls `fit_transform` on a fold's training rows, and `transform` on the others.
    """

    train: Ints
    test: Ints

    def __init__(self, fitted: Any, table: Any) -> None:
        self.fitted, self.table = fitted, table

    def __sklearn_clone__(self) -> Self:
        return copy.copy(self)

    def __sklearn_is_fitted__(self) -> bool:
        return True

    def fit(self, X: Any, y: Any = None) -> Self:
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        return self._output(self.train, X)

    def transform(self, X: Any) -> Any:
        return self._output(self.test, X)

    def get_feature_names_out(self, input_features: Any = None) -> Any:
        return self.fitted.get_feature_names_out(input_features)

    def _output(self, rows: Ints, X: Any) -> Any:
        output = take_rows(self.table, rows)
        if isinstance(output, pd.DataFrame):  # branches are joined on the index
            indexed = isinstance(X, pd.DataFrame | pd.Series)
            output.index = X.index if indexed else pd.RangeIndex(count_rows(X))
        return output


def precompute(estimator: Any, X: Any) -> tuple[Any, Any]:
    """Return a copy of the estimator, and its input, that give the same scores with less work."""
    estimator = _precomputed(clone(estimator), X)
    if type(estimator) is Pipeline and isinstance(estimator.steps[0][1], Precomputed):
        X = estimator.steps.pop(0)[1].table
    return estimator, X


def set_fold(estimator: Any, train: Ints, test: Ints) -> None:
    """Tell a clone of what `precompute` returned which rows it is about to see."""
    for part in estimator.get_params().values():
        if isinstance(part, Precomputed):
            part.train, part.test = train, test


def _learns_nothing(step: Any) -> bool:
    """Tell whether each row of the output depends on its own row of the input alone.

    Types must be exact, since a subclass may do anything. scikit-learn's tag `requires_fit` does
    not tell: a FunctionTransformer needs no fit, yet may subtract the mean of its rows.
    """
    kind = type(step)
    if _is_passthrough_or_drop(step):
        return True
    if kind in (Binarizer, Normalizer):
        return bool(step.copy)  # otherwise it must get a fold's copy of the caller's rows
    if kind is Pipeline:
        return all(_learns_nothing(part) for _, part in step.steps)
    if kind is FeatureUnion:
        return all(_learns_nothing(part) for _, part in step.transformer_list)
    if kind is ColumnTransformer:
        return _learns_nothing(step.remainder) and all(
            _learns_nothing(part) and _is_fixed(columns) for _, part, columns in step.transformers
        )
    ours = kind.__module__.partition(".")[0] == __name__.partition(".")[0]
    return ours and hasattr(step, "_learns_nothing") and step._learns_nothing()


def _is_passthrough_or_drop(step: Any) -> bool:
    return step is None or isinstance(step, str)


def _is_fixed(columns: Any) -> bool:
    """Tell whether a choice of columns is made without a look at their values."""
    return not callable(columns) or type(columns) is make_column_selector


def _precomputed(step: Any, X: Any) -> Any:
    """Put `Precomputed` in the place of each part that no learning comes before."""
    if _is_passthrough_or_drop(step):
        return step
    if _learns_nothing(step):
        return Precomputed(step, step.fit_transform(X))
    if type(step) is Pipeline:
        steps = list(step.steps)
        first = next(k for k, (_, part) in enumerate(steps) if not _learns_nothing(part))
        leading = [
            (name, part) for name, part in steps[:first] if not _is_passthrough_or_drop(part)
        ]
        step.steps = []
        if leading:
            computed = _precomputed(Pipeline(leading), X)
            step.steps, X = [(leading[-1][0], computed)], computed.table
        step.steps += [(steps[first][0], _precomputed(steps[first][1], X)), *steps[first + 1 :]]
    elif type(step) is FeatureUnion:
        step.transformer_list = [
            (name, _precomputed(part, X)) for name, part in step.transformer_list
        ]
    elif type(step) is ColumnTransformer:
        step.transformers = [
            (name, _precomputed_on_columns(part, X, columns), columns)
            for name, part, columns in step.transformers
        ]
    return step


def _precomputed_on_columns(step: Any, X: Any, columns: Any) -> Any:
    """Let scikit-learn select the columns, so that the step gets just what it would in a fold."""
    selected = []

    class Receiver(BaseEstimator):
        def fit(self, X: Any, y: Any = None) -> Self:
            return self

        def transform(self, X: Any) -> Any:
            selected.append(X)
            return np.empty((count_rows(X), 0))

    if not _is_passthrough_or_drop(step) and _is_fixed(columns):
        with config_context(transform_output="default"):
            ColumnTransformer([("receiver", Receiver(), columns)]).fit(X)
    return _precomputed(step, selected[0]) if selected else step

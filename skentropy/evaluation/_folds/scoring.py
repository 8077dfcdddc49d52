"""Get a score from a fitted model that is higher when the event is more likely."""

from typing import Any, NamedTuple

import numpy as np
from scipy import special
from sklearn.base import is_classifier, is_outlier_detector
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import Pipeline

from ..._input.checks import bad_option
from ..._typing import Floats

_METHODS = "predict_proba", "decision_function"
_NEEDED = "a classifier with predict_proba or decision_function"
_MOST_OUTLIERS = 1 / 3  # as a share of the rows, unless their label says that they are


class Scores(NamedTuple):
    """One model's scores for the rows that it was not trained on."""

    values: Floats
    are_probabilities: bool


class Scorer(NamedTuple):
    """The label of the event, its share of all the rows, and the method to try first."""

    event: Any
    prevalence: float
    preferred: str

    def __call__(self, model: Any, X: Any, y_train: Any) -> Scores:
        given = np.unique(y_train).tolist()
        classes = np.asarray(getattr(model, "classes_", given)).tolist()
        if not 2 <= len(classes) <= len(given) or self.event not in classes:
            raise ValueError(
                f"The estimator learnt the classes {classes} from the labels {given}. Give y as 0 "
                "and 1."
            )
        # Only now is it known which kind of classifier a search has picked.
        method = next((each for each in (self.preferred, *_METHODS) if hasattr(model, each)), None)
        if method is None:
            raise bad_option("estimator", _innermost(model), _NEEDED)
        output, is_decision = np.asarray(getattr(model, method)(X)), method == "decision_function"
        column, inner = classes.index(self.event), _innermost(model)
        by_pairs = is_decision and getattr(inner, "decision_function_shape", None) == "ovo"
        if output.shape[1:] == (len(classes),) and not by_pairs:
            return Scores(output[:, column], not is_decision)
        if len(classes) > 2:
            raise ValueError(
                f"The estimator's {method} does not give a score for each of the {len(classes)} "
                "classes. Give y as True for the event and False for the rest"
                + (", or use decision_function_shape='ovr'." if by_pairs else ".")
            )
        if is_decision and hasattr(inner, "__sklearn_tags__") and is_outlier_detector(inner):
            column = not self._is_outlier(classes)  # its score is high for the usual rows
        return Scores(output.ravel() * (2 * column - 1), not is_decision)

    def _is_outlier(self, classes: list[Any]) -> bool:
        """Tell whether the event is the class that an outlier detector should find."""
        if classes == [-1, 1]:
            return bool(self.event == -1)
        if _MOST_OUTLIERS < self.prevalence < 1 - _MOST_OUTLIERS:
            raise ValueError(
                "The estimator is an outlier detector, but neither class is rare enough to be "
                "taken for the outliers. Label them -1 and the others 1, as scikit-learn does."
            )
        return self.prevalence < 0.5


def preferred_method(estimator: Any, name: str = "estimator") -> str:
    """Name the method that gives scores. Raise if there is none, and no fit could bring one."""
    for method in _METHODS:
        if hasattr(estimator, method):
            return method
    if hasattr(estimator, "__sklearn_tags__") and not isinstance(estimator, type):
        grids = "param_grid", "param_distributions"
        if is_classifier(estimator) or any(key.endswith(grids) for key in estimator.get_params()):
            return _METHODS[0]
    raise bad_option(name, estimator, _NEEDED)


def on_one_scale(folds: list[Scores]) -> list[Floats]:
    """If only some folds give probabilities, take the others' decision values for log odds."""
    if not any(each.are_probabilities for each in folds):
        return [each.values for each in folds]
    return [each.values if each.are_probabilities else special.expit(each.values) for each in folds]


def _innermost(model: Any) -> Any:
    """Return the estimator whose output a fitted search, pipeline or other wrapper hands on."""
    if isinstance(model, FrozenEstimator):
        return _innermost(model.estimator)
    for name in "best_estimator_", "final_estimator_":
        if hasattr(model, name):
            return _innermost(getattr(model, name))
    if isinstance(model, Pipeline):
        return _innermost(model.steps[-1][1])
    wraps = hasattr(model, "estimator_") and hasattr(model.estimator_, "decision_function")
    return _innermost(model.estimator_) if wraps else model

"""Give the groups to the splitters inside an estimator, so that they too keep subjects whole."""

from collections.abc import Iterator
from typing import Any

from sklearn import config_context
from sklearn.compose import ColumnTransformer
from sklearn.model_selection import (
    GroupKFold,
    GroupShuffleSplit,
    LeaveOneGroupOut,
    LeavePGroupsOut,
    StratifiedGroupKFold,
)
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils.metadata_routing import get_routing_for_object

# A subclass that overrides `split` no longer declares that it takes groups.
_BY_GROUP = GroupKFold, GroupShuffleSplit, LeaveOneGroupOut, LeavePGroupsOut, StratifiedGroupKFold


def splits_by_group(value: Any) -> bool:
    """Tell whether this is a splitter that asks for groups."""
    return isinstance(value, _BY_GROUP) or (
        hasattr(value, "get_n_splits")
        and bool(get_routing_for_object(value).consumes("split", ["groups"]))
    )


def _given_all_rows(estimator: Any) -> Iterator[Any]:
    """Yield the parts of an estimator that are fitted on just the rows that it is."""
    yield estimator
    for kind, name in [
        (Pipeline, "steps"),
        (FeatureUnion, "transformer_list"),
        (ColumnTransformer, "transformers"),
    ]:
        for _, part, *_ in getattr(estimator, name) if type(estimator) is kind else ():
            yield from _given_all_rows(part)


def fit_with_groups(model: Any, X: Any, y: Any, groups: Any) -> None:
    """Fit, and let each splitter inside the model keep the subjects whole.

    Many estimators cannot route metadata, so a splitter is replaced by its folds where the rows
    that it will see are known. Routing is left for those nested deeper.
    """
    for part in _given_all_rows(model):
        # Its own only: a frozen estimator shows the `cv` of the one inside, and is never cloned.
        if splits_by_group(getattr(part, "__dict__", {}).get("cv")):
            part.cv = list(part.cv.split(X, y, groups))
    deeper = [name for name, value in model.get_params().items() if splits_by_group(value)]
    if not deeper and not _requests_groups(model):
        model.fit(X, y)
        return
    _refuse_resampled_groups(model)
    try:
        with config_context(enable_metadata_routing=True):
            model.fit(X, y, groups=groups)
    except (NotImplementedError, TypeError, ValueError) as error:
        if not deeper or not any(word in str(error) for word in ("groups", "routing")):
            raise
        raise ValueError(
            f"The estimator's {deeper[0]} needs the groups, but scikit-learn cannot pass them "
            "through the estimators around it. Make its owner a step of the outermost pipeline."
        ) from error


def _refuse_resampled_groups(model: Any) -> None:
    """Raise if a sampler of imbalanced-learn changes the rows before the groups are used."""
    for part in model, *model.get_params().values():
        later = [step for _, step in getattr(part, "steps", ())]
        while later and not hasattr(later[0], "fit_resample"):
            del later[0]
        if hasattr(part, "sampling_strategy"):  # an ensemble that resamples for each member
            later = [part, getattr(part, "estimator", None)]
        if any(map(_needs_groups, later[1:])):
            raise ValueError(
                f"{type(later[0]).__name__} resamples the rows but not the groups, so the inner "
                "folds after it would mix the subjects. Put it inside the search: "
                "GridSearchCV(make_pipeline(sampler, classifier), grid, cv=GroupKFold())."
            )


def _needs_groups(step: Any) -> bool:
    return hasattr(step, "get_params") and (
        any(map(splits_by_group, step.get_params().values())) or _requests_groups(step)
    )


def _requests_groups(model: Any) -> bool:
    # With routing off, some estimators answer by endless recursion.
    with config_context(enable_metadata_routing=True):
        try:
            return bool(get_routing_for_object(model).consumes("fit", ["groups"]))
        except NotImplementedError:
            return False

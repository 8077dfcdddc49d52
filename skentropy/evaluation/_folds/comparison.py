"""Several classifiers on the same folds."""

import math
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import dataclass
from typing import Any

import pandas as pd

from ..._input.checks import bad_option
from ..._messages.warning import one_call
from .._auc.bands import Bootstrap
from .._auc.results import POOLED, RocComparison, RocResult, describe_refits
from .._auc.roc import compare_roc
from .scoring import preferred_method
from .study import Study


@dataclass(frozen=True, eq=False, repr=False)
class ModelComparison:
    """The result of `compare_models`. It prints as a short table.

    Attributes
    ----------
    results : dict of RocResult
        Each model's result by name, as `evaluate_roc` gives it.
    comparisons : dict of RocComparison
        Each later model against the first, as `compare_roc` gives it.
    table : pandas.DataFrame
        A row for each model. ``auc`` is its result's `estimate`, ``difference`` is that minus the
        first model's, and ``p_value`` tests for no difference. Their confidence intervals are in
        ``auc_ci_low``, ``auc_ci_high``, ``difference_ci_low`` and ``difference_ci_high``. The first
        model's difference is NaN.

    See Also
    --------
    skentropy.evaluation.compare_models : Computes this result.
    skentropy.plotting.RocBandDisplay : Plot it.
    """

    results: dict[str, RocResult]
    comparisons: dict[str, RocComparison]

    @property
    def table(self) -> pd.DataFrame:
        """Each model's AUC and its difference from the first, with confidence intervals."""
        rows = {
            name: {"auc": each.estimate, "auc_ci_low": each.ci_low, "auc_ci_high": each.ci_high}
            for name, each in self.results.items()
        }
        for name, each in self.comparisons.items():
            rows[name] |= {
                "difference": each.difference,
                "difference_ci_low": each.ci_low,
                "difference_ci_high": each.ci_high,
                "p_value": each.p_value,
            }
        return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="model"))

    def __repr__(self) -> str:
        first = next(iter(self.results.values()))
        width = max(len(str(name)) for name in self.results)
        lines = [f"{'':{width}}  {f'AUC ({first.confidence * 100:g}% CI)':22}  Minus the first"]
        for name, each in self.results.items():
            line = (
                f"{name!s:{width}}  {each.estimate:.3f} ({each.ci_low:.3f} to {each.ci_high:.3f})"
            )
            if gain := self.comparisons.get(name):
                line += f"  {gain.difference:+.3f} ({gain.ci_low:+.3f} to {gain.ci_high:+.3f})"
            lines.append(line)
        counts = f"{first.n_positive:,} of {first.n_samples:,} rows are {first.pos_label!r}"
        if first.n_groups is not None:
            counts += f", in {first.n_positive_groups:,} of {first.n_groups:,} subjects"
        lines += [counts, *[POOLED] * math.isnan(first.fold_auc), describe_refits(first)]
        for name, each in self.results.items():
            if each.n_refits != first.n_refits:
                lines.append(f"For {name}: {describe_refits(each)}")
        return "\n".join(lines)


@one_call()
def compare_models(
    estimators: Mapping[str, Any],
    X: Any,
    y: Any,
    *,
    groups: Any = None,
    cv: Any = 5,
    n_repeats: int = 1,
    refit: bool = True,
    n_boot: int = 2000,
    confidence: float = 0.95,
    pos_label: Any = None,
    random_state: Any = None,
    n_jobs: int | None = None,
) -> ModelComparison:
    """Cross-validate classifiers on the same folds, and compare each AUC with the first.

    Put the baseline first, such as a model of ordinary statistics. The differences then show what
    the other models add to its AUC (area under the ROC curve). Their confidence intervals are
    paired, and are not adjusted for the number of models.

    Parameters
    ----------
    estimators : dict of classifiers or pipelines
        Two or more models by name. Each gets all of X. To give one only some columns, begin its
        pipeline with a ``ColumnTransformer``.
    X : array-like, list of series or frame
        Whatever the estimators take.
    y : array-like
        Labels of two classes, or of more with `pos_label`.
    groups : array-like, optional
        The subject of each row. Give it whenever a subject has several rows.
    cv : int or splitter, default=5
        The number of stratified folds, each of whole subjects; or any splitter or iterable of
        splits. The folds are drawn once, and serve every model.
    n_repeats : int, default=1
        Average over this many random partitions into `cv` folds.
    refit : bool, default=True
        Also fit each model without each pair of folds, so that the confidence intervals allow for
        the training.
    n_boot : int, default=2000
        The number of bootstrap resamples for the confidence bands of the curves.
    confidence : float, default=0.95
        The level of the confidence intervals.
    pos_label : optional
        The label of the positive class (the event). Defaults to the greater of the two labels; for
        text, the later in the alphabet. With three or more classes, it is compared with the rest.
    random_state : int, Generator or RandomState, optional
        The source of the folds and the resamples. With an integer, each result is the one that
        `evaluate_roc` gives.
    n_jobs : int, optional
        The number of folds fitted at once.

    Returns
    -------
    ModelComparison

    See Also
    --------
    skentropy.evaluation.ModelComparison : The fields of the result.
    skentropy.evaluation.evaluate_roc : One classifier, and the options in full.
    skentropy.evaluation.added_information_test : A more powerful test of added predictors.
    skentropy.plotting.RocBandDisplay : Plot the ROC curves.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.linear_model import LogisticRegression
    >>> from sklearn.pipeline import make_pipeline, make_union
    >>> from skentropy import MomentsTransformer, SampEnTransformer
    >>> from skentropy.datasets import make_ar
    >>> from skentropy.evaluation import compare_models
    >>> X = np.vstack([make_ar(300, a, n_series=50, random_state=0) for a in (0.3, 0.6)])
    >>> both = make_union(MomentsTransformer(["mean"]), SampEnTransformer())
    >>> models = {
    ...     "mean": make_pipeline(MomentsTransformer(["mean"]), LogisticRegression()),
    ...     "with SampEn": make_pipeline(both, LogisticRegression()),
    ... }
    >>> comparison = compare_models(models, X, np.arange(100) >= 50, random_state=0)
    >>> comparison.comparisons["with SampEn"].ci_low > 0
    True
    """
    if not isinstance(estimators, Mapping) or len(estimators) < 2:
        raise bad_option("estimators", estimators, "a dict of two or more classifiers by name")
    for name, estimator in estimators.items():
        preferred_method(estimator, f"estimators[{name!r}]")
    bootstrap, data = Bootstrap(n_boot, confidence, random_state), (X, y, groups)
    study = Study(data, pos_label, cv, n_repeats, bootstrap.generator, refit=refit, n_jobs=n_jobs)
    results = {}
    for name, estimator in estimators.items():
        try:
            results[name] = study.evaluate(estimator, deepcopy(bootstrap))  # the same resamples
        except Exception as error:
            error.add_note(f"It came from the model {name!r}.")
            raise
    first, *others = results
    options = {"n_boot": n_boot, "confidence": confidence, "random_state": random_state}
    return ModelComparison(
        results, {name: compare_roc(results[name], results[first], **options) for name in others}
    )

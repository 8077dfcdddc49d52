"""The ROC area of given scores, and the difference between two."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import numpy as np
from sklearn.metrics import average_precision_score, roc_curve

from ..._typing import Floats, Ints
from .. import _advice
from .._inputs import Outcomes, read_numbers, read_outcomes
from .areas import Area, difference_interval, jackknife
from .bands import Bootstrap
from .held_out import HeldOut, count_refits, spread_of_models
from .results import RocComparison, RocResult


def curve_fields(outcomes: Outcomes, scores: Floats, bootstrap: Bootstrap) -> dict[str, Any]:
    """Return the fields of a `RocResult` that describe the curve, its band and the rows."""
    fpr, tpr, _ = roc_curve(outcomes.positive, scores)
    precision = float(average_precision_score(outcomes.positive, scores))
    return {"fpr": fpr, "tpr": tpr, "average_precision": precision} | bootstrap.fields(
        outcomes, scores
    )


def roc_auc_ci(
    y_true: Any,
    y_score: Any,
    *,
    groups: Any = None,
    n_boot: int = 2000,
    confidence: float = 0.95,
    pos_label: Any = None,
    random_state: Any = None,
) -> RocResult:
    """AUC (area under the ROC curve) of a fixed score, with a confidence interval by subject.

    The AUC is the probability that a positive row has a higher score than a negative row. 0.5 is
    chance, and 1 is perfect. The confidence interval treats subjects, not rows, as independent. For
    scores from a model that was fitted to these subjects, even out-of-fold scores, use
    `evaluate_roc`.

    Parameters
    ----------
    y_true : array-like
        Labels of two classes, or of more with `pos_label`.
    y_score : array-like
        A higher score must mean that the event is more likely. Negate an entropy that losses before
        the event.
    groups : array-like, optional
        The subject of each row. Give it whenever a subject has several rows.
    n_boot : int, default=2000
        The number of bootstrap resamples for the confidence band of the curve. Resamples with only
        one class are left out.
    confidence : float, default=0.95
        The level of the confidence interval.
    pos_label : optional
        The label of the positive class (the event). Defaults to the greater of the two labels; for
        text, the later in the alphabet. With three or more classes, it is compared with the rest.
    random_state : int, Generator or RandomState, optional
        The source of the resamples. The confidence interval of the AUC does not depend on it.

    Returns
    -------
    RocResult

    See Also
    --------
    skentropy.evaluation.RocResult : The fields of the result.
    skentropy.evaluation.evaluate_roc : The AUC of a cross-validated classifier.
    skentropy.evaluation.compare_roc : The difference between two AUCs.
    skentropy.plotting.RocBandDisplay : Plot the ROC curve.

    Notes
    -----
    The confidence interval of the AUC is a jackknife over subjects, on the logit scale, with
    Student's t. Near 0 and 1 it is widened by Newcombe's score interval. Lake et al. used a
    bootstrap for it. The confidence band of the ROC curve comes from a bootstrap over subjects.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy.evaluation import roc_auc_ci
    >>> y = np.arange(400) % 2
    >>> score = y + np.random.default_rng(0).normal(size=400)
    >>> result = roc_auc_ci(y, score, groups=np.arange(400) // 10, random_state=0)
    >>> result.ci_low < 0.76 < result.ci_high
    True
    """
    _advice.warn_of_index_order(y_true, groups, y_score)
    outcomes = read_outcomes(y_true, groups, pos_label)
    scores = read_numbers(y_score, "y_score", len(outcomes.positive))
    bootstrap, area = Bootstrap(n_boot, confidence, random_state), Area(scores, outcomes)
    interval = area.interval(jackknife(area.leave_one_out, area), bootstrap.confidence)
    curve = curve_fields(outcomes, scores, bootstrap)
    _advice.warn_of_few_subjects(outcomes)
    return RocResult(auc=area.value, scores=scores.copy(), **interval._asdict(), **curve)


def _labels_optional(compare: Callable[..., RocComparison]) -> Callable[..., RocComparison]:
    """Let two results, which know their labels, be the only arguments."""

    @wraps(compare)
    def either_form(*arguments: Any, **options: Any) -> RocComparison:
        if len(arguments) == 2 and isinstance(arguments[0], RocResult):
            return compare(None, *arguments, **options)
        return compare(*arguments, **options)

    return either_form


@_labels_optional
def compare_roc(
    y_true: Any,
    score_a: Any,
    score_b: Any,
    *,
    groups: Any = None,
    n_boot: int = 2000,
    confidence: float = 0.95,
    pos_label: Any = None,
    random_state: Any = None,
) -> RocComparison:
    """Compare two AUCs (areas under the ROC curve), with a paired confidence interval.

    Both must come from the same rows. Compare two fixed scores with
    ``compare_roc(y, score_a, score_b, groups=...)``, and two models with
    ``compare_roc(result_a, result_b)``. For models, pass the results and not their `scores`, which
    would ignore how the models vary with their training data.

    Parameters
    ----------
    y_true : array-like
        The labels. When two results are compared, neither these nor `groups` are needed.
    score_a, score_b : array-like or RocResult
        Two scores, higher when the event is more likely; or two results of `evaluate_roc` on the
        same folds. The same `groups`, `cv` and integer `random_state` give the same folds.
    groups : array-like, optional
        The subject of each row. Give it whenever a subject has several rows.
    n_boot : int, default=2000
        The number of bootstrap resamples for the confidence band of the curve. Resamples with only
        one class are left out.
    confidence : float, default=0.95
        The level of the confidence interval.
    pos_label : optional
        The label of the positive class (the event). Defaults to the greater of the two labels; for
        text, the later in the alphabet. With three or more classes, it is compared with the rest.
    random_state : int, Generator or RandomState, optional
        The source of the resamples. The confidence interval of the AUC does not depend on it.

    Returns
    -------
    RocComparison

    See Also
    --------
    skentropy.evaluation.RocComparison : The fields of the result.
    skentropy.evaluation.roc_auc_ci : The AUC of one fixed score.
    skentropy.evaluation.compare_models : Cross-validate and compare classifiers in one call.
    skentropy.evaluation.added_information_test : Test whether predictors add to a logistic
        regression.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy.evaluation import compare_roc
    >>> y, noise = np.arange(400) % 2, np.random.default_rng(0).normal(size=400)
    >>> compare_roc(y, y + noise, y / 2 + noise, random_state=0).ci_low > 0
    True
    """
    _advice.warn_of_index_order(y_true, groups, score_a, score_b)
    losses, of_folds = None, {}
    if isinstance(score_a, RocResult) or isinstance(score_b, RocResult):
        outcomes, held = _shared_evidence(score_a, score_b)
        _check_against(outcomes, y_true, groups, pos_label)
        a, b = (each.area(outcomes, min(map(_version, (score_a, score_b)))) for each in held)
        losses = _difference_of_losses([score_a, score_b], held, outcomes)
        spread = spread_of_models(held, [a, b], losses)
        of_folds = {
            name: getattr(score_a, name) for name in ("folds", "n_positive_groups", "_is_one_way")
        }
        tested = np.unique(held[0].rows)
        outcomes, scores = outcomes.take(tested), [score_a.scores[tested], score_b.scores[tested]]
    else:
        outcomes = read_outcomes(y_true, groups, pos_label)
        n = len(outcomes.positive)
        scores = [read_numbers(score_a, "score_a", n), read_numbers(score_b, "score_b", n)]
        a, b = (Area(each, outcomes) for each in scores)
        spread = jackknife(a.leave_one_out - b.leave_one_out, a)
    bootstrap = Bootstrap(n_boot, confidence, random_state)
    _advice.warn_of_few_subjects(outcomes)
    precisions = [float(average_precision_score(outcomes.positive, each)) for each in scores]
    return RocComparison(
        auc_a=a.value,
        auc_b=b.value,
        difference=a.value - b.value,
        average_precision_a=precisions[0],
        average_precision_b=precisions[1],
        n_refits=None if losses is None else count_refits(losses),
        **difference_interval(a, b, spread, bootstrap.confidence)._asdict(),
        **bootstrap.fields(outcomes, *scores) | of_folds,
    )


def _shared_evidence(a: Any, b: Any) -> tuple[Outcomes, list[HeldOut]]:
    """Return two results' outcomes and their scores, which must come from the same folds."""
    if not all(isinstance(each, RocResult) and each._evidence for each in (a, b)):
        raise ValueError(
            "score_a and score_b must both be scores, or both be results of evaluate_roc from "
            "this release. For any other result, pass y_true and its .scores."
        )
    outcomes, others = (Outcomes(*each._evidence["outcomes"]) for each in (a, b))
    if not np.array_equal(outcomes.positive, others.positive) or not _same_subjects(
        outcomes.subjects, others.subjects
    ):
        raise ValueError("The two results differ in their rows, labels or groups.")
    held = [_held_out(each) for each in (a, b)]
    first, second = (np.sort(each.folds * len(a.scores) + each.rows) for each in held)
    if not np.array_equal(first, second):
        raise ValueError(
            "The two results have different folds. Give evaluate_roc the same cv, n_repeats "
            "and integer random_state both times."
        )
    return outcomes, held


def _difference_of_losses(results: list[Any], held: list[HeldOut], outcomes: Outcomes) -> Any:
    """Return the difference of two results' `refit_losses`, or None if either has none."""
    a, b = (each._evidence["falls"] for each in results)
    if a is None or b is None:
        return None
    if len(versions := set(map(_version, results))) > 1 and max(versions) >= 4:
        old, new = (held[0].area(outcomes, version).folds_with_pairs for version in versions)
        if old != new:  # they were refitted without different folds
            return np.full_like(a, np.nan)
    return a - b


def _version(result: Any) -> int:
    return result._evidence.get("version", 3 if "held_out" in result._evidence else 2)


def _held_out(result: Any) -> HeldOut:
    """Release 0.2.0 held out each row once, and stored no more than that."""
    once = np.arange(len(result.scores)), result.folds, result.scores
    return HeldOut(*result._evidence.get("held_out", once))


def _check_against(outcomes: Outcomes, y_true: Any, groups: Any, pos_label: Any) -> None:
    """Raise if the caller repeats something that the results know, and differently."""
    label = outcomes.pos_label if pos_label is None else pos_label
    if y_true is None:
        given = read_outcomes(outcomes.positive, groups, None)
    else:
        given = read_outcomes(y_true, groups, label)
    if (
        label != outcomes.pos_label
        or not np.array_equal(given.positive, outcomes.positive)
        or (given.grouped and not _same_subjects(given.subjects, outcomes.subjects))
    ):
        raise ValueError(
            "y_true, groups or pos_label is not what evaluate_roc was given. Leave them out: "
            "compare_roc(result_a, result_b)."
        )


def _same_subjects(a: Ints, b: Ints) -> bool:
    """Tell whether two numberings from 0 divide the rows alike."""
    return a.max() == b.max() == len(np.unique(a * len(b) + b)) - 1

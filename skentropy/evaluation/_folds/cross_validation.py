"""The ROC area of a classifier on subjects that it has not seen."""

from dataclasses import replace
from itertools import starmap
from typing import Any

import numpy as np

from ..._input.checks import flag, job_count
from ..._messages.kinds import WarningKind
from ..._messages.progress import progress
from ..._messages.warning import one_call, warn
from ..._typing import Floats
from .._auc.bands import Bootstrap
from .._auc.results import RocResult
from .._auc.roc import describe
from .._forgotten_groups import doubt_independence
from .._inputs import Split, check_length, count_rows, read_numbers, read_outcomes
from .fitting import Task, Tasks, score_method
from .refits import falls_in_area, train_each_other
from .splits import HeldOut, baseline_auc, make_splits
from .workers import map_fits

_MISLEADING_BASELINE = 0.4


@one_call()
def evaluate_roc(
    estimator: Any,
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
) -> RocResult:
    """Cross-validate a classifier by subject, and give its AUC (area under the ROC curve).

    The main result is ``fold_auc``, which compares out-of-fold scores only within a fold. Its
    confidence interval and p-value refer to the mean AUC of the folds' models on new subjects. If
    no fold has both classes in different subjects, ``fold_auc`` is NaN. The confidence interval and
    p-value then refer to ``auc``, the AUC of the pooled scores, which is biased low with such
    folds.

    Parameters
    ----------
    estimator : classifier or pipeline
        Cloned and fitted in each fold. It needs `predict_proba` or `decision_function`.
        A search whose own splitter takes groups, such as ``GroupKFold``, is given them. The
        leading steps of a pipeline that learn nothing, such as SampEn, are computed only once.
    X : array-like, list of series or frame
        Whatever the estimator takes.
    y : array-like
        Labels of two classes, or of more with `pos_label`.
    groups : array-like, optional
        The subject of each row. Give it whenever a subject has several rows. Without it, there is
        a `DataQualityWarning` if a column of X shows that rows share subjects.
    cv : int or splitter, default=5
        The number of stratified folds, each of whole subjects; or any splitter, such as a hold-out,
        a ``PredefinedSplit`` for another site or a ``TimeSeriesSplit``. A row that is never held
        out gets a NaN score and is not evaluated. A subject in both the training and the test set
        of a fold gives a warning.
    n_repeats : int, default=1
        Average over this many random partitions into `cv` folds, so that the result depends less on
        `random_state`. Each row's score is then its mean over the repeats.
    refit : bool, default=True
        Also fit without each pair of folds, to estimate the covariance of the folds' errors. This
        takes ten more fits for five folds, and never more than 45. Without them, the confidence
        interval of a weak model is too narrow, and the report says so.
    n_boot : int, default=2000
        The number of bootstrap resamples for the confidence band of the curve. Resamples with only
        one class are left out.
    confidence : float, default=0.95
        The level of the confidence interval.
    pos_label : optional
        The label of the positive class (the event). Defaults to the greater of the two labels; for
        text, the later in the alphabet. With three or more classes, it is compared with the rest.
    random_state : int, Generator or RandomState, optional
        The source of the folds and the resamples. Without repeats, the folds are balanced as well
        as possible, so it only breaks ties between subjects with equal numbers of rows and of
        events. A splitter given as `cv` needs its own `random_state`.
    n_jobs : int, optional
        The number of models fitted at once.

    Returns
    -------
    RocResult

    See Also
    --------
    skentropy.evaluation.RocResult : The fields of the result.
    skentropy.evaluation.roc_auc_ci : The AUC of a fixed score.
    skentropy.evaluation.compare_roc : Compare two models on the same folds.
    skentropy.plotting.RocBandDisplay : Plot the ROC curve.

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
    n, n_jobs = len(outcomes.positive), job_count(n_jobs)
    check_length("X", count_rows(X), n)
    refit = flag("refit", refit)
    bootstrap = Bootstrap(outcomes, n_boot, confidence, random_state)
    score_method(estimator)
    splits = make_splits(cv, n_repeats, (X, y, groups), outcomes, bootstrap.generator)
    if not outcomes.grouped:
        doubt_independence(X, outcomes.positive)

    tasks = Tasks(estimator, X, y, groups, outcomes)
    rows = np.concatenate([test for _, test in splits])
    with progress(len(splits), "Folds", "fit") as advance:
        outputs = map_fits(Task.score, starmap(tasks.of, splits), n_jobs, advance)
    folds = np.repeat(np.arange(len(splits)), [len(test) for _, test in splits])
    held = HeldOut(rows, folds, np.concatenate(outputs))
    scores, first_folds = held.by_row(n)
    read_numbers(np.where(first_folds < 0, 0, scores), "The estimator's output", n)

    def fit_again(refits: list[Split]) -> list[Floats | None]:
        with progress(len(refits), "Refits", "fit") as advance:
            return map_fits(Task.try_score, starmap(tasks.of, refits), n_jobs, advance)

    area, mutual = held.area(outcomes), train_each_other(splits, n)
    falls = falls_in_area(area, held, splits, mutual, fit_again) if refit and mutual.any() else None
    baseline, is_pooled = baseline_auc(splits, held, outcomes), area.folds is None
    if baseline < _MISLEADING_BASELINE:
        _warn_of_uneven_folds(baseline, not is_pooled)
    bootstrap.outcomes = outcomes.take(tested := np.unique(rows))
    result = replace(
        describe(scores[tested], area, bootstrap, falls),
        scores=scores,
        folds=first_folds,
        fold_auc=np.nan if is_pooled else area.value,
        baseline_auc=baseline,
        n_repeats=int(np.bincount(rows).max()),
        _is_one_way=not mutual.any(),
        _evidence={"outcomes": tuple(outcomes), "falls": falls, "held_out": tuple(held)},
    )
    if is_pooled and baseline < _MISLEADING_BASELINE and result.auc < 0.5:
        # Such folds alone put a useless model there, so it is no evidence against 0.5.
        return replace(result, ci_high=max(result.ci_high, 0.5), p_value=1.0)
    return result


def _warn_of_uneven_folds(baseline: float, has_fold_auc: bool) -> None:
    consequence = (
        "So auc and the curve are biased. Report fold_auc, which is not, with its interval."
        if has_fold_auc
        else "No fold holds both classes in different subjects, so there is no fold_auc, and the "
        "area and its p-value are biased. Use fewer, stratified folds."
    )
    warn(
        WarningKind.UNEVEN_FOLDS,
        "The folds differ so much in their share of events that a useless model gets a ROC area "
        f"of {baseline:.2f} from pooled scores: the more events a fold holds out, the fewer its "
        f"model learns from. {consequence}",
    )

"""The ROC area of a classifier on subjects that it has not seen."""

from typing import Any

from ..._messages.warning import one_call
from .._auc.bands import Bootstrap
from .._auc.results import RocResult
from .scoring import preferred_method
from .study import Study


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
        Cloned and fitted in each fold. It needs `predict_proba` or `decision_function`. For an
        outlier detector, the outliers are labelled -1 and the others 1, or else they are a class of
        at most a third of the rows. A search whose own splitter takes groups, such as
        ``GroupKFold``, is given them. The leading steps of a pipeline that learn nothing, such as
        SampEn, are computed only once.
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
    skentropy.evaluation.compare_models : Compare several models on the same folds.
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
    preferred_method(estimator)
    bootstrap, data = Bootstrap(n_boot, confidence, random_state), (X, y, groups)
    study = Study(data, pos_label, cv, n_repeats, bootstrap.generator, refit=refit, n_jobs=n_jobs)
    return study.evaluate(estimator, bootstrap)

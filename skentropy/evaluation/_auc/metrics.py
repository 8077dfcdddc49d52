"""An interval by subject for any metric."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..._input.checks import MOST_DRAWS, bad_option, probability, random_generator, whole_number
from ..._messages.progress import progress
from ..._tables.reading.frames import refuse_missing
from ..._typing import Floats, Ints
from .. import _advice
from .._inputs import check_length, read_column, read_subjects
from .jackknife import effective_count
from .score_interval import score_interval
from .shares import subjects_in_share

_MOST_CLASSES = 20  # more distinct numbers than this are taken as a continuous target


@dataclass(frozen=True, eq=False, repr=False)
class MetricResult:
    """The result of `metric_ci`. It prints as a short report.

    Attributes
    ----------
    estimate : float
        The metric of all the rows.
    ci_low, ci_high : float
        Its confidence interval.
    confidence : float
        The level of the confidence interval.
    n_samples : int
        The number of rows.
    n_groups : int or None
        The number of subjects, if they were given.
    n_boot, n_undefined : int
        The resamples drawn, and those left out because they lacked a class or a finite value.

    See Also
    --------
    skentropy.evaluation.metric_ci : Computes this result.
    """

    estimate: float
    ci_low: float
    ci_high: float
    confidence: float
    n_samples: int
    n_groups: int | None
    n_boot: int
    n_undefined: int

    def __repr__(self) -> str:
        unit = (
            f"{self.n_samples:,} rows" if self.n_groups is None else f"{self.n_groups:,} subjects"
        )
        return (
            f"{self.estimate:.4g} ({self.confidence * 100:g}% CI {self.ci_low:.4g} to "
            f"{self.ci_high:.4g}), from {self.n_boot - self.n_undefined:,} resamples of {unit}"
        )


def metric_ci(
    metric: Callable[[Any, Any], float],
    y_true: Any,
    y_score: Any,
    *,
    groups: Any = None,
    n_boot: int = 2000,
    confidence: float = 0.95,
    random_state: Any = None,
) -> MetricResult:
    """Any metric of fixed scores, with a confidence interval by subject.

    The confidence interval treats subjects, not rows, as independent. It is a percentile bootstrap
    over subjects, widened like a Student's t interval for the number of subjects in the rarest
    class. A share, such as sensitivity, gets Wilson's interval with the bootstrap's variance
    instead, which also holds near 0 and 1. To recognise one, the metric is called on a few made-up
    scores. Neither includes the uncertainty from training a model that produced the scores.

    Parameters
    ----------
    metric : callable
        Takes ``(y_true, y_score)`` and returns a number, as those of `sklearn.metrics` do. Bind
        any other argument with `functools.partial`.
    y_true : array-like
        The labels, which are passed to the metric unchanged.
    y_score : array-like
        What the metric takes for each row: a score, a predicted label, or a row of probabilities.
    groups : array-like, optional
        The subject of each row. Give it whenever a subject has several rows.
    n_boot : int, default=2000
        The number of bootstrap resamples. Resamples that lack a class are left out.
    confidence : float, default=0.95
        The level of the confidence interval.
    random_state : int, Generator or RandomState, optional
        The source of the resamples.

    Returns
    -------
    MetricResult

    See Also
    --------
    skentropy.evaluation.MetricResult : The fields of the result.
    skentropy.evaluation.roc_auc_ci : The AUC (area under the ROC curve) with its confidence
        interval.

    Examples
    --------
    >>> import numpy as np
    >>> from sklearn.metrics import recall_score
    >>> from skentropy.evaluation import metric_ci
    >>> subject = np.arange(400) // 10
    >>> y = subject % 2
    >>> alarm = y + np.random.default_rng(0).normal(size=400) > 0.5
    >>> sensitivity = metric_ci(recall_score, y, alarm, groups=subject, n_boot=200, random_state=0)
    >>> sensitivity.ci_low < 0.69 < sensitivity.ci_high
    True
    """
    if not callable(metric):
        raise bad_option("metric", metric, "a function of y_true and y_score, such as recall_score")
    n_boot, level = (
        whole_number("n_boot", n_boot, 2, MOST_DRAWS),
        probability("confidence", confidence),
    )
    generator = random_generator(random_state)
    _advice.warn_of_index_order(y_true, y_score, groups)
    column = read_column(y_true, "y_true")
    refuse_missing(column, "label")
    labels, scores = np.array(column.tolist()), np.atleast_1d(np.array(y_score))
    check_length("y_score", len(scores), len(labels))
    if pd.isna(scores).any():
        raise ValueError(
            "y_score has missing values. Drop those rows; from evaluate_roc, they are the rows "
            "that were never held out."
        )
    subjects = np.arange(len(labels)) if groups is None else read_subjects(groups, len(labels))
    if not subjects.any():
        raise ValueError("There is only one subject, and at least two are needed.")
    estimate = metric(labels.copy(), scores.copy())
    if not (isinstance(estimate, Real) and np.isfinite(float(estimate))):
        raise ValueError(f"The metric must return one finite number, but gave {estimate!r:.80}.")

    counts = _rows_by_class(labels, subjects)
    values = _resampled(
        lambda rows: metric(labels[rows], scores[rows]), subjects, counts, n_boot, generator
    )
    if len(values) < 2:
        raise ValueError("Nearly every resample lacked a class, or a finite value. Raise n_boot.")
    value = float(estimate)
    can_be_share = 0 <= value <= 1 and (len(counts) > 1 or len(pd.unique(labels)) == 1)
    if can_be_share and (size := subjects_in_share(metric, labels, scores, subjects)):
        widening = (_widened_z(size, level) / special.ndtri((1 + level) / 2)) ** 2
        variance = values.var() * widening if np.ptp(values) > 1e-12 else 0.0
        low, high, _ = score_interval(value, lambda p: p * (1 - p) / size, variance, level)
    else:
        tail = special.ndtr(-_widened_z(min(map(effective_count, counts)), level))
        low, high = np.quantile(values, [tail, 1 - tail]).tolist()
    _advice.warn_of_narrow_bootstrap(counts, high - low)
    n_groups = None if groups is None else counts.shape[1]
    return MetricResult(
        value, low, high, level, len(labels), n_groups, n_boot, n_boot - len(values)
    )


def _widened_z(n_subjects: float, level: float) -> float:
    """Return the multiple of a bootstrap's standard error that gives Student's interval."""
    n = max(n_subjects, 2)
    return float(special.stdtrit(n - 1, (1 + level) / 2) * np.sqrt(n / (n - 1)))


def _rows_by_class(labels: Any, subjects: Ints) -> Floats:
    """Count the rows in the shape (classes, subjects). A continuous target is one class."""
    codes, classes = pd.factorize(labels)
    is_fractional = labels.dtype.kind == "f" and (labels % 1).any()
    if len(classes) > _MOST_CLASSES or (is_fractional and len(classes) > 2):
        codes = np.zeros_like(codes)
    counts = np.zeros((codes.max() + 1, subjects.max() + 1))
    np.add.at(counts, (codes, subjects), 1)
    return counts


def _resampled(
    of_rows: Callable[[Ints], float],
    subjects: Ints,
    counts: Floats,
    n_boot: int,
    generator: np.random.Generator,
) -> Floats:
    """Return the finite values of the resamples of whole subjects that hold every class."""
    n, rows, values = counts.shape[1], np.arange(len(subjects)), np.full(n_boot, np.nan)
    with progress(n_boot, "Interval", "resample") as advance:
        for index in range(n_boot):
            drawn = np.bincount(generator.integers(0, n, n), minlength=n)
            if (counts @ drawn).all():
                values[index] = of_rows(rows.repeat(drawn[subjects]))
            advance(1)
    return values[np.isfinite(values)]

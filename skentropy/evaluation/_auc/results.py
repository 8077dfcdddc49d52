"""What the ROC functions return, and how it prints."""

import math
from dataclasses import dataclass, field
from typing import Any

from ..._typing import Floats, Ints

_NOTABLE_BASELINE = 0.48
_LEAST_SHOWN = 1e-4


@dataclass(frozen=True, eq=False, repr=False)
class _Reported:
    ci_low: float
    ci_high: float
    p_value: float
    confidence: float
    pos_label: Any
    n_samples: int
    n_positive: int
    n_groups: int | None
    n_boot: int
    n_one_class: int
    n_positive_groups: int | None = field(default=None, kw_only=True)
    _is_one_way: bool = field(default=False, kw_only=True)  # no two folds train each other

    @property
    def prevalence(self) -> float:
        """The share of rows that are events, which is a useless score's average precision."""
        return self.n_positive / self.n_samples

    def _lines(self, estimate: str, null: float, precision: str) -> list[str]:
        unit = "rows" if self.n_groups is None else f"{self.n_groups:,} subjects"
        dropped = f" ({self.n_one_class} held one class and were left out)" * bool(self.n_one_class)
        p = f"< {_LEAST_SHOWN:g}" if self.p_value < _LEAST_SHOWN else f"= {self.p_value:.2g}"
        lines = [
            f"{estimate} ({self.confidence * 100:g}% CI {self.ci_low:.3f} to {self.ci_high:.3f}), "
            f"p {p} against {null:g}",
            f"{precision} at a prevalence of {self.prevalence:.3f}",
            f"{self.n_positive:,} of {self.n_samples:,} rows are {self.pos_label!r}; "
            f"{self.n_boot:,} resamples of {unit} for the band{dropped}",
        ]
        if self.n_positive_groups is not None:
            lines.append(f"{self.n_positive_groups:,} of {unit} have events")
        return lines


def describe_refits(result: "RocResult | RocComparison") -> str:
    """Say how a cross-validated interval allows for the training."""
    n_refits = result.n_refits
    if result._is_one_way:
        return "The interval is for each model as it was fitted, on new subjects"
    if n_refits is None:
        return "Not refitted: the interval holds the models fixed, and is too narrow for weak ones"
    if not n_refits:
        return "No refits were possible, so the variance is doubled to allow for the training"
    return f"The interval allows for the training, by {n_refits} refits"


POOLED = "No fold holds both classes in different subjects, so the folds' scores are pooled"


@dataclass(frozen=True, eq=False, repr=False)
class RocResult(_Reported):
    """The result of `roc_auc_ci` and `evaluate_roc`. It prints as a short report.

    Attributes
    ----------
    auc : float
        The AUC (area under the ROC curve) of `scores`. A tie counts as half.
    fold_auc : float
        From `evaluate_roc`, the AUC over pairs of rows from the same fold and different subjects.
        It avoids the downward bias of `auc`, which compares the scores of different models. It is
        NaN if no fold has such a pair, as in leave-one-subject-out cross-validation.
    estimate : float
        The AUC to report: `fold_auc`, or `auc` if that is NaN.
    ci_low, ci_high : float
        The confidence interval of `estimate`.
    p_value : float
        Two-sided, for the null hypothesis that the AUC is 0.5.
    average_precision, prevalence : float
        The average precision of `scores`, and the fraction of positive rows, which is the average
        precision of an uninformative score.
    fpr, tpr : ndarray
        The ROC curve of `scores`: its false and true positive rates.
    band_fpr, band_low, band_high : ndarray
        The pointwise confidence band of the curve (percentile bootstrap), on a grid of false
        positive rates. It treats the scores as fixed.
    scores : ndarray
        The score of each row. From `evaluate_roc`, they are out-of-fold: the mean where a row was
        held out several times, and NaN where it never was.
    folds : ndarray or None
        From `evaluate_roc`, the first fold in which each row was held out, or -1.
    n_repeats : int
        The largest number of times that a row was held out.
    baseline_auc : float
        The `auc` of a model that learns only the prevalence. It is 0.5 unless the folds differ in
        prevalence.
    n_refits : int or None
        The number of extra fits made for the confidence interval. It is None if none was requested
        or needed, and 0 if they were not possible, in which case the variance was doubled instead.
    confidence : float
        The level of the confidence intervals.
    pos_label : object
        The label of the positive class (the event).
    n_samples, n_positive : int
        The number of rows with a score, and of events among them.
    n_groups, n_positive_groups : int or None
        The number of their subjects, if those were given, and of subjects with an event.
    n_boot, n_one_class : int
        The number of resamples drawn for the band, and of those left out for having only one class.

    See Also
    --------
    skentropy.evaluation.roc_auc_ci : Computes this result for a fixed score.
    skentropy.evaluation.evaluate_roc : Computes this result for a classifier.
    skentropy.plotting.RocBandDisplay : Plot it.
    """

    auc: float
    fpr: Floats
    tpr: Floats
    band_fpr: Floats
    band_low: Floats
    band_high: Floats
    scores: Floats
    folds: Ints | None = None
    baseline_auc: float = 0.5
    fold_auc: float = math.nan
    average_precision: float = math.nan
    n_refits: int | None = None
    n_repeats: int = field(default=1, kw_only=True)
    # What `compare_roc` needs, in plain values so that a pickle names nothing private.
    _evidence: dict[str, Any] | None = None

    @property
    def estimate(self) -> float:
        """The AUC that the confidence interval and the p-value refer to."""
        return self.auc if math.isnan(self.fold_auc) else self.fold_auc

    def __repr__(self) -> str:
        precision = f"Average precision {self.average_precision:.3f}"
        lines = self._lines(f"ROC area {self.estimate:.3f}", 0.5, precision)
        if self.folds is not None:
            within = f"From pairs within folds; the pooled scores have an area of {self.auc:.3f}"
            lines[1:1] = [
                POOLED if math.isnan(self.fold_auc) else within,
                describe_refits(self),
            ]
        if self.n_repeats > 1:
            lines.append(f"Averaged over splits that hold a row out up to {self.n_repeats} times")
        if self.baseline_auc < _NOTABLE_BASELINE:
            lines.append(
                f"With these uneven folds pooled, a useless model gets {self.baseline_auc:.2f}"
            )
        return "\n  ".join(lines)


@dataclass(frozen=True, eq=False, repr=False)
class RocComparison(_Reported):
    """The result of `compare_roc`. It also has the counts and settings of `RocResult`.

    Attributes
    ----------
    auc_a, auc_b : float
        The two AUCs (areas under the ROC curve). For results of `evaluate_roc`, each is that
        result's `estimate`.
    difference : float
        ``auc_a - auc_b``.
    ci_low, ci_high : float
        The confidence interval of the difference.
    p_value : float
        Two-sided, for the null hypothesis of no difference.
    average_precision_a, average_precision_b, prevalence : float
        The two average precisions, and the fraction of positive rows.
    band_fpr, band_low, band_high : ndarray
        The pointwise confidence band (percentile bootstrap) of the first ROC curve minus the
        second. It shows at which false positive rates they differ, and treats the scores as fixed.
    folds, n_refits
        As in `RocResult`, for results of `evaluate_roc`, and otherwise None.

    See Also
    --------
    skentropy.evaluation.compare_roc : Computes this result.
    skentropy.evaluation.RocResult : The result for one score or model.
    """

    auc_a: float
    auc_b: float
    difference: float
    average_precision_a: float = math.nan
    average_precision_b: float = math.nan
    band_fpr: Floats | None = None
    band_low: Floats | None = None
    band_high: Floats | None = None
    folds: Ints | None = None
    n_refits: int | None = None

    def __repr__(self) -> str:
        lines = self._lines(
            f"ROC areas {self.auc_a:.3f} and {self.auc_b:.3f} differ by {self.difference:+.3f}",
            0,
            f"Average precisions {self.average_precision_a:.3f} and {self.average_precision_b:.3f}",
        )
        if self.folds is not None:
            lines.insert(1, describe_refits(self))
        return "\n  ".join(lines)

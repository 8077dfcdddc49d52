"""ROC areas with intervals from a bootstrap over subjects."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.metrics import roc_curve

from .._input.checks import probability, random_generator, whole_number
from .._interface.warning import warn
from .._kernels.jit import Floats, Ints
from .._kernels.roc import resampled_roc
from ._inputs import Outcomes, read_numbers, read_outcomes

_BAND_GRID = np.linspace(0, 1, 101)
_DRAWS_AT_ONCE = 1 << 20
_FEW_SUBJECTS = 5
_NOTABLE_BASELINE = 0.48


@dataclass(frozen=True, eq=False, repr=False)
class _Bootstrapped:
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

    def _described(self, estimate: str, null: float) -> str:
        least = 2 / (self.n_boot - self.n_one_class + 1)
        unit = "rows" if self.n_groups is None else f"{self.n_groups:,} subjects"
        dropped = f" ({self.n_one_class} held one class and were left out)" * bool(self.n_one_class)
        return (
            f"{estimate} ({self.confidence * 100:g}% CI {self.ci_low:.3f} to {self.ci_high:.3f}), "
            f"p {'<=' if self.p_value <= least else '='} {self.p_value:.2g} against {null:g}\n"
            f"  {self.n_positive:,} of {self.n_samples:,} rows are {self.pos_label!r}; "
            f"{self.n_boot:,} resamples of {unit}{dropped}"
        )


@dataclass(frozen=True, eq=False, repr=False)
class RocResult(_Bootstrapped):
    """What `roc_auc_ci` and `evaluate_roc` return. It prints as a short report.

    Attributes
    ----------
    auc : float
        The ROC area. A tie counts as half.
    ci_low, ci_high : float
        Its percentile interval.
    p_value : float
        Two-sided, against an area of 0.5, and never below about ``2 / n_boot``.
    fpr, tpr : ndarray
        The ROC curve.
    band_fpr, band_low, band_high : ndarray
        The pointwise interval of the curve, on a grid of false positive rates.
    scores : ndarray
        The score of each row. From `evaluate_roc`, they are out-of-fold.
    folds : ndarray or None
        From `evaluate_roc`, the fold in which each row was held out.
    baseline_auc : float
        The area of a model that learns only the share of events. It is 0.5 unless the folds
        differ in that share, which biases the area of a weak model downwards.
    confidence : float
        The level of the intervals.
    pos_label : object
        The label that was taken as the event.
    n_samples, n_positive : int
        The number of rows, and of events among them.
    n_groups : int or None
        The number of subjects, if they were given.
    n_boot, n_one_class : int
        The resamples drawn, and those left out because they held one class.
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

    def __repr__(self) -> str:
        report = self._described(f"ROC area {self.auc:.3f}", 0.5)
        if self.baseline_auc < _NOTABLE_BASELINE:
            report += f"\n  With these uneven folds, a useless model gets {self.baseline_auc:.2f}"
        return report


@dataclass(frozen=True, eq=False, repr=False)
class RocComparison(_Bootstrapped):
    """What `compare_roc` returns. It also has the counts and settings of `RocResult`.

    Attributes
    ----------
    auc_a, auc_b : float
        The two ROC areas.
    difference : float
        ``auc_a - auc_b``.
    ci_low, ci_high : float
        Its percentile interval.
    p_value : float
        Two-sided, against no difference.
    """

    auc_a: float
    auc_b: float
    difference: float

    def __repr__(self) -> str:
        areas = f"ROC areas {self.auc_a:.3f} and {self.auc_b:.3f}"
        return self._described(f"{areas} differ by {self.difference:+.3f}", 0)


class Bootstrap:
    """Resamples whole subjects. Several scores get the same resamples, so they are paired."""

    def __init__(self, outcomes: Outcomes, n_boot: Any, confidence: Any, random_state: Any) -> None:
        self.outcomes, self.n_boot = outcomes, whole_number("n_boot", n_boot, 2)
        self.confidence = probability("confidence", confidence)
        self.tails = [(1 - self.confidence) / 2, (1 + self.confidence) / 2]
        self.generator = random_generator(random_state)

    def run(self, scores: list[Floats], grid: Floats) -> tuple[Floats, Floats]:
        """Return each score's area, and its rows for the resamples that hold both classes."""
        positive, subjects, n = (
            self.outcomes.positive,
            self.outcomes.subjects,
            self.outcomes.n_subjects,
        )
        ranked = []
        for values in scores:
            order = np.argsort(-values)
            last_of_tie = np.append(values[order][1:] != values[order][:-1], True)
            ranked.append(
                [a.astype(np.uint32) for a in (subjects[order], positive[order], last_of_tie)]
            )

        def roc(draws: Any) -> Floats:
            return np.array([resampled_roc(draws, a, b, c, grid) for a, b, c in ranked])

        batch = max(1, _DRAWS_AT_ONCE // len(positive))
        sizes = np.diff([*range(0, self.n_boot, batch), self.n_boot])
        rows = np.hstack(
            [roc(self.generator.integers(0, n, (size, n), np.uint32)) for size in sizes]
        )
        rows = rows[:, ~np.isnan(rows[0, :, 0])]
        if rows.shape[1] < 2:
            raise ValueError("Nearly every resample held one class only. Raise n_boot.")
        fewest = min(len(np.unique(subjects[side])) for side in (positive, ~positive))
        if fewest < _FEW_SUBJECTS:
            unit = "subjects" if self.outcomes.grouped else "rows"
            warn(
                f"One class comes from only {fewest} {unit}"
                f", so the interval is too narrow. {self.n_boot - rows.shape[1]} of {self.n_boot} "
                "resamples held one class only, and were left out. More subjects are needed."
            )
        return roc(np.arange(n, dtype=np.uint32)[None])[:, 0, 0], rows

    def summary(self, statistics: Floats, null: float) -> dict[str, Any]:
        """Return the fields that every result has."""
        low, high = np.quantile(statistics, self.tails).tolist()
        beyond = min(np.count_nonzero(statistics <= null), np.count_nonzero(statistics >= null))
        return {
            "ci_low": low,
            "ci_high": high,
            "p_value": min(1.0, 2 * (int(beyond) + 1) / (len(statistics) + 1)),
            "confidence": self.confidence,
            "pos_label": self.outcomes.pos_label,
            "n_samples": len(self.outcomes.positive),
            "n_positive": int(self.outcomes.positive.sum()),
            "n_groups": self.outcomes.n_subjects if self.outcomes.grouped else None,
            "n_boot": self.n_boot,
            "n_one_class": self.n_boot - len(statistics),
        }

    def result(self, scores: Floats) -> RocResult:
        """Return the area and the curve of one score."""
        (auc,), (rows,) = self.run([scores], _BAND_GRID)
        if auc in (0, 1):
            warn(
                "The scores separate the classes completely, so every resample does too, and the "
                "interval has no width. It is not a claim of certainty; check for leakage."
            )
        fpr, tpr, _ = roc_curve(self.outcomes.positive, scores)
        band_low, band_high = np.quantile(rows[:, 1:], self.tails, axis=0)
        return RocResult(
            auc=float(auc),
            fpr=fpr,
            tpr=tpr,
            band_fpr=_BAND_GRID.copy(),
            band_low=band_low,
            band_high=band_high,
            scores=scores.copy(),
            **self.summary(rows[:, 0], 0.5),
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
    """ROC area and curve, with intervals from resampling whole subjects.

    Parameters
    ----------
    y_true : array-like
        Labels of two classes.
    y_score : array-like
        A higher score stands for the event, so negate an entropy that falls before it.
    groups : array-like, optional
        The subject of each row. Give it whenever a subject has several rows.
    n_boot : int, default=2000
        The number of resamples. Those that hold only one class are left out.
    confidence : float, default=0.95
        The level of the interval.
    pos_label : optional
        The label of an event. Defaults to the greater of the two, which for text is the later in
        the alphabet.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    RocResult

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
    outcomes = read_outcomes(y_true, groups, pos_label, y_score)
    scores = read_numbers(y_score, "y_score", len(outcomes.positive))
    return Bootstrap(outcomes, n_boot, confidence, random_state).result(scores)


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
    """The difference between two scores' ROC areas on the same rows, with a paired interval.

    Parameters
    ----------
    y_true : array-like
        Labels of two classes.
    score_a, score_b : array-like
        A higher score stands for the event.
    groups : array-like, optional
        The subject of each row. Give it whenever a subject has several rows.
    n_boot : int, default=2000
        The number of resamples. Those that hold only one class are left out.
    confidence : float, default=0.95
        The level of the interval.
    pos_label : optional
        The label of an event. Defaults to the greater of the two, which for text is the later in
        the alphabet.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    RocComparison

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy.evaluation import compare_roc
    >>> y, noise = np.arange(400) % 2, np.random.default_rng(0).normal(size=400)
    >>> compare_roc(y, y + noise, y / 2 + noise, random_state=0).ci_low > 0
    True
    """
    outcomes = read_outcomes(y_true, groups, pos_label, score_a, score_b)
    n = len(outcomes.positive)
    scores = [read_numbers(score_a, "score_a", n), read_numbers(score_b, "score_b", n)]
    bootstrap = Bootstrap(outcomes, n_boot, confidence, random_state)
    areas, rows = bootstrap.run(scores, np.empty(0))
    auc_a, auc_b = areas.tolist()
    summary = bootstrap.summary(rows[0, :, 0] - rows[1, :, 0], 0)
    return RocComparison(auc_a=auc_a, auc_b=auc_b, difference=auc_a - auc_b, **summary)

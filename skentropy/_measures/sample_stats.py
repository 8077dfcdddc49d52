"""Sample entropy with its counts, standard error and interval."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._batches.job import INLINE
from .._batches.windows import Windows
from .._engine.direct import overlaps_of_one
from .._engine.measure import Short
from .._engine.options import Options, check_options
from .._engine.run import apply
from .._engine.single_series import lean_value, remembered
from .._input.checks import one_of
from .._kernels.variance.lake_short import REACHES
from .._preparing.prepared import PreparedWindows
from .._uncertainty.sampen import METHODS, lake_error
from .sample import COUNT_OUTPUTS, ERROR_OUTPUTS, SampleEntropy


@dataclass(frozen=True)
class SampleEntropyStats:
    """What `sample_entropy_stats` returns. For many series, each field has a value for each.

    Attributes
    ----------
    entropy : float
        SampEn.
    a, b : int
        The pairs of templates that match for m + 1 and for m points. With a `resolution`, they
        and `cp` are still those of the data as recorded.
    cp : float
        The conditional probability A/B.
    se : float
        The standard error of SampEn.
    ci_low, ci_high : float
        The confidence interval.
    efficiency : float
        Lake's ``max(se, se / entropy)``, for which he aims at 0.05 or less.
    tolerance : float
        The tolerance, in the unit of the data.
    """

    entropy: Any
    a: Any
    b: Any
    cp: Any
    se: Any
    ci_low: Any
    ci_high: Any
    efficiency: Any
    tolerance: Any


class _Statistics(SampleEntropy):
    """SampEn with every field of `SampleEntropyStats`."""

    def __init__(self, options: Options, method: str, confidence: Any) -> None:
        outputs = ("sampen", *COUNT_OUTPUTS, *ERROR_OUTPUTS)
        super().__init__(options, "overlapping", outputs, method, confidence)
        self.quantile = float(ndtri((1 + self.confidence) / 2))

    def of_short(self, x: Short) -> Any:
        """Return the statistics."""
        (m,), tail = self.options.m, (1 + self.confidence) / 2
        if self.method == "lake" and m <= REACHES[-1]:
            b, a, k_b, k_a = overlaps_of_one(x.points, x.bounds, x.tolerance, m)
            if not 0 < a < b:
                return None
            entropy, se = float(np.log(b / a)), float(lake_error(b, a, k_b, k_a))
            low, high = entropy - self.quantile * se, entropy + self.quantile * se
        else:
            series = PreparedWindows(Windows(x.points, x.bounds), "skip", 0, 0)
            unit = series.unit(self.options.r_unit)
            with np.errstate(all="ignore"):
                counts, *errors = METHODS[self.method](INLINE, series, unit, self.options, tail)
            (b, a), (se, low, high) = counts.ravel().tolist(), (each.item() for each in errors)
            if not (0 < a < b and math.isfinite(se + low + high)):
                return None
            entropy = float(np.log(b / a))
        return SampleEntropyStats(
            entropy,
            int(a),
            int(b),
            a / b,
            se,
            low,
            high,
            max(se, se / entropy),
            self.tolerance_of(x),
        )


@remembered
def _measure(method: Any, confidence: Any, *options: Any) -> _Statistics:
    checked = check_options(*options, bounded=True)
    return _Statistics(checked, one_of("method", method, tuple(METHODS)), confidence)


def sample_entropy_stats(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    method: str = "lake",
    confidence: float = 0.95,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    resolution: float | str | None = None,
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> SampleEntropyStats:
    """Sample entropy with its counts, standard error and confidence interval.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    method : {"lake", "influence", "richman"}, default="lake"
        "lake" allows for overlapping matches and is usually too wide. "influence" allows for
        any short-range dependence and for a tolerance that follows the data; use it for
        intervals that mean what they say. "richman" treats matches as independent, and is far
        too narrow on correlated data.
    confidence : float, default=0.95
        The level of the interval.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
    resolution : float, "auto" or None, default=None
        The step in which the data were recorded, to estimate the value of the unrounded data.
        "auto" finds each window's own, and leaves continuous data as they are.
    min_present : float, default=0.0
        A window with a smaller share of its points present is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    SampleEntropyStats
        The counts are 0 for a series that ``missing="propagate"`` leaves out.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import sample_entropy_stats
    >>> x = np.random.default_rng(0).normal(size=2000)
    >>> stats = sample_entropy_stats(x, method="influence")
    >>> print(f"{stats.entropy:.2f} ({stats.ci_low:.2f} to {stats.ci_high:.2f})")
    2.19 (2.14 to 2.24)
    """
    measure = _measure(
        method, confidence, m, r, r_unit, delay, missing, undefined, min_present, resolution
    )
    if n_jobs is None and (stats := lean_value(measure, {"x": x})) is not None:
        return stats
    table, shaper = apply(measure, n_jobs, x=x)
    fields = dict(zip(("entropy", *measure.outputs[1:]), table.T, strict=True))
    for count in "ab":
        fields[count] = np.nan_to_num(fields[count]).astype(np.int64)
    return SampleEntropyStats(**{name: shaper.shaped(values) for name, values in fields.items()})

"""Sample entropy with its counts, standard error and interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._batches.windows import Windows
from .._counting.sampen import entropy_of
from .._counting.single_series import OneSeries, matcher_of
from .._engine.options import Options, read_options, remembered
from .._engine.run import values_of
from .._engine.scalable import Basis
from .._input.checks import one_of
from .._preparing.prepared import PreparedWindows
from .._uncertainty.sampen import METHODS, Estimate, lake_estimate
from .sample import SampleEntropy, efficiency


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
    """SampEn with every field of `SampleEntropyStats`, in their order."""

    def __init__(self, options: Options, method: Any, confidence: Any) -> None:
        outputs = ("sampen", "a", "b", "cp", "se", "ci_low", "ci_high", "efficiency", "tolerance")
        method = one_of("method", method, tuple(METHODS))
        super().__init__(options, outputs=outputs, method=method, confidence=confidence)
        self.z = float(ndtri(self.tail))

    @np.errstate(all="ignore")
    def of_one_series(self, x: OneSeries) -> tuple[float, ...]:
        """Return the statistics."""
        if math.isnan(x.sd):
            return (np.nan,)
        if self.method == "lake":
            counts, overlaps = matcher_of(x).overlaps(self.options.m[0], 1)
            ((b, a),), ((k_b, k_a),) = counts.tolist(), overlaps.tolist()
            found = lake_estimate(np.float64(b), np.float64(a), k_b, k_a, self.z)
        else:
            prepared = PreparedWindows(x.job, Windows.single(x.points), shortens_gaps=True)
            basis = Basis(
                (prepared,), [prepared.windows], self.options.m, np.array([[x.tolerance]])
            )
            found = Estimate(*np.ravel(METHODS[self.method](basis, self.options, self.tail)))
        b, a, se, low, high = found
        entropy = entropy_of(b, a)
        values = entropy, a, b, a / b, se, low, high, efficiency(se, entropy), x.tolerance
        return tuple(map(float, values))


@remembered
def _measure(given: Mapping[str, Any]) -> _Statistics:
    return _Statistics(read_options(given, bounded=True), given["method"], given["confidence"])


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
        any short-range dependence and for a tolerance that follows the data, but is too
        narrow on series with long memory, such as heart rate. "richman" treats matches as
        independent, and is far too narrow on correlated data.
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
    measure = _measure(locals())
    entropy, a, b, *others = values_of(measure, n_jobs, x=x)
    return SampleEntropyStats(entropy, _whole(a), _whole(b), *others)


def _whole(counts: Any) -> Any:
    """Return counts as integers in the same container, with 0 for a window that has none."""
    if isinstance(counts, float):
        return int(counts) if counts > 0 else 0
    counts[np.isnan(counts)] = 0
    return counts.astype(np.int64)

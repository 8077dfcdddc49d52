"""Sample entropy with its counts, standard error and interval."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._batches.windows import Windows
from .._counting.one_series import OneSeries, matcher_of
from .._counting.sampen import entropy_of
from .._engine.options import Options, read_options, remembered
from .._engine.run import values_of
from .._engine.scalable import Basis
from .._input.checks import one_of
from .._preparing.prepared import PreparedWindows
from .._uncertainty.sampen import FROM_COUNTS, METHODS, Estimate, lake_estimate
from .sample import SampleEntropy, efficiency


@dataclass(frozen=True)
class SampleEntropyStats:
    """The result of `sample_entropy_stats`. For many series, each field has one value per series.

    Attributes
    ----------
    entropy : float
        The sample entropy (SampEn), -ln(A/B).
    a, b : int
        The numbers of template pairs that match for m + 1 points (A) and for m points (B). With a
        `resolution`, these and `cp` still describe the data as recorded.
    cp : float
        The conditional probability A/B.
    se : float
        The standard error of SampEn.
    ci_low, ci_high : float
        The confidence interval.
    efficiency : float
        The imprecision of the estimate, ``max(se, se / entropy)``. Lower is better, and Lake et al.
        aim for 0.05 or less.
    tolerance : float
        The tolerance, in the unit of the data.

    See Also
    --------
    skentropy.sample_entropy_stats : Computes this result, and gives the formulas.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.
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
        method = one_of("method", method, METHODS)
        super().__init__(options, outputs=outputs, method=method, confidence=confidence)
        self.takes_one_series &= method in FROM_COUNTS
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
            found = Estimate(*np.ravel(FROM_COUNTS[self.method](basis, self.options, self.tail)))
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
    rounding: str = "values",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> SampleEntropyStats:
    r"""Sample entropy (SampEn) with its match counts, standard error and confidence interval.

    SampEn is low for a regular series and high for an irregular one. A wide confidence interval
    means that too few templates match: use a longer series, a larger r or a smaller m.

    Parameters
    ----------
    x : array-like
        One series, or many: along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    method : {"lake", "jackknife", "influence", "richman"}, default="lake"
        How the standard error is estimated. Use "jackknife" to report a confidence interval: it
        alone holds on series with long memory, such as heart rate. "lake" accounts for overlapping
        matches, and is too wide on noise and too narrow on correlated data. "influence" accounts
        for any short-range dependence and for a tolerance estimated from the data. "richman" treats
        matches as independent, and is far too narrow on correlated data.
    confidence : float, default=0.95
        The level of the confidence interval.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The unit of r. "sd" is the standard deviation (SD) of the series, "mad" is 1.4826 times its
        median absolute deviation, and "absolute" is the unit of the data.
    delay : int, default=1
        The time delay between the points of a template. 1 takes consecutive points.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        For missing values (NaN): "skip" leaves out the templates that contain one, "drop" removes
        the values and joins the rest, "propagate" gives NaN, and "raise" raises an error. Gaps
        marked by `make_windows` count as missing, but "drop" does not close them.
    undefined : {"nan", "bound", "raise"}, default="nan"
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.
        "bound" uses the upper bound, ln(number of template pairs), where no templates match.
    resolution : float, "auto" or None, default=None
        The quantization step of the data. If given, the result estimates the entropy before
        rounding. "auto" detects the resolution of each window, and does not correct continuous
        data.
    rounding : {"values", "times"}, default="values"
        What was rounded to the `resolution`, as in `sample_entropy`. "times" needs the jackknife.
    min_present : float, default=0.0
        The minimum fraction of points that must be present. Below it, the value is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    SampleEntropyStats
        The counts are 0 for a series that ``missing="propagate"`` leaves out.

    See Also
    --------
    skentropy.sample_entropy : The value alone, with its definition.
    skentropy.SampleEntropyStats : The fields of the result.
    skentropy.SampEnTransformer : The same standard errors as feature columns.

    Notes
    -----
    B is the number of pairs of different templates that match for m points, and A the number that
    also match at the next point. With the conditional probability :math:`p = A/B`,

    .. math::

        \mathrm{SampEn} = -\ln p, \qquad \mathrm{SE} = \frac{\sqrt{\operatorname{var}(p)}}{p}

    "lake" gives the confidence interval :math:`\mathrm{SampEn} \pm z \, \mathrm{SE}`, where z is
    the normal quantile and

    .. math::

        \operatorname{var}(p) = \frac{p (1 - p)}{B} + \frac{\max(0, K_A - K_B \, p^2)}{B^2}

    :math:`K_B` counts the ordered pairs of different matches, among the B, that overlap in time,
    and :math:`K_A` those among the A. The paper (Lake et al. 2002, appendix B) does not clip the
    second term at 0. PhysioNet's ``sampen`` program counts overlaps slightly differently.

    "richman" takes Student's t interval for the mean of A ones and B - A zeros, and applies -ln to
    its ends. It is undefined if that interval leaves (0, 1].

    "influence" is this library's own method. It estimates the effect of each point on SampEn, and
    sums the autocovariances of these effects.

    "jackknife" cuts the series into four blocks with equally many points present. It takes SampEn
    with each block missing in turn, and the SD or MAD of the rest. The squared error is three times
    the variance (``ddof=0``) of those four values, and the interval uses Student's t with three
    degrees of freedom. It is undefined if one of the four is.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import sample_entropy_stats
    >>> x = np.random.default_rng(0).normal(size=2000)
    >>> stats = sample_entropy_stats(x, method="jackknife")
    >>> print(f"{stats.entropy:.2f} ({stats.ci_low:.2f} to {stats.ci_high:.2f})")
    2.19 (2.11 to 2.26)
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

"""Cross sample entropy."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._batches.windows import Windows
from .._corrections.quantization import HalfSteps
from .._counting.matcher import Matcher
from .._counting.one_series import OneSeries, pairs_of
from .._counting.sampen import count_grid, entropy_of, template_pairs
from .._engine.common_scale import crossed
from .._engine.diagnostics import Diagnostics
from .._engine.fast_path import allows_one_series
from .._engine.options import Options, read_options, remembered
from .._engine.run import values_of
from .._engine.scalable import Basis, ScalableMeasure, Versions
from .._input.checks import one_of, probability
from .._preparing.prepared import PreparedWindows
from .._preparing.quality import COMMON_FLAGS, QUANTIZATION_FLAGS
from .._typing import Floats, Values
from .._uncertainty.jackknife import jackknife_errors
from .._uncertainty.outputs import GENERAL_METHODS, has_errors, suffixed, with_errors
from .._uncertainty.pair_counts import corrected_pair_errors


class CrossSampleEntropy(ScalableMeasure):
    """-ln(A/B) over the pairs of one template from each series."""

    name, title, n_channels = "cross_sampen", "Cross-SampEn", 2
    flags = COMMON_FLAGS | QUANTIZATION_FLAGS
    has_bound = True

    def __init__(
        self,
        options: Options,
        *,
        outputs: tuple[str, ...] = ("cross_sampen",),
        se_method: Any = "influence",
        confidence: Any = 0.95,
        n_random: int = 2,
    ) -> None:
        super().__init__(options)
        self.outputs, self.n_random = outputs, n_random
        self.se_method = one_of("se_method", se_method, GENERAL_METHODS)
        self.takes_one_series = allows_one_series(options)
        self.tail = (1 + probability("confidence", confidence)) / 2

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [column for stem in super().columns() for column in suffixed(stem, self.outputs)]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return (30 if has_errors(self.outputs) else 2) * len(self.options.r)

    def compute(self, diagnostics: Diagnostics, *prepared: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, m, r, outputs)."""
        basis = self.basis(*prepared)
        versions = [basis.channels]
        entropy = self.entropy(diagnostics, basis, versions)
        entropy = self.resolved(diagnostics, basis, versions, entropy)
        if not has_errors(self.outputs):
            return entropy
        tail, n_random = self.tail, self.n_random
        if self.se_method == "jackknife":
            varied, fixed = prepared[:n_random], prepared[n_random:]
            errors = jackknife_errors(self._unresolved, varied, tail, fixed)
        else:
            errors = corrected_pair_errors(basis, [versions], self.options, tail, n_random)
        return with_errors(diagnostics, entropy, errors, self.outputs)

    def _unresolved(self, diagnostics: Diagnostics, *prepared: PreparedWindows) -> Floats:
        basis = self.basis(*prepared)
        return self.entropy(diagnostics, basis, [basis.channels])

    def basis(self, *prepared: PreparedWindows) -> Basis:
        """Return the two series on one scale."""
        return crossed(prepared[0], prepared[1], self.options)

    def entropy(self, diagnostics: Diagnostics, basis: Basis, versions: Versions) -> Floats:
        """Return cross-SampEn in the shape (windows, m, r)."""
        half_steps = HalfSteps(diagnostics, basis.tolerances, basis.steps)
        matchers = [Matcher(basis.job, *map(self.phased, channels)) for channels in versions]
        counts = count_grid(matchers, basis.m, half_steps.counted)
        return half_steps.interpolate(entropy_of(*counts))

    def possible_pairs(self, channels: list[Windows], m_values: tuple[int, ...]) -> Floats:
        """Count the pairs of templates that could match, in the shape (windows, m, 1)."""
        return template_pairs(self.phased(channels[0]), m_values, self.phased(channels[1]))

    def of_one_series(self, x: OneSeries, y: OneSeries) -> tuple[float, ...]:
        """Return cross-SampEn."""
        if self.options.r_unit == "sd":
            x, y = map(self._standardised, (x, y))
        b, a = pairs_of(self.options.m[0], x, y)
        return (float(entropy_of(b, a)) if a and y.tolerance >= 0 else np.nan,)

    @np.errstate(all="ignore")
    def _standardised(self, x: OneSeries) -> OneSeries:
        points = (x.points - x.mean) / (x.sd or np.nan)
        points.setflags(write=False)
        return OneSeries(x.job, points, x.bounds, self.options.r[0], 0.0, 1.0)


@remembered
def _measure(given: Mapping[str, Any]) -> CrossSampleEntropy:
    return CrossSampleEntropy(read_options(given, bounded=True))


def cross_sample_entropy(
    x: Any,
    y: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    resolution: float | str | None = None,
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values:
    r"""Cross sample entropy (cross-SampEn): how different the patterns of two series are.

    Low values mean that a pattern found in both series usually continues in the same way in both.
    High values mean that it does not, which the literature calls asynchrony. Patterns are compared
    at all pairs of times, so the value does not measure alignment in time. It is symmetric, and the
    lengths of the series may differ.

    Parameters
    ----------
    x, y : array-like
        One series each, the same number of series each (paired by position), or one against many.
    m : int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The unit of r. With "sd", each series is first centred on its mean and divided by its
        standard deviation (SD). "mad" uses the median, and 1.4826 times the median absolute
        deviation. With "absolute", the series are compared as given.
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
    min_present : float, default=0.0
        The minimum fraction of points that must be present. Below it, the value is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    float, ndarray or pandas.Series
        A float for one pair of series, otherwise one value per pair.

    See Also
    --------
    skentropy.CrossSampEn : The same measure as a scikit-learn transformer.
    skentropy.cross_approximate_entropy : The older, asymmetric measure.
    skentropy.multivariate_sample_entropy : The joint irregularity of several channels.

    Notes
    -----
    A template is a run of m points. Two templates match when their Chebyshev distance (the largest
    absolute difference between corresponding points) is at most the tolerance. Then

    .. math::

        \text{cross-SampEn} = -\ln \frac{A}{B}

    B is the number of pairs, of one template from each series, that match for m points. A is the
    number that also match at the next point. Only templates whose next point exists are counted.
    The value is undefined when A is 0.

    Two constant series give 0. If only one is constant, it cannot be standardised, and the value is
    undefined unless ``r_unit="absolute"``.

    References
    ----------
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import cross_sample_entropy
    >>> x, y = np.random.default_rng(0).normal(size=(2, 3000))
    >>> round(cross_sample_entropy(x, 60 + 5 * y), 1)
    2.2
    """
    measure = _measure(locals())
    return values_of(measure, n_jobs, x=x, y=y)[0]

"""Approximate entropy."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._batches.job import Job
from .._batches.layouts import by_phase
from .._corrections.quantization import HalfSteps
from .._counting.compiling import runnable
from .._counting.matcher import Matcher
from .._counting.one_series import OneSeries, matches_of_each
from .._counting.sampen import template_pairs
from .._engine.diagnostics import Diagnostics
from .._engine.fast_path import allows_one_series
from .._engine.measure import Measure
from .._engine.options import Options, read_options, remembered
from .._engine.run import values_of
from .._engine.scalable import Basis, basis_of
from .._input.checks import bad_option, one_of, probability, real_number
from .._kernels.entropy.apen import MAX_EPSILON, self_apen
from .._kernels.entropy.apen_quantized import thinned_phi
from .._kernels.matching.packed import at_length
from .._preparing.prepared import PreparedWindows
from .._preparing.quality import COMMON_FLAGS, QUANTIZATION_FLAGS
from .._typing import Floats, Ints, Values
from .._uncertainty.apen import ApEnErrors, SelfMatch
from .._uncertainty.influence import slope_ends, slopes_between
from .._uncertainty.jackknife import jackknife_errors
from .._uncertainty.outputs import GENERAL_METHODS, has_errors, suffixed, with_errors


class ApproximateEntropy(Measure):
    """ApEn = Phi(m) - Phi(m + 1)."""

    title = "ApEn"
    flags = COMMON_FLAGS | QUANTIZATION_FLAGS

    def __init__(
        self,
        options: Options,
        *,
        epsilon: Any = 1.0,
        epsilon_when: Any = "always",
        outputs: tuple[str, ...] = ("apen",),
        se_method: Any = "influence",
        confidence: Any = 0.95,
    ) -> None:
        super().__init__(options)
        self.se_method = one_of("se_method", se_method, GENERAL_METHODS)
        self.outputs, self.tail = outputs, (1 + probability("confidence", confidence)) / 2
        self.takes_one_series = allows_one_series(options)
        weights = list(epsilon) if np.ndim(epsilon) else [epsilon, epsilon]
        if len(weights) != 2:
            raise bad_option("epsilon", epsilon, "a positive number, or a pair of them")
        longer, shorter = (real_number("epsilon", k, 0, MAX_EPSILON, closed=False) for k in weights)
        always = one_of("epsilon_when", epsilon_when, ("always", "unmatched")) == "always"
        self.self_match = SelfMatch(shorter, longer, always)

    def columns(self) -> list[str]:
        """Name the values of a window."""
        stems = (f"apen_{label}" for label in self.options.labels())
        return [column for stem in stems for column in suffixed(stem, self.outputs)]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return (30 if has_errors(self.outputs) else 2) * super().passes()

    def compute(self, diagnostics: Diagnostics, x: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, m, r, outputs)."""
        basis, matcher, entropy = self._counted(diagnostics, x)
        if not np.isfinite(entropy).all():
            pairs, undefined = template_pairs(matcher.rows, basis.m), self.options.undefined
            entropy = diagnostics.resolve_undefined(entropy, pairs, basis.tolerances, undefined)
        if not has_errors(self.outputs):
            return entropy
        if self.se_method == "jackknife":
            errors = jackknife_errors(lambda *given: self._counted(*given)[2], [x], self.tail)
        else:
            errors = np.where(x.sd[:, None, None] > 0, self._errors(matcher, basis), 0)
        return with_errors(diagnostics, entropy, errors, self.outputs)

    def _counted(
        self, diagnostics: Diagnostics, x: PreparedWindows
    ) -> tuple[Basis, Matcher, Floats]:
        """Return what was compared, its matcher, and ApEn in the shape (windows, m, r)."""
        basis = basis_of(x, self.options)
        matcher = Matcher(x.job, by_phase(x.windows, self.options.delay))
        by_r = [self._at(diagnostics, matcher, each, basis.steps) for each in basis.tolerances]
        return basis, matcher, np.transpose(by_r)

    def of_one_series(self, x: OneSeries) -> tuple[float, ...]:
        """Return ApEn."""
        matches = matches_of_each(self.options.m[0], x)
        return (self._from_matches(x.job, matches, x.bounds).item(),)

    def _from_matches(self, job: Job, matches: Ints, bounds: Ints) -> Floats:
        return runnable(self_apen, job, bounds, 0, 3e-6)(matches, bounds, *self.self_match)

    def _at(
        self, diagnostics: Diagnostics, matcher: Matcher, tolerances: Floats, steps: Floats | None
    ) -> Floats:
        """Return ApEn in the shape (m, windows)."""
        matcher.set_tolerance(tolerances)
        by_m = map(matcher.per_template, self.options.m)
        entropy = np.array([self._from_matches(matcher.job, k, matcher.rows.bounds) for k in by_m])
        half_steps = HalfSteps(diagnostics, tolerances[None], steps)
        if steps is None or not half_steps.is_quantized:
            return entropy
        corrected = [self._unrounded(matcher, half_steps, m) for m in self.options.m]
        return np.where(steps > 0, corrected, entropy)

    def _unrounded(self, matcher: Matcher, half_steps: HalfSteps, m: int) -> Floats:
        """Correct for quantization.

        Because of its self-matches, ApEn is far from linear in ln(tolerance), so it cannot be
        interpolated as SampEn is. The total of the other matches can. Each match that only the
        higher half step admits is then counted with the probability that gives this total.
        """
        windows, packed, phi = matcher.rows, [], []
        for (tolerances,) in (half_steps.low, half_steps.high):
            matcher.set_tolerance(tolerances)
            packed.append(matcher.per_template(m))
        (weight,), (shortfall,) = half_steps.weight, half_steps.shortfall
        below = shortfall > 0
        for is_longer, epsilon in enumerate(self.self_match[:2]):
            certain, possible = (at_length(each, is_longer) - 1 for each in packed)
            low, high = (windows.sums(np.maximum(each, 0)) + 1 for each in (certain, possible))
            chance = np.nan_to_num((low * (high / low) ** weight - low) / (high - low))
            chance[below] = np.exp(-(m + is_longer) * shortfall[below])
            certain = np.where(windows.each_point(below), np.minimum(certain, 0), certain)
            always = self.self_match.always
            phi.append(thinned_phi(certain, possible, windows.bounds, chance, epsilon, always))
        return phi[0] - phi[1]

    def _errors(self, matcher: Matcher, basis: Basis) -> Floats:
        """Return the standard error and half the interval, in the shape (2, windows, m, r)."""
        method, by_r = ApEnErrors(basis.prepared[0], self.options, self.self_match), []
        ignored = Diagnostics(len(matcher.rows))  # these tolerances are not the caller's
        for tolerances in basis.tolerances:
            slopes = np.zeros((len(basis.m), len(tolerances)))
            if method.on_unit is not None:
                *ends, widths = slope_ends(tolerances, None)
                low, high = (self._at(ignored, matcher, each, basis.steps) for each in ends)
                slopes = slopes_between(low, high, widths)
            half_steps = HalfSteps(ignored, tolerances[None], basis.steps)
            counted = [method.at(each, slopes, self.tail) for each in half_steps.counted]
            by_r.append(half_steps.interpolate(np.stack(counted, axis=-1), is_entropy=False))
        return np.concatenate(by_r, axis=-1)


@remembered
def _measure(given: Mapping[str, Any]) -> ApproximateEntropy:
    epsilon, when = given["epsilon"], given["epsilon_when"]
    return ApproximateEntropy(read_options(given), epsilon=epsilon, epsilon_when=when)


def approximate_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    epsilon: float | tuple[float, float] = 1.0,
    epsilon_when: str = "always",
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    resolution: float | str | None = None,
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values:
    r"""Approximate entropy (ApEn): how irregular a series is, with self-matches counted.

    It measures how often runs of m points that are similar become different at the next point. Low
    values mean a regular, predictable series, and high values an irregular one. Each run also
    matches itself, which biases ApEn towards 0 on short series.

    Parameters
    ----------
    x : array-like
        One series, or many: along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    epsilon : float or pair of floats, default=1.0
        The weight of a self-match. A pair gives the weights for m + 1 and for m points, in that
        order: Richman and Moorman's (eps1, eps2).
    epsilon_when : {"always", "unmatched"}, default="always"
        With "unmatched", a self-match counts only for a template that has no other match.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The unit of r. "sd" is the standard deviation (SD) of the series, "mad" is 1.4826 times its
        median absolute deviation, and "absolute" is the unit of the data.
    delay : int, default=1
        The time delay between the points of a template. 1 takes consecutive points.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        For missing values (NaN): "skip" leaves out the templates that contain one, "drop" removes
        the values and joins the rest, "propagate" gives NaN, and "raise" raises an error. Gaps
        marked by `make_windows` count as missing, but "drop" does not close them.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.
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
        A float for one series, otherwise one value per series.

    See Also
    --------
    skentropy.ApEnTransformer : The same measure as a scikit-learn transformer.
    skentropy.sample_entropy : A less biased measure, without self-matches.
    skentropy.relative_consistency : Check that a comparison holds for other m and r.

    Notes
    -----
    A template is a run of m points. Two templates match when their Chebyshev distance (the largest
    absolute difference between corresponding points) is at most the tolerance. Then

    .. math::

        \mathrm{ApEn} = \Phi^m - \Phi^{m+1}, \qquad
        \Phi^k = \frac{1}{n_k} \sum_{i=1}^{n_k} \ln C_i^k

    :math:`n_k` is the number of templates of k points, and :math:`C_i^k` is the fraction of them
    that match template i, itself included. ApEn can be slightly negative; no absolute value is
    taken. It is undefined for a series with fewer than two templates of m + 1 points.

    References
    ----------
    - Pincus SM (1991). Approximate entropy as a measure of system complexity. *Proc Natl Acad Sci
      USA* 88:2297-2301.
    - Pincus SM, Goldberger AL (1994). Physiological time-series analysis: what does regularity
      quantify? *Am J Physiol* 266:H1643-H1656.
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

    Examples
    --------
    >>> from skentropy import approximate_entropy
    >>> print(f"{approximate_entropy([85, 80, 89] * 17, r=3, r_unit='absolute'):.4e}")
    -1.0997e-05
    """
    measure = _measure(locals())
    return values_of(measure, n_jobs, x=x)[0]

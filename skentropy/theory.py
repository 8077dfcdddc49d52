"""The values that SampEn and ApEn approach on long series from known processes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.linalg import toeplitz

from ._counting.matcher import WIDENING
from ._engine.options import template_length
from ._input.checks import bad_option, one_of, real_number, share_below_one
from ._input.markov_chains import read_chain
from ._input.numbers import as_floats
from ._typing import Floats

__all__ = [
    "gaussian_apen",
    "gaussian_sampen",
    "iid_apen",
    "iid_sampen",
    "markov_apen",
    "spike_sampen",
]

_QUADRATURE_POINTS = 4000


def _for_each(r: Any, value_at: Callable[[float], Any]) -> Any:
    values = [float(value_at(real_number("r", each, 0, closed=False))) for each in np.ravel(r)]
    return np.reshape(values, np.shape(r)) if np.ndim(r) else values[0]


def _iid(r: Any, distribution: Any, r_unit: str, entropy: Callable[[Floats, Floats], Any]) -> Any:
    """Apply ``entropy(chance of a match, weight)`` over points that stand for the distribution."""
    law = stats.norm() if distribution is None else distribution
    if not hasattr(law, "cdf") or (hasattr(law, "numargs") and law.numargs > 0):
        raise bad_option("distribution", law, "a scipy.stats one with its parameters: stats.t(5)")
    classic = hasattr(law, "ppf")
    unit = 1.0
    if one_of("r_unit", r_unit, ("sd", "absolute")) == "sd":
        unit = float(law.std() if classic else law.standard_deviation())
        if not np.isfinite(unit):
            raise ValueError("The distribution has no finite SD. Use r_unit='absolute'.")
    # Quantiles that crowd into the tails, where the logarithm of the chance changes fastest.
    angles = np.pi * (np.arange(_QUADRATURE_POINTS) + 0.5) / _QUADRATURE_POINTS
    points, weights = (law.ppf if classic else law.icdf)(np.sin(angles / 2) ** 2), np.sin(angles)
    if hasattr(law, "pmf") and law.pmf(points).any():  # each value stands for the mass up to it
        points = np.unique(points)
        weights = np.diff(law.cdf(points), prepend=0)

    def at(factor: float) -> Any:
        tolerance = factor * unit * WIDENING
        chances = law.cdf(points + tolerance) - law.cdf(points - tolerance)
        return entropy(np.maximum(chances, 1e-300), weights / weights.sum())

    return _for_each(r, at)


def iid_sampen(r: Any = 0.2, distribution: Any = None, *, r_unit: str = "sd") -> float | Floats:
    r"""Theoretical sample entropy (SampEn) of independent, identically distributed points.

    This is the value that SampEn approaches on a long series. It is the same for every m.

    Parameters
    ----------
    r : float or array-like, default=0.2
        The tolerance, in units of `r_unit`.
    distribution : scipy.stats distribution, optional
        Continuous or discrete. Defaults to the Gaussian.
    r_unit : {"sd", "absolute"}, default="sd"
        The unit of r. "sd" is the standard deviation (SD) of the distribution, and "absolute" is
        the unit of its values.

    Returns
    -------
    float or ndarray

    See Also
    --------
    skentropy.theory.iid_apen : The same for approximate entropy.
    skentropy.theory.gaussian_sampen : The value for correlated Gaussian points.
    skentropy.sample_entropy : The estimate from a series.

    Notes
    -----
    For two independent points X and Y from the distribution,

    .. math::

        \mathrm{SampEn} = -\ln P(|X - Y| \le \mathrm{tolerance})

    References
    ----------
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

    Examples
    --------
    >>> from skentropy.theory import iid_sampen
    >>> round(iid_sampen(0.2), 4)
    2.1851
    """
    return _iid(r, distribution, r_unit, lambda chance, weight: -np.log(weight @ chance))


def iid_apen(r: Any = 0.2, distribution: Any = None, *, r_unit: str = "sd") -> float | Floats:
    r"""Theoretical approximate entropy (ApEn) of independent, identically distributed points.

    This is the value that ApEn approaches on a long series. It is the same for every m, and is
    never below the sample entropy of the same distribution.

    Parameters
    ----------
    r : float or array-like, default=0.2
        The tolerance, in units of `r_unit`.
    distribution : scipy.stats distribution, optional
        Continuous or discrete. Defaults to the Gaussian.
    r_unit : {"sd", "absolute"}, default="sd"
        The unit of r. "sd" is the standard deviation (SD) of the distribution, and "absolute" is
        the unit of its values.

    Returns
    -------
    float or ndarray

    See Also
    --------
    skentropy.theory.iid_sampen : The same for sample entropy.
    skentropy.theory.gaussian_apen : The value for correlated Gaussian points.
    skentropy.approximate_entropy : The estimate from a series.

    Notes
    -----
    For two independent points X and Y from the distribution (Pincus 1991, theorem 2),

    .. math::

        \mathrm{ApEn} = -\mathrm{E}\left[\ln P(|X - Y| \le \mathrm{tolerance} \mid X)\right]

    References
    ----------
    - Pincus SM (1991). Approximate entropy as a measure of system complexity. *Proc Natl Acad Sci
      USA* 88:2297-2301.

    Examples
    --------
    >>> from scipy import stats
    >>> from skentropy.theory import iid_apen
    >>> round(iid_apen(0.5, stats.bernoulli(0.5)), 4)
    0.6931
    """
    return _iid(r, distribution, r_unit, lambda chance, weight: -weight @ np.log(chance))


def markov_apen(transitions: Any = None) -> float:
    r"""Theoretical approximate entropy (ApEn) of a Markov chain, which is its entropy rate.

    It holds for every m, and for any tolerance below the smallest distance between two states.

    Parameters
    ----------
    transitions : array-like of shape (n_states, n_states), optional
        The transition matrix: each row holds the probabilities of the next state. Defaults to
        Pincus's three-state chain.

    Returns
    -------
    float

    See Also
    --------
    skentropy.datasets.make_markov_chain : Simulate the chain.
    skentropy.approximate_entropy : The estimate from a series.

    Notes
    -----
    With the stationary probabilities :math:`\pi_i` and the transition probabilities :math:`p_{ij}`
    (Pincus 1991, theorem 3),

    .. math::

        \mathrm{ApEn} = -\sum_i \sum_j \pi_i \, p_{ij} \ln p_{ij}

    References
    ----------
    - Pincus SM (1991). Approximate entropy as a measure of system complexity. *Proc Natl Acad Sci
      USA* 88:2297-2301.

    Examples
    --------
    >>> from skentropy.theory import markov_apen
    >>> round(markov_apen(), 5)
    0.27279
    """
    matrix, stationary = read_chain(transitions)
    return float(stationary @ special.entr(matrix).sum(axis=1))


def _cholesky(autocorrelation: Any, m: Any) -> Floats:
    """Return the factor of the correlation matrix of m + 1 consecutive points."""
    size = template_length("m", m) + 1
    values = as_floats(autocorrelation, "autocorrelation")
    if values.ndim == 1 and values.size >= size and np.isclose(values[0], 1):
        matrix = toeplitz(values[:size])
        if np.isfinite(matrix).all() and np.linalg.eigvalsh(matrix)[0] > 1e-12:
            return np.linalg.cholesky(matrix)
    raise bad_option(
        "autocorrelation", autocorrelation, f"a positive definite sequence from lag 0 to {size - 1}"
    )


def _even_points(dimensions: int, log2_count: int) -> Floats:
    points = stats.qmc.Sobol(dimensions, scramble=False).random_base2(log2_count)
    return points + 0.5 / len(points)


def _next_point_chance(factor: Floats, centres: Floats, r: float, log2_count: int) -> Floats:
    """Return the chance that a Gaussian vector's last point is within r, given that the rest are.

    Each point is integrated given those before it (Genz's method), for each row of `centres`.
    """
    uniform = _even_points(len(factor), log2_count)
    scores = np.zeros((len(centres), len(uniform), len(factor)))
    weights = np.ones(scores.shape[:2])
    for k, row in enumerate(factor):
        offset = centres[:, k, None] - scores[..., :k] @ row[:k]
        # Mirrored into the lower tail, where the distribution function keeps its digits.
        low, high = (special.ndtr((edge - np.abs(offset)) / row[k]) for edge in (-r, r))
        drawn = special.ndtri(np.clip(low + uniform[:, k] * (high - low), 1e-300, 1 - 1e-16))
        scores[..., k] = np.where(offset > 0, -drawn, drawn)
        weights = weights / weights.sum(axis=1, keepdims=True) * (high - low)
    return weights.sum(axis=1)


def gaussian_sampen(autocorrelation: Any, m: int = 2, r: Any = 0.2) -> float | Floats:
    r"""Theoretical sample entropy (SampEn) of a stationary Gaussian process.

    This is the value that SampEn approaches on a long series. It is computed by numerical
    integration, to about 0.001.

    Parameters
    ----------
    autocorrelation : array-like
        The autocorrelation at lags 0 to m, so the first value is 1.
    m : int, default=2
        The embedding dimension: the number of points in a template.
    r : float or array-like, default=0.2
        The tolerance, in standard deviations (SD) of the process.

    Returns
    -------
    float or ndarray

    See Also
    --------
    skentropy.theory.gaussian_apen : The same for approximate entropy.
    skentropy.theory.iid_sampen : The value for independent points.
    skentropy.datasets.make_ar : Simulate a Gaussian process.

    Notes
    -----
    Let X and Y be independent runs of m + 1 points of the process, and :math:`d_k` the Chebyshev
    distance (the largest absolute difference) between their first k points. Then

    .. math::

        \mathrm{SampEn} = -\ln P(d_{m+1} \le r \mid d_m \le r)

    References
    ----------
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

    Examples
    --------
    >>> from skentropy.theory import gaussian_sampen
    >>> round(gaussian_sampen([1, 0.9, 0.81]), 2)
    1.38
    """
    differences = np.sqrt(2) * _cholesky(autocorrelation, m)
    origin = np.zeros((1, len(differences)))
    return _for_each(r, lambda each: -np.log(_next_point_chance(differences, origin, each, 13)[0]))


def gaussian_apen(autocorrelation: Any, m: int = 2, r: Any = 0.2) -> float | Floats:
    r"""Theoretical approximate entropy (ApEn) of a stationary Gaussian process.

    This is the value that ApEn approaches on a long series. It is computed by numerical
    integration, to about 0.005.

    Parameters
    ----------
    autocorrelation : array-like
        The autocorrelation at lags 0 to m, so the first value is 1.
    m : int, default=2
        The embedding dimension: the number of points in a template.
    r : float or array-like, default=0.2
        The tolerance, in standard deviations (SD) of the process.

    Returns
    -------
    float or ndarray

    See Also
    --------
    skentropy.theory.gaussian_sampen : The same for sample entropy.
    skentropy.theory.iid_apen : The value for independent points.
    skentropy.datasets.make_ar : Simulate a Gaussian process.

    Notes
    -----
    Let X and Y be independent runs of m + 1 points of the process, and :math:`d_k` the Chebyshev
    distance (the largest absolute difference) between their first k points. Then

    .. math::

        \mathrm{ApEn} = -\mathrm{E}\left[\ln P(d_{m+1} \le r \mid d_m \le r, X)\right]

    For m = 1 this is theorem 1 of Pincus (1991). Larger m extend the same expectation.

    References
    ----------
    - Pincus SM (1991). Approximate entropy as a measure of system complexity. *Proc Natl Acad Sci
      USA* 88:2297-2301.

    Examples
    --------
    >>> from skentropy.theory import gaussian_apen
    >>> round(gaussian_apen([1, 0], m=1), 2)
    2.34
    """
    factor = _cholesky(autocorrelation, m)
    templates = special.ndtri(_even_points(len(factor), 12)) @ factor.T
    return _for_each(r, lambda each: -np.log(_next_point_chance(factor, templates, each, 7)).mean())


def spike_sampen(r: Any = 0.2, variance_share: float = 0.5) -> float | Floats:
    r"""Theoretical sample entropy (SampEn) of Gaussian white noise with brief spikes.

    Spikes increase the standard deviation (SD), and so the tolerance, which lowers SampEn. The
    formula is an approximation for small r.

    Parameters
    ----------
    r : float or array-like, default=0.2
        The tolerance, in SDs of the series with its spikes.
    variance_share : float, default=0.5
        The fraction of the total variance that is due to the spikes, below 1.

    Returns
    -------
    float or ndarray

    See Also
    --------
    skentropy.datasets.add_spikes : Add simulated spikes to a series.
    skentropy.theory.iid_sampen : The value without spikes.

    Notes
    -----
    With v for `variance_share`,

    .. math::

        \mathrm{SampEn} \approx -\ln \frac{r}{\sqrt{\pi}} + \frac{1}{2} \ln(1 - v)

    This is the result of Lake et al. (2002, appendix C) before their last step, which expands the
    logarithm for small spikes.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.

    Examples
    --------
    >>> from skentropy.theory import spike_sampen
    >>> round(spike_sampen(0.2, 0.5), 3)
    1.835
    """
    share = share_below_one("variance_share", variance_share)
    return _for_each(r, lambda each: np.log(np.pi * (1 - share)) / 2 - np.log(each))

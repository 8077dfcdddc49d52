"""The values that SampEn and ApEn approach on long series from known processes."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.linalg import toeplitz

from ._counting.matcher import WIDENING
from ._engine.options import template_length
from ._input.chains import read_chain
from ._input.checks import bad_option, one_of, real_number, share_below_one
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
    """SampEn of independent points, for any m: -ln of the chance that two lie within r.

    This is the integral of Richman and Moorman 2000.

    Parameters
    ----------
    r : float or array-like, default=0.2
        The tolerance, in units of `r_unit`.
    distribution : scipy.stats distribution, optional
        Continuous or discrete. Defaults to the Gaussian.
    r_unit : {"sd", "absolute"}, default="sd"
        The distribution's SD, or its own unit.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from skentropy.theory import iid_sampen
    >>> round(iid_sampen(0.2), 4)
    2.1851
    """
    return _iid(r, distribution, r_unit, lambda chance, weight: -np.log(weight @ chance))


def iid_apen(r: Any = 0.2, distribution: Any = None, *, r_unit: str = "sd") -> float | Floats:
    """ApEn of independent points, for any m (Pincus 1991, theorem 2). It is at least their SampEn.

    Parameters
    ----------
    r : float or array-like, default=0.2
        The tolerance, in units of `r_unit`.
    distribution : scipy.stats distribution, optional
        Continuous or discrete. Defaults to the Gaussian.
    r_unit : {"sd", "absolute"}, default="sd"
        The distribution's SD, or its own unit.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from scipy import stats
    >>> from skentropy.theory import iid_apen
    >>> round(iid_apen(0.5, stats.bernoulli(0.5)), 4)
    0.6931
    """
    return _iid(r, distribution, r_unit, lambda chance, weight: -weight @ np.log(chance))


def markov_apen(transitions: Any = None) -> float:
    """ApEn of a Markov chain (Pincus 1991, theorem 3): its entropy rate.

    It holds for any m, and any tolerance below the distance between two states.

    Parameters
    ----------
    transitions : array-like of shape (n_states, n_states), optional
        Each row holds the chances of the next state. Defaults to Pincus's three-state chain.

    Returns
    -------
    float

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
    """SampEn of a stationary Gaussian process, by numerical integration, to about 0.001.

    Parameters
    ----------
    autocorrelation : array-like
        At lags 0 to m, so it starts with 1.
    m : int, default=2
        The length of a template.
    r : float or array-like, default=0.2
        The tolerance, in SDs.

    Returns
    -------
    float or ndarray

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
    """ApEn of a stationary Gaussian process, by numerical integration, to about 0.005.

    For m = 1 this is theorem 1 of Pincus 1991; larger m extend the same expectation.

    Parameters
    ----------
    autocorrelation : array-like
        At lags 0 to m, so it starts with 1.
    m : int, default=2
        The length of a template.
    r : float or array-like, default=0.2
        The tolerance, in SDs.

    Returns
    -------
    float or ndarray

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
    """SampEn of Gaussian noise with brief spikes, for small r (Lake 2002, appendix C).

    Spikes inflate the SD and so the tolerance, which gives -ln(r / sqrt(pi)) + ln(1 - share) / 2.
    This is Lake's result before his last step, which expands the logarithm for a small share.

    Parameters
    ----------
    r : float or array-like, default=0.2
        The tolerance, in SDs of the series with its spikes.
    variance_share : float, default=0.5
        The spikes' share of the combined variance, below 1.

    Returns
    -------
    float or ndarray

    Examples
    --------
    >>> from skentropy.theory import spike_sampen
    >>> round(spike_sampen(0.2, 0.5), 3)
    1.835
    """
    share = share_below_one("variance_share", variance_share)
    return _for_each(r, lambda each: np.log(np.pi * (1 - share)) / 2 - np.log(each))

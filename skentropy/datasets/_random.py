"""Random processes."""

from bisect import bisect_right
from typing import Any

import numpy as np

from .._input.checks import bad_option, random_generator, real_number, whole_number
from .._input.markov_chains import read_chain
from .._input.numbers import as_floats
from .._typing import Floats
from ._shapes import TRANSIENT, one_or_many, row_count

_LONGEST_TRANSIENT = 100_000


def make_mix(
    n: int = 1000, p: float = 0.5, *, n_series: int | None = None, random_state: Any = None
) -> Floats:
    """Simulate the MIX(p) process: a sine wave in which random points are replaced by noise.

    The sine has a period of 12 points, and the noise is uniform. The process goes from perfectly
    regular at p = 0 to independent noise at p = 1. For every p, its mean is 0 and its standard
    deviation is 1.

    Parameters
    ----------
    n : int, default=1000
        The number of points.
    p : float, default=0.5
        The probability that a point is replaced by noise.
    n_series : int, optional
        If given, return this many independent series, one per row.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    ndarray of shape (n,) or (n_series, n)

    See Also
    --------
    skentropy.relative_consistency : Compare the entropies of two series over m and r.
    skentropy.datasets.make_ar : A linear random process.

    References
    ----------
    - Pincus SM (1991). Approximate entropy as a measure of system complexity. *Proc Natl Acad Sci
      USA* 88:2297-2301.

    Examples
    --------
    >>> from skentropy.datasets import make_mix
    >>> make_mix(3, p=0).round(3)
    array([0.707, 1.225, 1.414])
    """
    shape = row_count(n_series, whole_number("n", n)), n
    generator = random_generator(random_state)
    sine = np.sqrt(2) * np.sin(2 * np.pi * (np.arange(1, n + 1) % 12) / 12)
    is_noise = generator.random(shape) < real_number("p", p, 0, 1)
    noise = generator.uniform(-np.sqrt(3), np.sqrt(3), shape)
    return one_or_many(np.where(is_noise, noise, sine), n_series)


def make_ar(
    n: int = 1000, coefficients: Any = 0.9, *, n_series: int | None = None, random_state: Any = None
) -> Floats:
    r"""Simulate a stationary autoregressive (AR) process, driven by standard Gaussian noise.

    Parameters
    ----------
    n : int, default=1000
        The number of points.
    coefficients : float or list of float, default=0.9
        The AR coefficients, starting with that of the previous point.
    n_series : int, optional
        If given, return this many independent series, one per row.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    ndarray of shape (n,) or (n_series, n)

    See Also
    --------
    skentropy.ar_order : Estimate the order of an AR process.
    skentropy.theory.gaussian_sampen : The theoretical sample entropy of such a process.

    Notes
    -----
    With the coefficients :math:`a_k` and independent standard Gaussian noise :math:`e_i`,

    .. math::

        x_i = a_1 x_{i-1} + \dots + a_p x_{i-p} + e_i

    Examples
    --------
    >>> from skentropy.datasets import make_ar
    >>> make_ar(500, [0.5, -0.3], n_series=4, random_state=0).shape
    (4, 500)
    """
    from scipy.signal import lfilter  # slow to import

    polynomial = np.append(1, -as_floats(coefficients, "coefficients"))
    decay = np.abs(np.roots(polynomial)).max(initial=0) if np.isfinite(polynomial).all() else 1
    if decay >= 1 - 1e-9:
        raise bad_option("coefficients", coefficients, "those of a stationary process")
    transient = TRANSIENT + min(int(10 / (1 - decay)), _LONGEST_TRANSIENT)
    shape = row_count(n_series, whole_number("n", n)), transient + n
    noise = random_generator(random_state).normal(size=shape)
    return one_or_many(lfilter([1], polynomial, noise)[:, transient:], n_series)


def make_markov_chain(
    n: int = 1000, transitions: Any = None, *, n_series: int | None = None, random_state: Any = None
) -> Floats:
    """Simulate a stationary Markov chain on the states 1, 2, ...

    Parameters
    ----------
    n : int, default=1000
        The number of points.
    transitions : array-like of shape (n_states, n_states), optional
        The transition matrix: each row holds the probabilities of the next state. Defaults to
        Pincus's three-state chain: 1 goes to 2, 2 goes to 3, and 3 goes to 1 with probability 2/3
        and otherwise stays at 3.
    n_series : int, optional
        If given, return this many independent series, one per row.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    ndarray of shape (n,) or (n_series, n)

    See Also
    --------
    skentropy.theory.markov_apen : The theoretical approximate entropy of the chain.

    References
    ----------
    - Pincus SM (1991). Approximate entropy as a measure of system complexity. *Proc Natl Acad Sci
      USA* 88:2297-2301.

    Examples
    --------
    >>> from skentropy.datasets import make_markov_chain
    >>> sorted(make_markov_chain(4, [[0, 1], [1, 0]]).tolist())
    [1.0, 1.0, 2.0, 2.0]
    """
    matrix, stationary = read_chain(transitions)
    # The last row is the chance of the first state.
    thresholds = np.cumsum([*matrix, stationary], axis=1)[:, :-1].tolist()
    rows = random_generator(random_state).random((row_count(n_series, whole_number("n", n)), n))
    for row in rows:
        state = -1
        for index, draw in enumerate(row.tolist()):
            state = bisect_right(thresholds[state], draw)
            row[index] = state + 1
    return one_or_many(rows, n_series)

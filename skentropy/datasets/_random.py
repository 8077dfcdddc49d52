"""Random processes."""

from bisect import bisect_right
from typing import Any

import numpy as np

from .._input.chains import read_chain
from .._input.checks import bad_option, random_generator, real_number, whole_number
from .._input.numbers import as_floats
from .._typing import Floats
from ._shapes import TRANSIENT, one_or_many, row_count

_LONGEST_TRANSIENT = 100_000


def make_mix(
    n: int = 1000, p: float = 0.5, *, n_series: int | None = None, random_state: Any = None
) -> Floats:
    """Simulate Pincus's MIX(p): a sine of period 12, with each point replaced by noise by chance.

    The noise is uniform. The process has mean 0 and SD 1 whatever p is.

    Parameters
    ----------
    n : int, default=1000
        The number of points.
    p : float, default=0.5
        The chance that a point is noise.
    n_series : int, optional
        If given, that many independent series, as rows.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    ndarray of shape (n,) or (n_series, n)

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
    """Simulate a stationary autoregressive process, driven by standard Gaussian noise.

    Parameters
    ----------
    n : int, default=1000
        The number of points.
    coefficients : float or list of float, default=0.9
        The weights of the last point, the one before, and so on.
    n_series : int, optional
        If given, that many independent series, as rows.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    ndarray of shape (n,) or (n_series, n)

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
        Each row holds the chances of the next state. Defaults to Pincus's three-state chain, in
        which 1 leads to 2, 2 to 3, and 3 to 1 two times in three and otherwise to itself.
    n_series : int, optional
        If given, that many independent series, as rows.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    ndarray of shape (n,) or (n_series, n)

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

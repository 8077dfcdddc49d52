"""Simulated beat intervals, and what a recorder makes of them."""

import numpy as np

from skentropy.datasets import make_ar


def standardised(X):
    return (X - X.mean(axis=1, keepdims=True)) / X.std(axis=1, keepdims=True)


def one_over_f(n, count, rng):
    frequencies = np.r_[np.inf, 1 : n // 2 + 1]
    real, imaginary = rng.normal(size=(2, count, len(frequencies)))
    return np.fft.irfft((real + 1j * imaginary) / frequencies**0.5, n)


def breathing(n, count, rng):
    phases = 2 * np.pi * (np.arange(n) / 4.5 + rng.random((count, 1)))
    return standardised(make_ar(n, 0.9, n_series=count, random_state=rng)) + np.sin(phases)


def autoregressive(*coefficients):
    return lambda n, count, rng: make_ar(n, coefficients, n_series=count, random_state=rng)


PROCESSES = {
    "1/f": one_over_f,
    "AR(1), 0.8": autoregressive(0.8),
    "AR(1), 0.95": autoregressive(0.95),
    "A breathing sine on AR(1)": breathing,
    "AR(2), 1.3 and -0.45": autoregressive(1.3, -0.45),
    "AR(2), 1.6 and -0.7": autoregressive(1.6, -0.7),
}


def intervals(process, sd, rng, n=800, count=200):
    return 800 + sd * standardised(PROCESSES[process](n, count, rng))


def timed(X, step, rng):
    """The intervals between the same beats, once their times are rounded."""
    times = np.c_[np.zeros(len(X)), X.cumsum(axis=1)] + rng.uniform(0, step, (len(X), 1))
    return np.diff(np.round(times / step)) * step

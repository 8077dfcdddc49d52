"""Series and assertions that several test modules use."""

import os
import subprocess
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).resolve().parents[1]

allow_undefined = pytest.mark.filterwarnings("ignore::skentropy.UndefinedEntropyWarning")
allow_doubts = pytest.mark.filterwarnings("ignore::skentropy.DataQualityWarning")


def _with_outliers(rng, n):
    x = rng.normal(size=n)
    x[rng.random(n) < 0.01] = 1e3
    x[n // 2 : n // 2 + 1] = -1e9
    return x


KINDS = {
    "noise": lambda rng, n: rng.normal(size=n),
    "walk": lambda rng, n: np.cumsum(rng.normal(size=n)),
    "ties": lambda rng, n: np.round(np.cumsum(rng.normal(size=n)) % 7) / 10,
    "two values": lambda rng, n: rng.integers(0, 2, n) * 1.0,
    "periodic": lambda rng, n: np.sin(np.arange(n)) + rng.normal(0, 0.02, n),
    "outliers": _with_outliers,
    "heavy tails": lambda rng, n: rng.standard_cauchy(n),
    "every magnitude": lambda rng, n: rng.choice([-1, 1], n) * 10 ** rng.uniform(-140, 140, n),
    "sorted": lambda rng, n: np.sort(rng.normal(size=n)),
    "constant": lambda rng, n: np.full(n, 0.1),
}


def draw(rng, n, kind=None, gaps=None):
    """A series of some kind, with some share of its points missing."""
    x = KINDS[kind or rng.choice(list(KINDS))](rng, n)
    x[rng.random(n) < (rng.choice([0, 0, 0.01, 0.2]) if gaps is None else gaps)] = np.nan
    return x


def assert_same(actual, expected, tolerance=1e-10):
    np.testing.assert_allclose(np.asarray(actual, float), expected, rtol=tolerance, atol=tolerance)


def assert_mostly_defined(cases):
    """NaN equals NaN, so a comparison proves little unless each value is defined in most cases."""
    shares = np.isfinite(np.asarray(cases, float)).mean(axis=0)
    assert np.all(shares > 0.5), f"The share of cases that are defined is only {shares}"


def assert_cases_agree(pairs, tolerance=1e-10):
    """Compare the (actual, expected) of each random case, most of which must be defined."""
    pairs = list(pairs)
    for index, (actual, expected) in enumerate(pairs):
        np.testing.assert_allclose(actual, expected, tolerance, tolerance, err_msg=f"Case {index}")
    assert_mostly_defined([expected for _, expected in pairs])


def peak_bytes(call, *arguments):
    """The most memory that the call has allocated at once, numba's included."""
    call(*arguments)  # compiling allocates too
    tracemalloc.start()
    try:
        call(*arguments)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def run_python(*arguments, cwd=None, **environment):
    """Run a new interpreter, and return what it printed."""
    done = subprocess.run(
        [sys.executable, *map(str, arguments)],
        env=os.environ | {"PYTHONIOENCODING": "utf-8"} | environment,
        cwd=cwd,
        capture_output=True,
        encoding="utf-8",
        timeout=900,
    )
    assert done.returncode == 0, done.stderr
    return done.stdout

"""One short series gets exactly the value, and the warnings, that it would in a batch."""

import warnings
from dataclasses import astuple
from functools import partial

import numpy as np
import pandas as pd
import pytest

import skentropy as sk
from skentropy._engine import run as engine
from skentropy._kernels.matching.time_order import DIRECT_LIMIT

from support import KINDS, draw

OTHER = np.random.default_rng(1).normal(size=150)
CALLS = {
    "sampen": sk.sample_entropy,
    "apen": partial(sk.approximate_entropy, epsilon=(0.5, 0.1)),
    "cross": partial(sk.cross_sample_entropy, y=OTHER),
    "qse": sk.quadratic_sample_entropy,
    "cosen": partial(sk.cosen, min_matches=5),
    "influence": lambda x, **options: astuple(
        sk.sample_entropy_stats(x, method="influence", **options)
    ),
    "richman": lambda x, **options: astuple(
        sk.sample_entropy_stats(x, method="richman", **options)
    ),
    "stats": lambda x, **options: astuple(sk.sample_entropy_stats(x, confidence=0.9, **options)),
}


def outcome(call, x, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return call(x, **options), [str(each.message) for each in caught]


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
@pytest.mark.parametrize("kind", KINDS)
def test_equals_the_general_path(call, kind, rng):
    for n in (1, 4, 100, DIRECT_LIMIT, DIRECT_LIMIT + 1, 4096, 4097):
        x = 3 + draw(rng, n, kind)
        for options in ({}, {"m": 1, "r": 0.3, "r_unit": "absolute"}):
            # Any n_jobs asks for the general path.
            np.testing.assert_equal(
                outcome(call, x, **options), outcome(call, x, n_jobs=1, **options)
            )


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_it_is_taken(call, rng, monkeypatch):
    monkeypatch.setattr(engine, "evaluate", None)
    x = 3 + rng.normal(size=400)
    assert call(x) == call(pd.Series(x)) == call(np.repeat(x, 2)[::2])

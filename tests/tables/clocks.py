"""Simulated tables, and ways to read a warning, for the tests of this folder."""

import ast
import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import skentropy as sk

T0 = pd.Timestamp("2024-03-01 23:55")


def at(seconds):
    return T0 + pd.to_timedelta(seconds, "s")


def table_of(times, seed=0, **columns):
    x = np.random.default_rng(seed).normal(size=len(times))
    return pd.DataFrame({"t": times, "x": x, **columns})


def beats(n, seed=0):
    """Simulated RR intervals in ms."""
    return 800 + 40 * sk.datasets.make_ar(n, 0.8, random_state=seed)


def warned(match, call, *arguments, **options):
    """Return the result of a call, and its only warning, which must match."""
    with pytest.warns(sk.DataQualityWarning, match=match) as caught:
        result = call(*arguments, **options)
    assert len(caught) == 1
    assert Path(caught[0].filename).parent == Path(__file__).parent
    return result, str(caught[0].message)


def ignoring(match, call, *arguments, **options):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", f".*{match}", sk.DataQualityWarning)
        return call(*arguments, **options)


def advised(option, message):
    """Return the keyword argument that a message suggests."""
    value = re.findall(rf"{option}=('[^']*'|\[.*?\]|\d+(?:\.\d+)?)", str(message))[-1]
    return {option: ast.literal_eval(value)}


def assert_cells(actual, expected):
    assert len(actual) == len(expected) > 0
    for own, other in zip(actual, expected, strict=True):
        np.testing.assert_array_equal(own, other)

"""RMSSD, the median change and kurtosis."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import skentropy as sk

import naive
from support import allow_undefined, assert_same

OF_CHANGES = ["rmssd", "median_change"]


def moments(X, outputs=OF_CHANGES, **options):
    return sk.MomentsTransformer(outputs, **options).fit_transform(X)


def expected(X):
    return [[naive.rmssd(x), naive.median_change(x)] for x in X]


@allow_undefined
@pytest.mark.parametrize("missing", ["skip", "drop"])
@pytest.mark.parametrize("decimals", [0, 9])
def test_changes_equal_their_definition(missing, decimals, rng):
    X = [(3 * rng.normal(size=n)).round(decimals) for n in [0, 1, 2, *rng.integers(0, 90, 60), 0]]
    for x in X[10:]:
        x[rng.random(x.size) < rng.random()] = np.nan
    assert_same(moments(X, missing=missing), expected(X))
    assert_same(moments(X, missing=missing), [moments([x], missing=missing)[0] for x in X], 0)


@pytest.mark.parametrize("missing", ["skip", "drop"])
def test_kurtosis_equals_scipy(missing, rng):
    X = [rng.standard_t(5, n) for n in rng.integers(9, 400, 20)]
    for x in X[10:]:
        x[::4] = np.nan
    found = moments(X, ["kurtosis"], missing=missing)
    assert_same(found[:, 0], [stats.kurtosis(x, nan_policy="omit") for x in X])


@pytest.mark.parametrize("missing", ["skip", "drop"])
def test_no_difference_spans_a_gap_in_time(missing):
    seconds = np.r_[0:20, 23:40, 900:920]
    table = pd.DataFrame({"t": pd.to_timedelta(seconds, "s"), "x": 2.0 * seconds})
    windows = sk.make_windows(table, "920s", time="t", max_gap="1500ms")
    assert_same(moments(windows, missing=missing), [[2, 2]])
    inner = sk.MomentsTransformer(OF_CHANGES, missing=missing)
    rolling = sk.RollingTransformer(inner, 10, time="t", max_gap="1500ms").fit_transform(table)
    assert set(rolling.dropna().to_numpy().ravel()) == {2}


@pytest.mark.parametrize("unit", [1e-300, 1e-160, 1e160, 1e299])
def test_extreme_magnitudes(unit, rng):
    X, outputs = rng.normal(size=(3, 50)), [*OF_CHANGES, "kurtosis"]
    assert_same(moments(X * unit, outputs) / [unit, unit, 1], moments(X, outputs))


def test_small_changes_count_beside_a_huge_point():
    found = moments([[0, 1e-200, 8e-200, np.nan, 1e200]])
    assert_same(found * 1e200, [[5, 4]])


def test_windows_without_a_value_say_why():
    with pytest.warns(sk.UndefinedEntropyWarning, match="In 2: no two successive points"):
        assert np.isnan(moments([[1], [1, np.nan, 2]])).all()
    with pytest.warns(sk.UndefinedEntropyWarning, match="no skewness or kurtosis"):
        found = moments([[0.1] * 6, [0.3, 0.1 + 0.2] * 3], [*OF_CHANGES, "kurtosis"])
    assert_same(found, [[0, 0, np.nan]] * 2, 0)

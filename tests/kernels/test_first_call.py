"""A small job does not wait for the compiler, and gives the same bits and warnings as with it."""

import warnings
from functools import partial

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline

import skentropy as sk

from support import KINDS, assert_mostly_defined, draw, run_python

RR = 800 + 25 * sk.datasets.make_ar(500, 0.8, n_series=6, random_state=0)
AT_128_HZ = np.round(RR / 7.8125) * 7.8125
BEATS = [
    *RR[:2],
    *AT_128_HZ[:2],
    AT_128_HZ[2].round(),
    np.diff(1.7e9 + AT_128_HZ[3].cumsum() / 1000),
    AT_128_HZ[4] - np.convolve(AT_128_HZ[4], np.ones(51) / 51, "same").clip(700),
    np.where(np.arange(500) % 97 == 50, 2, 1) * AT_128_HZ[5],
    np.repeat(RR[0, :125], 4),
    np.r_[AT_128_HZ[0, :450], np.full(50, AT_128_HZ[0, 0])],
    np.where(np.arange(500) == 99, 9000, RR[1]),
    np.diff(86_000 + np.arange(300) * 0.8),
    np.arange(200.0),
]
CALLS = {
    "SampEn": sk.SampEnTransformer([1, 3], [0.2, 0.5], outputs=["sampen", "qse"]).fit_transform,
    "resolution": sk.SampEnTransformer(resolution="auto", delay=2).fit_transform,
    "ApEn": sk.ApEnTransformer([1, 2], epsilon=(0.5, 0.1)).fit_transform,
    "cross": lambda X: sk.cross_sample_entropy(X, [x[40:] for x in X], r=0.5),
    "profile": sk.EntropyProfile().fit_transform,
    **{
        method: sk.SampEnTransformer(1, 0.5, outputs=["se"], se_method=method).fit_transform
        for method in ("lake", "influence")
    },
    "PermEn": sk.PermEnTransformer([3, 4, 7], delay=2).fit_transform,
    "weighted": sk.PermEnTransformer(weighted=True).fit_transform,
    "DispEn": sk.DispEnTransformer([2, 5]).fit_transform,
    "moments": sk.MomentsTransformer(["mean", "sd", "missing_share"]).fit_transform,
    "masked": make_pipeline(sk.ArtifactMasker(), sk.SampEnTransformer(1)).fit_transform,
    **{
        method: make_pipeline(sk.Detrender(method), sk.MomentsTransformer(["sd"])).fit_transform
        for method in ("linear", "moving_average")
    },
    "one by one": lambda X: [[sk.sample_entropy(x, 1), sk.approximate_entropy(x)] for x in X],
}


def outcome(call, X):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        return np.asarray(call(X)), [str(each.message) for each in caught]


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_the_same_values_and_warnings_on_both_routes(call, uncompiled, rng):
    odd = [3 + draw(rng, n, kind) for kind in KINDS for n in (100, 301)]
    for X in (BEATS, [*odd, np.empty(0), np.full(9, np.nan), np.ones(1)]):
        with uncompiled():
            first = outcome(call, X)
        np.testing.assert_equal(first, outcome(call, X))
        assert_mostly_defined(first[0])


def test_rolling_windows_on_both_routes(uncompiled):
    measure = sk.SampEnTransformer(r=10, r_unit="absolute")
    call = sk.RollingTransformer(measure, 100).fit_transform
    with uncompiled():
        first = outcome(call, pd.DataFrame({"rr": AT_128_HZ[0]}))
    np.testing.assert_equal(first, outcome(call, pd.DataFrame({"rr": AT_128_HZ[0]})))
    assert_mostly_defined(first[0])


@pytest.mark.parametrize("resolution", [None, "auto"])
def test_no_value_depends_on_the_other_windows(resolution):
    call = partial(outcome, sk.SampEnTransformer(resolution=resolution).fit_transform)
    X = [*AT_128_HZ, *BEATS, RR[0, :100]]
    together = call(X)[0]
    np.testing.assert_array_equal(together, [call([x])[0][0] for x in X])
    np.testing.assert_array_equal(together[::-1], call(X[::-1])[0])


@pytest.mark.slow
def test_compiling_waits_until_it_pays_and_the_cache_is_then_used(tmp_path):
    script = """if True:
        import sys, warnings, numpy as np, skentropy as sk
        from sklearn.pipeline import make_pipeline
        from skentropy._kernels.matching.time_order import pair_counter
        warnings.simplefilter("ignore")
        X = np.round(100 + 4 * np.random.default_rng(0).normal(size=(int(sys.argv[1]), 300)))
        sk.SampEnTransformer().fit_transform(X)
        if len(X) == 200:
            sk.ApEnTransformer().fit_transform(X[:20])
            sk.CrossSampEn().fit_transform(X.reshape(100, 2, 300))
            sk.sample_entropy(X[0])
            entropy = sk.SampEnTransformer(resolution="auto")
            make_pipeline(sk.ArtifactMasker(), entropy).fit_transform(X[:12])
        stats = pair_counter(2, 2, False).stats
        print(len(stats.cache_misses), len(stats.cache_hits))"""

    def compiled_and_loaded(n_windows):
        return run_python("-c", script, n_windows, NUMBA_CACHE_DIR=str(tmp_path)).split()

    assert compiled_and_loaded(200) == ["0", "0"]
    assert not list(tmp_path.rglob("*.nbc"))
    assert compiled_and_loaded(200_000) == ["1", "0"]
    assert compiled_and_loaded(2) == ["0", "1"]

"""The block jackknife, against its definition. The data are simulated, unless a test reads some."""

from functools import partial

import numpy as np
import pandas as pd
import pytest

import skentropy as sk
from skentropy.datasets import make_ar

import naive
from heartbeats import one_over_f, timed
from support import allow_doubts, allow_undefined, assert_cases_agree, assert_same, draw

pytestmark = [allow_doubts, allow_undefined]


def with_errors(kind, value):
    return partial(kind, outputs=(value, "se", "ci_low", "ci_high"), se_method="jackknife")


sampen = with_errors(sk.SampEnTransformer, "sampen")
apen = with_errors(sk.ApEnTransformer, "apen")
cross = with_errors(sk.CrossSampEn, "cross_sampen")
mse = with_errors(sk.MultiscaleEntropyTransformer, "mse")


def cases(rng, n_channels=1):
    """Yield a batch of unequal windows, some with missing points, and options for it."""
    for r_unit in ("sd", "mad", "absolute"):
        for delay in (1, 2):
            kinds = ("noise", "walk", "ties", "heavy tails")
            X = [[draw(rng, rng.integers(120, 160), k) for _ in range(n_channels)] for k in kinds]
            yield X, {"m": int(rng.integers(1, 3)), "r": 0.7, "r_unit": r_unit, "delay": delay}


@pytest.mark.parametrize(
    ("transformer", "reference", "n_channels"),
    [
        (sampen, naive.sampen, 1),
        (partial(sampen, templates="disjoint"), naive.disjoint_sampen, 1),
        (apen, naive.apen, 1),
        (cross, naive.cross_sampen, 2),
        *(
            (partial(mse, scales=[2], method=k), partial(naive.multiscale, scale=2, method=k), 1)
            for k in ("coarse", "composite", "refined")
        ),
    ],
)
def test_it_equals_its_definition(transformer, reference, n_channels, rng):
    assert_cases_agree(
        (found, naive.jackknife(partial(reference, **options), *channels, confidence=0.9))
        for X, options in cases(rng, n_channels)
        for channels, found in zip(
            X, transformer(confidence=0.9, **options).fit_transform(X), strict=True
        )
    )


@pytest.mark.parametrize(
    "options",
    [
        {"resolution": 8},
        {"resolution": "auto", "r_unit": "mad"},
        {"resolution": 8, "rounding": "times"},
        {"theiler": 10},
        {"min_matches": 400},
    ],
    ids=str,
)
def test_every_option_of_the_value_acts_on_each_replicate(options, rng):
    X = timed(800 + 20 * make_ar(601, 0.8, n_series=3, random_state=rng), 8, rng)
    X[0, 50:90] = np.nan
    grid = {"m": [1, 2], "r": [0.2, 0.4]}
    found = sampen(**grid, **options).fit_transform(X).reshape(3, 4, 4)
    for column, (m, r) in enumerate(pd.MultiIndex.from_product(grid.values())):
        plain = sk.SampEnTransformer(m, r, **options)
        expected = [naive.jackknife(lambda x, t=plain: t.fit_transform([x]).item(), x) for x in X]
        assert np.isfinite(expected).all()
        assert_same(found[:, column], expected)


def test_each_scale_of_rounded_times_and_of_two_series(rng):
    x, y = timed(800 + 20 * make_ar(900, 0.8, n_series=2, random_state=rng), 8, rng)
    for series, options in [
        ([x], {"resolution": 8, "rounding": "times"}),
        ([x, y], {"measure": "cross_sampen"}),
    ]:
        found = mse(r=0.3, scales=[3, 1], **options).fit_transform([series]).reshape(2, 4)
        for scale, own in zip([3, 1], found, strict=True):
            plain = sk.MultiscaleEntropyTransformer(r=0.3, scales=[scale], **options)
            expected = naive.jackknife(lambda *c, t=plain: t.fit_transform([c]).item(), *series)
            assert np.isfinite(expected).all()
            assert_same(own, expected)


def test_a_trained_unit_and_a_reference_stay_fixed(rng):
    X, reference = rng.normal(size=(2, 300)) * [[1], [2]], rng.normal(size=200)
    tolerance = 0.3 * np.sqrt(X.var(axis=1).mean())
    fixed = partial(naive.sampen, r=tolerance, r_unit="absolute")
    assert_same(
        sampen(r=0.3, r_unit="train_sd").fit_transform(X), [naive.jackknife(fixed, x) for x in X]
    )
    against = partial(naive.cross_sampen, y=reference, r=0.3)
    assert_same(
        cross(r=0.3, reference=reference).fit_transform(X), [naive.jackknife(against, x) for x in X]
    )


def test_dropped_points_are_joined_but_the_sides_of_a_block_are_not(rng):
    x = draw(rng, 400, "noise", gaps=0.2)
    expected = naive.jackknife(partial(naive.sampen, r=0.4), x[~np.isnan(x)])
    assert_same(sampen(r=0.4, missing="drop").fit_transform([x])[0], expected)
    assert np.isnan(sampen(r=0.4, missing="propagate").fit_transform([x])).all()
    whole = rng.normal(size=(1, 400))
    options = {"missing": "raise", "min_present": 1}
    assert_same(
        sampen(r=0.4, **options).fit_transform(whole), sampen(r=0.4).fit_transform(whole), 0
    )


@pytest.mark.parametrize("transformer", [sampen(r=0.4, delay=2), mse(r=0.4, scales=3)])
def test_a_long_gap_in_a_table_counts_as_missing_points(transformer, rng):
    x = rng.normal(size=1200)
    x[300:900] = np.nan
    table = pd.DataFrame({"t": pd.to_timedelta(np.arange(1200), "s"), "x": x}).dropna()
    windows = sk.make_windows(table, "1200s", time="t", max_gap="2s")
    expected = transformer.fit_transform([x])
    assert np.isfinite(expected).all()
    assert_same(transformer.fit_transform(windows), expected)


def test_the_function_agrees_and_keeps_the_recorded_counts(rng):
    x = timed(800 + 20 * make_ar(600, 0.8, n_series=1, random_state=rng), 8, rng)[0]
    for options in {}, {"resolution": 8, "rounding": "times"}:
        stats = sk.sample_entropy_stats(x, method="jackknife", **options)
        found = stats.entropy, stats.se, stats.ci_low, stats.ci_high
        assert_same(found, sampen(**options).fit_transform([x])[0], 0)
        assert stats.entropy == sk.sample_entropy(x, **options)
        assert (stats.a, stats.b) == naive.counts(x, 2, stats.tolerance)
        assert stats.efficiency == max(stats.se, stats.se / stats.entropy)
    with pytest.raises(ValueError, match=r"no standard error.*Use the method 'jackknife'"):
        sk.sample_entropy_stats(x, **options)


@pytest.mark.parametrize("transformer", [sampen, partial(mse, scales=1)])
@pytest.mark.parametrize("undefined", ["nan", "bound"])
def test_one_undefined_replicate_leaves_no_error(transformer, undefined):
    x = np.arange(40.0) ** 2
    x[30:33] = x[2:5]  # the only match of three points
    options = {"r": 0.1, "r_unit": "absolute", "undefined": undefined}
    with pytest.warns(sk.UndefinedEntropyWarning, match="too few matches for a standard error"):
        ((value, *errors),) = transformer(**options).fit_transform([x])
    assert_same(value, np.log(2))
    assert np.isnan(errors).all()


@pytest.mark.parametrize("transformer", [sampen(), apen(), mse(scales=2)])
def test_constant_and_tiny_windows(transformer):
    found = transformer.fit_transform([np.full(80, 0.1), np.arange(3.0), np.empty(0), [np.nan] * 9])
    assert_same(found[0], 0)
    assert np.isnan(found[1:, 1:4]).all()


def test_other_measures_offer_only_their_own_methods(rng):
    for transformer in apen, cross, mse:
        with pytest.raises(ValueError, match="se_method must be one of 'influence', 'jackknife'"):
            transformer(se_method="lake").fit(rng.normal(size=(1, 2, 50)))


def test_a_search_by_the_jackknife_leaves_no_option_out(rng):
    X = timed(800 + 20 * make_ar(600, 0.8, n_series=5, random_state=rng), 8, rng)
    options = {"resolution": 8, "rounding": "times"}
    search = sk.ParamSearch(1, r_grid=[0.3], target=1, se_method="jackknife", **options).fit(X)
    stats = sk.sample_entropy_stats(X, 1, 0.3, method="jackknife", **options)
    assert_same(search.efficiency_.loc[1, 0.3], np.median(stats.efficiency))
    assert "Left out" not in search.summary()


@pytest.mark.slow
@pytest.mark.parametrize("gap", [0, 500])
def test_it_covers_long_memory_where_the_influence_method_does_not(gap, rng):
    X = one_over_f(16_000, 1000, rng)[:, :2000].copy()
    X[:, 200 : 200 + gap] = np.nan

    def coverage(se_method):
        values, _, low, high = sampen(se_method=se_method).fit_transform(X).T
        return np.mean((low <= values.mean()) & (values.mean() <= high))

    assert coverage("influence") < 0.85
    assert 0.9 <= coverage("jackknife") <= 0.98


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # in wfdb
def test_adjacent_windows_of_real_heart_rate_agree(rr_series):
    X = np.array([rr[:40_960].reshape(-1, 1024) for rr in rr_series])
    X = np.where((X > 0.3) & (X < 2), X, np.nan)

    def agreement(method):
        stats = sk.sample_entropy_stats(X, method=method, resolution=1 / 128)
        half = stats.ci_high - stats.entropy
        return np.mean(np.abs(np.diff(stats.entropy)) <= np.hypot(half[:, 1:], half[:, :-1]))

    assert agreement("lake") < 0.6
    assert agreement("jackknife") > 0.88

"""Fuzzy, permutation, dispersion and multivariate entropy equal their definitions."""

import math

import numpy as np
import pandas as pd
import pytest

import skentropy as sk
from skentropy._kernels.entropy.fuzzy_fast import FEWEST_TEMPLATES

import naive
import recordings
from support import allow_doubts, allow_undefined, assert_cases_agree, assert_same, draw, peak_bytes

pytestmark = allow_doubts
KINDS = ["noise", "walk", "ties", "periodic", "outliers", "heavy tails", "two values", "constant"]
SEEDS = range(32)


def case(seed, n_channels=1):
    rng = np.random.default_rng(seed)
    n = rng.choice([3, 25, 130, 520, 900])
    series = [draw(rng, n, KINDS[(seed + k) % 8]) for k in range(n_channels)]
    return series, int(rng.choice([1, 1, 2, 7])), str(rng.choice(["sd", "mad", "absolute"]))


@allow_undefined
class TestDefinitions:
    def test_fuzzy_entropy(self):
        kinds = [(2, 2, True), (2, 2, True), (1, 2, False), (3, 3, True), (2, 1.5, False)]

        def compared(seed):
            (x,), delay, r_unit = case(seed)
            m, n, local = kinds[seed % 5]
            options = {"m": m, "r": 0.3, "r_unit": r_unit, "delay": delay, "n": n, "local": local}
            return sk.fuzzy_entropy(x, **options), naive.fuzzy(x, **options)

        assert_cases_agree(map(compared, SEEDS), 5e-10)

    @pytest.mark.parametrize(("m", "weighted"), [(2, False), (3, False), (3, True), (8, False)])
    @pytest.mark.usefixtures("on_both_routes")
    def test_permutation_entropy(self, m, weighted):
        def compared(seed):
            (x,), delay, _ = case(seed)
            expected = naive.shannon(naive.orderings(x, m, delay, weighted))
            options = {"delay": delay, "weighted": weighted}
            actual = [sk.permutation_entropy(x, m, normalize=n, **options) for n in (False, True)]
            return actual, [expected, expected / math.log(math.factorial(m))]

        assert_cases_agree(map(compared, SEEDS))

    @pytest.mark.parametrize(("m", "classes"), [(1, 2), (2, 6), (12, 5)])
    @pytest.mark.usefixtures("on_both_routes")
    def test_dispersion_entropy(self, m, classes):
        def compared(seed):
            (x,), delay, _ = case(seed)
            expected = naive.shannon(naive.dispersions(x, m, delay, classes))
            options = {"delay": delay, "classes": classes}
            actual = [sk.dispersion_entropy(x, m, normalize=n, **options) for n in (False, True)]
            return actual, [expected, expected / (m * math.log(classes))]

        assert_cases_agree(map(compared, SEEDS))

    @pytest.mark.parametrize("missing", ["skip", "drop"])
    def test_multivariate_sample_entropy(self, missing):
        def compared(seed):
            series, delay, r_unit = case(seed, 1 + seed % 3)
            X, m = np.array(series), 1 + seed % 2
            tolerances = [naive.tolerance(x, 0.6, r_unit) for x in X]
            kept = X if missing == "skip" else X[:, ~np.isnan(X).any(axis=0)]
            options = {"delay": delay, "r_unit": r_unit, "missing": missing}
            expected = naive.entropy(*naive.multivariate_counts(kept, m, tolerances, delay))
            return sk.multivariate_sample_entropy(X, m, 0.6, **options), expected

        assert_cases_agree(map(compared, SEEDS))

    def test_theiler_window(self):
        def compared(seed):
            (x,), delay, r_unit = case(seed)
            options = {"delay": delay, "r_unit": r_unit, "theiler": [0, 1, 9, 200][seed % 4]}
            tol = naive.tolerance(x, 0.3, r_unit)
            a, b, pairs = naive.theiler_counts(x, 2, tol, options["theiler"], delay)
            bound = math.log(pairs) if pairs and not math.isnan(tol) else math.nan
            expected = [naive.entropy(a, b) if a else bound]
            actual = [sk.sample_entropy(x, 2, 0.3, undefined="bound", **options)]
            for m in (1, 3):
                a, _, pairs = naive.theiler_counts(x, m - 1, tol, options["theiler"], delay)
                expected.append(a / pairs if pairs and not math.isnan(tol) else math.nan)
                actual.append(sk.correlation_sum(x, m, 0.3, **options))
            return actual, expected

        assert_cases_agree(map(compared, SEEDS))

    def test_a_minimum_of_matches(self, rng):
        options = {"r_unit": "absolute", "min_matches": 12}
        transformer = sk.SampEnTransformer([2, 1], [9, 30], outputs=["qse", "cosen"], **options)

        def compared(seed):
            x = 900 + 100 * draw(np.random.default_rng(seed), 6 + seed, KINDS[seed % 3])
            ordered = np.sort(naive.distances(naive.templates(x, 2)[1]))
            expected = math.nan
            if ordered.size >= 12:
                tol = max(30, ordered[11])
                expected = naive.sampen(x, 1, tol, "absolute") + math.log(2 * tol / np.nanmean(x))
            in_batch = transformer.fit_transform([rng.normal(size=50), x])[1, -1]
            return [sk.cosen(x, 1, 30, **options), in_batch], [expected] * 2

        assert_cases_agree(map(compared, SEEDS))


def test_reference_values():
    x = np.random.RandomState(0).randn(300)
    fuzzy = [sk.fuzzy_entropy(x), sk.fuzzy_entropy(x, local=False), sk.fuzzy_entropy(x, n=1)]
    assert_same(fuzzy, [2.141535307126, 1.971977504519, 1.625862797444])
    x = [4, 7, 9, 10, 6, 11, 3]
    assert_same([sk.permutation_entropy(x, m) / math.log(2) for m in (2, 3)], [0.918, 1.522], 3e-4)
    weighted = [sk.permutation_entropy(x, m, weighted=True) / math.log(2) for m in (2, 3)]
    assert_same(weighted, [0.9125914261, 1.4139616661])
    x = [9, 8, 1, 12, 5, -3, 1.5, 8.01, 2.99, 4, -1, 10]
    assert_same(sk.dispersion_entropy(x, classes=3), 1.8462202193)


@allow_doubts
@pytest.mark.parametrize("n", [FEWEST_TEMPLATES + 1, FEWEST_TEMPLATES + 2, 2051])
@pytest.mark.parametrize("kind", ["noise", "ties", "two values", "periodic", "outliers", "sorted"])
@pytest.mark.slow
def test_both_sides_of_the_quick_sum_of_fuzzy_weights(n, kind, rng):
    """It also gives way where weights are few, or the points span thousands of tolerances."""
    x = draw(rng, n, kind, 0.02 * (n == 2051))
    for r in (0.02, 0.2, 3.0):
        options = {"r": r, "r_unit": "absolute"}
        assert_same(sk.fuzzy_entropy(x, **options), naive.fuzzy(x, **options), 5e-10)


@pytest.mark.slow
def test_fuzzy_entropy_is_linear_in_memory_and_the_same_on_threads(rng):
    x = rng.normal(size=20_000)
    assert peak_bytes(sk.fuzzy_entropy, x) < 500 * x.size
    assert sk.fuzzy_entropy(x, n_jobs=2) == sk.fuzzy_entropy(x)


@pytest.mark.slow
def test_on_real_recordings(data):
    x, pair = recordings.bonn(data)[::99, :1500], recordings.santa_fe(data)[:, :1500]
    assert_same(sk.fuzzy_entropy(x), list(map(naive.fuzzy, x)), 5e-10)
    assert_same(sk.permutation_entropy(x), [naive.shannon(naive.orderings(each)) for each in x])
    assert_same(sk.dispersion_entropy(x), [naive.shannon(naive.dispersions(each)) for each in x])
    counts = naive.multivariate_counts(pair, 2, 0.2 * pair.std(axis=1))
    assert_same(sk.multivariate_sample_entropy(pair), naive.entropy(*counts))


def test_ties_are_the_same_in_any_unit_and_are_pointed_out(rng):
    steps = rng.integers(-3, 4, 600)
    seconds = np.diff(np.cumsum(0.8 + 0.004 * np.r_[0, steps]))
    assert sk.permutation_entropy(seconds) == sk.permutation_entropy(steps)
    curves = [sk.multiscale_entropy(steps * k, 3, scales=4, measure="permen") for k in (1, 0.1)]
    assert_same(*curves, 0)
    with pytest.warns(sk.DataQualityWarning, match=r"Equal points.*1 of 3 windows \(first: x\[1\]"):
        sk.permutation_entropy([rng.normal(size=600), steps, np.zeros(600)])


def test_forms_of_channels(rng):
    X = rng.normal(size=(4, 2, 400))
    each = [sk.multivariate_sample_entropy(window, 1) for window in X]
    assert_same(sk.multivariate_sample_entropy(X, 1), each, 0)
    assert_same(sk.MultivariateSampEn(1).fit_transform(X)[:, 0], each, 0)
    assert sk.multivariate_sample_entropy(pd.DataFrame(X[0].T), 1) == each[0]
    assert sk.multivariate_sample_entropy(X[0] * [[1e3], [1e-3]], 1) == each[0]
    assert sk.multivariate_sample_entropy(X[0, :1]) == sk.sample_entropy(X[0, 0])
    with pytest.raises(ValueError, match="channel 1 has 399 points where the first has 400"):
        sk.multivariate_sample_entropy([X[0, 0], X[0, 1, 1:]])
    with pytest.warns(sk.UndefinedEntropyWarning, match=r"x\.T"):
        sk.multivariate_sample_entropy(X[0].T)


def counts_of(measure, blocks, X):
    """What adds up over the offsets, and what turns it into an entropy."""
    tolerances = 0.5 * np.nanstd(X, axis=1)
    if measure == "permen":
        return naive.orderings(blocks[0], 2)
    if measure == "dispen":
        return naive.dispersions(blocks[0], classes=4, original=X[0])
    if measure == "fuzzyen":
        return [naive.fuzzy_sums(blocks[0], 2, tolerances[0])]
    if measure == "multivariate_sampen":
        return [naive.multivariate_counts(np.array(blocks), 2, tolerances)]
    scaled = [(each - np.nanmean(x)) / np.nanstd(x) for each, x in zip(blocks, X, strict=True)]
    return [naive.cross_counts(*scaled, 2, 0.5)]


@pytest.mark.parametrize("method", ["coarse", "composite", "refined"])
@pytest.mark.parametrize(
    "measure", ["permen", "dispen", "fuzzyen", "cross_sampen", "multivariate_sampen"]
)
def test_multiscale_entropy_of_each_measure(measure, method, rng):
    X = np.array([draw(rng, 700, "noise", 0.01) for _ in range(1 + measure.endswith("sampen"))])
    of_words = measure in ("permen", "dispen")
    entropy = naive.shannon if of_words else lambda sums: naive.entropy(*np.sum(sums, axis=0))
    expected = []
    for scale in (1, 3):
        each = [
            counts_of(measure, [naive.block_means(x, scale, offset) for x in X], X)
            for offset in range(1 if method == "coarse" else scale)
        ]
        pooled = entropy([item for counts in each for item in counts])
        expected.append(pooled if method == "refined" else np.mean(list(map(entropy, each))))
    options = {"r": 0.5, "scales": [1, 3], "method": method, "measure": measure}
    options["measure_params"] = {"classes": 4} if measure == "dispen" else None
    assert_same(sk.multiscale_entropy(X.squeeze(), **options), expected)
    transformer = sk.MultiscaleEntropyTransformer(outputs=["mse", "complexity_index"], **options)
    assert_same(transformer.fit_transform(X[None]), [[*expected, sum(expected)]])
    assert f"mse_{measure}_m2_" in transformer.get_feature_names_out()[0]
    assert transformer.get_feature_names_out()[-1].endswith("_complexity_index")


@pytest.mark.parametrize(
    ("function", "options", "message"),
    [
        (sk.fuzzy_entropy, {"r": 0}, "r=0.*above 0"),
        (sk.fuzzy_entropy, {"n": 0}, "n=0"),
        (sk.fuzzy_entropy, {"local": "yes"}, "True or False"),
        (sk.permutation_entropy, {"m": 21}, "2 to 20"),
        (sk.permutation_entropy, {"m": 1}, "2 to 20"),
        (sk.dispersion_entropy, {"classes": 1}, "classes=1"),
        (sk.dispersion_entropy, {"m": 30}, "64 bits"),
        (sk.sample_entropy, {"theiler": -1}, "theiler=-1"),
        (sk.sample_entropy, {"theiler": 3, "templates": "disjoint"}, "overlapping"),
        (sk.cosen, {"min_matches": 0}, "min_matches=0"),
        (sk.multiscale_entropy, {"measure": "fuzzy"}, "'fuzzyen'"),
        (sk.multiscale_entropy, {"measure": "permen", "measure_params": {"n": 2}}, "'weighted'"),
        (sk.multiscale_entropy, {"measure": "dispen", "resolution": 1}, "None for measure"),
        (sk.multiscale_entropy, {"measure": "cross_sampen"}, "two channels, but x has 1"),
    ],
)
def test_bad_options(function, options, message, rng):
    with pytest.raises(ValueError, match=message):
        function(rng.normal(size=99), **options)


def test_the_suggested_delay():
    X = sk.datasets.make_ar(100_000, 0.9, n_series=2, random_state=0)
    X[1, ::7] = np.nan
    assert sk.suggest_delay(X).tolist() == [math.ceil(-1 / math.log(0.9))] * 2
    with pytest.warns(sk.UndefinedEntropyWarning, match="constant"):
        assert math.isnan(sk.suggest_delay([3.0] * 50))

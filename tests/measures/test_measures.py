"""Each public function equals its definition, and keeps the conventions."""

import math

import numpy as np
import pandas as pd
import pytest

import skentropy as sk
from skentropy._measures import multiscale

import naive
from support import allow_doubts, allow_undefined, assert_cases_agree, assert_same, draw

# Many of the first cases are undefined, so the rest are longer and have wider tolerances.
N_HARSH = 40
SEEDS = range(80)


def case(seed, crossed=False):
    """Series on both sides of the direct limit, and options."""
    rng = np.random.default_rng(seed)
    kinds = ["noise", "walk", "ties", "periodic", "outliers", "heavy tails"]
    kind = rng.choice(kinds if crossed else [*kinds, "two values", "constant"])
    lengths = [3, 25, 130, 241, 700] if seed < N_HARSH else [241, 400]
    series = [draw(rng, rng.choice(lengths), kind) for _ in range(1 + crossed)]
    options = {
        "m": int(rng.integers(1, 4)),
        "r": float(rng.choice([0.1, 0.2, 0.7] if seed < N_HARSH else [0.4, 0.7])),
        "r_unit": str(rng.choice(["sd", "mad", "absolute"])),
        "delay": int(rng.choice([1, 1, 2, 7])),
    }
    return series, options


def cases(crossed=False, **fixed):
    for seed in SEEDS:
        series, options = case(seed, crossed)
        yield *series, options | fixed


@allow_doubts
@allow_undefined
@pytest.mark.usefixtures("on_both_routes")
class TestDefinitions:
    def test_sample_entropy(self):
        assert_cases_agree(
            (sk.sample_entropy(x, **options), naive.sampen(x, **options)) for x, options in cases()
        )
        assert_cases_agree(
            (
                sk.sample_entropy(x, missing="drop", **options),
                naive.sampen(x[~np.isnan(x)], **options),
            )
            for x, options in cases()
        )

    def test_disjoint_templates(self):
        assert_cases_agree(
            (
                sk.sample_entropy(x, templates="disjoint", **options),
                naive.disjoint_sampen(x, **options),
            )
            for x, options in cases()
        )

    def test_approximate_entropy(self):
        assert_cases_agree(
            (sk.approximate_entropy(x, **options), naive.apen(x, **options))
            for x, options in cases()
        )

    @pytest.mark.parametrize("when", ["always", "unmatched"])
    @pytest.mark.parametrize("epsilon", [0.3, (1e-200, 0.5)])
    def test_approximate_entropy_with_epsilon(self, epsilon, when):
        assert_cases_agree(
            (
                sk.approximate_entropy(x, epsilon=epsilon, epsilon_when=when, **options),
                naive.apen(x, epsilon=np.resize(epsilon, 2), when=when, **options),
            )
            for x, options in cases()
        )

    def test_cross_sample_entropy(self):
        assert_cases_agree(
            (
                [sk.cross_sample_entropy(*pair, **options) for pair in ((x, y), (y, x))],
                [naive.cross_sampen(x, y, **options)] * 2,
            )
            for x, y, options in cases(crossed=True)
        )

    @pytest.mark.parametrize("correction", ["bias0", "biasmax"])
    def test_corrected_cross_approximate_entropy(self, correction):
        assert_cases_agree(
            (sk.cross_approximate_entropy(x, y, **options), naive.cross_apen(x, y, **options))
            for x, y, options in cases(crossed=True, correction=correction, r=0.2)
        )

    def test_uncorrected_cross_approximate_entropy(self):
        """Every template needs a match, which takes a wide tolerance."""
        assert_cases_agree(
            (sk.cross_approximate_entropy(x, y, **options), naive.cross_apen(x, y, **options))
            for x, y, options in cases(crossed=True, r=3.0)
        )
        for x, y, options in cases(crossed=True, r=0.2):  # undefined in the same cases
            assert_same(
                sk.cross_approximate_entropy(x, y, **options), naive.cross_apen(x, y, **options)
            )

    @pytest.mark.parametrize("method", ["coarse", "composite", "refined"])
    def test_multiscale_entropy(self, method):
        assert_cases_agree(
            (
                sk.multiscale_entropy(x, scales=[1, 2, 5], **options),
                [naive.multiscale(x, scale=scale, **options) for scale in (1, 2, 5)],
            )
            for x, options in cases(method=method)
        )

    def test_quadratic_entropy_and_cosen(self):
        def compared(seed):
            (x,), options = case(seed)
            # COSEn needs a positive mean.
            x = x + 2 + (0 if seed < N_HARSH else 2 * abs(np.nanmean(x)))
            tol, mean = naive.tolerance(x, options["r"], options["r_unit"]), np.nanmean(x)
            qse = naive.sampen(x, **options) + (math.log(2 * tol) if tol > 0 else math.nan)
            actual = sk.quadratic_sample_entropy(x, **options), sk.cosen(x, **options)
            return actual, (qse, qse - math.log(mean) if mean > 0 else math.nan)

        assert_cases_agree(map(compared, SEEDS))

    def test_correlation_sum_and_dimension(self):
        radii = [0.1, 0.3, 0.8]

        def sums(x, options, **more):
            return [naive.correlation_sum(x, **options | {"r": r}, **more) for r in radii]

        def slope(x, options):
            others = [each or math.nan for each in sums(x, options, self_matches=False)]
            return np.cov(np.log(radii), np.log(others))[0, 1] / np.var(np.log(radii), ddof=1)

        for function, reference in (sk.correlation_sum, sums), (sk.correlation_dimension, slope):
            assert_cases_agree(
                (function(x, **options), reference(x, options)) for x, options in cases(r=radii)
            )


@allow_doubts
@allow_undefined
@pytest.mark.parametrize(
    ("function", "options"),
    [
        (sk.sample_entropy, {"delay": 3, "r_unit": "mad"}),
        (sk.sample_entropy, {"templates": "disjoint", "missing": "drop"}),
        (sk.approximate_entropy, {"delay": 2}),
        (sk.multiscale_entropy, {"scales": 3, "method": "refined", "undefined": "bound"}),
        (sk.correlation_sum, {"m": 1, "r": 0.3}),
        (sk.ar_order, {}),
    ],
)
def test_a_ragged_batch_equals_single_calls(function, options, rng):
    series = [draw(rng, n) for n in (300, 0, 1, 40, 1000, 3, 240, 0)]
    assert_same(function(series, **options), [function(x, **options) for x in series], 0)


@pytest.mark.parametrize("x", [[0.1] * 30, [1, 2] * 10, [1e300] * 500])
def test_regular_series_give_a_plain_zero(x):
    assert repr(sk.sample_entropy(x)) == "0.0"
    assert sk.cross_sample_entropy(x, x) == 0


@pytest.mark.parametrize("factor", [1e-3, 1 / 128, 7.3, 1e-200, 1e200])
@pytest.mark.parametrize("n", [200, 1000])
@allow_doubts
def test_ties_survive_a_change_of_unit(factor, n, rng):
    ms = 800 + 8 * rng.integers(-4, 5, n)
    for function in (sk.sample_entropy, sk.approximate_entropy):
        expected = function(ms, r=8, r_unit="absolute")
        assert expected != function(ms, r=7.9, r_unit="absolute")
        assert function(ms * factor, r=8 * factor, r_unit="absolute") == expected
        for r_unit in ("sd", "mad"):
            assert function(ms * factor, r_unit=r_unit) == function(ms, r_unit=r_unit)


def test_cross_entropy_standardises_each_series(rng):
    x, y = rng.normal(size=(2, 400))
    assert sk.cross_sample_entropy(x * 1000 + 5, y / 7 - 3) == sk.cross_sample_entropy(x, y)
    with pytest.warns(sk.UndefinedEntropyWarning, match="constant and cannot be standardised"):
        assert math.isnan(sk.cross_sample_entropy(x, np.ones(400)))


@allow_doubts
def test_counts_do_not_overflow_on_a_long_regular_series():
    stats = sk.sample_entropy_stats(np.r_[np.zeros(100_001), 1], method="richman")
    assert (stats.a, stats.b) == (math.comb(99_999, 2), math.comb(100_000, 2))
    assert stats.a > 2**32


def test_bound_is_the_log_of_the_pairs():
    ramp = np.arange(12.0)
    options = {"r": 0.1, "r_unit": "absolute", "undefined": "bound"}
    assert sk.sample_entropy(ramp, **options) == pytest.approx(math.log(45))
    assert sk.sample_entropy(ramp, delay=2, **options) == pytest.approx(math.log(28))
    assert sk.cross_sample_entropy(ramp, ramp[:7] + 0.5, **options) == pytest.approx(math.log(50))
    ramp[5] = np.nan
    assert sk.sample_entropy(ramp, **options) == pytest.approx(math.log(21))
    with pytest.warns(sk.UndefinedEntropyWarning, match="too short"):
        assert math.isnan(sk.sample_entropy(ramp[:3], **options))


def test_one_warning_says_how_many_and_why(rng):
    series = [rng.normal(size=300), [1, 2], np.arange(9) ** 3, [1] * 30 + [2], [np.nan] * 9]
    with pytest.warns(sk.UndefinedEntropyWarning) as caught:
        values = sk.sample_entropy(series, r_unit="mad")
    assert np.isnan(values).tolist() == [False, True, True, True, True]
    (warning,) = caught
    assert warning.filename == __file__
    for part in ("4 of 5 windows", "In 2: too short", "In 1: no two", "In 1: the MAD is 0"):
        assert part in str(warning.message)
    with pytest.raises(ValueError, match="4 of 5 windows"):
        sk.sample_entropy(series, r_unit="mad", undefined="raise")


def test_a_coarse_scale_is_blamed_on_the_scale(rng):
    with pytest.warns(sk.UndefinedEntropyWarning, match="scale is too coarse") as caught:
        values = sk.multiscale_entropy(
            rng.normal(size=300), r=0.5, scales=[1, 100, 10**6], method="refined"
        )
    assert np.isnan(values).tolist() == [False, True, True]
    assert "too short" not in str(caught[0].message)


def test_propagate_and_raise(rng):
    X = rng.normal(size=(3, 200))
    X[1, 7] = np.nan
    values = sk.sample_entropy(X, missing="propagate", undefined="raise")
    assert_same(values, [naive.sampen(X[0]), np.nan, naive.sampen(X[2])])
    with pytest.raises(ValueError, match=r"x\[1\] has a missing point at position 7"):
        sk.sample_entropy(X, missing="raise")


def test_results_take_the_shape_of_the_input(rng):
    X = rng.normal(size=(2, 3, 200))
    expected = np.apply_along_axis(naive.sampen, -1, X)
    assert type(sk.sample_entropy(X[0, 0])) is float
    assert_same(sk.sample_entropy(X), expected)
    assert_same(sk.sample_entropy(X.tolist()), expected)
    assert sk.sample_entropy(X[:0]).shape == (0, 3)
    assert sk.multiscale_entropy(X, r=0.5, scales=4).shape == (2, 3, 4)
    frame = pd.DataFrame(X[0].T, columns=list("abc"))
    pd.testing.assert_series_equal(sk.sample_entropy(frame), pd.Series(expected[0], list("abc")))
    assert sk.multiscale_entropy(frame, r=0.5, scales=2).loc["b", 1] == sk.sample_entropy(
        frame.b, r=0.5
    )
    cells = pd.Series(list(X[0]), index=[7, 8, 9])
    pd.testing.assert_series_equal(sk.sample_entropy(cells), pd.Series(expected[0], [7, 8, 9]))


def test_cross_functions_pair_by_position_or_one_against_many(rng):
    X = rng.normal(size=(3, 200))
    assert_same(sk.cross_sample_entropy(X, X[::-1]), list(map(naive.cross_sampen, X, X[::-1])))
    assert_same(sk.cross_sample_entropy(X[0], X), [naive.cross_sampen(X[0], y) for y in X])
    with pytest.raises(ValueError, match="as many of each"):
        sk.cross_sample_entropy(X, X[:2])
    frame = pd.DataFrame(X.T, columns=list("abc"))
    with pytest.raises(ValueError, match="different orders"):
        sk.cross_sample_entropy(frame, frame[list("cba")])


@pytest.mark.parametrize("raw", [True, False])
def test_inside_groupby_and_rolling(raw, rng):
    table = pd.DataFrame({"id": np.repeat(["a", "b"], 150), "x": rng.normal(size=300)})
    assert_same(
        table.groupby("id").x.agg(sk.sample_entropy),
        [naive.sampen(table.x[:150]), naive.sampen(table.x[150:])],
    )
    rolled = table.x.rolling(298).apply(sk.sample_entropy, raw=raw)
    assert_same(rolled[-3:], [naive.sampen(table.x[k : k + 298]) for k in range(3)])


def test_likely_slips_are_pointed_out(rng):
    x = 800 + 50 * rng.normal(size=200)
    with pytest.warns(UserWarning, match="r=30 is that many times.*r_unit='absolute'"):
        assert sk.sample_entropy(x, 1, 30) == 0
    with pytest.warns(sk.UndefinedEntropyWarning, match=r"pass x\.T"):
        sk.sample_entropy(x[:, None])
    with pytest.raises(ValueError, match="scales=9223372036854775808"):
        sk.multiscale_entropy(x, scales=[2**63])


@allow_doubts
@allow_undefined
@pytest.mark.parametrize("method", ["coarse", "composite", "refined"])
def test_scales_that_a_series_is_too_short_for_are_not_counted(method, rng, monkeypatch):
    x, made, coarse_grained = rng.normal(size=40), [], multiscale.coarse_grained
    monkeypatch.setattr(
        multiscale, "coarse_grained", lambda *given: made.append(given[1]) or coarse_grained(*given)
    )
    values = sk.multiscale_entropy(x, r=1, scales=range(5000, 0, -1), method=method)[::-1]
    assert_same(values[:45], [naive.multiscale(x, 2, 1, scale, method) for scale in range(1, 46)])
    assert np.isfinite(values[4])
    assert np.isnan(values[45:]).all()
    assert (max(made), made.count(11)) == (11, 1)  # four blocks hold two templates


@allow_doubts
def test_pooled_patterns_need_only_one_template_at_each_offset(rng):
    options = {"m": 3, "measure": "permen", "method": "refined", "scales": [12, 13, 14]}
    with pytest.warns(sk.UndefinedEntropyWarning, match="a scale is too coarse"):
        values = sk.multiscale_entropy(rng.normal(size=40), **options)
    assert np.isfinite(values).tolist() == [True, True, False]

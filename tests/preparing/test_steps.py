"""Data in steps give about what the unrounded data would. All but the EEG are simulated."""

import numpy as np
import pytest
from scipy import stats
from sklearn.pipeline import make_pipeline

import skentropy as sk
from skentropy import datasets

import naive
import recordings
from support import allow_doubts, allow_undefined, assert_same

STEP = 1000 / 128
RELATIVES = {
    "sample_entropy": sk.sample_entropy,
    "disjoint": lambda x, **options: sk.sample_entropy(x, templates="disjoint", **options),
    "statistics": lambda x, **options: sk.sample_entropy_stats(x, **options).ci_low,
    "qse": sk.quadratic_sample_entropy,
    "cosen": sk.cosen,
    "apen": sk.approximate_entropy,
    "multiscale": lambda x, **options: sk.multiscale_entropy(x, r=0.2, scales=3, **options),
    "cross": lambda x, **options: sk.cross_sample_entropy(x, x[::-1], **options),
}
relatives = pytest.mark.parametrize("call", RELATIVES.values(), ids=RELATIVES)


def simulated_rr(rng, low, high, count=60, n=1000):
    X = np.array([datasets.make_ar(n, a, random_state=rng) for a in rng.uniform(0.3, 0.95, count)])
    return 1000 + X / X.std(axis=1, keepdims=True) * rng.uniform(low, high, (count, 1))


def stepped(X):
    return np.round(X / STEP) * STEP


@allow_doubts
@pytest.mark.parametrize("r", [0.09, 0.2, 0.5, 1.1])
def test_equals_the_definition(r, rng):
    x, y = stepped(simulated_rr(rng, 30, 40, 2, 1200))
    x[rng.random(1200) < 0.03] = np.nan
    tol, options = r * np.nanstd(x), {"resolution": STEP}
    expected = naive.between_steps(lambda t: naive.sampen(x, 2, t, "absolute"), tol, STEP)
    assert_same(sk.sample_entropy(x, r=r, **options), expected)
    assert_same(sk.SampEnTransformer(r=[0.3, r], **options).fit_transform([x, y])[0, 1], expected)
    assert_same(sk.quadratic_sample_entropy(x, r=r, **options), expected + np.log(2 * tol))
    result = sk.sample_entropy_stats(x, r=r, **options)
    assert_same(result.entropy, expected)
    assert_same(result.ci_high - result.entropy, stats.norm.ppf(0.975) * result.se)
    assert (result.a, result.b) == naive.counts(x, 2, tol)
    expected = naive.between_steps(
        lambda t: naive.multiscale(x, 2, t, 3, "refined", "absolute"), tol, STEP / 3
    )
    assert_same(sk.multiscale_entropy(x, r=r, scales=[3], method="refined", **options), [expected])
    expected = naive.between_steps(lambda t: naive.cross_sampen(x, y, 2, t, "absolute"), tol, STEP)
    assert_same(sk.cross_sample_entropy(x, y, r=tol, r_unit="absolute", **options), expected)


@allow_doubts
@pytest.mark.parametrize("low", [10, 20, 40, 80])
@pytest.mark.parametrize(
    "export",
    [stepped, lambda X: stepped(X).round() / 1000, lambda X: np.diff(stepped(X).cumsum(1).round())],
    ids=["128 Hz", "values in whole ms", "times in whole ms"],
)
def test_the_unrounded_value_is_recovered(low, export, rng):
    X = simulated_rr(rng, low, 2 * low)
    truth, corrected = sk.sample_entropy(X), sk.sample_entropy(export(X), resolution="auto")
    assert np.median(abs(corrected - truth)) <= 0.04
    assert stats.spearmanr(corrected, truth).statistic >= 0.98


@allow_doubts
@relatives
def test_each_relative_comes_closer(call, rng):
    X = simulated_rr(rng, 25, 50, 30)
    truth = call(X)
    plain, corrected = (
        np.median(abs(call(stepped(X), resolution=q) - truth)) for q in (None, "auto")
    )
    assert corrected < min(0.05, 0.6 * plain) or corrected < plain < 0.04


@allow_doubts
@relatives
def test_auto_finds_the_step_in_any_unit(call, rng):
    X = stepped(simulated_rr(rng, 25, 100, 6))
    X[:, 50:60] = np.nan
    for factor in (1, 1e-3, 7e5):
        expected = call(X * factor, resolution=STEP * factor)
        assert_same(call(X * factor, resolution="auto"), expected, 1e-7)


@allow_doubts
@allow_undefined
@pytest.mark.parametrize("n", [10, 100, 1500])
def test_auto_leaves_continuous_data_exactly_alone(n, rng):
    options = {"n_series": 20, "random_state": 0}
    ectopic = simulated_rr(rng, 5, 30, 20, n)
    ectopic[:, 1:-1:7] -= 250
    ectopic[:, 2::7] += 250
    X = np.vstack(
        [
            ectopic,
            rng.standard_cauchy((20, n)),
            datasets.make_ar(n, 0.9, **options),
            datasets.make_mix(n, 0.4, **options),
            datasets.make_logistic(n, **options),
            stepped(simulated_rr(rng, 30, 40, 1, n)),
        ]
    )
    assert_same(sk.sample_entropy(X, resolution="auto")[:-1], sk.sample_entropy(X)[:-1], 0)


@allow_doubts
@pytest.mark.parametrize("resolution", [STEP, "auto"])
def test_the_correction_holds_after_detrending(resolution, rng):
    X = simulated_rr(rng, 10, 20, 40) + 30 * np.sin(np.arange(1000) / 150)
    truth, plain, corrected = (
        make_pipeline(sk.Detrender(), sk.SampEnTransformer(resolution=q)).fit_transform(each)
        for each, q in ((X, None), (stepped(X), None), (stepped(X), resolution))
    )
    assert np.median(abs(corrected - truth)) < 0.05 < 0.15 < np.median(abs(plain - truth))


def test_below_half_a_step_is_said(rng):
    X = stepped(np.vstack([simulated_rr(rng, 50, 60, 2), simulated_rr(rng, 12, 15, 3)]))
    with pytest.warns(
        sk.DataQualityWarning, match=r"below half.*7.81.*3 of 5.*x\[2\].*extrapolated"
    ):
        assert np.isfinite(sk.sample_entropy(X, resolution="auto")).all()
    assert sk.sample_entropy([5.0] * 40, resolution=1) == 0


@allow_doubts
def test_eeg_in_steps_of_eight(data):
    X = recordings.bonn(data)[::5]
    truth, corrected = (sk.sample_entropy(each, resolution="auto") for each in (X, np.round(X / 8)))
    assert np.median(abs(corrected - truth)) < 0.04


@pytest.mark.parametrize("resolution", [0, -1, "yes", True, np.nan])
def test_a_bad_resolution_is_quoted(resolution):
    with pytest.raises(ValueError, match=r"resolution=.*None, 'auto', or the step"):
        sk.sample_entropy([1, 2] * 9, resolution=resolution)


def held_rate(sd):
    """A rate in quarter beats a minute, of which each reading is held for four rows."""
    X = datasets.make_ar(600, 0.9, n_series=12, random_state=0)
    return np.repeat(np.round(4 * (140 + sd * X / X.std())) / 4, 4, axis=1)


def test_the_search_stays_above_the_step_and_sees_held_values():
    X = held_rate(2)
    with pytest.warns(sk.DataQualityWarning, match="repeats.* in 12 of 12 windows") as caught:
        search = sk.ParamSearch(1).fit(X)
    assert len(caught) == 1
    assert np.mean(search.best_r_ * X.std(axis=1) >= 0.25) >= 0.9
    assert search.efficiency_.loc[1].idxmin() * X.std(axis=1).max() < 0.25


@pytest.mark.filterwarnings("ignore:Most successive")
def test_a_grid_below_the_step_is_extended():
    with pytest.warns(
        sk.DataQualityWarning, match="below the step of the data, so r=0.4 was added"
    ):
        search = sk.ParamSearch(r_grid=[0.1, 0.2], r_unit="absolute", target=1).fit(held_rate(2))
    assert search.best_r_ == 0.4


def test_the_search_is_silent_about_tolerances_that_it_rules_out():
    X = np.round(140 + 3 * datasets.make_ar(2000, 0.9, n_series=5, random_state=0))
    assert sk.ParamSearch(resolution="auto").fit(X).best_r_ * X.std() > 1

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import skentropy as sk
from skentropy import datasets

from support import assert_same

MAKERS = [
    getattr(datasets, f"make_{name}")
    for name in ("ar", "gaussian_logistic", "henon", "logistic", "markov_chain", "mix", "rossler")
]


@pytest.mark.parametrize("make", MAKERS)
def test_shapes_and_seeds(make):
    assert make(50).shape == (50,)
    X = make(50, n_series=3, random_state=0)
    assert X.shape == (3, 50)
    assert len(np.unique(X, axis=0)) == 3
    np.testing.assert_array_equal(X, make(50, n_series=3, random_state=np.random.default_rng(0)))
    assert not np.array_equal(X, make(50, n_series=3, random_state=np.random.RandomState(1)))
    for options in {"n": 0}, {"n_series": 1.5}, {"random_state": "seed"}:
        with pytest.raises(ValueError, match=f"{next(iter(options))}=.* is not allowed"):
            make(**options)


@pytest.mark.parametrize("p", [0, 0.3, 1])
def test_mix_is_standardised_and_replaces_a_share(p):
    x = datasets.make_mix(60_000, p, random_state=0)
    assert_same([x.mean(), x.std(), np.mean(x != datasets.make_mix(60_000, 0))], [0, 1, p], 0.01)


@pytest.mark.parametrize(
    ("make", "control", "mean", "sd"),
    [
        (datasets.make_rossler, 0.7, -1.278, 5.266),
        (datasets.make_rossler, 0.9, -1.027, 4.762),
        (datasets.make_logistic, 3.6, 0.646, 0.221),
        (datasets.make_henon, 0.8, 0.352, 0.622),
        (datasets.make_henon, 1.0, 0.254, 0.723),
    ],
)
def test_moments_equal_those_of_pincus(make, control, mean, sd):
    x = make(3000, control, n_series=2, random_state=0)
    assert_same([x.mean(), x.std()], [mean, sd], 0.015)


def test_gaussian_logistic_looks_like_white_noise():
    x = datasets.make_gaussian_logistic(20_000, random_state=0)
    assert stats.kstest(x, "norm").statistic < 0.02
    assert abs(np.corrcoef(x[1:], x[:-1])[0, 1]) < 0.03


def test_ar_is_stationary_from_its_first_point():
    X = datasets.make_ar(2, 0.99, n_series=4000, random_state=0)
    assert X[:, 0].var() == pytest.approx(1 / (1 - 0.99**2), rel=0.08)


@pytest.mark.parametrize("n", [100, 101])
def test_surrogates_keep_the_periodogram(n, rng):
    x = 5 + rng.exponential(size=n)
    surrogates = datasets.make_surrogates(x, n_series=4, random_state=0)
    assert_same(np.abs(np.fft.rfft(surrogates)), np.tile(np.abs(np.fft.rfft(x)), (4, 1)))
    assert_same(surrogates.mean(axis=1), x.mean())
    assert np.abs(np.corrcoef(x, surrogates)[0, 1:]).max() < 0.5


def test_spikes_have_their_share_and_their_length(rng):
    X = rng.normal(size=(20, 400)) * rng.uniform(1, 9, (20, 1))
    spikes = datasets.add_spikes(X, 0.75, n_spikes=5, duration=30, random_state=0) - X
    assert_same(spikes.var(axis=1), 3 * X.var(axis=1))
    assert (np.count_nonzero(spikes, axis=1) == 150).all()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: datasets.make_ar(10, [0.6, 0.5]), "stationary"),
        (lambda: datasets.make_henon(10, 3), "stays bounded"),
        (lambda: datasets.make_mix(10, 1.5), "p=1.5"),
        (lambda: datasets.make_markov_chain(10, [[1, 1], [0, 1]]), "rows sum to 1"),
        (lambda: datasets.make_markov_chain(10, np.eye(2)), "one stationary distribution"),
        (lambda: datasets.make_surrogates([1, 2, np.nan, 4]), "no gap"),
        (lambda: datasets.add_spikes(np.ones(20)), "Lower n_spikes or duration"),
        (lambda: datasets.add_spikes(np.ones(99), 1), "below 1"),
    ],
)
def test_bad_options(call, message):
    with pytest.raises(ValueError, match=message):
        call()


@pytest.mark.parametrize("effect_size", [0, 2])
def test_the_cohort_shows_its_signs_only_with_an_effect(effect_size):
    cohort = datasets.make_sepsis_cohort(
        150, effect_size=effect_size, n_days=5, every="6h", random_state=0
    )
    records = cohort.records.merge(cohort.events, on="infant", suffixes=("", "_of_event"))
    days = (records.time - records.time_of_event) / pd.Timedelta("1D")
    X = np.stack(records.rr)
    beat_to_beat = np.log(np.median(np.abs(np.diff(X)), axis=1))
    skew = stats.skew(sk.Detrender().fit_transform(X), axis=1)
    soon, well = days.between(-0.5, 0), days < -1.5
    assert skew[well].mean() < -0.1
    for sign in -beat_to_beat, skew:
        score = stats.ttest_ind(sign[soon], sign[well]).statistic
        assert score > 6 if effect_size else abs(score) < 3
    ill = cohort.infants.infant.isin(cohort.events.infant)
    assert (stats.pearsonr(ill * 1.0, cohort.infants.gestational_age).statistic < -0.25) == bool(
        effect_size
    )

"""What steps do to the MAD, to rates, to the choice of r and to patterns."""

import matplotlib.pyplot as plt
import numpy as np
import pytest

import skentropy as sk
from skentropy.datasets import make_ar

import recordings
from heartbeats import intervals, timed
from support import allow_doubts, allow_undefined

STEP = 1000 / 128


def rounded(x, step=STEP):
    return np.round(x / step) * step


@allow_doubts
@pytest.mark.parametrize(
    "measure",
    [
        sk.sample_entropy,
        sk.approximate_entropy,
        lambda X, **o: sk.cross_sample_entropy(X[1:], X[:-1], **o),
    ],
)
def test_the_mad_does_not_defeat_the_resolution(measure, rng):
    X = intervals("AR(1), 0.8", np.linspace(15, 30, 100)[:, None], rng, count=100)
    errors = measure(rounded(X), r_unit="mad", resolution="auto") - measure(X, r_unit="mad")
    assert np.median(np.abs(errors)) < 0.04


@allow_undefined
def test_the_step_that_was_found_is_a_column(rng):
    x = intervals("AR(1), 0.8", 30, rng, count=1)[0]
    found = sk.MomentsTransformer(["resolution"]).fit_transform([rounded(x), x, [5] * 9, [np.nan]])
    np.testing.assert_allclose(found[:, 0], [STEP, 0, 0, np.nan])


def test_the_search_names_and_shows_the_cells_that_the_step_excludes(rng):
    X = rounded(rng.normal(800, 8.5, (10, 2000)))
    with pytest.warns(UserWarning, match="No m and r meet .* r below 0.9.* below the step"):
        search = sk.ParamSearch(m=2, r_grid=[0.1, 0.5, 1.9]).fit(X)
    assert search.efficiency_.loc[2, 0.5] < search.target
    assert search.best_r_ == 1.9
    display = sk.plotting.EfficiencyMapDisplay.from_estimator(search)
    (hatched,) = display.ax_.patches
    assert hatched.get_x() + hatched.get_width() == 1.5
    plt.close(display.figure_)
    corrected = sk.ParamSearch(m=2, r_grid=[0.1, 0.5, 1.9], resolution="auto").fit(X)
    assert corrected.min_r_ == pytest.approx(search.min_r_ / 2)
    assert corrected.best_r_ == 0.5


@allow_doubts
@pytest.mark.parametrize(
    ("steps", "least", "most"), [(0.55, 0.9, 1.1), (0.9, 0.9, 1.2), (0.2, 0, 0.5)]
)
def test_with_a_resolution_errors_are_right_from_half_a_step(steps, least, most, rng):
    X, options = intervals("AR(1), 0.8", 30, rng, n=2000), {"r": steps * STEP / 30}
    truth = sk.sample_entropy_stats(X, method="influence", **options)
    found = sk.sample_entropy_stats(rounded(X), method="influence", resolution=STEP, **options)
    assert np.mean(found.entropy - truth.entropy) == pytest.approx(0, abs=0.03)
    assert least < np.median(found.se / truth.se) < most


@allow_undefined
def test_the_search_leaves_out_windows_with_too_few_points():
    X = make_ar(2000, 0.8, n_series=10, random_state=0)
    X[:6, 100:] = np.nan
    search = sk.ParamSearch(min_present=0.8).fit(X)
    assert search.efficiency_.equals(sk.ParamSearch().fit(X[6:]).efficiency_)
    with pytest.raises(ValueError, match="min_present"):
        search.fit(X[:6])


def test_steps_that_leave_classes_empty(rng):
    X = rng.normal(800, 15, (20, 800))
    with pytest.warns(sk.DataQualityWarning, match=r"steps \(15.62\) that leave classes empty"):
        sk.dispersion_entropy(rounded(X, 2 * STEP))
    sk.dispersion_entropy(rounded(X, 4))
    sk.dispersion_entropy(X / 100 + 5 * (np.arange(800) % 2))  # empty too, but not through steps


@pytest.mark.parametrize(
    "call",
    [
        lambda x: sk.permutation_entropy(x, 6),
        lambda x: sk.dispersion_entropy(x, 4),
        lambda x: sk.multiscale_entropy(x, scales=[1, 20], measure="dispen"),
        lambda x: sk.multiscale_entropy(x, 4, scales=[1, 20], measure="permen"),
    ],
)
def test_more_patterns_than_templates(call, rng):
    with pytest.warns(sk.DataQualityWarning, match="fewer templates"):
        call(rng.normal(size=400))
    call(rng.normal(size=2000))


@allow_doubts
@pytest.mark.parametrize("converted", [lambda x: x, lambda x: 1000 * x, lambda x: 60 / x])
def test_rounding_errors_break_no_ties(converted, rng):
    times = timed(intervals("AR(1), 0.8", 12, rng, count=20), 4, rng).cumsum(axis=1) / 1000
    own, unix = (converted(np.diff(times + origin)) for origin in (0, 1.7e9))
    for m in 3, 4:
        np.testing.assert_array_equal(*(sk.permutation_entropy(x, m) for x in (own, unix)))
    np.testing.assert_array_equal(
        *(sk.multiscale_entropy(x, 3, scales=4, measure="permen") for x in (own, unix))
    )


def test_eeg_gets_none_of_these_warnings(data, recwarn):
    for x in recordings.bonn(data):
        sk.dispersion_entropy(x), sk.permutation_entropy(x), sk.sample_entropy(x, resolution="auto")
    new = "classes empty", "fewer templates"
    assert sum(any(words in str(each.message) for words in new) for each in recwarn) <= 5

"""What was lost can be seen and acted on, and nothing reaches across a hole in time."""

import numpy as np
import pandas as pd
import pytest

import skentropy as sk
from skentropy._batches.gaps import ABSENT, breaks

import naive
from support import assert_same


@pytest.fixture
def halves(rng):
    return rng.normal(size=(2, 300))


def joined(halves, hole):
    return np.r_[halves[0], hole, halves[1]]


@pytest.mark.parametrize("delay", [1, 2, 7, 100])
def test_no_template_steps_over_a_break(delay, halves):
    broken, filled = joined(halves, breaks([5000])), joined(halves, [np.nan] * 5000)
    for missing in ("skip", "drop"):
        options = {"m": 1, "delay": delay, "missing": missing}
        assert_same(sk.sample_entropy(broken, **options), naive.sampen(filled, 1, delay=delay))
        assert_same(sk.approximate_entropy(broken, **options), naive.apen(filled, 1, delay=delay))
        assert_same(
            sk.cross_sample_entropy(broken, broken, **options),
            naive.cross_sampen(filled, filled, 1, delay=delay),
        )
        assert (
            sk.sample_entropy_stats(broken, **options).b
            == naive.counts(filled, 1, naive.tolerance(filled, 0.2), delay)[1]
        )


@pytest.mark.parametrize("delay", [1, 3])
def test_no_block_spans_a_hole(delay, halves):
    options = {"r": 0.5, "scales": [4], "delay": delay, "min_block_present": 0.5}
    halves = halves[0, :298], halves[1]
    filled = np.r_[halves[0][:296], [np.nan] * 4 * delay, halves[1][delay:]]
    tolerance = 0.5 * np.concatenate(halves).std()
    expected = naive.multiscale(filled, 2, tolerance, 4, "coarse", "absolute", delay)
    assert_same(sk.multiscale_entropy(joined(halves, breaks([9])), **options), [expected])


def test_a_block_can_stand_on_most_of_its_points(rng):
    x = rng.normal(size=4000)
    x[rng.random(4000) < 0.1] = np.nan
    blocks = pd.Series(x).groupby(np.arange(4000) // 20)
    means = blocks.mean().where(blocks.count() >= 16).to_numpy()
    assert_same(
        sk.multiscale_entropy(x, scales=[20], min_block_present=0.8),
        [naive.sampen(means, 2, 0.15 * np.nanstd(x), "absolute")],
    )
    with pytest.warns(sk.UndefinedEntropyWarning, match="min_block_present"):
        sk.multiscale_entropy(x, scales=[40])


def test_holes_survive_masking_and_part_the_trend(halves):
    x = joined(halves + np.array([[500], [800]]), breaks([5000]))
    (result,) = sk.Detrender().fit_transform(sk.ArtifactMasker().fit_transform([x]))
    assert result[300].tobytes() == x[300].tobytes()
    assert_same(np.delete(result, 300), sk.Detrender().fit_transform(halves).ravel())


def test_the_gaps_are_counted(halves):
    X = [joined(halves, [np.nan, ABSENT, *breaks([598])]), halves[0], [np.nan] * 3, []]
    counts = sk.MomentsTransformer(
        ["missing_share", "n_present"], missing="propagate", min_present=0.9
    )
    assert_same(counts.fit_transform(X), [[0.5, 600], [0, 300], [1, 0], [1, 0]])


@pytest.mark.parametrize(
    "transformer",
    [sk.SampEnTransformer(undefined="bound"), sk.ApEnTransformer(), sk.MomentsTransformer()],
)
def test_a_mostly_missing_window_is_undefined(transformer, rng):
    X = np.where(np.arange(1000) < np.array([[0], [300], [301]]), np.nan, rng.normal(size=1000))
    expected = transformer.fit_transform(X)
    expected[2] = np.nan
    with pytest.warns(sk.UndefinedEntropyWarning, match="1 of 3 windows.*min_present"):
        assert_same(transformer.set_params(min_present=0.7).fit_transform(X), expected, 0)


def test_rolling_windows_can_ask_for_points_present(rng):
    table = pd.DataFrame({"hr": np.where(np.arange(300) < 290, np.nan, rng.normal(size=300))})
    rolling = sk.RollingTransformer(sk.SampEnTransformer(1, 1.0, min_present=0.8), 300)
    with pytest.warns(sk.UndefinedEntropyWarning, match="min_present"):
        assert rolling.fit_transform(table).isna().all(axis=None)


def test_asymmetry(rng):
    x = np.r_[rng.exponential(size=200), np.nan]
    deviations = x - np.nanmedian(x)
    expected = (deviations[deviations > 0] ** 2).sum() / (deviations[deviations < 0] ** 2).sum()
    transformer = sk.MomentsTransformer(["asymmetry"])
    assert_same(
        transformer.fit_transform([x, 1e-200 * x, -x]).ravel(), [expected, expected, 1 / expected]
    )
    with pytest.warns(sk.UndefinedEntropyWarning, match="below the median"):
        assert np.isnan(transformer.fit_transform([[1, 1, 1, 2]])).all()

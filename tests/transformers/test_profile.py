"""Each column of the profile is a measure that has a function, and is finite."""

import re

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import skentropy as sk
from skentropy._batches.gaps import breaks

import naive
import recordings
from support import KINDS, allow_doubts, allow_undefined, assert_same, draw, peak_bytes

RR = 800 + 25 * sk.datasets.make_ar(600, 0.8, n_series=6, random_state=0)
RR *= np.linspace(0.7, 1.3, 6)[:, None]
AT_128_HZ = np.round(RR / 7.8125) * 7.8125
NAME = re.compile(r"(\w+?)_m(\d)(?:_(shared|r|c)([\d.]+))?_(changes|s|delay)(\d*)")


def frame_of(X, profile=None):
    profile = profile or sk.EntropyProfile().fit(X)
    return pd.DataFrame(profile.transform(X), columns=profile.get_feature_names_out())


def by_name(name, X):
    """Read a column's name. Return the series, and the measure with its options."""
    measure, m, kind, number, taken_of, size = NAME.fullmatch(name).groups()
    X = np.diff(X) if taken_of == "changes" else X
    unit = np.median(np.nanstd(X, axis=1)) if kind == "shared" else 1
    scale, delay = (int(size) if taken_of == each else 1 for each in ("s", "delay"))
    return X, measure, int(m), kind, float(number or 0) * unit, scale, delay


def by_function(name, X, **correction):
    X, measure, m, kind, number, scale, delay = by_name(name, X)
    options = {"measure_params": {"classes": int(number)}} if kind == "c" else {}
    if measure == "sampen":
        r_unit = "absolute" if kind == "shared" else "sd"
        options = {"r": number, "r_unit": r_unit, "undefined": "bound", **correction}
    return sk.multiscale_entropy(
        X, m, scales=[scale], measure=measure, delay=delay, min_block_present=0.5, **options
    )[:, 0]


def by_definition(name, X):
    X, measure, m, kind, number, scale, delay = by_name(name, X)
    for x in X:
        means = naive.block_means(x, scale)
        if measure == "sampen":
            tolerance = number if kind == "shared" else number * x.std()
            value = naive.sampen(means, m, tolerance, "absolute")
            yield value if np.isfinite(value) else np.log((means.size - 1) * (means.size - 2) / 2)
        elif measure == "permen":
            yield naive.shannon(naive.orderings(means, m, delay))
        else:
            yield naive.shannon(naive.dispersions(means, m, classes=int(number), original=x))


@pytest.mark.parametrize("X", [RR[:3], AT_128_HZ[:3, :130], RR[:, :20]], ids=["600", "130", "20"])
def test_each_column_equals_its_definition(X):
    for name, values in frame_of(X).items():
        assert_same(values, list(by_definition(name, X)))


@allow_doubts
@pytest.mark.parametrize("gaps", [0, 0.02])
@pytest.mark.parametrize("resolution", [None, "auto", 7.8125])
def test_each_column_equals_its_function(gaps, resolution, rng):
    X = np.where(rng.random(RR.shape) < gaps, np.nan, AT_128_HZ)
    for name, values in frame_of(X, sk.EntropyProfile(resolution=resolution).fit(X)).items():
        assert_same(values, by_function(name, X, resolution=resolution))


@pytest.mark.parametrize(
    ("length", "n_scales", "n_columns"), [(5, 1, 15), (31, 1, 15), (32, 2, 23), (3000, 6, 55)]
)
def test_the_median_length_decides_the_scales(length, n_scales, n_columns, rng):
    X = [rng.normal(size=n) for n in (5, length, 4000)]
    profile = sk.EntropyProfile().fit(X)
    assert profile.scales_ == [1, 2, 4, 8, 16, 32][:n_scales]
    assert profile.transform(X).shape == (3, n_columns)


def test_each_channel_learns_its_own_tolerances():
    X = np.stack([RR, RR[::-1] / 1000], axis=1)
    profile = sk.EntropyProfile().fit(X)
    assert_same(profile.tolerances_[:, 1], 0.2 * np.median(X.std(axis=2), axis=0))
    assert_same(profile.change_tolerances_[:, 3], np.median(np.diff(X).std(axis=2), axis=0))
    first, second = np.hsplit(profile.transform(X), 2)
    assert_same(first, second[::-1])


def test_flat_and_unusable_windows_teach_nothing():
    half_missing = np.where(np.arange(600) < 300, 100 * RR[0], np.nan)
    X = np.vstack([RR, np.zeros((9, 600)), [half_missing] * 9])
    with_others = sk.EntropyProfile(min_present=0.8).fit(X)
    assert_same(with_others.tolerances_, sk.EntropyProfile().fit(RR).tolerances_)


def test_a_channel_that_is_always_flat_gives_zeros_and_an_empty_one_is_refused():
    assert not sk.EntropyProfile().fit_transform(np.full((3, 100), 0.1)).any()
    with pytest.raises(ValueError, match=r"nothing to learn from.*spo2"):
        sk.EntropyProfile().fit(pd.DataFrame({"hr": list(RR), "spo2": list(RR * np.nan)}))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("resolution", [None, "auto"])
def test_a_usable_window_is_finite_and_needs_no_other(kind, resolution, rng):
    X = [draw(rng, 5, kind, 0), *(draw(rng, n, kind) for n in (40, 600, 700, 800))]
    profile = sk.EntropyProfile(resolution=resolution).fit(X)
    together = profile.transform(X)
    assert np.isfinite(together).all()
    np.testing.assert_array_equal(together, [profile.transform([x])[0] for x in X])


def test_a_short_window_repeats_the_last_scale_that_it_has():
    row = frame_of([RR[0, :30]], sk.EntropyProfile().fit(list(RR))).iloc[0]
    assert row.sampen_m1_shared2_s8 == row.sampen_m1_shared2_s16 == row.sampen_m1_shared2_s32
    assert row.permen_m3_s2 != row.permen_m3_s4 == row.permen_m3_s8
    assert row.permen_m3_delay4 != row.permen_m3_delay8 == row.permen_m3_delay32


def test_an_unusable_window_is_nan_with_its_reason():
    X = [RR[0], RR[0, :4], np.where(np.arange(600) % 2, RR[0], np.nan), []]
    with pytest.warns(sk.UndefinedEntropyWarning, match="3 of 4 windows.*five successive"):
        table = sk.EntropyProfile().fit_transform(X)
    assert np.isnan(table).mean(axis=1).tolist() == [0, 1, 1, 1]


def test_dropping_joins_the_points_present(rng):
    X = np.where(rng.random(RR.shape) < 0.6, np.nan, RR)
    joined = sk.EntropyProfile().fit_transform([x[~np.isnan(x)] for x in X])
    assert_same(sk.EntropyProfile(missing="drop").fit_transform(X), joined)


@pytest.mark.parametrize("resolution", [None, "auto"])
@pytest.mark.parametrize("X", [RR, AT_128_HZ, RR.round(), (RR / 20).round()], ids=range(4))
def test_no_value_depends_on_the_unit(X, resolution):
    values = sk.EntropyProfile(resolution=resolution).fit_transform
    for other in (X / 1000, X * 1e-120, X * 1.8 + 32):
        assert_same(values(other), values(X), 1e-7)


def test_lost_beats_leave_the_long_scales(rng):
    rr = np.round(800 + 25 * sk.datasets.make_ar(20_000, 0.9, random_state=1))
    table = pd.DataFrame({"t": rr.cumsum(), "rr": rr})
    options = {"time": "t", "time_unit": "ms", "intervals": "ms"}
    whole, lossy = (
        list(sk.make_windows(rows, "15min", **options).rr)
        for rows in (table, table[rng.random(len(table)) > 0.02])
    )
    profile = sk.EntropyProfile().fit(whole)
    expected, actual = (frame_of(X, profile) for X in (whole, lossy))
    assert_same(actual, frame_of([np.where(np.isnan(x), np.nan, x) for x in lossy], profile))
    assert (abs(actual - expected).mean() < expected.std() + 0.01).all()
    assert (actual.permen_m3_s32 != actual.permen_m3_s16).all()


def test_no_block_or_template_spans_a_long_gap():
    profile = sk.EntropyProfile().fit(list(RR))
    x = np.r_[RR[0, :300], breaks([5000]), RR[1, :299]]
    row = frame_of([x], profile).iloc[0]
    means = np.where(np.arange(18) == 9, np.nan, np.nanmean(x[:576].reshape(18, 32), axis=1))
    assert_same(row.permen_m3_s32, naive.shannon(naive.orderings(means)))
    apart = np.r_[x[:300], [np.nan] * 64, x[301:]]
    assert_same(row.permen_m3_delay32, naive.shannon(naive.orderings(apart, delay=32)))


@allow_undefined
def test_rolling_rows_equal_their_windows():
    table = pd.DataFrame({"rr": AT_128_HZ[0]})
    rolling = sk.RollingTransformer(sk.EntropyProfile(), 128, min_periods=1).fit(table)
    rows = [4, 50, 127, 599]
    windows = pd.DataFrame({"rr": [AT_128_HZ[0, max(0, k - 127) : k + 1] for k in rows]})
    features = rolling.transform(table)
    assert_same(features.iloc[rows], rolling.transformer_.transform(windows))
    assert features[4:].notna().all(axis=None)


def test_it_learns_inside_the_folds():
    X = np.vstack([sk.datasets.make_ar(100, a, n_series=30, random_state=0) for a in (0.5, 0.7)])
    y, train, test = np.arange(60) // 30, np.arange(1, 60, 2), np.arange(0, 60, 2)
    X[test] *= 3
    model = make_pipeline(sk.EntropyProfile(), StandardScaler(), LogisticRegression())
    result = sk.evaluation.evaluate_roc(model, X, y, cv=[(train, test)], n_boot=20)
    assert_same(result.scores[test], model.fit(X[train], y[train]).predict_proba(X[test])[:, 1])


@pytest.mark.slow
def test_memory_is_that_of_a_chunk(rng):
    view = np.lib.stride_tricks.sliding_window_view(rng.normal(size=7000), 2048)
    assert view.nbytes > 80e6 > 4 * peak_bytes(sk.EntropyProfile().fit_transform, view)


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # in wfdb
def test_real_recordings_are_finite_quiet_and_the_same_in_any_unit(data, rr_series):
    masked = sk.ArtifactMasker().fit_transform(recordings.rr_records(rr_series, 600, 200))
    for X in masked, recordings.bonn(data)[:, :512], recordings.sinus_windows(data):
        values = sk.EntropyProfile().fit_transform(X)
        assert np.isfinite(values).all()
        assert_same(sk.EntropyProfile().fit_transform(X / 1000), values, 1e-7)

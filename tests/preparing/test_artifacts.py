"""Bad beats are masked, and the heart's own rhythm is kept."""

import numpy as np
import pandas as pd
import pytest
from sklearn import config_context
from sklearn.compose import make_column_transformer
from sklearn.metrics import roc_auc_score
from sklearn.pipeline import make_pipeline

import skentropy as sk

import recordings
from support import allow_doubts, allow_undefined, assert_same, peak_bytes


def beats(n, seed=0):
    return 800 + 20 * sk.datasets.make_ar(n, 0.8, random_state=seed)


def masked(x, **options):
    return sk.ArtifactMasker(**options).fit_transform([x])[0]


def flagged(x, **options):
    return np.flatnonzero(sk.find_artifacts(x, **options)).tolist()


@pytest.fixture
def spoiled():
    """A missed beat at each end and in the middle, an extra one, an early one, and a couplet."""
    x = beats(1000)
    x[[0, 200, 999]] *= 2
    x[300:302] *= [0.4, 0.6]
    x[450:452] += [-280, 280]
    x[600:603] = [480, 470, 1400]
    return x


def test_missed_extra_and_early_beats(spoiled):
    bad = {0, 200, 999, 300, 301, 450, 451, 600, 601, 602}
    assert bad <= set(flagged(spoiled)) <= bad | {1, 201, 302}
    assert sk.sample_entropy(masked(spoiled)) == pytest.approx(
        sk.sample_entropy(beats(1000)), abs=0.05
    )


def test_no_default_assumes_a_unit_an_age_or_intervals(spoiled):
    for other in (spoiled / 1000, spoiled / 2.3, 60_000 / spoiled):
        assert flagged(other) == flagged(spoiled)


@pytest.mark.parametrize("marker", [65535, 0, -1])
def test_one_marker(marker):
    x = np.where(np.arange(1000) == 400, marker, beats(1000))
    assert sk.sample_entropy(masked(x)) == pytest.approx(sk.sample_entropy(beats(1000)), abs=0.02)


@pytest.mark.parametrize(
    ("value", "options"),
    [
        (0, {}),
        (-1, {"method": "percent"}),
        (255, {"markers": [255]}),
        (5, {"valid_range": (20, None)}),
    ],
)
def test_a_long_dropout_is_as_if_missing(value, options):
    rate, off = 60_000 / beats(1000), np.arange(1000) // 300 == 1
    assert_same(masked(np.where(off, value, rate), **options), np.where(off, np.nan, rate), 0)


def test_without_a_method_only_the_range_and_the_markers_count():
    eeg = np.array([-5, 0, 999.9, 80, -32768, np.nan, 2000], np.float32)
    assert flagged(eeg, method=None) == []
    assert flagged(eeg, method=None, markers=[999.9, -32768], valid_range=(None, 1000)) == [2, 4, 6]


@pytest.mark.parametrize("n", [5, 11, 12, 500])
def test_percent_equals_pandas(n, rng):
    x = rng.uniform(600, 1000, n)
    medians = pd.Series(x).rolling(min(n, 11), center=True).median().bfill().ffill()
    expected = np.flatnonzero(abs(x / medians - 1) > 0.1).tolist()
    assert flagged(x, method="percent", threshold=0.1) == expected != []


@pytest.mark.parametrize("period", [3.3, 4, 5, 8, 12, 20])
def test_breathing_is_kept(period, rng):
    x = 800 * (1 + 0.2 * np.sin(2 * np.pi * np.arange(2000) / period)) + rng.normal(0, 8, 2000)
    assert sk.find_artifacts(x).mean() < 0.005


def test_decelerations_are_kept():
    records = sk.datasets.make_sepsis_cohort(10, n_days=8, effect_size=2, random_state=0).records
    X = np.stack(records.rr)
    decelerating = np.median(X, axis=1, keepdims=True) + 50 < X
    assert decelerating.sum() > 1000
    assert sk.find_artifacts(X)[decelerating].mean() < 0.002


def test_a_preterm_infant_is_kept(data):
    series = [np.loadtxt(path) for path in (data / "preterm-rr").glob("*.txt")]
    assert [flags.sum() for flags in sk.find_artifacts(series)] == [0, 0, 0]


@allow_doubts
def test_against_the_annotators_of_vitaldb(data):
    X, marked = recordings.ectopic_windows(data)
    found = sk.find_artifacts(X)
    ours, theirs = (sk.sample_entropy(np.where(each, np.nan, X)) for each in (found, marked))
    assert found[marked].mean() >= 0.85
    assert found[~marked].mean() <= 0.006
    assert np.median(abs(ours - theirs)) <= 0.01
    assert np.mean(abs(ours - theirs) > 0.1) <= 0.2


@allow_doubts
@pytest.mark.filterwarnings("ignore:::wfdb")
@pytest.mark.slow
def test_fibrillation_is_signal(data):
    pytest.importorskip("wfdb")
    from physionet import read_beats

    table = read_beats(data / "afdb-rebuilt", "qrs", "atr").assign(af=lambda t: t.rhythm == "AFIB")
    windows = sk.make_windows(table, 256, by="subject", signals=["rr", "af"])
    raw, cleaned = (
        roc_auc_score(
            windows.af.map(np.mean) > 0.5,
            sk.sample_entropy(X, 1, 30, r_unit="absolute", undefined="bound"),
        )
        for X in (windows.rr, sk.ArtifactMasker().fit_transform(windows.rr))
    )
    assert raw > 0.95
    assert cleaned > raw - 0.02


def test_the_mask_has_the_shape_of_x(spoiled):
    X = np.array([spoiled, beats(1000, 1)])
    expected = np.array(list(map(sk.find_artifacts, X)))
    np.testing.assert_array_equal(sk.find_artifacts(X[:, None]), expected[:, None], strict=True)
    frame = pd.DataFrame(X.T, np.arange(1000) * 2, ["a", "b"])
    pd.testing.assert_frame_equal(
        sk.find_artifacts(frame), pd.DataFrame(expected.T, frame.index, frame.columns)
    )
    assert frame.a.mask(sk.find_artifacts(frame.a)).isna().sum() == expected[0].sum()
    assert [len(each) for each in sk.find_artifacts([spoiled, [], [1.0, np.nan]])] == [1000, 0, 2]


@pytest.mark.parametrize(
    "options",
    [
        {"method": "kubios"},
        {"threshold": 20},
        {"valid_range": (2, 1)},
        {"valid_range": 5},
        {"markers": "x"},
    ],
)
def test_bad_options_are_quoted(options):
    with pytest.raises(ValueError, match=f"{next(iter(options))}=.* is not allowed"):
        sk.ArtifactMasker(**options).fit([beats(50)])


def test_masking_after_detrending_is_pointed_out():
    with pytest.warns(sk.DataQualityWarning, match="negative.*Window 0.*before detrending"):
        make_pipeline(sk.Detrender(), sk.ArtifactMasker()).fit_transform([beats(500)])


def test_in_a_rolling_window_it_sees_nothing_else(spoiled):
    steps = make_pipeline(
        sk.ArtifactMasker(), sk.Detrender(), sk.MomentsTransformer(["sd", "n_present"])
    )
    rolled = sk.RollingTransformer(steps, 100).fit_transform(spoiled[:, None])
    windows = np.lib.stride_tricks.sliding_window_view(spoiled, 100)
    assert_same(rolled[99:], steps.fit_transform(windows), 0)
    assert rolled[99:, 1].min() < 98


@allow_undefined
def test_rolling_windows_are_not_all_copied():
    steps = make_pipeline(sk.ArtifactMasker(), sk.MomentsTransformer(["sd"]))
    rolling, x = sk.RollingTransformer(steps, 1000), beats(10_000)[:, None]
    assert peak_bytes(rolling.fit_transform, x) < 9000 * 1000 * 8 / 5


@allow_undefined
def test_a_negative_stretch_of_a_rolling_table_is_pointed_out():
    steps = make_pipeline(sk.ArtifactMasker(), sk.MomentsTransformer(["n_present"]))
    x = np.r_[beats(300), beats(100) - 800, beats(300)]
    with pytest.warns(sk.DataQualityWarning, match="negative.*Window 2.."):
        sk.RollingTransformer(steps, 50).fit_transform(x[:, None])


def test_one_rolling_column_is_masked_under_polars_output():
    pytest.importorskip("polars")
    pytest.importorskip("pyarrow")
    one = make_column_transformer((sk.ArtifactMasker(), ["rr"]), remainder="passthrough")
    rolling = sk.RollingTransformer(make_pipeline(one, sk.MomentsTransformer(["sd"])), 40)
    table = pd.DataFrame({"rr": beats(100), "other": beats(100, 1)})
    expected = rolling.fit_transform(table)
    with config_context(transform_output="polars"):
        assert_same(rolling.fit_transform(table).to_numpy(), expected)


@pytest.mark.parametrize("factor", [2, 0.5, 1.4])
@pytest.mark.parametrize("length", [5, 6, 40, 150])
def test_a_run_of_bad_intervals(length, factor):
    x = beats(600)
    x[300 : 300 + length] *= factor
    for same in x, 60 / x:
        assert flagged(same) == list(range(300, 300 + length))


@pytest.mark.parametrize(
    "runs", [[(0, 40)], [(560, 600)], [(0, 10), (60, 70), (90, 130)], [(100, 102), (120, 122)]]
)
def test_runs_at_the_ends_and_the_good_beats_between_runs(runs):
    x, bad = beats(600), [i for run in runs for i in range(*run)]
    x[bad] *= 2
    assert flagged(x) == bad


def test_a_lasting_change_of_rate_is_kept():
    for changed in slice(200, 351), slice(540, None), slice(60):
        x = beats(600)
        x[changed] *= 1.4
        assert flagged(x) == []


def test_what_masking_leaves_has_a_remedy_too():
    x = beats(600) / 10 + 400
    x[300:330] += 250 * np.exp(-np.arange(30) / 8)
    with pytest.warns(sk.DataQualityWarning, match="most of the variance.*Use r_unit='mad'"):
        make_pipeline(sk.ArtifactMasker(), sk.SampEnTransformer()).fit_transform([x])
    make_pipeline(sk.ArtifactMasker(), sk.SampEnTransformer(r_unit="mad")).fit_transform([x])


def test_the_points_between_two_odd_ones_are_no_run(rng):
    assert sk.find_artifacts(np.abs(rng.normal(size=(20, 400)))).mean() < 0.08


@pytest.mark.parametrize("start", [3, 20, 100])
def test_a_good_start_stays_when_bad_beats_follow(start):
    """They build up with no jump, and end with one."""
    x = beats(600)
    x[start : start + 20] *= np.geomspace(1, 2, 20)
    assert not sk.find_artifacts(x)[:start].any()


def test_a_long_dropout_does_not_make_a_run_the_usual_level():
    x = beats(600)
    x[40:60] *= 2
    x[400] = 600_000
    assert flagged(x) == [*range(40, 60), 400]


@pytest.mark.parametrize(("factor", "is_run"), [(1.19, False), (1.21, True)])
def test_a_run_between_two_jumps_must_itself_be_odd(factor, is_run):
    x = np.full(600, 800.0)
    x[280:340] *= 0.96
    x[300:320] = 800 * factor
    assert flagged(x) == list(range(300, 320)) * is_run


def test_ordinary_strides_stay(data):
    strides = recordings.strides(data)
    assert not sk.find_artifacts(strides["hunt16"])[:35].any()
    assert not sk.find_artifacts(strides["hunt18"])[:44].any()

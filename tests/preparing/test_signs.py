"""A number that means little comes with one warning, and good data with none."""

import re
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.pipeline import make_pipeline

import skentropy as sk
from skentropy import datasets

import recordings
from support import allow_doubts, allow_undefined, assert_same

RR = 800 + 20 * datasets.make_ar(600, 0.8, n_series=300, random_state=0)


def said(call, *arguments, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sk.DataQualityWarning)
        call(*arguments, **options)
    assert {each.filename for each in caught} <= {__file__}
    return [str(each.message) for each in caught]


SPOILERS = {
    "marker": (lambda x: np.where(np.arange(600) == 9, 65535, x), "variance", "ArtifactMasker"),
    "dropout": (lambda x: np.where(np.arange(600) // 20 == 9, 0, x), "variance", "r_unit='mad'"),
    "steps": (lambda x: np.round(x / 8) * 8, "steps (8)", "resolution='auto'"),
    "padded": (lambda x: np.pad(x[:540], (0, 60)), "is flat", "Pad with NaN"),
    "held": (lambda x: np.repeat(x[::4], 4), "repeats", "one row for each new reading"),
}


@pytest.mark.parametrize("n_jobs", [1, 2])
@pytest.mark.parametrize(("spoil", "seen", "remedy"), SPOILERS.values(), ids=SPOILERS)
def test_one_warning_counts_the_windows_and_names_the_first(spoil, seen, remedy, n_jobs):
    X = RR.copy()
    for row in (120, 121, 290):
        X[row] = spoil(X[row])
    frame = pd.DataFrame({"bp": list(RR), "hr": list(X)})
    (message,) = said(sk.SampEnTransformer(n_jobs=n_jobs).fit_transform, frame)
    for part in (seen, "3 of 300 windows", "Window 120 of column 'hr'", remedy):
        assert part in message


@allow_undefined
@pytest.mark.parametrize(
    "call",
    [
        sk.sample_entropy,
        sk.approximate_entropy,
        sk.sample_entropy_stats,
        sk.cosen,
        sk.multiscale_entropy,
        lambda x: sk.cross_sample_entropy(RR[1, : x.size], x),
    ],
)
@pytest.mark.parametrize("n", [100, 600])
def test_every_function_sees_them(call, n):
    for name in ("marker", "steps"):
        spoil, seen, _ = SPOILERS[name]
        assert seen in said(call, spoil(RR[0])[:n])[0]


def test_the_remedies_work():
    marked, stepped = (SPOILERS[name][0](RR[0]) for name in ("marker", "steps"))
    assert not said(sk.sample_entropy, marked, r_unit="mad")
    assert not said(sk.sample_entropy, sk.ArtifactMasker().fit_transform([marked]))
    assert not said(sk.sample_entropy, stepped, resolution="auto")
    assert not said(sk.sample_entropy, stepped, r=30, r_unit="absolute")


@pytest.mark.parametrize("n", [100, 1000, 5000])
@pytest.mark.parametrize("place", [0, 0.37, 0.9])
@pytest.mark.parametrize("measure", [sk.sample_entropy, sk.approximate_entropy, sk.fuzzy_entropy])
def test_a_flat_tenth_is_pointed_out_until_it_is_masked(n, place, measure):
    x = datasets.make_ar(n, 0.8, random_state=0)
    flat = np.roll(np.arange(n) < n // 10, int(place * n))
    spoiled = np.where(flat, 0, x)
    (message,) = said(measure, spoiled, r=0.3)
    assert "a long stretch is flat" in message
    (masked,) = sk.ArtifactMasker(None, markers=0).fit_transform([spoiled])
    assert measure(masked, r=0.3) == measure(np.where(flat, np.nan, x), r=0.3)


@pytest.mark.parametrize(("n", "least"), [(60, 8), (1000, 50)])
def test_a_flat_stretch_counts_from_its_least_length_at_any_place(n, least, rng):
    x = rng.normal(size=n)
    for start in [*range(least), n - least]:
        for length in (least - 1, least):
            spoiled = np.r_[x[:start], np.zeros(length), x[start + length :]]
            assert len(said(sk.sample_entropy, spoiled, r=0.5)) == (length == least)


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # from wfdb
def test_real_beats_are_seldom_flat(rr_series):
    X = recordings.rr_records(rr_series, 100, 5000)
    counts = re.findall(r"is flat, in (\d+)", " ".join(said(sk.dispersion_entropy, X)))
    assert sum(map(int, counts)) < 0.01 * len(X)


def test_a_warning_stays_short_for_many_channels_and_reasons():
    spoiled = [spoil(RR[0]) for spoil, _, _ in SPOILERS.values()]
    frame = pd.DataFrame({f"lead{k}": spoiled for k in range(12)})
    messages = said(sk.SampEnTransformer().fit_transform, frame)
    odd = [RR[0, :20], RR[1, :20], [1, 2], [np.nan] * 9, [1] * 19 + [2], [1, np.nan] * 10]
    with pytest.warns(sk.UndefinedEntropyWarning, match="In 2: no two templates match") as caught:
        sk.multiscale_entropy(odd, r=0.001, scales=2, r_unit="mad")
    assert len(messages) == 3
    assert max(len(each.split()) for each in [*messages, str(caught[0].message)]) <= 60


@pytest.mark.parametrize("export", [np.round, lambda X: np.diff(X.cumsum(axis=1).round())])
def test_a_step_is_seen_after_a_second_rounding(export):
    (message,) = said(sk.sample_entropy, export(np.round(RR / 7.8125) * 7.8125))
    assert "steps (7.8" in message


def test_an_absolute_r_in_the_wrong_unit():
    for X in (RR[0], RR[:, :12]):
        (message,) = said(sk.sample_entropy, X / 1000, r=30, r_unit="absolute")
        assert "Everything matches" in message
    calm = np.vstack([RR[:9], 800 + RR[9] / 100])
    assert not said(sk.sample_entropy, calm, r=30, r_unit="absolute")


def test_counters_are_named():
    table = {"row": np.arange(600), "hr": RR[0], "stamp": 1.7e9 + RR[0].cumsum() / 1000}
    (message,) = said(sk.sample_entropy, pd.DataFrame(table)[["row", "stamp"]])
    assert "counter" in message
    (message,) = said(sk.SampEnTransformer().fit_transform, pd.DataFrame([table]))
    assert "'row'" in message
    assert "'stamp'" in message


@allow_undefined
@pytest.mark.parametrize("n", [30, 100, 1000])
@pytest.mark.slow
def test_clean_simulated_series_are_silent(n, rng):
    options = {"n_series": 100, "random_state": 0}
    makers = [getattr(datasets, name) for name in datasets.__all__ if name.startswith("make_")]
    for make in set(makers) - {datasets.make_sepsis_cohort, datasets.make_surrogates}:
        assert not said(sk.sample_entropy, make(n, **options)), make
    for X in (
        rng.normal(size=(100, n)),
        rng.normal(size=(100, n)).cumsum(1),
        [1, 2] * n,
        [0.1] * n,
    ):
        assert not said(sk.sample_entropy, X)


def test_the_simulated_cohort_is_silent():
    records = datasets.make_sepsis_cohort(20, n_days=10, random_state=0).records
    assert not said(make_pipeline(sk.Detrender(), sk.SampEnTransformer()).fit_transform, records)


def test_eeg_is_nearly_always_silent(data):
    assert np.mean([bool(said(sk.sample_entropy, x)) for x in recordings.bonn(data)]) < 0.01


@allow_undefined
def test_time_down_numbered_columns(rng):
    clock = pd.Timestamp("2024-03-01") + pd.to_timedelta(np.arange(500), "s")
    noise, transformer = rng.normal(size=(500, 64)), sk.SampEnTransformer(1, 0.5)
    for X in (noise.cumsum(axis=0), pd.DataFrame(noise.cumsum(axis=0))):
        assert "make_windows" in said(transformer.fit_transform, X)[0]
    assert "x.T" in said(sk.sample_entropy, noise.cumsum(axis=0))[0]
    sliding = np.lib.stride_tricks.sliding_window_view(noise[:, 0].cumsum(), 64)
    for X in (
        pd.DataFrame(noise, clock),  # epochs of one second
        sliding,
        noise + noise[0] * 9,
    ):
        assert not said(transformer.fit_transform, X)


@allow_undefined
def test_channels_last(rng):
    X, transformer = rng.normal(size=(4, 500, 12)), sk.SampEnTransformer(1, 1.0, undefined="bound")
    assert "X.swapaxes(1, 2)" in said(transformer.fit_transform, X)[0]
    assert not said(transformer.fit_transform, X.swapaxes(1, 2))
    assert not said(transformer.fit_transform, rng.normal(size=(4, 128, 64)))


@pytest.mark.parametrize("n", [12, 100, 1000])
@pytest.mark.parametrize(("start", "factor"), [(0, 1), (0, 1000), (86_000, 1000), (1.7e9, 1)])
def test_floating_point_rounding_is_no_variation(n, start, factor):
    paced = np.diff(start + np.arange(n + 1) * 0.8) * factor
    assert np.ptp(paced) > 0
    assert sk.sample_entropy(paced) == sk.approximate_entropy(paced) == 0
    assert sk.MomentsTransformer(["sd"]).fit_transform([paced]).item() == 0


@allow_doubts
def test_a_signal_on_a_large_offset_is_still_one():
    for x, offset in ((np.round(RR[0] * 64) / 64, 2.0**40), (np.round(RR[0] / 50), 1e15)):
        assert sk.sample_entropy(x + offset) == sk.sample_entropy(x) > 0


@pytest.mark.parametrize(("method", "far"), [("moving_average", 51), ("butterworth", 3500)])
@pytest.mark.parametrize("place", [0, 1999])
def test_detrending_recovers_after_a_huge_value(method, far, place):
    x = RR[:10].ravel()
    spoiled, clean = sk.Detrender(method).fit_transform(
        [np.where(np.arange(6000) == place, 1e18, x), x]
    )
    distant = abs(np.arange(6000) - place) >= far
    assert_same(spoiled[distant], clean[distant], 1e-9)


def test_the_dimension_of_the_henon_map():
    x = datasets.make_henon(1000, random_state=0)
    assert sk.correlation_dimension(x, 2, np.geomspace(0.002, 0.1, 10)) == pytest.approx(
        1.2, abs=0.06
    )


def test_undefined_values_name_their_remedy():
    with pytest.warns(sk.UndefinedEntropyWarning, match="method='refined'.*half step below r"):
        sk.multiscale_entropy(RR[0, :20], r=0.001, scales=2, resolution=1e-6)
    with pytest.warns(sk.UndefinedEntropyWarning, match="undefined='bound'.*imputer"):
        sk.sample_entropy(RR[0, :20], r=0.001)
    slower = np.where(np.arange(600) % 2, np.nan, RR[0])
    with pytest.warns(sk.UndefinedEntropyWarning, match="different rates, use missing='drop'"):
        sk.sample_entropy(slower)
    assert sk.sample_entropy(slower, missing="drop") == sk.sample_entropy(RR[0, ::2])

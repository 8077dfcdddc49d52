"""Holes in time: marked with max_gap, and pointed out without it."""

import numpy as np
import pandas as pd
import pytest
from clocks import T0, assert_cells, at, beats, table_of, warned
from sklearn.pipeline import make_pipeline, make_union

import skentropy as sk

import naive
from support import allow_doubts, allow_undefined, assert_same, peak_bytes

pytestmark = allow_undefined

# The time of each row of a grid, the options that read it, and a max_gap of one and a half steps.
GRIDS = {
    "dates": (at, {}, "1.5s"),
    "exactly one step": (at, {}, "1s"),
    "whole seconds": (lambda k: at(k).as_unit("s"), {}, "1500ms"),
    "over a clock change": (
        lambda k: (pd.Timestamp("2024-10-27 00:55Z") + (at(k) - T0)).tz_convert("Europe/Paris"),
        {},
        "1.5s",
    ),
    "sample numbers": (lambda k: k, {}, 1),
    "tenths": (lambda k: k * 0.1, {}, 0.1),
    "Unix seconds at 250 Hz": (lambda k: 1.7e9 + k / 250, {"time_unit": "s"}, "4ms"),
    "Unix nanoseconds": (lambda k: 1_700_000_000 * 10**9 + k * 10**6, {"time_unit": "ns"}, "1ms"),
    "128 Hz in whole ms": (lambda k: np.round(k * 1000 / 128), {}, 11),
    "jitter": (lambda k: k + np.random.default_rng(1).uniform(-0.04, 0.04, k.size), {}, 1.5),
}


def with_dropped_rows(rng, times=at, n=900):
    full = table_of(times(np.arange(n)))
    kept = rng.random(n) > 0.1
    kept[400:430], kept[1], kept[[0, -1]] = False, False, True
    return full[kept], full.x.where(kept).to_numpy()


@pytest.mark.parametrize(("times", "options", "max_gap"), GRIDS.values(), ids=GRIDS)
def test_a_grid_equals_nan_in_the_absent_rows(rng, times, options, max_gap):
    table, gapped = with_dropped_rows(rng, times)
    (window,) = sk.make_windows(table, len(table), time="t", max_gap=max_gap, **options).x
    np.testing.assert_array_equal(window, gapped)
    for delay in (1, 2, 3, 40):
        for entropy in (sk.sample_entropy, sk.approximate_entropy):
            assert entropy(window, r=0.5, delay=delay) == entropy(gapped, r=0.5, delay=delay)


@pytest.mark.parametrize(("times", "options", "max_gap"), GRIDS.values(), ids=GRIDS)
def test_absent_rows_are_pointed_out_until_max_gap_marks_them(rng, times, options, max_gap):
    table, gapped = with_dropped_rows(rng, times)
    if max_gap == 11:  # rounding this coarse leaves only the long hole evident
        table = table_of(times(np.arange(900))).drop(range(400, 430))
        gapped = table.x.reindex(range(900))
    cut = {"size": len(table), "time": "t", **options}
    plain, _ = warned("1 of 1 windows.*hole.*max_gap", sk.make_windows, table, **cut)
    assert_cells(plain.x, [table.x])
    assert_cells(sk.make_windows(table, **cut, max_gap=max_gap).x, [gapped])


def test_windows_by_count_hold_real_rows_whatever_max_gap(rng):
    table = pd.concat([with_dropped_rows(rng)[0].assign(id=k) for k in "ab"]).sample(frac=1)
    options = {"size": 100, "step": 30, "by": "id", "time": "t"}
    plain, _ = warned("hole", sk.make_windows, table, **options)
    marked = sk.make_windows(table, max_gap="1s", **options)
    pd.testing.assert_frame_equal(marked.drop(columns="x"), plain.drop(columns="x"))
    assert_cells([x[~np.isnan(x)] for x in marked.x], plain.x)
    assert not np.isnan([x[[0, -1]] for x in marked.x]).any()


def test_windows_of_time_hold_the_absent_rows_at_their_edges(rng):
    table, gapped = with_dropped_rows(rng)
    windows = sk.make_windows(table, "50s", "7s", time="t", max_gap="1s")
    assert_cells(windows.x, [gapped[start : start + 50] for start in range(0, 851, 7)])


def with_long_holes():
    rows = np.r_[0:500, 800:1300, 4000:4007, 4300:5000]
    table = table_of(at(rows))
    return table, table.x.set_axis(rows).reindex(range(5000)).to_numpy()


def features():
    return make_union(
        sk.MomentsTransformer(["missing_share", "mean"]),
        sk.SampEnTransformer(1, 0.5, delay=3),
        make_pipeline(sk.Detrender(), sk.SampEnTransformer(1, 0.5)),
    )


def test_dropping_missing_points_does_not_close_a_hole(rng):
    table, gapped = with_dropped_rows(rng)
    (window,) = sk.make_windows(table, len(table), time="t", max_gap="1s").x
    assert sk.sample_entropy(window, missing="drop") == sk.sample_entropy(gapped)


def test_a_window_holds_its_own_share_of_a_long_hole():
    table, gapped = with_long_holes()
    windows = sk.make_windows(table, "1000s", "30s", time="t", max_gap="1s")
    expected = [
        gapped[start:][:1000] for start in (windows.start - T0).dt.total_seconds().astype(int)
    ]
    assert_same(features().fit_transform(windows.x), features().fit_transform(expected))


@pytest.mark.parametrize("long", [False, True])
def test_rolling_equals_nan_in_the_absent_rows(rng, long):
    table, gapped = with_long_holes() if long else with_dropped_rows(rng)
    result = sk.RollingTransformer(features(), "400s", time="t", max_gap="1s").fit_transform(table)
    expected = [gapped[max(row - 399, 0) : row + 1] for row in np.flatnonzero(~np.isnan(gapped))]
    assert_same(result, features().fit_transform(expected))


@allow_doubts
@pytest.mark.parametrize("window", [40, "1min"])
@pytest.mark.parametrize("intervals", [None, "ms"])
def test_no_hole_is_judged_by_later_rows(rng, window, intervals):
    steps = np.r_[0, 9000, 9000, np.full(40, 1000), 3000, beats(100), 20000, beats(200) / 3]
    table = table_of(at(np.cumsum(steps) / 1000))
    options = {"time": "t"}
    if intervals:
        table, options = (
            pd.DataFrame({"x": np.where(rng.random(steps.size) < 0.05, np.nan, steps)}),
            {},
        )
    rolling = sk.RollingTransformer(
        features(), window, min_periods=1, max_gap="2s", intervals=intervals, **options
    )
    whole = rolling.fit_transform(table)
    for n in (2, 3, 4, 50, 150):
        assert_same(rolling.transform(table[:n]), whole[:n], 0)


@pytest.mark.parametrize("delay", [1, 2, 5, 70])
@pytest.mark.parametrize("hole", [2.5, 4, 30, 1e6])
def test_no_template_spans_a_hole_in_beat_times(delay, hole):
    rr = beats(600)
    table = pd.DataFrame({"t": np.cumsum(rr) / 1000 + hole * (np.arange(600) >= 300), "rr": rr})
    (window,) = sk.make_windows(table, 600, time="t", max_gap=2).rr
    apart = np.r_[rr[:300], np.full(2 * delay + 1, np.nan), rr[300:]]
    assert_same(sk.sample_entropy(window, delay=delay), naive.sampen(apart, 2, 0.2, delay=delay))


def test_a_long_hole_costs_no_memory_and_survives_a_copy():
    table = table_of(at(np.r_[0:150, 10**8 : 10**8 + 150]))

    def cut():
        return sk.make_windows(table, 300, time="t", max_gap="2s").x[0]

    assert peak_bytes(cut) < 10**6
    copy = np.where(np.isnan(cut()), np.nan, cut())
    assert sk.sample_entropy(copy, r=0.5, delay=20) == sk.sample_entropy(cut(), r=0.5, delay=20)


@pytest.mark.parametrize("max_gap", ["3s", 3000])
@pytest.mark.parametrize("timed", [False, True])
def test_a_long_interval_is_a_dropout(max_gap, timed):
    rr = beats(600)
    rr[[0, 300]] = 5000, 80_000
    table, options = pd.DataFrame({"rr": rr}), {"intervals": "ms"}
    if timed:
        table["t"], options = np.cumsum(rr), {"time": "t", "time_unit": "ms", **options}
    warned("hole.*row 300", sk.make_windows, table, 600, **options)
    (window,) = sk.make_windows(table, 600, max_gap=max_gap, **options).rr
    np.testing.assert_array_equal(window[~np.isnan(window)], rr[rr < 3000])
    share = sk.MomentsTransformer(["missing_share"]).fit_transform([window])
    assert share == pytest.approx(100 / 700, abs=0.01)


def test_a_max_gap_below_the_step_is_pointed_out():
    table = table_of(at(np.arange(100)))
    warned("99 of the 99", sk.make_windows, table, 100, time="t", max_gap="500ms")
    assert_cells(sk.make_windows(table, 100, time="t", max_gap="1s").x, [table.x])


def troubled(rr, rng):
    """Add early beats with their pauses, and runs of up to three missed ones."""
    early = rng.choice(rr.size - 1, rr.size // 20, replace=False)
    rr[early] *= 0.6
    rr[early + 1] *= 1.4
    rr[rng.choice(rr.size, 20)] *= rng.integers(2, 5, 20)
    return rr


ORDINARY = {
    "sinus": lambda rng: np.cumsum(beats(3000)),
    "ectopic and missed": lambda rng: np.cumsum(troubled(beats(3000), rng)),
    "nearly fixed, at 128 Hz": lambda rng: np.round(
        np.cumsum(troubled(beats(3000) / 8 + 700, rng)) / 7.8
    ),
    "fibrillation": lambda rng: np.cumsum(300 + rng.gamma(2, 200, 3000)),
    "beats in whole seconds": lambda rng: np.cumsum(troubled(beats(3000), rng)) // 1000,
    "a clock of minutes": lambda rng: np.arange(3000) // 60,
    "360 Hz in whole ms": lambda rng: np.round(np.arange(3000) / 0.36),
    "float32": lambda rng: (9000 + np.arange(3000) / 250).astype("f4"),
    "at random": lambda rng: np.cumsum(rng.exponential(size=3000)),
    "in bursts": lambda rng: np.arange(3000) // 10 + np.sort(rng.random((300, 10))).ravel() / 1e3,
    "a wrist monitor": lambda rng: rng.choice([5, 10, 15], 3000, p=[0.6, 0.15, 0.25]).cumsum(),
    "1.3 s in whole seconds": lambda rng: np.arange(3000) * 1.3 // 1,
    "weekdays": lambda rng: pd.bdate_range("2000", periods=3000),
    "months": lambda rng: pd.date_range("1900", periods=3000, freq="MS"),
    "local days": lambda rng: pd.date_range("2000", periods=3000, tz="Europe/Paris"),
}


@pytest.mark.parametrize("times", ORDINARY.values(), ids=ORDINARY)
def test_ordinary_irregularity_is_no_hole_but_a_long_silence_is(rng, times):
    table = table_of(times(rng))
    assert len(sk.make_windows(table, 1000, time="t")) == 3
    holed = table.drop(range(1200, 1500))
    _, message = warned(
        r"1 of 2 windows \(first window 1\)", sk.make_windows, holed, 1000, time="t"
    )
    assert "row 1200" in message
    marked = sk.make_windows(holed, 1000, time="t", max_gap=table.t.diff().max())
    assert [np.isnan(x).any() for x in marked.x] == [False, True]


def test_a_max_gap_that_breaks_up_a_wrist_monitor_is_pointed_out(rng):
    table = table_of(ORDINARY["a wrist monitor"](rng))
    warned("are over max_gap", sk.make_windows, table, 1000, time="t", max_gap=7.5)


@pytest.mark.parametrize("freq", ["B", "bh", pd.offsets.CDay(weekmask="1111110")], ids=str)
def test_an_index_with_a_frequency_has_no_gap(freq, rng):
    series = pd.Series(rng.normal(size=400), pd.date_range("2019", periods=400, freq=freq))
    assert len(sk.make_windows(series, 200)) == 2
    warned("hole", sk.make_windows, series.drop(series.index[50:150]), 200)


def test_a_hole_between_windows_is_harmless():
    table = table_of(at(np.r_[0:300, 900:1200]))
    for size in (300, "5min"):
        assert sk.make_windows(table, size, time="t").x.map(len).tolist() == [300, 300]


def test_rolling_warns_once():
    table = table_of(at(np.r_[0:30, 900:930, 2000:2030]))
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["mean"]), 10, time="t")
    for call in (rolling.fit_transform, rolling.fit, rolling.transform):
        warned("18 of 81 windows.*max_gap", call, table)


@pytest.mark.parametrize("options", [{"time": "t"}, {}, {"intervals": "ms"}])
def test_grouping_by_stage_joins_bouts(options):
    rr, stage = beats(1200), pd.Series(np.repeat(["N2", "REM", "N2", "REM"], 300))
    table = pd.DataFrame({"t": at(np.cumsum(rr) / 1000), "rr": rr, "stage": stage})
    _, message = warned(
        "2 of 6 windows.*row 600.*'N2'.*max_gap", sk.make_windows, table, 200, by="stage", **options
    )
    if "time" not in options:
        bouts = table.assign(bout=(stage != stage.shift()).cumsum())
        assert "(stage != stage.shift()).cumsum()" in message
        assert len(sk.make_windows(bouts, 200, by=["stage", "bout"], **options)) == 4
        in_order = table.sort_values(["stage"], kind="stable")
        assert len(sk.make_windows(in_order, 200, by="stage", **options)) == 6


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # from wfdb
def test_real_beat_times_warn_only_of_dropouts(rr_series):
    for rr in rr_series[:12]:
        usual = rr[rr < 5 * np.median(rr)]
        assert len(sk.make_windows(table_of(np.cumsum(usual)), 256, time="t")) > 100
        usual[1000] = 20
        warned("row 1000", sk.make_windows, usual, 256, intervals="s")

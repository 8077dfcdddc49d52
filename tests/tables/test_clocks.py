"""Numeric clocks, intervals, unfinished windows, alignment, and the unit of times."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from clocks import T0, advised, assert_cells, at, beats, ignoring, table_of, warned

import skentropy as sk
from skentropy import make_windows

from support import assert_same, peak_bytes


@pytest.mark.parametrize(
    ("unit", "per_second"), [("s", 1), ("ms", 10**3), ("us", 10**6), ("ns", 10**9)]
)
@pytest.mark.parametrize("dtype", ["int64", "float64", "uint64", "Int64", "str"])
def test_unix_time(unit, per_second, dtype):
    table = table_of(pd.Series((1_700_000_000 + np.arange(900)) * per_second).astype(dtype))
    with pytest.raises(ValueError, match="Unix time") as caught:
        make_windows(table, "5min", time="t")
    assert advised("time_unit", caught.value) == {"time_unit": unit}
    windows = make_windows(table, "5min", time="t", time_unit=unit)
    assert_cells(windows.x, table.x.to_numpy().reshape(3, 300))
    assert windows.start.tolist() == pd.to_numeric(table.t)[::300].tolist()
    assert (windows.end - windows.start).tolist() == [300 * per_second] * 3


@pytest.mark.parametrize("rate", [3, 7, 10, 128, 250, 360])
@pytest.mark.parametrize("first", [0, 2664.883333333333, 1.7e9 + 0.1])
@pytest.mark.parametrize(("unit", "seconds"), [("s", 1), ("min", 60)])
def test_rounded_floats_fall_in_the_right_window(rate, first, unit, seconds):
    table = table_of((first + np.arange(20 * rate) * (1 / rate)) / seconds)
    windows = make_windows(table, "2s", time="t", time_unit=unit)
    assert_cells(windows.x, table.x.to_numpy().reshape(10, -1))
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["mean"]), "2s", time="t", time_unit=unit)
    assert_same(rolling.fit_transform(table).x__mean, table.x.rolling(2 * rate, 1).mean())


@pytest.mark.parametrize(("unit", "factor"), [("ms", 1), ("s", 1e-3)])
def test_intervals_are_their_own_clock(unit, factor):
    rr = np.round(beats(2000))
    ends = np.cumsum(rr)
    with pytest.raises(ValueError, match="intervals='ms'"):
        make_windows(rr, "5min")
    windows = make_windows(rr * factor, "5min", "1min", intervals=unit)
    starts = np.arange(0, ends[-1] - 300_000, 60_000)
    assert_cells(windows.x0, [factor * rr[(ends > k) & (ends <= k + 300_000)] for k in starts])
    assert windows.start.tolist() == pd.to_timedelta(starts, "ms").tolist()
    assert make_windows(np.full(750, 800 * factor), "5min", intervals=unit).x0.map(
        len
    ).tolist() == [375, 375]


def test_intervals_by_subject_and_rolling():
    table = pd.DataFrame({"id": ["a", "b"] * 1000, "rr": beats(2000), "sbp": beats(2000, 1)})
    options = {"by": "id", "intervals": "ms", "signals": ["rr", "sbp"]}
    windows = make_windows(table, "5min", **options)
    rolled = sk.RollingTransformer(
        sk.MomentsTransformer(["mean"]), "1min", **options
    ).fit_transform(table)
    for name, own in table.groupby("id"):
        assert_cells(
            windows.rr[windows.id == name], make_windows(own.rr, "5min", intervals="ms").rr
        )
        timed = own.sbp.set_axis(pd.to_timedelta(own.rr.cumsum(), "ms"))
        assert_same(rolled.sbp__mean[own.index], timed.rolling("1min").mean())


def test_a_missing_interval_still_takes_time():
    rr = np.full(751, 800.0)
    rr[[0, 5, 100, 101]] = np.nan
    assert_cells(make_windows(rr, "5min", intervals="ms").x0, [rr[:376], rr[376:]])
    rr[200:400] = np.nan
    warned("204 of the 751 intervals are missing", make_windows, rr, "5min", intervals="ms")


def test_intervals_in_the_wrong_unit():
    warned("only one interval", make_windows, beats(500), "5min", intervals="s")
    warned("check the unit", make_windows, beats(500) / 1000, "5min", intervals="ms")


@pytest.mark.parametrize("size", [300, "5min"])
def test_nobody_vanishes_unannounced(size):
    table = pd.concat([table_of(at(np.arange(298 + k)), id=f"p{k}") for k in range(5)])
    options = {"size": size, "by": "id", "time": "t"}
    windows, message = warned("2 of 5 subjects.*'p0', 'p1'", make_windows, table, **options)
    assert windows.id.tolist() == ["p2", "p3", "p4"]
    kept = make_windows(table, **options, **advised("partial", message))
    assert kept.x.map(len).tolist() == [298, 299, 300, 300, 300]


@pytest.mark.parametrize("timed", [False, True])
@pytest.mark.parametrize(
    ("n", "step", "partial", "lengths"),
    [
        (27, 10, 0.7, [10, 10, 7]),
        (26, 10, 0.7, [10, 10]),
        (20, 10, 0.01, [10, 10]),
        (15, 2, 0.1, [10, 10, 10, 9]),
        (14, 2, 0.1, [10, 10, 10]),
        (8, 1, 0.5, [8]),
        (19, 10, 1, [10]),
        (25, 20, 0.5, [10, 5]),
        (15, 20, 0.1, [10]),
    ],
)
def test_partial_keeps_one_last_window(timed, n, step, partial, lengths):
    table = table_of(at(np.arange(n)))
    sizes = ("10s", f"{step}s") if timed else (10, step)
    windows = make_windows(table, *sizes, time="t", partial=partial)
    assert_cells(windows.x, [table.x[k * step :][:length] for k, length in enumerate(lengths)])


@pytest.mark.parametrize("zone", [None, "Asia/Kathmandu", "America/New_York"])
def test_aligned_subjects_line_up(zone):
    starts = {"a": 0, "b": 300.4, "c": 2000}
    table = pd.concat(
        [table_of(at(first + 60 * np.arange(300)), id=k) for k, first in starts.items()]
    )
    table["t"] = table.t.dt.tz_localize(zone)
    windows = make_windows(table, "1h", by="id", time="t", align="clock")
    hours = [rows for _, rows in table.groupby(["id", table.t.dt.floor("h")]) if len(rows) == 60]
    assert_cells(windows.x, [rows.x for rows in hours])
    assert windows.start.tolist() == [rows.t.dt.floor("h").iloc[0] for rows in hours]


def test_partial_applies_to_both_ends_of_aligned_windows():
    table = table_of(np.arange(3, 38))
    options = {"time": "t", "time_unit": "s", "align": "clock"}
    assert make_windows(table, "10s", **options).start.tolist() == [10, 20]
    assert make_windows(table, "10s", partial=0.8, **options).start.tolist() == [10, 20, 30]
    assert make_windows(table, "10s", partial=0.5, **options).start.tolist() == [0, 10, 20, 30]


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("times", [at, lambda k: at(k) - T0, lambda k: at(k).tz_localize("CET")])
def test_times_come_back_in_their_unit(unit, times):
    table = table_of(times(np.arange(8)).as_unit(unit))
    windows = make_windows(table, "4s", time="t")
    assert windows.start.dtype == windows.end.dtype == table.t.dtype
    assert pd.merge_asof(windows[["end"]], table, left_on="end", right_on="t").x[0] == table.x[4]
    assert make_windows(table, "2500ms", time="t").start[1] == table.t[0] + pd.Timedelta("2.5s")


def test_dates_beyond_nanoseconds():
    table = table_of(np.datetime64("2300-01-01", "s") + np.arange(8))
    assert len(make_windows(table, 4, time="t", max_gap="1s")) == 2
    with pytest.raises(ValueError, match=r"column 't' run from 2300.*subtract the first"):
        make_windows(table, "4s", time="t")
    assert len(make_windows(table.assign(t=table.t - table.t[0]), "4s", time="t")) == 2


def test_a_day_offset_and_a_categorical_index():
    days = pd.date_range("2024", periods=8)
    x = pd.Series(np.arange(8.0), days)
    assert len(make_windows(x, days.freq)) == 8
    shuffled = x.set_axis(pd.CategoricalIndex(days)).iloc[[3, 1, 0, 2, 7, 5, 6, 4]]
    assert_cells(make_windows(shuffled, 4).x0, [x[:4], x[4:]])


@pytest.mark.parametrize("size", [5, "5s"])
@pytest.mark.parametrize("n", [0, 1])
@pytest.mark.parametrize(
    "options",
    [
        {"time": "t", "time_unit": "s", "max_gap": 2},
        {"intervals": "s", "signals": "t", "max_gap": "2s"},
    ],
)
def test_next_to_no_rows(size, n, options):
    table = table_of(np.arange(n) + 1.0, id="a")
    assert ignoring("too short", make_windows, table, size, by="id", partial=0.5, **options).empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"time_unit": "fortnight"}, "time_unit='fortnight'.*'ms'"),
        ({"time_unit": "D"}, "time_unit='D'.*smaller unit"),
        ({"time": "endless"}, "time is infinite"),
        ({"time": "date"}, "leave time_unit out"),
        ({"time": None}, "Name its column"),
        ({"time": "date", "time_unit": None, "max_gap": 2}, "max_gap=2.*duration"),
        ({"size": 5, "time_unit": None, "max_gap": "2s"}, "plain numbers.*time_unit='s'"),
        ({"size": 5, "time": None, "time_unit": None, "max_gap": "2s"}, "max_gap needs times"),
        *[({"max_gap": bad}, "max_gap=") for bad in (0, -1, np.nan, True, "2", "0s")],
        *[({"partial": bad}, "partial=") for bad in (0, 1.5, True, "0.9")],
        ({"align": "end"}, "align='end'"),
        ({"size": 5, "align": "clock"}, "unless size is a duration"),
        ({"intervals": True}, "intervals=True"),
        ({"time": None, "time_unit": None, "intervals": "s"}, "has several"),
        ({"time": None, "time_unit": None, "intervals": "s", "signals": "x"}, "row 1.*NaN"),
    ],
)
def test_bad_options(options, message):
    table = table_of(1e6 + np.arange(20), date=at(np.arange(20)))
    with pytest.raises(ValueError, match=message):
        make_windows(
            table.assign(endless=np.inf), **{"size": "5s", "time": "t", "time_unit": "s"} | options
        )


@pytest.mark.parametrize(
    ("rate", "unit"), [(128, "us"), (300, "ms"), (360, "ns"), (250, "float32")]
)
def test_a_rounded_clock_keeps_a_complete_last_window(rate, unit):
    seconds, options = np.arange(60 * rate) / rate, {}
    if unit == "float32":
        clock, options = seconds.astype(np.float32), {"time_unit": "s"}
    else:
        clock = (pd.Timestamp("2024") + pd.to_timedelta(seconds, "s")).as_unit(unit)
    table = pd.DataFrame({"t": clock, "x": np.sin(seconds)})
    assert len(make_windows(table, "20s", time="t", **options)) == 3
    assert len(make_windows(table[:-1], "20s", time="t", **options)) == 2


@pytest.mark.parametrize("names", [["id", "t"], ["t", "id"], ["id", None]])
def test_times_in_a_level_of_the_index(names):
    table = table_of(at(np.arange(4)), id=1)
    shuffled = table.iloc[[3, 1, 0, 2]].set_index([name or "t" for name in names])
    for size in (4, "4s"):
        assert_cells(make_windows(shuffled.rename_axis(names), size, by="id").x, [table.x])


def test_the_date_of_a_visit_is_no_clock():
    table = pd.DataFrame({"id": "a", "visit": T0, "t": at(np.arange(1000)), "rr": beats(1000)})
    plain = make_windows(table[["rr"]], "1min", intervals="ms")
    indexed = table.drop(columns="t").set_index(["id", "visit"])
    assert_cells(make_windows(indexed, "1min", by="id", intervals="ms").rr, plain.rr)
    shuffled = table.sample(frac=1, random_state=0).set_index(["id", "visit", "t"])
    assert_cells(make_windows(shuffled, 1000, by="id").rr, [table.rr])


@pytest.mark.parametrize("rate", [10, 100, 128, 360])
@pytest.mark.parametrize("dtype", ["float32", "Float32", "float32[pyarrow]"])
def test_a_float32_clock_is_cut_as_float64_is(rate, dtype):
    table = table_of(pd.Series(np.arange(36_000) / rate).astype(dtype))
    options = {"time": "t", "time_unit": "s", "max_gap": 1 / rate}
    size = pd.Timedelta("2.5s" if rate > 100 else "2.4s")
    n = round(size.total_seconds() * rate)
    assert_cells(
        make_windows(table, size, **options).x, table.x.to_numpy()[: 36_000 // n * n].reshape(-1, n)
    )
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["n_present"]), size, **options)
    assert (rolling.fit_transform(table)[n:] == n).all(axis=None)


def test_a_long_sum_of_intervals_does_not_drift():
    windows = make_windows(np.full(900_000, 1 / 3), "5min", intervals="s")
    assert windows.x0.map(len).tolist() == [900] * 1000


WITHOUT_UNIT = np.array(5).view("m8")[()]  # NumPy has deprecated np.timedelta64(5)


@pytest.mark.parametrize(
    "text", ["1,5s", "PT0.5M", "PT1.5H", "P1M", "P1.5D", "1.5.2s", "5 5min", "1-2s", WITHOUT_UNIT]
)
def test_durations_that_pandas_would_misread(text):
    with pytest.raises(ValueError, match=r"max_gap=.*duration"):
        make_windows(table_of(at(np.arange(9))), 3, time="t", max_gap=text)


@pytest.mark.parametrize(
    "text", ["90s", "1.5min", "1 min 30 s", "0:01:30", "0 days, 0:01:30", "PT1M30S", "PT90.0S"]
)
def test_durations_with_one_reading(text):
    assert len(make_windows(table_of(at(np.arange(90))), text, time="t").x[0]) == 90


@pytest.mark.parametrize(
    "options",
    [{}, {"max_gap": "3s", "intervals": "s"}, {"time": None, "time_unit": None, "intervals": "s"}],
)
@pytest.mark.parametrize("n_subjects", [1, 8000])
def test_an_ordered_table_takes_little_memory(options, n_subjects):
    rr = np.where(np.arange(800_000) % 5000 == 77, 9, beats(800_000) / 1000)
    table = pd.DataFrame(
        {"id": np.arange(800_000) * n_subjects // 800_000, "t": rr.cumsum(), "rr": rr}
    )
    options = {"by": "id", "signals": "rr", "time": "t", "time_unit": "s"} | options
    cut = partial(ignoring, "span a hole", make_windows, table, "1min", **options)
    assert peak_bytes(cut) < 30 * len(table)


@pytest.mark.parametrize("size", ["3MS", "3 MS", "1D 3MS", "3M"])
def test_calendar_months_are_no_duration(size):
    days = pd.Series(1.0, pd.date_range("2021", periods=730))
    with pytest.raises(ValueError, match="positive duration"):
        sk.make_windows(days, size)


@pytest.mark.parametrize(
    ("ms", "size", "n_windows"),
    [
        (np.array([0, 700, 1600, 2300, 3200, 4000]), "5s", 0),
        (np.round(np.arange(1280) * 1000 / 128), "5s", 2),
        (np.round(np.arange(1279) * 1000 / 128), "5s", 1),
        (np.arange(30) * 10 // 3 * 100, "10s", 1),
    ],
)
def test_the_last_window_is_the_same_in_any_unit(ms, size, n_windows):
    clocks = [(ms, "ms"), (ms / 1000, "s"), (1.7e9 + ms / 1000, "s"), (ms / 60_000, "min")]
    for t, unit in [*clocks, (ms * 1000, "us"), (pd.to_timedelta(ms, "ms"), None)]:
        table, options = pd.DataFrame({"t": t, "x": 1.0}), {"time": "t", "time_unit": unit}
        assert len(ignoring("no window", sk.make_windows, table, size, **options)) == n_windows

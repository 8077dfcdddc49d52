"""Windows that end just before events."""

import numpy as np
import pandas as pd
import pytest
from clocks import T0, advised, assert_cells, at, beats, table_of, warned

import skentropy as sk

KEYS = {"by": "id", "time": "t"}


@pytest.fixture
def table():
    return pd.concat(
        [
            table_of(at(np.arange(1000) + 50 * k), k, id=name, site=k)
            for k, name in enumerate("bca")
        ],
        ignore_index=True,
    )


def events_at(ids, seconds, **columns):
    return pd.DataFrame({"id": list(ids), "t": at(seconds), **columns})


def cut(table, size, events, **options):
    return sk.make_windows(table, size, at=events, **{"signals": "x", **KEYS} | options)


@pytest.mark.parametrize("size", [200, "200s"])
@pytest.mark.parametrize("shuffled", [False, True])
def test_each_event_gets_the_rows_just_before_it(table, size, shuffled):
    events = events_at(
        "cabac", [700, 300, 1000, 900.5, 700], ill=[1, 0, 1, 0, 0], site=list("vwxyz")
    )
    windows = cut(table.sample(frac=1) if shuffled else table, size, events.set_axis([9] * 5))
    expected = [table[(table.id == e.id) & (table.t < e.t)].x[-200:] for e in events.itertuples()]
    assert_cells(windows.x, expected)
    assert list(windows) == ["id", "start", "end", "x", "t", "ill", "site"]
    pd.testing.assert_frame_equal(windows[list(events)], events)
    assert (windows.end <= events.t if size == "200s" else windows.end < events.t).all()


@pytest.mark.parametrize("size", [200, "200s"])
def test_events_without_a_window_are_reported(table, size):
    events = events_at("bzbbbb", [500, 500, 150, -5, 10**6, 1050], number=range(6))
    expected = r"5 of 6 events.*\[1, 2, 3\] and 2 more.*For 1, the subject.*For 2, next to.*For 2"
    windows, message = warned(expected, cut, table, size, events)
    assert windows.number.tolist() == [0]
    windows, _ = warned("3 of 6", cut, table, size, events, **advised("partial", message))
    assert windows.number.tolist() == [0, 2, 5]
    assert windows.x.map(len).tolist() == [200, 150, 200 if size == 200 else 150]


def test_gaps_in_and_before_a_window(table):
    holed = table.drop(range(400, 430))
    gapped = table.x.mask(~table.index.isin(holed.index))
    events = events_at("bb", [500, 420])
    windows = cut(holed, "100s", events, max_gap="1s")
    assert_cells(windows.x, [gapped[400:500], gapped[320:420]])
    windows, _ = warned("1 of 2 events", cut, holed, 100, events, max_gap="1s")
    assert_cells(windows.x, [gapped[370:500]])
    warned("span a hole", cut, holed, 100, events[:1])
    assert warned("1 of 1 events.*79%", cut, holed, "100s", events[1:])[0].empty


@pytest.mark.filterwarnings("ignore:.*events get no window")
@pytest.mark.parametrize(
    ("options", "kept"),
    [
        ({"max_gap": "3s"}, [0.5, 2.5, 9, 30, 80]),
        ({}, [0.5, 2.5, 9]),
        ({"partial": 0.5}, [0.5, 2.5, 9, 30]),
    ],
)
def test_an_event_is_kept_whether_or_not_the_recording_resumes(table, options, kept):
    waits = np.array([0.5, 2.5, 9, 30, 80, 150])
    events, own = events_at("b" * 6, 399 + waits, wait=waits), table[:1000]
    ended, resumed = (
        cut(x, "100s", events, **options) for x in (own[:400], own.drop(range(400, 700)))
    )
    assert ended.wait.tolist() == resumed.wait.tolist() == kept
    assert_cells(ended.x, resumed.x)


def test_no_other_column_is_taken_for_the_time(table):
    events = events_at("b", [500], discharge=at([900])).set_index(["id", "t"])
    assert_cells(cut(table.set_index(["id", "t"]), 3, events, time=None).x, [table.x[497:500]])
    with pytest.raises(ValueError, match="Name the column"):
        sk.make_windows(beats(99), 3, intervals="ms", at=pd.DataFrame({"age": [65]}))


def test_a_float32_row_at_the_event_is_not_before_it():
    table = table_of((np.arange(100) / 10).astype(np.float32))
    assert_cells(sk.make_windows(table, 3, time="t", at=[0.7]).x, [table.x[4:7]])


@pytest.mark.parametrize("size", [300, "4min"])
@pytest.mark.parametrize(
    ("time", "onset"), [(None, pd.Timedelta("10min")), ("onset", "0:10:00"), ("onset", 600_000)]
)
def test_intervals_count_from_the_start(size, time, onset):
    rr = beats(2000)
    events = pd.DataFrame({"id": [2], "onset": [onset]})
    table = pd.DataFrame({"id": np.arange(2000) // 1000 + 1, "rr": rr})
    (window,) = sk.make_windows(table, size, at=events, by="id", time=time, intervals="ms").rr
    ends = np.cumsum(rr[1000:])
    before = rr[1000:][ends <= 600_000]
    assert_cells(
        [window], [before[-300:] if size == 300 else before[ends[: len(before)] > 360_000]]
    )


@pytest.mark.slow
def test_other_kinds_of_time_and_table(table):
    pl = pytest.importorskip("polars")
    events, expected = events_at("c", [700]), [table.x[1600:1650]]

    def zoned(each, zone):
        return each.assign(t=each.t.dt.tz_localize("UTC").dt.tz_convert(zone))

    def numeric(each):
        return each.assign(t=(each.t - T0).dt.total_seconds())

    for size in (50, "50s"):
        assert_cells(cut(pl.from_pandas(table), size, pl.from_pandas(events)).x, expected)
        assert_cells(cut(zoned(table, "CET"), size, zoned(events, "Japan")).x, expected)
        assert_cells(cut(table, size, events.astype(str)).x, expected)
        assert_cells(cut(table.set_index("t"), size, events, time=None).x, expected)
        assert_cells(cut(numeric(table), size, numeric(events), time_unit="s").x, expected)
        assert_cells(cut(table[table.id == "c"], size, list(events.t), by=None).x, expected)
        assert cut(table, size, events[:0]).empty
    assert_cells(cut(numeric(table), 50, numeric(events)).x, expected)


@pytest.mark.parametrize(
    ("change", "options", "message"),
    [
        (lambda e: e, {"step": 5}, "leave out step"),
        (lambda e: e.drop(columns="t"), {}, "time='t' is not a column of at"),
        (lambda e: e.drop(columns="id"), {}, "by='id' is not a column of at"),
        (lambda e: e.assign(id=1), {}, "text in one table"),
        (lambda e: e.assign(t=5), {}, "cannot be compared"),
        (lambda e: e.assign(t=e.t.dt.tz_localize("UTC")), {}, "zone in both or in neither"),
        (lambda e: e.assign(t=pd.NaT), {}, "missing in row 0"),
        (lambda e: e.assign(x=1), {}, "rename the events' own"),
        (lambda e: e.t, {}, "Give a DataFrame"),
    ],
)
def test_bad_events(table, change, options, message):
    with pytest.raises((ValueError, TypeError), match=message):
        cut(table, 5, change(events_at("b", [500])), **options)


def test_events_from_polars_or_arrow_keep_their_zone(table):
    pl, pa = pytest.importorskip("polars"), pytest.importorskip("pyarrow")
    own, event = table[table.id == "c"], pd.Series(at([700])).dt.tz_localize("CET")
    zoned = own.assign(t=own.t.dt.tz_localize("CET"))
    for events in pl.from_pandas(event), pa.array(event):
        assert_cells(cut(zoned, 50, events, by=None).x, [table.x[1600:1650]])
        with pytest.raises((TypeError, ValueError), match="zone"):
            cut(own, 50, events, by=None)


def test_other_columns_of_the_events_may_have_any_type(table):
    events = events_at("c", [700], dose=np.float16([1])).set_flags(allows_duplicate_labels=False)
    windows = cut(table.set_index("t").rename_axis(None), 50, events, time=None)
    assert_cells(windows.x, [table.x[1600:1650]])

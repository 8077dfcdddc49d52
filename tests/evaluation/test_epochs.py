import tracemalloc

import numpy as np
import pandas as pd
import pytest

from skentropy import DataQualityWarning
from skentropy.evaluation import label_epochs, summarize_epochs

from support import assert_same

KEYS = {"by": "id", "time": "time"}
HOUR = pd.Timedelta("1h")


@pytest.fixture
def features(rng):
    hours = rng.choice([*range(60), *range(150, 200)], 200)
    value = np.where(rng.random(200) < 0.1, np.nan, rng.normal(size=200))
    table = pd.DataFrame(
        {"id": rng.choice(["a", "b"], 200), "time": pd.Timestamp("2024-10-26") + hours * HOUR}
    )
    return (
        table.assign(value=value, ward=hours.astype(str))
        .astype({"ward": "category"})
        .drop_duplicates(["id", "time"])
    )


@pytest.mark.parametrize(("every", "lookback"), [("6h", "12h"), ("12h", "2h")])
def test_epochs_equal_filtering(features, every, lookback):
    epochs = summarize_epochs(features, every=every, lookback=lookback, **KEYS)
    expected = []
    for subject, own in features.sort_values("time").groupby("id"):
        for time in pd.date_range("2024-10-25", "2024-11-09", freq=every):
            seen = own[(own.time <= time) & (own.time > time - pd.Timedelta(lookback))]
            if len(seen):
                expected.append((subject, time, seen.value.quantile(0.1), seen.ward.iloc[-1]))
    expected = pd.DataFrame(expected, columns=["id", "time", "value", "ward"])
    assert list(epochs) == list(expected)
    assert_same(epochs.pop("value"), expected.pop("value"))
    assert epochs.to_numpy().tolist() == expected.to_numpy().tolist()


def test_later_rows_never_change_an_earlier_epoch(features):
    cut = pd.Timestamp("2024-10-27 12:00")
    changed = features.assign(value=features.value.where(features.time <= cut, -99))
    whole, *others = (
        summarize_epochs(table, **KEYS)
        for table in (features, changed, features[features.time <= cut])
    )
    for other in others:
        assert not other.equals(whole)
        early = [table[table.time <= cut].reset_index(drop=True) for table in (whole, other)]
        pd.testing.assert_frame_equal(*early)


def test_epochs_follow_local_midnight_across_a_clock_change(features):
    features["time"] = features.time.dt.tz_localize("UTC").dt.tz_convert("Europe/Berlin")
    epochs = summarize_epochs(features, **KEYS)
    assert set(epochs.time.dt.hour) == {0, 6, 12, 18}
    assert 7 * HOUR in set(epochs.time.diff())
    hourly = summarize_epochs(features, every="1h", lookback="1h", **KEYS)
    assert len(hourly) == len(features)


def test_a_quantile_for_each_column(features):
    table = features.assign(other=features.value, kept=1.5, series=[np.ones(3)] * len(features))
    epochs = summarize_epochs(table, quantile={"value": 0, "other": 1}, **KEYS)
    assert list(epochs) == ["id", "time", "value", "other", "ward", "kept"]
    assert (epochs.value < epochs.other).mean() > 0.7
    assert summarize_epochs(table[:0], **KEYS).empty
    with pytest.raises(ValueError, match="quantile=10"):
        summarize_epochs(table, quantile=10, **KEYS)


def test_labels_and_exclusions_equal_their_definitions(rng):
    birth = pd.Timestamp("2024-01-01")
    epochs = pd.DataFrame(
        {
            "id": np.repeat(["a", "b", "c"], 160),
            "time": birth + np.tile(np.arange(1, 161), 3) * 6 * HOUR,
        }
    )
    epochs = epochs.assign(birth=birth).sample(frac=1, random_state=0)
    events = pd.DataFrame({"id": ["b", "a", "a"], "time": birth + np.array([245, 720, 240]) * HOUR})
    result = label_epochs(epochs, events, exclude_first="7D", origin="birth", **KEYS)
    expected = {}
    for index, subject, time, _ in epochs.itertuples():
        ahead = [(event - time) / HOUR for event in events.time[events.id == subject]]
        if time - birth >= 7 * 24 * HOUR and not any(-14 * 24 <= hours <= 0 for hours in ahead):
            expected[index] = int(any(0 < hours <= 24 for hours in ahead))
    assert list(result.label.items()) == list(expected.items())
    assert result.label.sum() == 12

    ages = [table.assign(time=table.time - birth) for table in (epochs, events)]
    assert label_epochs(*ages, exclude_first="7D", **KEYS).label.equals(result.label)
    assert label_epochs(epochs, events, exclude_first="162h", **KEYS).label.equals(result.label)
    assert len(label_epochs(epochs, events, exclude_after=None, **KEYS)) == len(epochs)
    assert not label_epochs(epochs, events[:0], **KEYS).label.any()
    assert "label" not in epochs


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({"id": "1", "time": "2024-01-02"}, "text in one table and not in the other"),
        ({"id": 1, "time": "2024-01-02 00:00+01:00"}, "time zone in both or in neither"),
        ({"id": 1, "time": HOUR}, "both durations, or both dates"),
        ({"id": 1, "time": None}, "missing in row 0"),
    ],
)
def test_events_that_could_never_match_are_refused(event, message):
    epochs = pd.DataFrame({"id": [1], "time": [pd.Timestamp("2024-01-01")]})
    with pytest.raises(ValueError, match=message):
        label_epochs(epochs, pd.DataFrame([event]), **KEYS)


def test_events_of_unknown_subjects_are_reported():
    epochs = pd.DataFrame({"id": ["011"], "time": [HOUR]})
    events = pd.DataFrame({"id": ["011", "11"], "time": 2 * HOUR})
    with pytest.warns(UserWarning, match=r"1 of 2 events, the first of subject \['11'\]"):
        assert label_epochs(epochs, events, **KEYS).label.tolist() == [1]


def test_text_times_with_one_offset_keep_their_midnight():
    table = pd.DataFrame({"id": 1, "time": ["2024-06-01T01:00+02:00"], "value": 1.0})
    assert summarize_epochs(table, **KEYS).time.dt.hour.tolist() == [6, 12]


@pytest.mark.parametrize("zone", [None, "Europe/Berlin"])
@pytest.mark.parametrize("every", ["5h", "7h", "48h"])
def test_epochs_count_from_the_midnight_of_each_subject(every, zone):
    days = {"a": "2024-01-01", "b": "2024-01-02", "c": "2024-01-05"}
    table = pd.concat(
        pd.DataFrame({"id": name, "time": pd.date_range(f"{day} 03:00", periods=99, freq="h")})
        for name, day in days.items()
    )
    table = table.assign(time=table.time.dt.tz_localize(zone), value=np.arange(297.0))
    epochs = summarize_epochs(table, every=every, lookback=every, quantile=1, **KEYS)
    for name, own in table.groupby("id"):
        expected = own.resample(every, on="time", closed="right", label="right").value.max()
        assert epochs[epochs.id == name].set_index("time").value.to_dict() == expected.to_dict()


@pytest.mark.parametrize("unit", ["s", "ms", "us", "ns"])
@pytest.mark.parametrize("origin", [pd.Timedelta(0), pd.Timestamp("2024-01-01", tz="Asia/Tokyo")])
def test_times_come_back_in_their_unit(unit, origin):
    times = (origin + pd.to_timedelta(np.arange(30), "h")).as_unit(unit)
    table = pd.DataFrame({"id": 1, "time": times, "value": 1.0})
    epochs = summarize_epochs(table, **KEYS)
    assert epochs.time.dtype == table.time.dtype
    assert len(pd.merge_asof(epochs, table, on="time")) == len(epochs) > 4
    finer = summarize_epochs(table[:1], every="500ms", lookback="1s", **KEYS)
    assert finer.time.diff().iloc[1] == pd.Timedelta("500ms")


def test_a_stray_window_makes_no_epoch():
    hours = np.array([1, 2, 3, 4, 40])
    table = pd.DataFrame({"id": 1, "time": hours * HOUR, "x": 1.0, "y": [1, *[np.nan] * 3, 1]})
    assert (summarize_epochs(table, **KEYS).time / HOUR).tolist() == [6, 12, 42, 48]
    epochs = summarize_epochs(table, min_rows=4, **KEYS)
    assert (epochs.time / HOUR).tolist() == [6, 12]
    assert epochs.x.notna().all()
    assert epochs.y.isna().all()
    assert summarize_epochs(table, min_rows=5, **KEYS).empty
    with pytest.raises(ValueError, match="min_rows=0"):
        summarize_epochs(table, min_rows=0, **KEYS)


def test_the_start_of_a_window_is_pointed_out():
    start = np.arange(9) * HOUR
    table = pd.DataFrame({"id": 1, "start": start, "end": start + HOUR, "time": start, "x": 1.0})
    for features, time in [(table, "start"), (table.drop(columns="end"), "start"), (table, "time")]:
        with pytest.warns(DataQualityWarning, match="the future. Use the windows' end"):
            summarize_epochs(features, by="id", time=time)
    summarize_epochs(table, by="id", time="end")
    summarize_epochs(table.assign(end=start), by="id", time="start")


def test_negative_epochs_need_their_whole_horizon_seen():
    epochs = pd.DataFrame(
        {"id": np.repeat(["b", "a"], 4), "time": np.tile([0, 6, 12, 18], 2) * HOUR}
    )
    events = pd.DataFrame({"id": ["a"], "time": [19 * HOUR]})
    ends = {"a": 20 * HOUR, "b": 18 * HOUR, "other": HOUR}
    table = pd.DataFrame({"id": list(ends), "time": list(ends.values())})
    epochs["left"] = epochs.id.map(ends)
    for follow_up in (ends, pd.Series(ends), table, "left"):
        end = {"follow_up": follow_up, "follow_up_drops": "negatives"}
        result = label_epochs(epochs, events, horizon="12h", **end, **KEYS)
        assert result.label.to_dict() == {0: 0, 1: 0, 4: 0, 5: 0, 6: 1, 7: 1}
    for follow_up, message in [
        (table[1:], r"0 times for subject \['a'\]"),
        (pd.concat([table, events]), r"2 times for subject \['a'\]"),
        ("gone", "follow_up='gone' is not a column"),
        ([HOUR], "times by subject id"),
        ({"a": HOUR, "b": pd.NaT}, "missing"),
        (table.assign(time=pd.Timestamp("2024")), "both durations, or both dates"),
    ]:
        with pytest.raises(ValueError, match=message):
            label_epochs(epochs, events, follow_up=follow_up, **KEYS)


def test_wholly_empty_rows_are_ignored():
    epochs = pd.DataFrame({"id": ["a", None, "b"], "time": [HOUR, None, HOUR]})
    events = pd.DataFrame({"id": ["b", None], "time": [2 * HOUR, None]})
    assert label_epochs(epochs, events, **KEYS).label.to_dict() == {0: 0, 2: 1}
    assert label_epochs(epochs[:0], events, **KEYS).empty


def test_a_follow_up_for_each_row_is_not_taken_for_one_by_subject():
    epochs = pd.DataFrame({"id": [0, 0, 1, 1], "time": np.array([0, 30, 0, 9]) * HOUR})
    by_subject = epochs.groupby("id").time
    assert label_epochs(epochs, epochs[:0], follow_up=by_subject.max(), **KEYS).index == [0]
    with pytest.raises(ValueError, match="could number rows or subjects"):
        label_epochs(epochs, epochs[:0], follow_up=by_subject.transform("max"), **KEYS)


def hourly():
    times = pd.date_range("2024", periods=30, freq="h")
    return pd.DataFrame({"id": 1, "time": times, "x": np.arange(30.0)})


def test_a_day_as_an_offset_and_times_as_categories():
    table, day = hourly(), pd.offsets.Day(1)
    for features in (table, table.astype({"time": "category"}).set_index("time")[::-1]):
        epochs = summarize_epochs(features, every=day, lookback=day, quantile=1, **KEYS)
        assert epochs.x.tolist() == [0, 24, 29]
        assert label_epochs(features, table[-1:], horizon=day, **KEYS).label.sum() == 24


def test_dates_beyond_the_range_of_nanoseconds_are_explained():
    table = hourly().assign(time=np.datetime64("2300-01-01", "s") + np.arange(30))
    for call, tables in [(summarize_epochs, [table]), (label_epochs, [table, table])]:
        with pytest.raises(ValueError, match="subtract the first time"):
            call(*tables, **KEYS)


def test_unused_polars_columns_stop_nothing():
    pl = pytest.importorskip("polars")
    plain = pl.DataFrame({name: column.to_numpy() for name, column in hourly().items()})
    table = plain.with_columns(
        array=pl.Series([[1.0, 2.0]] * 30, dtype=pl.Array(pl.Float64, 2)),
        struct=pl.Series([{"a": 1}] * 30),
        wide=pl.Series([1] * 30, dtype=pl.Int128),
        large=pl.Series([None] + [2**60 + 1] * 29),
    )
    epochs = summarize_epochs(table, quantile={"x": 0.1}, **KEYS)
    assert epochs.x.tolist() == summarize_epochs(plain, **KEYS).x.tolist()
    assert "array" not in epochs
    labelled = label_epochs(table, table[20:21], **KEYS)
    assert labelled.label.sum() == 20
    assert int(epochs.large.iloc[1]) == int(labelled.large.iloc[1]) == 2**60 + 1


def test_overlapping_epochs_need_little_more_memory_than_the_table(rng):
    x = np.where(rng.random(86400) < 0.1, np.nan, rng.normal(size=86400))
    table = pd.DataFrame({"bed": 1, "t": pd.to_timedelta(np.arange(1, 86401), "s"), "x": x})
    summarize_epochs(table, by="bed", time="t")  # loads the kernels
    tracemalloc.start()
    try:
        epochs = summarize_epochs(table, by="bed", time="t", every="15min")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 4 * table.memory_usage().sum()
    ends = epochs.t.dt.total_seconds().astype(int)
    assert_same(epochs.x, [np.nanquantile(x[max(end - 43200, 0) : end], 0.1) for end in ends])

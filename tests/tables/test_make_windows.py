import numpy as np
import pandas as pd
import pytest

from skentropy import make_windows

# The table has holes, and a subject with one row.
pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(too short|span a hole):skentropy.DataQualityWarning"
)


@pytest.fixture
def beats(rng):
    tables = []
    for subject, n in [("a", 200), ("b", 1), ("c", 137)]:
        seconds = np.cumsum(rng.choice([1, 1, 1, 2, 90], n, p=[0.3, 0.3, 0.3, 0.09, 0.01]))
        time = pd.Timestamp("2024-10-27 00:58") + pd.to_timedelta(seconds, unit="s")
        label = rng.choice(["N", "AF"], n)
        tables.append(
            pd.DataFrame({"id": subject, "time": time, "rr": rng.normal(size=n), "label": label})
        )
    return pd.concat(tables, ignore_index=True)


@pytest.mark.parametrize(
    ("size", "step"), [(50, None), (50, 7), (10, 60), (1, 1), (200, 1), (201, 1)]
)
def test_by_count_equals_slicing(beats, size, step):
    windows = make_windows(beats, size, step, by="id", time="time")
    expected = [
        group.iloc[start : start + size]
        for _, group in beats.groupby("id")
        for start in range(0, len(group) - size + 1, step or size)
    ]
    assert list(windows.columns) == ["id", "start", "end", "rr", "time", "label"]
    for window, rows in zip(windows.itertuples(), expected, strict=True):
        np.testing.assert_array_equal(window.rr, rows.rr)
        first, last = rows.iloc[0], rows.iloc[-1]
        assert (window.id, window.start, window.end) == (last.id, first.time, last.time)
        assert window.label == last.label


@pytest.mark.parametrize(
    ("size", "step"), [("30s", "30s"), ("1min", "7s"), ("5s", "40s"), ("9h", "1s")]
)
def test_by_duration_equals_filtering(beats, size, step):
    windows = make_windows(beats, size, step, by="id", time="time")
    expected = []
    for _, group in beats.groupby("id"):
        covered = group.time.iloc[-1] + group.time.diff().dropna().median()
        for start in pd.date_range(group.time.iloc[0], group.time.iloc[-1], freq=step):
            end = start + pd.Timedelta(size)
            rows = group[(group.time >= start) & (group.time < end)]
            if len(rows) and end <= covered:
                expected.append((start, end, rows))
    for window, (start, end, rows) in zip(windows.itertuples(), expected, strict=True):
        np.testing.assert_array_equal(window.rr, rows.rr)
        assert (window.start, window.end, window.label) == (start, end, rows.label.iloc[-1])


def test_regular_samples_fill_their_last_window():
    x = pd.Series(np.arange(600), pd.date_range("2024-01-01", periods=600, freq="s"), name="hr")
    assert make_windows(x, "5min").hr.map(len).tolist() == [300, 300]
    assert make_windows(x[:-1], "5min").hr.map(len).tolist() == [300]


def test_windows_are_read_only_views():
    x = np.arange(100.0)
    windows = make_windows(x, 10, 1)
    assert windows[["start", "end"]].iloc[3].tolist() == [3, 12]
    assert np.shares_memory(windows.x0[0], windows.x0[1])
    with pytest.raises(ValueError, match="read-only"):
        windows.x0[0][0] = 1
    assert x.flags.writeable


def test_several_keys_and_index_levels(beats):
    beats["visit"] = np.arange(len(beats)) % 2
    windows = make_windows(beats.set_index(["id", "time"]), 60, by=["id", "visit"], time="time")
    assert windows[["id", "visit"]].to_numpy().tolist() == [["a", 0], ["a", 1], ["c", 0], ["c", 1]]
    np.testing.assert_array_equal(windows.rr[1], beats.rr[1:120:2])


@pytest.mark.parametrize("size", [5, "5s"])
def test_an_empty_table_gives_no_windows(beats, size):
    windows = make_windows(beats[:0], size, by="id", time="time")
    assert windows.shape == (0, 6)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"size": 0}, "size=0"),
        ({"size": 2.5}, "size=2.5"),
        ({"size": "256"}, "size='256'"),
        ({"size": "soon"}, "duration such as"),
        ({"size": 5, "step": "5s"}, "both be counts or both durations"),
        ({"size": "5s", "time": None}, "A duration needs times"),
        ({"size": "5s", "time": "rr", "signals": "rr"}, "holds plain numbers"),
        ({"size": 5, "by": "subject"}, "by='subject' is not a column"),
        ({"size": 5, "signals": ["hr"]}, "signals='hr' is not a column"),
        ({"size": 5, "signals": ["label"]}, "Column 'label' holds '(N|AF)'"),
    ],
)
def test_bad_options(beats, options, message):
    with pytest.raises(ValueError, match=message):
        make_windows(beats, **{"time": "time"} | options)


def test_a_column_is_never_overwritten(beats):
    with pytest.raises(ValueError, match="rename"):
        make_windows(beats.rename(columns={"label": "end"}), 5)


@pytest.mark.parametrize("label", [lambda t: (t.label == "AF") * 1, lambda t: t.id.map(ord)])
def test_a_numeric_label_taken_for_a_signal_is_pointed_out(beats, label):
    beats["label"] = label(beats)
    with pytest.warns(UserWarning, match=r"\['label'\] were taken as signals"):
        make_windows(beats, 5, by="id")
    assert len(make_windows(beats, 5, by="id", signals=["rr", "label"]).label[0]) == 5


@pytest.mark.parametrize("convert", [lambda p: p, lambda p: p.to_timestamp().date])
def test_any_index_of_times_orders_the_rows(convert):
    days = convert(pd.period_range("2024-01-01", periods=3, freq="D")[::-1])
    assert make_windows(pd.Series([True, False, False], days), 3).x0[0].tolist() == [0, 0, 1]

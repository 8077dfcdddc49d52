"""A sampling rate as the clock, and one window of each whole recording."""

import math
import pickle
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from clocks import assert_cells, at, table_of, warned
from sklearn.base import clone

import skentropy as sk

RATES = ["173.61", "256", "20", "360", "1/3", "1/60", "44100", "30000/1001", "1000.0001"]
over_rates = pytest.mark.parametrize("rate", [Fraction(each) for each in RATES], ids=RATES)


@over_rates
def test_every_edge_of_a_long_recording_is_exact(rate):
    n, seconds = 1_000_000, max(1, round(500 / rate))
    windows = sk.make_windows(np.arange(n), f"{seconds}s", sampling_rate=float(rate))
    edges = [math.ceil(k * seconds * rate) for k in range(int(n / rate / seconds) + 1)]
    assert [x[0] for x in windows.x0] == edges[:-1]
    assert [x[-1] + 1 for x in windows.x0] == edges[1:]
    assert windows.end.tolist() == [pd.Timedelta(k * seconds, "s") for k in range(1, len(edges))]


@over_rates
def test_a_rolling_window_always_has_the_same_rows(rate):
    seconds = max(1, round(100 / rate))
    count = math.ceil(seconds * rate)
    mean = sk.MomentsTransformer(["mean"])
    rolling = sk.RollingTransformer(mean, f"{seconds}s", step=997, sampling_rate=float(rate))
    means, rows = rolling.fit_transform(np.arange(200_000.0)[:, None]), np.arange(0, 200_000, 997)
    np.testing.assert_allclose(means[rows, 0], (rows + np.maximum(rows + 1 - count, 0)) / 2, 1e-12)


@pytest.mark.parametrize(
    ("rate", "size", "n"),
    [(256, "3s", 768), (173.61, "10s", 1737), (np.float32(173.61), "100s", 17361), (3, "1s", 3)],
)
def test_a_window_needs_its_last_sample(rate, size, n):
    assert sk.make_windows(np.ones(n), size, sampling_rate=rate).x0.map(len).tolist() == [n]
    warned("no window", sk.make_windows, np.ones(n - 1), size, sampling_rate=rate)


def test_a_lone_row_lasts_one_period():
    assert len(sk.make_windows([5.0], "1s", sampling_rate=1)) == 1


@pytest.mark.parametrize(
    "options",
    [{"size": 30}, {"size": "2s", "step": "500ms", "partial": 0.3, "align": "clock"}],
)
def test_it_equals_a_column_of_durations(options, rng):
    table = pd.DataFrame({"id": rng.choice(list("ba"), 300), "x": rng.normal(size=300)})
    timed = table.assign(t=table.groupby("id").cumcount() * pd.Timedelta(50_000_000, "ns"))
    windows = sk.make_windows(table, by="id", sampling_rate=20, **options)
    expected = sk.make_windows(timed, by="id", time="t", **options).drop(columns="t")
    pd.testing.assert_frame_equal(windows, expected)


def test_a_window_centred_on_its_label():
    labels = pd.DataFrame({"t": pd.to_timedelta([10, 20], "s"), "ill": [False, True]})
    ends = labels.assign(t=labels.t + pd.Timedelta("2s"))
    windows = sk.make_windows(np.arange(300), "4s", at=ends, time="t", sampling_rate=10)
    assert_cells(windows.x0, [np.arange(80, 120), np.arange(180, 220)])
    assert windows.ill.tolist() == [False, True]


@pytest.mark.parametrize(
    "option", [{"time": "t"}, {"intervals": "ms"}, {"time_unit": "s"}, {"max_gap": "1s"}]
)
def test_a_second_clock_is_refused(option):
    table, options = table_of(np.arange(50)), {"signals": "x", "sampling_rate": 2, **option}
    with pytest.raises(ValueError, match=f"sampling_rate.*{next(iter(option))}=.*Leave out"):
        sk.make_windows(table, 10, **options)
    with pytest.raises(ValueError, match=r"sampling_rate.*Leave out"):
        sk.RollingTransformer(sk.MomentsTransformer(), 10, **options).fit(table)


def test_an_index_of_times_is_refused():
    with pytest.raises(ValueError, match=r"index holds times.*reset_index"):
        sk.make_windows(pd.Series(1.0, at(np.arange(50))), 10, sampling_rate=2)


@pytest.mark.parametrize("rate", [0, -1, np.nan, np.inf, True, "20Hz", [20], 1e-9])
def test_a_bad_rate_is_quoted(rate):
    with pytest.raises(ValueError, match="sampling_rate="):
        sk.make_windows(np.ones(50), 10, sampling_rate=rate)


def test_a_rate_does_not_hide_separate_bouts():
    table = pd.DataFrame({"stage": np.repeat(list("abab"), 30), "x": np.sin(np.arange(120))})
    warned("separate stretches", sk.make_windows, table, "2s", by="stage", sampling_rate=10)


def test_a_pickle_from_before_the_option():
    table = table_of(np.arange(20))
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["mean"]), 3, time="t")
    expected = rolling.fit_transform(table)
    del rolling.sampling_rate
    loaded = pickle.loads(pickle.dumps(rolling))
    assert clone(loaded).sampling_rate is None
    pd.testing.assert_frame_equal(loaded.transform(table), expected)


def test_one_window_of_each_whole_recording():
    sizes = {"c": 40, "a": 1, "b": 7}
    table = pd.concat([table_of(np.arange(n), n, id=k, ill=k == "a") for k, n in sizes.items()])
    for rows in (table, table.sample(frac=1, random_state=0)):
        windows = sk.make_windows(rows, None, by="id", time="t")
        assert_cells(windows.x, [own.x for _, own in table.groupby("id")])
        assert windows[["id", "start", "end", "ill"]].to_numpy().tolist() == [
            ["a", 0, 0, True],
            ["b", 0, 6, False],
            ["c", 0, 39, False],
        ]
    assert sk.make_windows(table[:0], None, by="id", time="t").empty
    assert sk.make_windows([], None).empty


def test_a_whole_recording_has_its_gaps_marked():
    table = pd.DataFrame({"t": [0, 1, 2, 5], "x": [1, 2, 3, 4]})
    windows = sk.make_windows(table, None, time="t", max_gap=1.5)
    assert_cells(windows.x, [[1, 2, 3, np.nan, np.nan, 4]])


@pytest.mark.parametrize("option", [{"step": 2}, {"partial": 0.5}, {"align": "clock"}, {"at": [3]}])
def test_a_whole_recording_cannot_be_placed(option):
    with pytest.raises(ValueError, match=r"size=None.*leave out"):
        sk.make_windows(table_of(np.arange(9)), None, time="t", **option)

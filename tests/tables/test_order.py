"""A clock that steps back is pointed out. Rows that are merely out of order are not."""

import re

import numpy as np
import pandas as pd
import pytest
from clocks import T0, assert_cells, at, beats, ignoring, table_of, warned

import skentropy as sk

CLOCKS = {
    "counts": lambda seed: np.arange(300),
    "dates": lambda seed: at(np.arange(300)),
    "out of phase": lambda seed: np.arange(300) + 0.27 * seed,
    "beats": lambda seed: np.cumsum(beats(300, seed)) / 1000,
    "fibrillation": lambda seed: np.cumsum(0.3 + np.random.default_rng(seed).gamma(2, 0.2, 300)),
    "coarse": lambda seed: np.arange(300) // 4,
}
over_clocks = pytest.mark.parametrize("clock", CLOCKS.values(), ids=CLOCKS)


def cut(table, size=100, **options):
    return ignoring("span a hole", sk.make_windows, table, size, time="t", **options)


def follow(message, start, table):
    """Apply the expression in a message to each subject's times."""
    code = re.search(rf"{re.escape(start)}.*?cumsum\(\)", message)[0]
    return table.groupby("id").t.transform(lambda t: eval(code, {"t": t, "pd": pd}))


@over_clocks
@pytest.mark.parametrize("n_trials", [2, 3, 10])
def test_a_restart_names_the_row_and_the_fix(clock, n_trials):
    trials = [table_of(clock(k), k, id="b") for k in range(n_trials)]
    table = pd.concat([table_of(clock(0), id="a"), *trials], ignore_index=True)
    windows, message = warned("in row 600.*`by`", cut, table, by="id")
    assert_cells([np.concatenate(list(windows.x))], [table.sort_values(["id", "t"]).x])
    table["trial"] = follow(message, "(t <", table)
    assert_cells(cut(table, 300, by=["id", "trial"]).x, table.x.to_numpy().reshape(-1, 300))


def test_exports_that_overlap():
    table = table_of(at(np.arange(300)))
    twice = pd.concat([table[:200], table[180:]])
    warned("row 200.*drop_duplicates", cut, twice)
    assert_cells(cut(twice.drop_duplicates(), 300).x, [table.x])


@pytest.mark.parametrize("step", ["1min", "15min", "30min"])
@pytest.mark.parametrize(
    ("zone", "day"), [("Europe/Paris", "2024-10-26"), ("Asia/Tehran", "2021-09-21")]
)
def test_the_hour_that_repeats_when_daylight_saving_ends(zone, day, step):
    """In Tehran that was on a Tuesday."""
    times = pd.date_range(day, pd.Timestamp(day) + pd.Timedelta("2D"), freq=step, tz=zone)
    table = table_of(times.tz_localize(None))
    warned("times overlap.*tz_localize", cut, table, 10)
    warned("times overlap", sk.evaluation.summarize_epochs, table, by=None, time="t")
    table["t"] = table.t.dt.tz_localize(zone, ambiguous="infer")
    assert_cells(cut(table, len(table)).x, [table.x])


TIMES_OF_DAY = {
    "durations": lambda t: t - t.normalize(),
    "one date": lambda t: T0.normalize() + (t - t.normalize()),
    "seconds": lambda t: (t - t.normalize()).total_seconds(),
    "hours": lambda t: (t - t.normalize()).total_seconds() / 3600,
}


@pytest.mark.parametrize("convert", TIMES_OF_DAY.values(), ids=TIMES_OF_DAY)
@pytest.mark.parametrize("step", [1, 144, 450])
def test_midnight_names_the_row_and_the_fix(convert, step):
    times = at(300 + step * np.arange(-100, 500))
    table = pd.concat([table_of(convert(times), k, id=k) for k in (0, 1)], ignore_index=True)
    _, message = warned("in row 100 .*midnight", cut, table, by="id")
    table["t"] = follow(message, "t + ", table)
    assert_cells(
        sk.make_windows(table, 600, by="id", time="t").x, table.x.to_numpy().reshape(2, -1)
    )


@pytest.mark.parametrize("convert", [lambda t: t.strftime("%H:%M:%S"), lambda t: t.time])
def test_times_of_day_as_text(convert):
    table = table_of(convert(at(np.arange(600))))
    assert len(cut(table[:300], "1min")) == 5
    rolling = sk.RollingTransformer(sk.MomentsTransformer(), "1min", time="t")
    warned("row 300.*midnight", rolling.fit, table)


def displaced(rng, n):
    return np.argsort(np.where(rng.random(n) < 0.03, rng.uniform(0, n, n), np.arange(n)))


DISORDER = {
    "shuffled": lambda rng, n: rng.permutation(n),
    "reversed": lambda rng, n: np.arange(n)[::-1],
    "two files": lambda rng, n: np.roll(np.arange(n), 130),
    "many files": lambda rng, n: rng.permutation(np.arange(n).reshape(10, -1)).ravel(),
    "late packets": lambda rng, n: np.argsort(np.arange(n) + 9 * (rng.random(n) < 0.03)),
    "a few rows moved": displaced,
    "sorted by stage": lambda rng, n: np.argsort(np.arange(n) // 30 % 3, kind="stable"),
}
THINNED = {
    "sorted by a label": lambda rng, n: np.argsort(rng.integers(0, 3, n), kind="stable"),
    "every third row": lambda rng, n: np.argsort(np.arange(n) % 3, kind="stable"),
}


@pytest.mark.parametrize(
    ("clock", "order"),
    [
        *[(clock, order) for clock in CLOCKS for order in DISORDER],
        *[(clock, order) for clock in ("counts", "dates", "beats") for order in THINNED],
    ],
)
def test_rows_out_of_order_are_sorted_without_a_word(rng, clock, order):
    table = table_of(CLOCKS[clock](0))
    for _ in range(5):
        rows = table.iloc[(DISORDER | THINNED)[order](rng, 300)]
        recorded = table if order == "reversed" else rows.sort_values("t", kind="stable")
        assert_cells(sk.make_windows(rows, 300, time="t").x, [recorded.x])


def test_a_day_in_files_out_of_order_is_no_midnight():
    table = table_of(at(60 * np.arange(1440) + 8 * 3600))
    assert_cells(cut(pd.concat([table[700:], table[:700]]), 1440).x, [table.x])
    table = table_of(pd.to_timedelta(np.arange(1440), "min"))
    parts = [table[1000:], table[:300], table[600:1000], table[300:600]]
    assert_cells(cut(pd.concat(parts), 1440).x, [table.x])


@pytest.mark.parametrize(
    "clock",
    [
        pd.date_range("2024-01-01 23:00", periods=120, freq="min").strftime("%H%M%S").astype(int),
        pd.date_range("2024-01-01 12:00", periods=120, freq="min").strftime("%I:%M:%S"),
        (2**32 - 60_000 + 1000 * np.arange(120)).astype(np.uint32),
    ],
    ids=["HHMMSS", "twelve hours", "counter"],
)
def test_other_clocks_that_wrap(clock):
    with pytest.warns(sk.DataQualityWarning, match="steps back.*row 60.*wraps"):
        sk.make_windows(pd.DataFrame({"t": clock, "x": np.sin(np.arange(120))}), 60, time="t")


@pytest.mark.parametrize(
    "arrange", [lambda t: t[::-1], lambda t: t.sort_values("t", kind="stable")[::-1]]
)
def test_equal_times_in_a_newest_first_export(arrange):
    sizes = {"a": 300, "b": 40, "c": 3}
    table = pd.concat([table_of(np.arange(n) // 3, n, id=k) for k, n in sizes.items()])
    export = arrange(table).reset_index(drop=True)
    assert_cells([np.concatenate(list(cut(export, 1, by="id").x))], [table.x])
    mean = sk.RollingTransformer(sk.MomentsTransformer(["mean"]), 2, by="id", time="t")
    assert_cells(
        mean.fit_transform(export).to_numpy().T,
        [arrange(table.assign(y=mean.fit_transform(table).to_numpy())).y],
    )


def test_two_files_of_one_timestamp_each_are_not_newest_first():
    table = table_of(np.repeat([1, 0], 50))
    assert_cells(cut(table).x, [np.roll(table.x, 50)])


def test_a_sort_that_shuffled_equal_times_is_pointed_out(rng):
    table = table_of(np.arange(300) // 4)
    shuffled = table.iloc[np.lexsort([rng.random(300), table.t])]
    warned("equal times.*kind='stable'", cut, shuffled)
    warned("equal times", cut, table[::-1].reset_index(drop=True).sort_values("t", kind="stable"))
    for meant in (shuffled.reset_index(drop=True), shuffled.assign(number=range(300))):
        assert_cells(cut(meant, 300, signals="x").x, [shuffled.x])


def test_subjects_in_blocks_come_out_in_order_of_id_without_a_copy():
    table = pd.concat([table_of(np.arange(8), k, id=name) for k, name in enumerate("cab")])
    windows = cut(table, 4, by="id")
    assert windows.id.tolist() == list("aabbcc")
    assert_cells(windows.x, table.sort_values("id", kind="stable").x.to_numpy().reshape(6, 4))
    assert np.shares_memory(windows.x[0], table.x.to_numpy())


@pytest.mark.parametrize("n_subjects", [2, 30])
def test_the_clock_of_an_index_is_the_level_that_changes_within_a_subject(n_subjects, rng):
    """There are more dates of visits than elapsed times, and a slice keeps all of them."""
    subject, second = np.divmod(np.arange(600), 20)
    visit = pd.Timestamp("2020") + pd.to_timedelta(subject, "D")
    levels = {"id": subject, "visit": visit, "elapsed": pd.to_timedelta(second, "s")}
    table = pd.DataFrame({**levels, "x": rng.normal(size=600)}).set_index(list(levels))
    table = table[: 20 * n_subjects]
    windows = sk.make_windows(table.sample(frac=1, random_state=0), "10s", by="id")
    np.testing.assert_array_equal(np.concatenate(list(windows.x)), table.x)

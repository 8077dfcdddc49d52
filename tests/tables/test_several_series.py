"""Several series in one group are pointed out. Labels of the rows of one series are not."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from clocks import advised, assert_cells, at, beats, ignoring, warned

import skentropy as sk

from recordings import DATA

LEVELS = {"hr": (80, 5), "resp": (18, 1), "spo2": (96, 1)}


def ar(n, seed=0, phi=0.8):
    return sk.datasets.make_ar(n, phi, random_state=seed)


def items(times, **columns):
    """Simulated vital signs with a row for each item. `times` gives those of the k-th."""
    tables = []
    for k, (item, (mean, sd)) in enumerate(LEVELS.items()):
        t = times(k)
        tables.append(pd.DataFrame({"t": t, "item": item, "value": mean + sd * ar(len(t), k)}))
    return pd.concat(tables, ignore_index=True).assign(**columns)


def cut(table, size=30, **options):
    return ignoring("a hole in time", sk.make_windows, table, size, **options)


def some(k, n, share):
    return np.flatnonzero(np.random.default_rng(k).random(n) < share)


TIMES = {
    "shared": lambda k: np.arange(300),
    "dates": lambda k: at(60 * np.arange(3000)),
    "mostly shared": lambda k: at(3600 * some(k, 300, 0.7)),
    "one is rare": lambda k: at(np.arange(0, 3000, [1, 1, 60][k])),
    "staggered": lambda k: at(60 * np.arange(300) + 7 * k),
    "random": lambda k: at(some(k, 100_000, 0.003)),
}
ORDERS = {
    "by item": lambda table: table,
    "by time": lambda table: table.sort_values("t", kind="stable", ignore_index=True),
    "shuffled": lambda table: table.sample(frac=1, random_state=0),
}
CODES = {"hr": 220045, "resp": 220210, "spo2": 220277}
KINDS = {"text": lambda x: x, "codes": lambda x: x.map(CODES), "category": pd.Categorical}


@pytest.mark.parametrize("times", TIMES.values(), ids=TIMES)
@pytest.mark.parametrize("order", ORDERS.values(), ids=ORDERS)
@pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
def test_a_row_for_each_item(times, order, kind):
    table = items(times, stay=7, nurse=lambda t: np.where(t.index % 100 < 50, "A", "B"))
    table["item"] = kind(table.item)
    options = {"time": "t", "signals": "value"}
    _, message = warned("told apart by column 'item',", cut, order(table), by="stay", **options)
    windows = cut(order(table), None, **options, **advised("by", message))
    assert_cells(windows.value, [own.value for _, own in table.groupby("item", observed=True)])


def test_rolling_warns_too():
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["mean"]), 5, time="t")
    _, message = warned("column 'item'", rolling.fit_transform, items(TIMES["shared"]))
    rolling.set_params(**advised("by", message)).fit_transform(items(TIMES["shared"]))


def test_items_without_a_named_clock():
    warned("column 'item'", cut, items(TIMES["dates"]), 70)
    warned("column 'item'", cut, ORDERS["by time"](items(TIMES["shared"])), signals="value")


def test_both_the_subject_and_the_item_were_forgotten():
    table = pd.concat([items(TIMES["shared"], bed=bed) for bed in "abcd"])
    _, message = warned("column 'item' and column 'bed'", cut, table, time="t")
    assert len(cut(table, None, time="t", **advised("by", message))) == 12


@pytest.mark.parametrize("times", [range(128), pd.date_range("2024", periods=128)])
@pytest.mark.parametrize("n_instances", [2, 4, 300])
def test_an_index_of_instances(times, n_instances, rng):
    index = pd.MultiIndex.from_product([range(n_instances), times], names=["instance", "time"])
    panel = pd.DataFrame({"x": rng.normal(size=len(index))}, index)
    for table in (panel, panel.swaplevel()):
        _, message = warned("index level 'instance'", cut, table, 100)
        windows = cut(table, 128, **advised("by", message))
        assert_cells(windows.x, panel.x.to_numpy().reshape(-1, 128))


def test_levels_without_names(rng):
    index = pd.MultiIndex.from_product([list("ab"), range(2), range(3), range(50)])
    data = pd.Series(rng.normal(size=600), index)
    _, message = warned("index level 0 and index level 1 and index level 2", cut, data, 40)
    named = eval("data" + message[message.index(".rename") : -1])
    assert_cells(cut(named, 50, **advised("by", message)).x0, data.to_numpy().reshape(-1, 50))


def test_a_stacked_frame():
    warned("index level 1", cut, pd.DataFrame({"a": ar(99), "b": ar(99, 1)}).stack())


def test_no_warning_if_no_window_joins_two_instances(rng):
    index = pd.MultiIndex.from_product([range(4), range(128)], names=["instance", "time"])
    assert len(sk.make_windows(pd.Series(rng.normal(size=512), index), 64)) == 8


RHYTHMS = {
    "ectopic": lambda n: np.random.default_rng(0).choice(list("NSV"), n, p=[0.8, 0.1, 0.1]),
    "bigeminy": lambda n: np.resize(list("NV"), n),
    "trigeminy": lambda n: np.resize(list("NNV"), n),
    "stages": lambda n: np.resize(np.repeat(["W", "N2", "REM"], 40), n),
}


@pytest.mark.parametrize("rhythm", RHYTHMS.values(), ids=RHYTHMS)
@pytest.mark.parametrize("speed", [0.7, 1, 1.5])
@pytest.mark.parametrize("digits", [3, 0])
def test_labels_of_beats_are_no_series(rhythm, speed, digits):
    label = rhythm(2000)
    early = np.isin(label, ["S", "V"])
    rr = speed * beats(2000) * (1 - 0.35 * early + 0.35 * np.roll(early, 1))
    table = pd.DataFrame({"t": np.round(rr.cumsum() / 1000, digits), "rr": rr, "label": label})
    clock = {"time": "t", "time_unit": "s"}
    for options in ({}, {"intervals": "ms"}, {"time": "t"}, clock, {**clock, "intervals": "ms"}):
        assert len(cut(table, 100, signals="rr", **options)) == 20


@pytest.mark.parametrize("phi", [0, 0.9])
def test_other_columns_on_a_coarse_clock_are_no_series(phi, rng):
    second, sample = np.divmod(np.arange(2000), 4)
    x = ar(2000, phi=phi)
    table = pd.DataFrame({"t": second, "x": x, "sample": sample, "rounded": np.round(10 * x)})
    table = table.assign(zone=pd.qcut(x, 10), other=rng.integers(0, 99, 2000), notes=[[]] * 2000)
    table = table.assign(limit=np.inf, runtime=x.astype(np.float16))
    assert len(sk.make_windows(table, 100, time="t", signals="x")) == 20
    assert len(sk.make_windows(table, 100, signals="x")) == 20


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("vitaldb-arrhythmia-part.zip", {"time": "time_second", "signals": "rr"}),
        ("apnea-ecg-part.zip", {"time": "time_second", "signals": "rr_ms"}),
        ("sepsis-2019-setB-part.zip", {"time": "ICULOS", "signals": "HR"}),
    ],
)
def test_real_labels_are_no_series(name, options):
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not in {DATA}")
    with zipfile.ZipFile(DATA / name) as archive:
        files = [each for each in archive.namelist() if each.endswith("sv")][:60]
        tables = [pd.read_csv(archive.open(f), sep="|" if "psv" in f else ",") for f in files]
    for table in tables:
        timed = table.dropna(subset=options["time"])
        timed = timed.assign(rr=timed[options["time"]].diff())
        for rows in (timed, timed.round({options["time"]: 0})):
            assert len(cut(rows, None, **options)) == 1


@pytest.mark.parametrize("outer", ["visit", "timepoint"])
def test_the_level_that_numbers_the_rows_is_not_named(outer):
    index = pd.MultiIndex.from_product([range(3), range(100)], names=[outer, "sample"])
    table = pd.DataFrame({"x": ar(300, phi=0.9)}, index)
    warned(f"index level '{outer}'", cut, table, 70)
    assert len(cut(table.reset_index("sample"), 70, signals="x")) == 4


def test_items_whose_levels_differ_between_subjects(rng):
    """Over all the beds, the items' ranges overlap. No two rows have the same time."""
    beds = [items(lambda k: at(60 * np.arange(40) + 7 * k), bed=bed) for bed in range(30)]
    table = pd.concat([bed.assign(value=bed.value + rng.normal(0, 25)) for bed in beds])
    table = table.sort_values(["bed", "t"], ignore_index=True)
    warned("column 'item'", cut, table, by="bed", time="t", signals="value")


@pytest.mark.parametrize(
    "times", [lambda k: np.arange(100) + 30 * k, lambda k: np.cumsum(beats(100, k))]
)
def test_instances_whose_times_do_not_begin_alike(times):
    series = {k: pd.Series(ar(100, k), pd.Index(times(k), name="time")) for k in range(4)}
    panel = pd.concat(series, names=["instance"])
    _, message = warned("index level 'instance'", cut, panel, 70)
    assert_cells(cut(panel, None, **advised("by", message)).x0, series.values())


def test_bigeminy_stamped_in_whole_minutes_is_one_series():
    label = RHYTHMS["bigeminy"](2000)
    rr = beats(2000) * np.where(label == "V", 0.3, 1.1)
    table = pd.DataFrame({"t": rr.cumsum() // 60_000, "rr": rr, "label": label})
    assert len(cut(table, 100, time="t", time_unit="min", signals="rr")) == 20


def test_a_measurement_as_the_last_level_is_no_clock():
    table = pd.DataFrame({"beat": range(500), "qt": beats(500, 1), "rr": beats(500)})
    assert len(cut(table.set_index(["beat", "qt"]), 100)) == 5


@pytest.mark.parametrize("time", ["t", None])
def test_numbered_items_in_a_dict(time):
    table = items(TIMES["shared"]).assign(item=lambda each: each.item.map(CODES))
    data = {"a": table, "b": table}
    warned("column 'item'", ignoring, "were taken as signals", cut, data, 70, time=time)

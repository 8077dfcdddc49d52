"""Times and intervals check each other, and rough timestamps do not set that off."""

import zipfile

import numpy as np
import pandas as pd
import pytest
from clocks import assert_cells, beats, ignoring, warned

import skentropy as sk

from support import allow_undefined, assert_same

OPTIONS = {"signals": "rr", "time": "t", "time_unit": "s", "intervals": "s", "max_gap": "3s"}


def jitter(table, sd):
    return (table.t + np.random.default_rng(1).normal(0, sd, len(table))).cummax()


FINE = {
    "exact": lambda table: table.t,
    "milliseconds": lambda table: (table.t + 1.7e9).round(3),
    "tenths": lambda table: table.t.round(1),
    "slight jitter": lambda table: jitter(table, 0.01),
    "intervals in 1/1024 s": lambda table: table.t * 1.024,
    "start of the interval": lambda table: table.t - table.rr,
}
ROUGH = {
    "jitter": lambda table: jitter(table, 0.1),
    "seconds": lambda table: table.t // 1,
    "polled": lambda table: np.ceil(table.t) + 0.005 * np.sin(np.ceil(table.t) ** 2),
}
COARSE = {
    "two seconds": lambda table: np.ceil(table.t / 2) * 2,
    "minutes": lambda table: table.t // 60 * 60,
}


def over(*kinds):
    clocks = {name: clock for kind in kinds for name, clock in kind.items()}
    return pytest.mark.parametrize("clock", clocks.values(), ids=clocks)


def table_by(clock, rr=None):
    table = pd.DataFrame({"rr": beats(2000) / 1000 if rr is None else rr})
    return table.assign(t=clock(table.assign(t=table.rr.cumsum())))


def whole(table, **options):
    return sk.make_windows(table, len(table), **OPTIONS | options).rr[0]


@over(FINE)
@pytest.mark.parametrize("max_gap", ["3s", None])
def test_absent_beats_are_missing_where_they_were(clock, max_gap):
    table = table_by(clock)
    absent = table.index.isin([70, 300, 301, 640, 1500])
    assert_cells([whole(table[~absent], max_gap=max_gap)], [table.rr.mask(absent)])


@over(FINE, ROUGH)
@allow_undefined
def test_every_third_beat_absent(clock):
    table = table_by(clock)[np.arange(2000) % 3 > 0]
    windows = sk.make_windows(table, "5min", **OPTIONS)
    share = sk.MomentsTransformer(["missing_share"])
    assert share.fit_transform(windows) == pytest.approx(1 / 3, abs=0.02)
    assert np.isnan(sk.SampEnTransformer(min_present=0.8).fit_transform(windows)).all()
    rolled = sk.RollingTransformer(share, "5min", **OPTIONS).fit_transform(table)
    assert rolled[400:].to_numpy() == pytest.approx(1 / 3, abs=0.03)


@over(FINE, ROUGH)
def test_no_absent_beat_is_judged_by_later_rows(rng, clock):
    table = table_by(clock)[:600][rng.random(600) > 0.1]
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["missing_share"]), "1min", **OPTIONS)
    result = rolling.fit_transform(table)
    assert result.max().item() > 0.05
    for n in (3, 20, 64, 65, 100, 333):
        assert_same(rolling.transform(table[:n]), result[:n], 0)


@over(FINE, ROUGH, COARSE)
@pytest.mark.parametrize("mean", [0.4, 0.8, 1.003, 1.1])
@pytest.mark.parametrize("sd", [0, 0.04])
def test_complete_beats_are_left_alone(clock, mean, sd):
    if (clock, mean, sd) == (ROUGH["polled"], 1.003, 0):
        mean = 1.02  # a fixed rate within the jitter of the polls looks just like absent beats
    table = table_by(clock, mean + sd * (beats(2000) - 800) / 40 * mean)
    assert_cells([whole(table, max_gap="61s")], [table.rr])


@over(FINE, ROUGH, COARSE)
def test_beats_stored_twice(clock):
    table = table_by(clock)
    doubled = table.loc[table.index.repeat(2)]
    warned("more time than the clock.*drop_duplicates", whole, doubled, max_gap="61s")


@over(FINE)
def test_a_few_beats_stored_twice(clock):
    table = table_by(clock)
    doubled = table.loc[table.index.repeat(1 + (table.index // 10 == 70))]
    warned("from row 701", whole, doubled)


def test_what_the_clock_cannot_place_is_pointed_out():
    table = table_by(COARSE["minutes"])[np.arange(2000) % 3 > 0]
    warned("less time than the clock", whole, table, max_gap="61s")
    table = table_by(FINE["exact"])
    window, _ = warned("less time.*'rr' is in 'ms'", whole, table, intervals="ms")
    assert_cells([window], [table.rr])
    warned("more time.*'rr' is in 's'", whole, table.assign(rr=table.rr * 1000), max_gap=None)


def test_a_clock_without_a_unit_is_checked_in_the_one_that_fits():
    table = table_by(lambda table: table.t * 1000)
    absent = table.index % 20 == 10
    window = whole(table[~absent], time_unit=None, max_gap=None)
    assert_cells([window], [table.rr.mask(absent)])


def test_intervals_sampled_once_a_second_are_pointed_out():
    table = table_by(lambda table: table.index)
    assert_cells([warned("samples and not beats", whole, table)[0]], [table.rr])


def real_beats(data, rr_series):
    yield from (rr[:10_000] for rr in rr_series[::6])
    with zipfile.ZipFile(data / "vitaldb-arrhythmia-part.zip") as archive:
        for name in [name for name in archive.namelist() if name.startswith("Annotation")][::10]:
            times = pd.read_csv(archive.open(name)).dropna(subset="beat_type").time_second
            yield np.diff(np.sort(times))


@over(FINE, ROUGH, COARSE)
@pytest.mark.filterwarnings("ignore:The inplace keyword")  # from wfdb
def test_real_beats_are_left_alone(data, rr_series, clock):
    for rr in real_beats(data, rr_series):
        window = ignoring("span a hole", whole, table_by(clock, rr), max_gap=None)
        assert_cells([window], [rr])


def stamped_on_arrival(rr, rng):
    """A strap sends a packet each second, which is stamped late by a varying time."""
    ends = pd.Series(np.cumsum(rr))
    packets = (ends // 1).astype(int)
    late = rng.exponential(0.15, packets.max() + 1)[packets]
    return (packets + late + ends - ends.groupby(packets).transform("first")).round(3)


@pytest.mark.parametrize("mean", [0.4, 0.52, 0.8])
@pytest.mark.parametrize("by_packet", [True, False])
def test_beats_stamped_on_arrival_stay_in_order(rng, mean, by_packet):
    rr = beats(1200) / 800 * mean
    t = stamped_on_arrival(rr, rng) if by_packet else rr.cumsum() + rng.exponential(0.3, 1200)
    late = pd.DataFrame({"id": "late", "t": t, "rr": rr})
    assert not late.t.is_monotonic_increasing
    swapped = late.assign(id="swapped", t=rr.cumsum()).iloc[np.arange(1200) ^ 1]
    table = pd.concat([swapped, pd.DataFrame(index=[0]), late], ignore_index=True)
    windows = sk.make_windows(table, 1200, by="id", **OPTIONS | {"max_gap": "5s"})
    assert_cells([x[~np.isnan(x)] for x in windows.rr], [rr, rr])
    assert np.isnan(windows.rr[0]).mean() < 0.01
    assert windows.end[0] == late.t.max()


@pytest.mark.parametrize("fault", ["a very late stamp", "files in the wrong order"])
def test_a_long_step_back_leaves_the_other_late_beats_in_order(rng, fault):
    rr = beats(1200) / 1000
    table = pd.DataFrame({"t": rr.cumsum() + rng.exponential(0.3, 1200), "rr": rr})
    if fault == "a very late stamp":
        table.loc[1190, "t"] += 60
        rr = np.append(np.delete(rr, 1190), rr[1190])
    else:
        table.loc[600:, "t"] += 60
        table = pd.concat([table[600:], table[:600]])
    (window,) = sk.make_windows(table, None, **OPTIONS | {"max_gap": "5s"}).rr
    assert_cells([window[~np.isnan(window)]], [rr])


@over(FINE)
def test_beats_a_little_out_of_order_are_sorted(rng, clock):
    table = table_by(clock)
    moved = table.iloc[np.argsort(np.arange(2000) + rng.normal(0, 1, 2000))]
    assert_cells([whole(moved)], [table.rr])

"""On any clock, the NaNs of a window have the share of its time that lies in gaps."""

import numpy as np
import pandas as pd
import pytest
from clocks import table_of

import skentropy as sk

from support import allow_undefined

SECONDS = {"time": "t", "time_unit": "s"}
SHARE = sk.MomentsTransformer(["missing_share"])


def wrist(rng, n):
    return rng.choice([5, 10, 15], n, p=[0.6, 0.15, 0.25]).cumsum()


def test_eight_minutes_of_an_hour_on_a_wrist_monitor(rng):
    t = wrist(rng, 900)
    hours = sk.make_windows(table_of(t[(t < 1200) | (t > 1680)]), "1h", max_gap="15s", **SECONDS)
    assert SHARE.fit_transform(hours)[0] == pytest.approx(8 / 60, abs=0.007)
    assert np.isfinite(sk.SampEnTransformer(min_present=0.85).fit_transform(hours)[0])


@allow_undefined
def test_an_hour_of_a_day_with_a_workout():
    t = np.r_[0:3000:300, 6300:28800:300, 28800:32400:5, 32400:86401:300]
    day = sk.make_windows(table_of(t), "1D", max_gap="10min", **SECONDS)
    assert SHARE.fit_transform(day)[0] == pytest.approx(1 / 24, abs=0.002)


CLOCKS = {
    "wrist": wrist,
    "changes its rate": lambda rng, n: np.where(np.arange(n) // 700 % 2, 2, 12).cumsum(),
    "beats by day and night": lambda rng, n: (7 + 4 * np.sin(np.arange(n) / 300)).cumsum(),
    "at random": lambda rng, n: rng.uniform(0, 14, n).cumsum(),
}


@pytest.mark.parametrize("clock", CLOCKS.values(), ids=CLOCKS)
def test_each_window_has_its_own_share(rng, clock):
    t = clock(rng, 4000)
    starts = np.arange(3000, t[-1] - 3000, 4000)
    stops = starts + rng.uniform(100, 3000, starts.size)
    table = table_of(t[~((t[:, None] > starts) & (t[:, None] < stops)).any(axis=1)])

    def assert_shares(found, ends):
        ends = np.asarray(ends, float)[:, None]
        lost = (np.minimum(stops, ends) - np.maximum(starts, ends - 7200)).clip(0).sum(axis=1)
        assert np.ravel(found) == pytest.approx(lost / 7200, abs=0.012)

    options = {"max_gap": "15s", **SECONDS}
    for placing in {"step": "10min"}, {"at": pd.Series(rng.uniform(7300, t[-1], 50))}:
        windows = sk.make_windows(table, "2h", **placing, **options)
        assert_shares(SHARE.fit_transform(windows[["x"]]), windows.end)
    rolled, is_whole = sk.RollingTransformer(SHARE, "2h", **options), table.t > 7300
    assert_shares(rolled.fit_transform(table)[is_whole], table.t[is_whole])

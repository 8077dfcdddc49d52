"""A window's features depend only on its own rows and times, and on the rows before them."""

import pickle

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.pipeline import make_pipeline

import skentropy as sk
from skentropy._tables.clocks.recording import Recording
from skentropy._tables.placing.trailing import trailing_windows

from support import allow_doubts, allow_undefined, assert_same, peak_bytes
from views import TRANSFORMERS

pytestmark = [allow_undefined, allow_doubts]

STEPS = {
    "exact": lambda rng, n: np.ones(n),
    "jitter": lambda rng, n: 1 + np.diff(rng.normal(0, 0.02, n + 1)),
    "two rows a tick": lambda rng, n: np.arange(n) % 2.0,
    "wrist": lambda rng, n: rng.choice([0.5, 1, 1.5], n, p=[0.6, 0.15, 0.25]),
    "changes its rate": lambda rng, n: np.where(np.arange(n) // 70 % 2, 0.25, 1),
    "beats": lambda rng, n: 0.8 + 0.2 * np.sin(np.arange(n) / 40) + rng.normal(0, 0.03, n),
}
over_clocks = pytest.mark.parametrize("clock", STEPS)


def simulated(clock, seed, n=400):
    """Return a table with gaps from one row to a million, and the options that read it."""
    rng = np.random.default_rng(seed)
    steps = STEPS[clock](rng, n)
    x = steps.copy() if clock == "beats" else 1 + rng.normal(0, 0.05, n)
    steps[rng.choice(n, 6)] += np.rint(np.geomspace(1, 1e6, 7)[:-1] * rng.uniform(1, 10, 6))
    steps[rng.choice(n, 2)] += rng.integers(250, 600, 2)
    steps[1 : seed % 3 + 1] += 3 * (seed % 2)  # gaps before any ordinary step
    table = pd.DataFrame({"t": np.cumsum(steps), "x": x, "y": 1 + rng.normal(0, 0.05, n)})
    options = {"signals": ["x", "y"], "time": "t", "time_unit": "s", "max_gap": "1.7s"}
    if clock == "beats":
        return table[rng.random(n) > 0.03], options | {"intervals": "s"}
    return table, options


def bits(windows):
    """The bits of a NaN count too, since they mark the kind of gap."""
    return [x.tobytes() for x in windows]


def trailing(table, options, window, step=None):
    recording = Recording(table, by=None, **{"intervals": None} | options)
    signals, rows = trailing_windows(recording, window, step, "start", 1)
    return dict(zip(rows.tolist(), bits(signals["x"].load().views()), strict=True))


@pytest.mark.slow
@over_clocks
@pytest.mark.parametrize("window", [30, "40s", "700s", "1D"])
def test_a_rolling_window_is_the_same_without_later_rows_or_other_windows(clock, window):
    for seed in range(4):
        table, options = simulated(clock, seed)
        whole = trailing(table, options, window)
        after_gaps = np.flatnonzero(table.t.diff() > 2)
        for n in {2, 3, *after_gaps + 1, *after_gaps + 9}:
            assert trailing(table[:n], options, window, 1 + n % 4).items() <= whole.items()


@pytest.mark.slow
@over_clocks
@pytest.mark.parametrize("size", [30, "40s", "700s", "1D"])
def test_an_event_is_the_same_without_later_rows_or_other_events(clock, size):
    for seed in range(2):
        (table, options), rng = simulated(clock, seed), np.random.default_rng(seed)
        near = np.r_[table.t[table.t.diff(-1) < -2], table.t[table.t.diff() > 2]]
        events = rng.permutation(near + rng.choice([0.4, 3, 20, 400], near.size))
        whole = sk.make_windows(table, size, at=events, partial=1e-9, **options)
        assert len(whole) > 5
        for time, window in zip(whole.t, bits(whole.x), strict=True):
            alone = sk.make_windows(table[table.t < time], size, at=[time], partial=1e-9, **options)
            assert bits(alone.x) == [window]


@over_clocks
@pytest.mark.parametrize(("size", "step"), [(30, 5), ("40s", "8s"), ("1000s", "200s")])
def test_overlap_changes_no_window(clock, size, step):
    table, options = simulated(clock, 0)
    apart = sk.make_windows(table, size, **options)
    overlapping = sk.make_windows(table, size, step, **options)
    assert set(bits(apart.x)) <= set(bits(overlapping.x))


OF_WINDOWS = [each for each in TRANSFORMERS if not isinstance(each, sk.RollingTransformer)]


@pytest.mark.slow
@pytest.mark.parametrize("transformer", OF_WINDOWS, ids=lambda each: type(each).__name__)
@pytest.mark.parametrize(("clock", "size"), [("exact", "2h"), ("wrist", 150), ("beats", "700s")])
def test_the_features_of_every_transformer(transformer, clock, size):
    table, options = simulated(clock, 5)
    model, series = clone(transformer), pd.DataFrame({"x": [table.x], "y": [table.y]})
    if isinstance(transformer, sk.ArtifactMasker | sk.Detrender):
        model = make_pipeline(model, sk.MultiscaleEntropyTransformer(scales=3, r=0.5))
    rolling = sk.RollingTransformer(model, size, step=3, min_periods=60, **options).fit(table)
    whole = rolling.transform(table)
    assert whole.notna().any(axis=None)
    for n in (150, 250, 331):
        assert_same(rolling.transform(table[:n]), whole[:n], 1e-9)

    model.fit(series)
    windows = sk.make_windows(table, size, at=table.t[99::60] + 2, partial=1e-9, **options)
    for time, features in zip(windows.t, model.transform(windows[["x", "y"]]), strict=True):
        alone = sk.make_windows(table[table.t < time], size, at=[time], partial=1e-9, **options)
        assert_same(model.transform(alone[["x", "y"]])[0], features, 1e-9)


def test_windows_that_cannot_share_their_nans_are_built_a_slice_at_a_time(rng):
    table = pd.DataFrame({"t": np.r_[0:2000, 10**6 : 10**6 + 2000], "x": rng.normal(size=4000)})
    options = {"signals": ["x"], "time": "t", "time_unit": "s", "max_gap": "2s"}
    share = sk.MomentsTransformer(["missing_share"])
    rolling = sk.RollingTransformer(share, "1D", **options)
    assert_same(rolling.fit_transform(table)[2000:].iloc[:, 0], 1 - np.arange(1, 2001) / 86_400)
    assert peak_bytes(rolling.fit_transform, table) < 11 * 1000 * 2000 * 8 / 4

    recording = Recording(table, by=None, intervals=None, **options)
    part = trailing_windows(recording, "1D", None, "start", 1)[0]["x"][1990:2010]
    assert bits(pickle.loads(pickle.dumps(part)).views()) == bits(part.views())


def test_a_long_recording_has_the_same_windows_in_every_stretch(rng):
    gapped = np.where(np.arange(200_000) % 100 == 37, np.nan, rng.normal(size=200_000))
    table = pd.DataFrame({"t": np.arange(200_000), "x": gapped}).dropna()
    windows = sk.make_windows(table, "1000s", "250s", time="t", time_unit="s", max_gap="1s")
    expected = np.lib.stride_tricks.sliding_window_view(gapped, 1000)[::250]
    np.testing.assert_array_equal(np.stack(windows.x), expected)

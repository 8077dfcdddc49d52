"""Rolling SampEn at a fixed tolerance, which carries its counts from row to row."""

import numpy as np
import pandas as pd
import pytest

import skentropy as sk
from skentropy._batches.windows import Windows
from skentropy._counting.rolling import MOST_MOVE, is_rolling
from skentropy._kernels.signal.moments import describe, describe_rolling

import naive
from support import (
    KINDS,
    allow_doubts,
    allow_undefined,
    assert_mostly_defined,
    assert_same,
    draw,
    peak_bytes,
)

pytestmark = [allow_doubts, allow_undefined]


def rolled(x, window, step=None, **options):
    measure = sk.SampEnTransformer(**{"r": 0.3, "r_unit": "absolute"} | options)
    return sk.RollingTransformer(measure, window, step=step).fit_transform(x[:, None])


def trailing(x, window, step=1):
    stops = np.arange(window, x.size + 1, step)
    return Windows(x, np.column_stack([stops - window, stops]))


@pytest.mark.parametrize("kind", ["noise", "ties", "two values", "outliers", "constant"])
@pytest.mark.parametrize("gaps", [0, 0.1])
@pytest.mark.parametrize("window", [2 * MOST_MOVE, 2 * MOST_MOVE + 1, 250])
def test_every_row_equals_the_naive_count(window, gaps, kind, rng):
    x = draw(rng, window + 40, kind, gaps)
    assert is_rolling(trailing(x, window)) == (window > 2 * MOST_MOVE)
    expected = [
        [naive.entropy(*naive.counts(x[stop - window : stop], m, 0.3)) for m in (1, 2)]
        for stop in range(window, x.size + 1)
    ]
    assert_mostly_defined(expected)
    assert_same(rolled(x, window, m=[1, 2])[window - 1 :], expected)


@pytest.mark.parametrize("step", [2, MOST_MOVE, MOST_MOVE + 1])
def test_steps_on_both_sides_of_the_limit(step, rng):
    x = draw(rng, 1500, "ties", 0.02)
    assert is_rolling(trailing(x, 200, step)) == (step <= MOST_MOVE)
    np.testing.assert_array_equal(rolled(x, 200, step)[::step], rolled(x, 200)[::step])


@pytest.mark.parametrize("n", [2**16 - 1, 2**16 + 300])
def test_ranks_of_either_width(n, rng):
    x = draw(rng, n, "noise", 0.01)
    stops = np.r_[100:n:997, n]
    expected = sk.sample_entropy([x[stop - 100 : stop] for stop in stops], r=0.6, r_unit="absolute")
    np.testing.assert_array_equal(rolled(x, 100, r=0.6)[stops - 1, 0], expected)


@pytest.mark.parametrize(
    "options",
    [
        {"r_unit": "train_sd", "r": [0.2, 0.5]},
        {"r_unit": "absolute", "resolution": 0.1, "outputs": ["qse", "sampen"]},
        {"r_unit": "absolute", "min_present": 0.95, "undefined": "bound", "r": 0.05},
    ],
)
def test_durations_and_subjects_equal_windows_cut_one_by_one(options, rng):
    times = pd.to_datetime(np.cumsum(rng.uniform(0.5, 1.5, 3000)), unit="s")
    table = pd.DataFrame(
        {"id": np.arange(3000) // 1000, "t": times, "x": draw(rng, 3000, "ties", 0.04)}
    )
    table.loc[1200:1700, "x"] = 0.3
    rolling = sk.RollingTransformer(sk.SampEnTransformer(**options), "300s", by="id", time="t")
    features = rolling.fit_transform(table)
    own = [
        table.x[
            (table.id == row.id) & table.t.between(row.t - pd.Timedelta("300s"), row.t, "right")
        ]
        for row in table[::37].itertuples()
    ]
    separate = pd.DataFrame({"x": [each.to_numpy() for each in own]})
    np.testing.assert_array_equal(features[::37], rolling.transformer_.transform(separate))


@pytest.mark.parametrize("kind", KINDS)
def test_running_moments_equal_those_of_each_window(kind, rng):
    x = draw(rng, 900, kind, 0.05) + (1e7 if kind == "noise" else 0)
    x[500:650] = np.nan
    windows = trailing(x, 100)
    (ours, *our_flags), (theirs, *flags) = (
        kernel(windows.buffer, windows.bounds) for kernel in (describe_rolling, describe)
    )
    assert our_flags == flags
    np.testing.assert_allclose(ours[::2], theirs[::2], rtol=1e-10)
    assert not (np.abs(ours[1] - theirs[1]) > 1e-10 * (theirs[2] + np.abs(theirs[1]))).any()


def test_an_infinite_point_is_refused(rng):
    x = rng.normal(size=400)
    x[333] = np.inf
    with pytest.raises(ValueError, match="inf"):
        rolled(x, 100)


def test_windows_are_not_copied(rng):
    x = rng.normal(size=20_000)
    assert peak_bytes(rolled, x, 5000) < 100 * x.nbytes

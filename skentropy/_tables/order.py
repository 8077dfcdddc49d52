"""Tell a clock that steps back from rows that are merely out of order."""

from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from .._interface.warning import warn_of_quality
from .._kernels.jit import Ints
from .times import numbers_of

_LEAST_RUN = 8  # shuffled rows seldom ascend for so long
# A day in the units that a numeric time of day comes in, HHMM and HHMMSS among them.
_DAYS = (24, 1440, 2400, 86_400, 240_000, 86_400_000)
_COUNTERS = (2**16, 2**32)


def refuse_repeated_hour(times: pd.Index, codes: Ints, rows: Ints, name: Any) -> None:
    """Raise if clock times are in order except that a night's hour repeats.

    Sorting such rows would shuffle the two hours into each other. `rows` goes group by group.
    """
    if not isinstance(times, pd.DatetimeIndex) or times.tz is not None:
        return
    back = np.flatnonzero((np.diff(numbers_of(times)[rows]) < 0) & (np.diff(codes[rows]) == 0))
    before, after = times[rows[back]], times[rows[back + 1]]
    clock_change = (
        (before.floor("h") == after.floor("h"))
        & (before - after >= pd.Timedelta("30min"))
        & np.isin(after.hour, [23, 0, 1, 2, 3])
        & np.isin(after.month, [3, 4, 9, 10, 11])
        & (after.day_of_week >= 5)
    )
    if back.size and clock_change.all():
        raise ValueError(
            f"Column {name!r} steps back from {before[0]} to {after[0]} in row "
            f"{rows[back[0] + 1]}, as clocks do when daylight saving ends. Give it a zone, with "
            ".dt.tz_localize(zone, ambiguous='infer'). If the rows are merely out of order, "
            "sort them first."
        )


def doubt_order(
    times: pd.Index, groups: Ints, rows: Ints, as_saved: Ints, name: str, day: float | None
) -> None:
    """Warn if sorting has mixed up stretches of a clock that restarts, or wraps at midnight.

    `times`, `groups` and the table's `rows` are sorted, and `as_saved` is those rows in the
    table's order within each group. `day` is a day in the unit of the times, if that is known.
    """
    places = np.empty(rows.max() + 1, np.int64)
    places[rows] = np.arange(len(rows))
    saved, numbers = places[as_saved], numbers_of(times)
    values = numbers[saved]
    back = (values[1:] < values[:-1]) & (groups[1:] == groups[:-1])
    sizes, n_back = np.bincount(groups), np.bincount(groups[1:], back, groups[-1] + 1)
    stops = np.cumsum(sizes)
    local = numbers_of(times.tz_localize(None)) if getattr(times, "tz", None) else numbers

    # Each period, and where it begins: a clock without AM and PM goes round from one o'clock.
    periods = [(each, 0.0) for each in _DAYS] if day is None else [(day, 0), (day / 2, day / 24)]
    periods += [(each, 0) for each in _COUNTERS if times.dtype.kind not in "Mm"]
    wraps, restarts = [], []
    for group in np.flatnonzero((n_back > 0) & (n_back * _LEAST_RUN < sizes)):
        first, stop = stops[group] - sizes[group], stops[group]
        own, turns = values[first:stop], np.flatnonzero(back[first : stop - 1]) + 1
        for length, begin in periods:
            if (found := _wraps(own, turns, local[first:stop] - begin, length)).size:
                wraps += [(first + turn, length) for turn in found]
                break
        else:
            pairs = zip(turns, pairwise(np.split(own, turns)), strict=True)
            restarts += [first + k for k, pair in pairs if _restarts(*pair, numbers[first:stop])]

    def place(found: list[int]) -> str:
        k = min(found, key=lambda each: rows[saved[each]])
        return (
            f"The time in {name} steps back from {times[saved[k - 1]]} to {times[saved[k]]} in "
            f"row {rows[saved[k]]}" + f" (and in {len(found) - 1} more)" * (len(found) > 1)
        )

    if wraps:
        length = wraps[0][1]
        period = f"{length:.0f}"
        if times.dtype.kind in "Mm":
            period = f"pd.Timedelta('{'1D' if length == day else '12h'}')"
        warn_of_quality(
            "midnight",
            f"{place([k for k, _ in wraps])}, as a time of day does at midnight, or any clock that "
            "wraps. Sorting by it has put later rows first. Give full dates, or replace each "
            f"subject's times t by t + {period} * (t < t.shift()).cumsum(). If the rows are merely "
            "out of order, sort them first.",
        )
    if restarts:
        warn_of_quality(
            "restart",
            f"{place(restarts)}, and runs over the same times again. Sorting by it has shuffled "
            "those stretches into each other. If they are separate trials or subjects, add the "
            "column that tells them apart to `by`; from each subject's times t, "
            "(t < t.shift()).cumsum() makes one. If rows were saved twice, use drop_duplicates().",
        )


def _wraps(values: Any, turns: Ints, in_order: Any, day: float) -> Ints:
    """Return the rows, among the turns, that follow the row before better if a day later."""
    if in_order[-1] > (in_order[0] // day + 1) * day:
        return turns[:0]
    drops = (values[turns - 1] - values[turns]).astype(np.float64)
    wraps = day - drops <= min(day / 12, 3 * float(np.diff(in_order).max()))
    # Other long steps back mean that rows or files are out of order.
    return turns[:0] if (drops[~wraps] > day / 48).any() else turns[wraps]


def _restarts(first: Any, second: Any, whole: Any) -> bool:
    """Tell whether two ascending runs crowd each other, as parts of one clock would not."""
    margin = _LEAST_RUN // 2
    if min(len(first), len(second)) < _LEAST_RUN:
        return False
    if second[margin - 1] >= first[-margin] or first[0] >= second[-1]:
        return False
    low, high = max(first[0], second[0]), min(first[-1], second[-1])
    shared = [np.unique(run[(run >= low) & (run <= high)]) for run in (first, second)]
    if min(map(len, shared)) < margin:
        return False
    merged = np.concatenate(shared)
    order = np.argsort(merged, kind="stable")
    crossings = np.diff(merged[order])[np.diff(order < len(shared[0]))]
    if len(crossings) < max(_LEAST_RUN - 1, min(map(len, shared))):
        return False
    own = np.quantile(np.concatenate([np.diff(run) for run in shared]), 0.1)
    steps = np.diff(whole[whole.searchsorted(low) : whole.searchsorted(high, "right")])
    shortest, longest = np.quantile(steps, [0.1, 0.9])
    return bool(np.quantile(crossings, 0.25) < 0.75 * own and shortest <= 0.75 * longest)

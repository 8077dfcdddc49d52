"""Put each group's rows in the order of time, and point out a clock that sorting would mix up."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._messages.kinds import WarningKind
from ..._messages.warning import warn
from ..._typing import Ints
from ..clocks.clock import Clock
from .groups import Groups
from .rows import Rows
from .times import nanoseconds_in, numbers_of

_LEAST_RUN = 8  # shuffled rows seldom ascend for so long
_MOSTLY = 4  # in a newest-first table, times fall at least this many times as often as they rise
# A day in the units that a numeric time of day comes in, HHMM and HHMMSS among them.
_DAYS = (24, 1440, 2400, 86_400, 240_000, 86_400_000)
_COUNTERS = (2**16, 2**32)


class StepsBack(NamedTuple):
    """The times as recorded, group by group; the table's row of each; and where they step back."""

    times: pd.Index
    rows: Ints
    turns: Ints


def in_time_order(
    source: Rows, groups: Groups, order: Ints | None
) -> tuple[Ints | None, StepsBack | None]:
    """Sort by time an `order` that goes group by group. None stands for the table's own order.

    Rows with equal times stay as they were recorded, which in a newest-first table is backwards.
    """
    numbers = numbers_of(source.times)
    values = numbers if order is None else numbers[order]
    if not (turns := _where(values[1:] < values[:-1], groups)).size:
        return order, None
    order = np.arange(groups.n_rows) if order is None else order
    n_falls, n_rises = (
        np.bincount(groups.of(rows), minlength=len(groups))
        for rows in (turns, _where(values[1:] > values[:-1], groups))
    )
    # One fall may be only two files in the wrong order, so such a group goes with the rest.
    all_backwards = n_falls.sum() > max(_MOSTLY * n_rises.sum(), 1)
    backwards = np.where(n_falls > 1, n_falls > _MOSTLY * n_rises, all_backwards & (n_rises == 0))
    if backwards.any():
        mirrors = np.repeat(backwards * (groups.firsts + groups.stops - 1), groups.sizes)
        order = order[np.abs(mirrors - np.arange(groups.n_rows))]
        values = numbers[order]
        if not (turns := _where(values[1:] < values[:-1], groups)).size:
            return order, None

    rows = order.copy() if source.filled is None else source.filled[order]
    steps_back = StepsBack(source.times[order], rows, turns)
    _refuse_repeated_hour(steps_back, source.time)
    unsorted = np.flatnonzero(np.bincount(groups.of(turns)))
    for own in map(slice, groups.firsts[unsorted].tolist(), groups.stops[unsorted].tolist()):
        order[own] = order[own][values[own].argsort(kind="stable")]
    return order, steps_back


def _where(from_row_before: Any, groups: Groups) -> Ints:
    """Return the rows of which a comparison with the row before, in the same group, holds."""
    from_row_before[groups.firsts[1:] - 1] = False
    return np.flatnonzero(from_row_before) + 1


def _refuse_repeated_hour(steps_back: StepsBack, name: Any) -> None:
    """Raise if times are in order except that a night's hour repeats, which sorting would mix."""
    times, rows, turns = steps_back
    if not isinstance(times, pd.DatetimeIndex) or times.tz is not None:
        return
    before, after = times[turns - 1], times[turns]
    if (
        (before.floor("h") == after.floor("h")).all()
        and (before - after >= pd.Timedelta("30min")).all()
        and np.isin(after.hour, [23, 0, 1, 2, 3]).all()
        and np.isin(after.month, [3, 4, 9, 10, 11]).all()
        and (after.day_of_week >= 5).all()
    ):
        raise ValueError(
            f"Column {name!r} steps back from {before[0]} to {after[0]} in row "
            f"{rows[turns[0]]}, as clocks do when daylight saving ends. Give it a zone, with "
            ".dt.tz_localize(zone, ambiguous='infer'). If the rows are merely out of order, "
            "sort them first, with kind='stable'."
        )


def doubt_ties(frame: pd.DataFrame, order: Ints | None, clock: Clock, name: str) -> None:
    """Warn if the index shows that a sort has shuffled the rows that have equal times."""
    if isinstance(frame.index, pd.RangeIndex) or frame.index.dtype != np.int64:
        return
    kept, readings = slice(None) if order is None else order, clock.readings
    is_tie = readings[1:] == readings[:-1]
    is_tie[clock.groups.firsts[1:] - 1] = False
    if not is_tie.any():
        return
    index = frame.index.to_numpy()[kept]
    rises, falls = index[1:] > index[:-1], index[1:] < index[:-1]
    if rises[~is_tie].sum() < falls[~is_tie].sum():
        rises, falls = falls, rises
    if rises[~is_tie].sum() < max(20 * falls[~is_tie].sum(), _LEAST_RUN):
        return  # the index is not the order of recording
    if np.count_nonzero(falls & is_tie) < _LEAST_RUN:
        return
    for _, column in frame.select_dtypes(["number", "datetime"]).items():
        values = column.array[kept]
        if (values[1:] > values[:-1])[is_tie].all():  # they were sorted by this column too
            return
    warn(
        WarningKind.SHUFFLED_TIES,
        f"Rows with equal times in {name} are not in the order of their index, as other rows are. "
        "sort_values() shuffles such rows, which changes the entropy. Pass the table unsorted, or "
        "sort it with kind='stable', oldest rows first. If this order is right, use "
        "reset_index(drop=True).",
    )


def doubt_order(steps_back: StepsBack, clock: Clock, name: str) -> None:
    """Warn if sorting has mixed up stretches of a clock that restarts, or wraps at midnight."""
    (times, rows, all_turns), groups = steps_back, clock.groups
    values, n_back = numbers_of(times), np.bincount(groups.of(all_turns), minlength=len(groups))
    day = clock.unit and nanoseconds_in("D") / nanoseconds_in(clock.unit)
    local = numbers_of(clock.times.tz_localize(None)) if clock.is_zoned else clock.readings

    # Each period, and where it begins: a clock without AM and PM goes round from one o'clock.
    periods = [(day, 0), (day / 2, day / 24)] if day else [(each, 0.0) for each in _DAYS]
    periods += [(each, 0) for each in _COUNTERS if clock.is_numeric]
    wraps, restarts = [], []
    for group in np.flatnonzero((n_back > 0) & (n_back * _LEAST_RUN < groups.sizes)):
        first, stop = groups.firsts[group], groups.stops[group]
        own = values[first:stop]
        turns = np.flatnonzero(own[1:] < own[:-1]) + 1
        for length, begin in periods:
            if (found := _wraps(own, turns, local[first:stop] - begin, length)).size:
                wraps += [(first + turn, length) for turn in found]
                break
        else:
            pairs, whole = pairwise(np.split(own, turns)), clock.readings[first:stop]
            restarts += [first + k for k in turns if _restarts(*next(pairs), whole)]

    def place(found: list[int]) -> str:
        k = min(found, key=rows.__getitem__)
        others = f" (and in {len(found) - 1} more)" * (len(found) > 1)
        return (
            f"The time in {name} steps back from {times[k - 1]} to {times[k]} in row {rows[k]}"
            f"{others}"
        )

    if wraps:
        length = wraps[0][1]
        period = f"pd.Timedelta('{'1D' if length == day else '12h'}')"
        warn(
            WarningKind.CLOCK_WRAPS,
            f"{place([k for k, _ in wraps])}, as a time of day does at midnight, or any clock that "
            "wraps. Sorting by it has put later rows first. Give full dates, or replace each "
            f"subject's times t by t + {f'{length:.0f}' if clock.is_numeric else period} * "
            "(t < t.shift()).cumsum(). If the rows are merely out of order, sort them first, with "
            "kind='stable'.",
        )
    if restarts:
        warn(
            WarningKind.TIMES_OVERLAP,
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

"""Every warning about a table. These read finished results, so no guess here decides a value."""

import math
import re
import unicodedata
from collections.abc import Hashable
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from .._messages.kinds import WarningKind
from .._messages.warning import first_few, warn
from .._typing import Floats, Ints
from .clocks.beats import Mismatch
from .clocks.clock import Clock
from .clocks.spacing import grid_at
from .reading.frames import run_starts
from .reading.signals import MANY_COLUMNS
from .reading.times import nanoseconds_in, numbers_of
from .several_series import Key, keys_of_series

if TYPE_CHECKING:
    from .clocks.gaps import Cut
    from .clocks.recording import Recording
    from .clocks.timeline import Timeline

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))
_BY_CHANCE = 8  # fewer rows could ascend, or lie on a grid, by chance
# A day in the units that a numeric time of day comes in, HHMM and HHMMSS among them.
_DAYS = (24, 1440, 2400, 86_400, 240_000, 86_400_000)
_COUNTERS = (2**16, 2**32)
_FIRST_ROWS = 64  # enough to show that most signals are no label
_LEAST_RISES = 20  # of a counter
_LEAST_GAP, _LONG_GAP = 1.75, 10  # in median steps: on a regular grid, and on any clock
_LEAST_FILLED = 0.85  # of a grid; a device that skips more of it, or a calendar, does so by design
_LEAST_BOUT = 10  # rows
_LEAST_REPEATS = 2  # in a recording; one may be a late timestamp
_MOST_MISMATCH = 0.05  # of a recording; intervals in 1/1024 s that were taken for ms are within it


def warn_of_similar_ids(ids: pd.Index, column: Hashable) -> None:
    """Warn of ids that look like spellings of one subject's."""
    seen: dict[str, Any] = {}
    pairs = []
    for name in ids.tolist() if ids.dtype.kind in "OU" else ():
        text = unicodedata.normalize("NFKC", str(name)).translate(_INVISIBLE)
        if (first := seen.setdefault(text.casefold().strip().rstrip(". "), name)) is not name:
            pairs.append((first, name))
    if pairs:  # escapes show what differs between two forms of one letter
        warn(
            WarningKind.SIMILAR_IDS,
            f"{len(pairs)} of the {len(ids)} ids in {column!r} differ from another only by letter "
            f"case, spaces, a trailing dot or Unicode form, such as {pairs[0][0]!a} and "
            f"{pairs[0][1]!a}. They count as separate subjects, and can leak across folds. To "
            "spell them alike: ids.astype(str).str.normalize('NFKC').str.casefold()"
            r".str.strip('. \t\r\n\ufeff\u200b\u200e\u200f\u2060').",
        )


def _clock_name(timeline: "Timeline") -> str:
    return "the index" if timeline.time is None else f"column {timeline.time!r}"


def warn_of_steps_back(timeline: "Timeline") -> None:
    """Warn of a clock that wraps or restarts. Rows that are merely out of order are no fault."""
    if timeline.steps_back is None:
        return
    (times, rows, falls), clock = timeline.steps_back, timeline.needed_clock()
    groups, values = clock.groups, numbers_of(times)
    n_falls = np.bincount(groups.of(falls), minlength=len(groups))
    day = clock.unit and nanoseconds_in("D") / nanoseconds_in(clock.unit)
    local = numbers_of(clock.times.tz_localize(None)) if clock.is_zoned else clock.readings

    # Each period, and where it begins: a clock without AM and PM goes round from one o'clock.
    periods = [(day, 0), (day / 2, day / 24)] if day else [(each, 0.0) for each in _DAYS]
    periods += [(each, 0) for each in _COUNTERS if clock.is_numeric]
    found: dict[int, float] = {}  # for each row, the period of the clock, or 0 if it restarts
    for group in np.flatnonzero((n_falls > 0) & (n_falls * _BY_CHANCE < groups.sizes)):
        first, stop = groups.firsts[group], groups.stops[group]
        own = values[first:stop]
        own_falls = np.flatnonzero(own[1:] < own[:-1]) + 1
        for period, begin in periods:
            if (wraps := _wraps(own, own_falls, local[first:stop] - begin, period)).size:
                found |= dict.fromkeys(first + wraps, period)
                break
        else:
            pairs, merged = pairwise(np.split(own, own_falls)), clock.readings[first:stop]
            found |= {first + k: 0 for k in own_falls if _overlap(*next(pairs), merged)}
    if not found:
        return
    k = min(found, key=rows.__getitem__)
    if period := found[k]:
        duration = f"pd.Timedelta('{'1D' if period == day else '12h'}')"
        advice = (
            "as at midnight or when a counter wraps, so sorting puts later rows first. Give full "
            "dates, or replace each subject's times t by "
            f"t + {f'{period:.0f}' if clock.is_numeric else duration} * (t < t.shift()).cumsum(). "
            "If merely unsorted, sort with kind='stable'."
        )
    else:
        advice = (
            "so the times overlap, and sorting interleaves them. For separate trials, add "
            "(t < t.shift()).cumsum() of each subject's times t to `by`. If daylight saving "
            "ended, use .dt.tz_localize(zone, ambiguous='infer'). For rows saved twice, use "
            "drop_duplicates()."
        )
    others = f" (and in {len(found) - 1} more)" * (len(found) > 1)
    warn(
        WarningKind.TIME_STEPS_BACK,
        f"The time in {_clock_name(timeline)} steps back from {times[k - 1]} to {times[k]} in "
        f"{timeline.row_name(rows[k])}{others}, {advice}",
    )


def _wraps(times: Any, falls: Ints, in_order: Any, period: float) -> Ints:
    """Return the falls of about one whole period, if all the times lie within one period."""
    if in_order[-1] > (in_order[0] // period + 1) * period:
        return falls[:0]
    drops = (times[falls - 1] - times[falls]).astype(np.float64)
    wraps = period - drops <= min(period / 12, 3 * float(np.diff(in_order).max()))
    # Other long steps back mean that rows or files are out of order.
    return falls[:0] if (drops[~wraps] > period / 48).any() else falls[wraps]


def _overlap(first: Any, second: Any, merged: Any) -> bool:
    """Tell whether two ascending runs of times each cover the same period in full.

    Either they repeat the same times, or merging them gives short, uneven steps. Two parts of one
    recording, such as its odd and even rows, merge into steps as even as their own.
    """
    margin = _BY_CHANCE // 2
    if min(len(first), len(second)) < _BY_CHANCE or first[0] >= second[-1]:
        return False
    end = first[first >= second[0]]
    if end[0] < end[-1] and np.array_equal(end, second[: len(end)]):
        return True
    low, high = max(first[0], second[0]), min(first[-1], second[-1])
    shared = [np.unique(run[(run >= low) & (run <= high)]) for run in (first, second)]
    if second[margin - 1] >= first[-margin] or min(map(len, shared)) < margin:
        return False
    both = np.concatenate(shared)
    order = np.argsort(both, kind="stable")
    between_runs = np.diff(both[order])[np.diff(order < len(shared[0]))]
    if len(between_runs) < max(_BY_CHANCE - 1, min(map(len, shared))):
        return False
    within_runs = np.quantile(np.concatenate([np.diff(run) for run in shared]), 0.1)
    steps = np.diff(merged[merged.searchsorted(low) : merged.searchsorted(high, "right")])
    short, long = np.quantile(steps, [0.1, 0.9])
    return bool(np.quantile(between_runs, 0.25) < 0.75 * within_runs and short <= 0.75 * long)


def warn_of_table(recording: "Recording", size: Any, bounds: Ints) -> None:
    """Warn of rows that do not belong together, and of unlikely signals. `size` is a window's."""
    if keys := keys_of_series(recording):  # which is why times step back, or are equal
        _warn_of_several_series(recording, keys, bounds)
    else:
        warn_of_steps_back(recording)
    if not keys and _has_shuffled_ties(recording):
        warn(
            WarningKind.SHUFFLED_TIES,
            f"Rows with equal times in {_clock_name(recording)} are not in the order of their "
            "index, as other rows are. sort_values() shuffles such rows, which changes the "
            "entropy. Pass the table unsorted, or sort it with kind='stable', oldest rows first. "
            "If this order is right, use reset_index(drop=True).",
        )
    names, groups = recording.signals, recording.groups
    if _is_transposed(recording, size):
        warn(
            WarningKind.AXES_SWAPPED,
            f"The table was read as {len(names)} signals of {groups.n_rows} moments each, with "
            "time down the rows. If it is (channels, time), pass its transpose, data.T. If each "
            "row is a recording, pass dict(enumerate(data)). If it is right as it is, name "
            "the signals with signals=...",
        )
    elif not recording.signals_named and len(names) > 1 and groups.n_rows > len(groups):
        odd = [name for name in names if _is_label_or_counter(recording, name)]
        if 0 < len(odd) < len(names):
            rest = [name for name in names if name not in odd]
            warn(
                WarningKind.UNLIKELY_SIGNALS,
                f"The columns {first_few(odd)} were taken as signals because they are numeric, "
                "but they look like labels, covariates, counters or timestamps. A label among the "
                f"features gives itself away. Name the real ones, as in signals={rest[:10]}, and "
                "give a clock as time=...",
            )


def _warn_of_several_series(recording: "Recording", keys: list[Key], bounds: Ints) -> None:
    columns = [pd.Series(key.at(recording), copy=False) for key in keys]
    if not (found := _spanned(run_starts(columns, recording.groups.n_rows), bounds)):
        return
    names = [f"level_{key.level}" if key.name is None else key.name for key in keys]
    titles = (
        f"column {key.name!r}"
        if key.level is None
        else f"index level {key.level if key.name is None else key.name!r}"
        for key in keys
    )
    more = ". If they are signals of one subject, you can also pivot them" * (len(keys) == 1)
    if any(key.name is None for key in keys):
        levels = enumerate(recording.frame.index.names)
        named = [f"level_{k}" if name is None else name for k, name in levels]
        more = f", after naming the levels with .rename_axis({named})"
    warn(
        WarningKind.SEPARATE_SERIES,
        f"{found[1]} span separate series, told apart by {' and '.join(titles)}, whose rows count "
        f"as consecutive. To cut each on its own, give by={[*recording.by, *names]}{more}.",
    )


def _has_shuffled_ties(timeline: "Timeline") -> bool:
    """Tell whether the index runs with the times, but not among the rows that have equal times."""
    clock = timeline.clock
    if clock is None or timeline.source.times is None or timeline.steps_back:
        return False
    frame, kept = timeline.frame, slice(None) if timeline.order is None else timeline.order
    has_row_numbers = frame.index.dtype == np.int64 and not isinstance(frame.index, pd.RangeIndex)
    if not has_row_numbers or timeline.source.filled is not None:
        return False
    is_tie = clock.readings[1:] == clock.readings[:-1]
    is_tie[clock.groups.firsts[1:] - 1] = False
    if not is_tie.any():
        return False
    index = frame.index.to_numpy()[kept]
    rises, falls = index[1:] > index[:-1], index[1:] < index[:-1]
    if rises[~is_tie].sum() < falls[~is_tie].sum():
        rises, falls = falls, rises
    is_order_of_recording = rises[~is_tie].sum() >= max(20 * falls[~is_tie].sum(), _BY_CHANCE)
    if not is_order_of_recording or np.count_nonzero(falls & is_tie) < _BY_CHANCE:
        return False
    # Unless they were sorted by another column too.
    others = (each.array[kept] for _, each in frame.select_dtypes(["number", "datetime"]).items())
    return not any((values[1:] > values[:-1])[is_tie].all() for values in others)


def _is_transposed(recording: "Recording", size: Any) -> bool:
    names, n_rows = recording.signals, recording.groups.n_rows
    fits_across = isinstance(size, int | np.integer) and n_rows < size <= len(names)
    is_wide = len(names) >= max(MANY_COLUMNS, 2 * n_rows) or fits_across
    if recording.signals_named or not (is_wide and n_rows):
        return False
    # Moments in time are named alike, as 0, 1 or t0, t1. Signals have names of their own.
    return len({re.sub(r"[\d.:+-]", "", str(name)) for name in names}) == 1


def _is_label_or_counter(recording: "Recording", name: Hashable) -> bool:
    """Tell a column that is binary, constant within groups, or only ever rises."""
    groups = recording.groups
    first = recording.signal_at(name, np.arange(min(groups.sizes[0], _FIRST_ROWS)))
    if (first[1:] < first[:-1]).any() and ((first != 0) & (first != 1)).any():
        return name == "Unnamed: 0"
    values = recording.signal(name)
    changes = values[1:] != values[:-1]
    changes[groups.firsts[1:] - 1] = False
    is_label = (len(groups) > 1 and not changes.any()) or ((values == 0) | (values == 1)).all()
    rises = changes.sum() >= _LEAST_RISES and (values[1:] > values[:-1])[changes].all()
    return bool(is_label or rises or name == "Unnamed: 0")


def warn_of_summed_clock(recording: "Recording", rows_per_window: Ints) -> None:
    """Warn if windows of time on a sum of intervals cannot be what was meant."""
    if not recording.needed_clock().is_summed or not rows_per_window.size:
        return
    name, unit, sizes = recording.signals[0], recording.intervals, recording.groups.sizes
    missing = np.flatnonzero(np.isnan(recording.signal(name)))
    n_missing = np.bincount(recording.groups.of(missing), minlength=len(sizes))
    if np.median(rows_per_window) < 2 <= np.median(sizes):
        warn(
            WarningKind.INTERVALS_UNIT,
            f"Most windows hold only one interval. Check that {name!r} is in {unit!r}, as "
            f"intervals={unit!r} says.",
        )
    elif (n_missing > np.maximum(sizes / 10, 1)).any():
        warn(
            WarningKind.INTERVALS_MISSING,
            f"{missing.size} of the {sizes.sum()} intervals are missing. Each was taken to last "
            "as long as those before it, so the windows' times are estimates. Give the times of "
            "the beats as time=..., or cut the windows before masking.",
        )


def warn_of_gaps(recording: "Recording", bounds: Ints, cut: "Cut") -> None:
    """Warn of beats that do not fit the clock, and of gaps that are wrongly marked or unmarked."""
    clock = recording.clock
    if not len(bounds):
        return
    if clock is not None and recording.period is None:
        if cut.beats.repeats.size or cut.beats.lead.any():
            _warn_of_beats(recording, clock, cut.beats)
        if recording.max_gap < np.inf:
            _warn_of_max_gap(clock, len(cut.over_max_gap))
            return
        rows = np.setdiff1d(_evident_gaps(recording, clock), cut.beats.gaps)
        if found := _spanned(rows, bounds):
            row, windows = found
            step, median = clock.steps(row), recording.typical_steps.median[clock.groups.of(row)]
            warn(
                WarningKind.GAP,
                f"{windows} span a hole in time, and the rows around it count as consecutive. The "
                f"first is a step of {_length(clock, step)} to {recording.place(row)}, where the "
                f"median step is {_length(clock, median)}. Give max_gap: the longest time between "
                "rows that is no gap.",
            )
    order, n_bouts = recording.order, len(recording.source.starts)
    is_untimed = recording.source.times is None
    if is_untimed and order is not None and n_bouts * _LEAST_BOUT <= len(order):
        rows = recording.groups.inner(np.flatnonzero(np.diff(order) > 1) + 1)
        if found := _spanned(rows, bounds):
            warn(
                WarningKind.SEPARATE_SERIES,
                f"{found[1]} span separate stretches of the table, which count as consecutive "
                f"(first: {recording.place(found[0])}). If time passed in between, as between "
                "sleep stages, give time and max_gap, or add (stage != stage.shift()).cumsum() to "
                f"`by`. Otherwise use data.sort_values({recording.by}, kind='stable').",
            )


def _warn_of_beats(recording: "Recording", clock: Clock, found: Mismatch) -> None:
    groups, name, unit = recording.groups, recording.signals[0], recording.intervals
    spans = clock.readings[groups.stops - 1] - clock.readings[groups.firsts]
    allowed = _MOST_MISMATCH * spans + 2 * recording.typical_steps.median
    check_unit = f"check that {name!r} is in {unit!r}"
    owners = groups.of(found.repeats)
    repeats = found.repeats[np.bincount(owners)[owners] >= _LEAST_REPEATS]
    if (rows := np.append(repeats, groups.firsts[-found.lead > allowed])).size:
        warn(
            WarningKind.BEATS_STORED_TWICE,
            "The intervals add up to more time than the clock shows, from "
            f"{recording.place(rows[0])}. Beats that are stored twice make a rhythm look regular. "
            f"Remove them, as with drop_duplicates(), or {check_unit}.",
        )
    if (rows := groups.firsts[found.unplaced > allowed]).size:
        warn(
            WarningKind.BEATS_ABSENT,
            "The intervals add up to less time than the clock shows, from "
            f"{recording.place(rows[0])}, and the times are too coarse to mark the absent beats. "
            "Give finer times, leave intervals out if the rows are samples and not beats, or "
            f"{check_unit}.",
        )


def _warn_of_max_gap(clock: Clock, n_over: int) -> None:
    if n_over <= _BY_CHANCE:
        return
    n_steps = sum(np.count_nonzero(steps > 0) for _, steps in clock.all_steps())
    if 3 * n_over > n_steps:
        warn(
            WarningKind.MAX_GAP_TOO_SMALL,
            f"{n_over} of the {n_steps} steps from row to row are over max_gap, so few templates "
            "are left. If such steps are normal for the device, raise max_gap above them.",
        )


def _evident_gaps(recording: "Recording", clock: Clock) -> Ints:
    """Return the rows that follow a step which is too long to be normal for their group."""
    if recording.time is None and getattr(recording.frame.index, "freq", None) is not None:
        return np.empty(0, np.int64)
    n_steps, _, median, long = recording.typical_steps
    median = np.minimum(median, long)  # of two steps, the shorter
    rows = clock.steps_over(_LEAST_GAP * median)
    owners = clock.groups.of(rows)
    multiples, grid = clock.steps(rows) / median[owners], grid_at(clock, rows, np.inf)
    # Missed beats and pauses are normal, and so is the long tail of random or bursty times.
    is_long = multiples > np.maximum(_LONG_GAP, 5 * long[owners] / median[owners])
    # One row absent from a nearly full grid is evident, and so are nine on a coarse clock.
    n_rows = clock.groups.sizes[owners]
    n_skipped = np.bincount(owners, (multiples - 1) * (multiples <= _LONG_GAP))[owners]
    is_full = n_rows >= _LEAST_FILLED * (n_rows + n_skipped)
    on_grid = grid.is_regular & is_full & (recording.intervals is None)
    is_coarse = (grid.rows_per_step > 2) & (long < 1.5 * median)[owners]
    is_steady = (grid.scatter < 0.05) & (n_steps[owners] >= _BY_CHANCE)
    lacks_nine = (multiples - 1) * grid.rows_per_step > 9
    return rows[is_long | (is_steady & (on_grid | (is_coarse & lacks_nine)))]


def _spanned(rows: Ints, bounds: Ints) -> tuple[Any, str] | None:
    """Find the first of these rows that shares a window with the row before, and count such."""
    first = np.searchsorted(rows, bounds[:, 0], "right")
    windows = np.flatnonzero(first < np.searchsorted(rows, bounds[:, 1]))
    if not windows.size:
        return None
    count = f"{windows.size} of {len(bounds)} windows (first window {windows[0]})"
    return rows[first[windows[0]]], count


def _length(clock: Clock, length: Any) -> str:
    """Write a length on the clock, in seconds if its unit is known."""
    return f"{length * clock.ticks_per_unit() / 1e9:g} s" if clock.unit else f"{length:g}"


def warn_of_short_groups(recording: "Recording", bounds: Ints, shares: Floats, size: Any) -> None:
    """Warn of the groups that got no window. `shares` says how much of one each fills."""
    groups = recording.groups
    left_out = np.flatnonzero(np.bincount(groups.of(bounds[:, 0]), minlength=len(groups)) == 0)
    empty = list(map(repr, recording.empty_ids))
    if not (left_out.size or empty) or _is_transposed(recording, size):
        return
    if not left_out.size:
        warn(
            WarningKind.NO_WINDOW,
            f"The recordings {first_few(list(recording.empty_ids))} have no rows, and get no "
            "window. Check their files, or leave them out.",
        )
        return
    if recording.by:
        firsts = groups.firsts[left_out[np.argsort(recording.ranks[left_out])]]
        count = left_out.size + len(empty)
        names = ", ".join([*empty, *map(recording.subject, firsts[:5])][:5])
        names += " and others" * (count > 5)
        found = (
            f"{count} of {len(groups) + len(empty)} subjects are too short for a window of "
            f"size={size!r}, and get no window: {names}. The longest of them"
        )
    else:
        found = f"There is no window of size={size!r}, since the recording is too short. It"
    warn(WarningKind.NO_WINDOW, f"{found} {_how_to_keep(recording, shares[left_out])}")


def warn_of_lost_events(recording: "Recording", labels: pd.Index, shares: Floats, of: int) -> None:
    """Warn of the events that got no window. An unknown subject has no share of one, but NaN."""
    if not len(labels):
        return
    reasons = []
    if n_unknown := np.count_nonzero(np.isnan(shares)):
        reasons.append(f"For {n_unknown}, the subject is not in the data.")
    if n_outside := np.count_nonzero(shares < 0.01):
        reasons.append(f"For {n_outside}, next to nothing was recorded just before.")
    if (unfinished := shares[shares >= 0.01]).size:
        reasons.append(f"For {unfinished.size}, the best {_how_to_keep(recording, unfinished)}")
    warn(
        WarningKind.NO_WINDOW,
        f"{len(labels)} of {of} events get no window (index {first_few(labels.tolist())}). "
        + " ".join(reasons),
    )


def _how_to_keep(recording: "Recording", shares: Floats) -> str:
    """Say how full the fullest of some unfinished windows is, and how to keep them."""
    best, least = (math.floor(share * 100) / 100 for share in (shares.max(), shares.min()))
    if best >= 0.5:
        whom = "it" if shares.size == 1 else "them all" if least >= 0.5 else "the longer ones"
        advice = f"Keep {whom} with partial={max(least, 0.5)}, or use a smaller size."
    else:
        clock = recording.clock
        has_unit = recording.intervals or (clock is not None and clock.is_numeric and clock.unit)
        check = ", or check the unit of time" if has_unit else ""
        advice = f"Use a smaller size{', or check sampling_rate' if recording.period else check}."
    return f"fills {best:.0%} of one. {advice}"

"""Guess which columns tell apart several series in one group. Only a warning rests on this.

Two rows cannot be successive points of one series if they have the same time, or if they lie on
levels far apart between which the signal keeps jumping. A column tells series apart if it differs
between nearly all such rows, and each of its values goes on from time to time. A beat label or a
sleep stage marks rows of one series, which follow one another.
"""

import re
from collections.abc import Hashable, Iterator
from itertools import combinations
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._typing import Floats, Ints
from .reading.times import nanoseconds_in

if TYPE_CHECKING:
    from .clocks.recording import Recording

_STRETCH, _N_STRETCHES = 1024, 4  # a long table is judged by a sample, so its length costs no time
_N_TIMES, _MOST_ROWS = 16, 65_536  # of a sample by time
_TIME = re.compile(r"(?i)time|^t$")
_BY_CHANCE = 8  # pairs of rows
_NEARLY_ALL = 0.9
_OFTEN = 0.25  # of the steps from row to row
_SMOOTHER, _FAR = 1.5, 5  # ratios of a signal's steps: between series, and within them
_TAIL = 20  # one value in this many, at either end, may be an outlier
_LEAST_VOID = 0.05  # of the range of the others
_MOST_SIGNALS, _MOST_PAIRED = 3, 8  # that are looked at
_BEAT = (0.2, 2.5)  # seconds
_COMMONEST_BEAT = 0.45  # the least share of it, which is in bigeminy


class Key(NamedTuple):
    """A column, or a level of the index, which may have no name."""

    name: Hashable
    values: Any
    level: int | None = None

    def at(self, recording: "Recording", rows: Ints | None = None) -> Any:
        """Return some rows in order, or all. A dict's signals are not in its table."""
        if self.level is not None or self.name not in recording.signals:
            return self.values[recording.table_rows(slice(None) if rows is None else rows)]
        return recording.signal(self.name) if rows is None else recording.signal_at(self.name, rows)


class _Sample:
    """Rows in the order of group and time. Step k goes from row k to the next."""

    def __init__(self, recording: "Recording", rows: Ints, times: Any) -> None:
        self.recording, self.rows, self.times = recording, rows, times
        self.groups = recording.groups.of(rows)
        self.is_step = self.groups[1:] == self.groups[:-1]
        self.is_tie = np.zeros_like(self.is_step)
        if times is not None:
            self.is_tie = self.is_step & (times[1:] == times[:-1])
        self.moments = np.append(0, np.cumsum(~self.is_tie))
        self.signals = {
            name: recording.signal_at(name, rows) for name in recording.signals[:_MOST_SIGNALS]
        }


def keys_of_series(recording: "Recording") -> list[Key]:
    """Return the columns or index levels that tell series apart, or none."""
    keys, n_rows = _candidates(recording), recording.groups.n_rows
    is_timed = recording.source.times is not None
    # Beats that are in order are checked against their own intervals.
    has_beats = recording.intervals and is_timed and recording.steps_back is None
    if not keys or n_rows <= _BY_CHANCE or has_beats:
        return []
    if not is_timed and (found := _by_hidden_clock(recording, keys)):
        return found
    rows = np.arange(min(n_rows, _STRETCH * _N_STRETCHES))
    rows += rows // _STRETCH * ((n_rows - len(rows)) // (_N_STRETCHES - 1))
    sample = _Sample(recording, rows, recording.needed_clock().readings[rows] if is_timed else None)
    return _by_equal_times(sample, keys, is_sure=False) or _by_levels(sample, keys)


def _candidates(recording: "Recording") -> list[Key]:
    frame, clock = recording.frame, getattr(recording.source.time_column, "name", None)
    taken = {*recording.by, clock, *(recording.signals if len(recording.signals) == 1 else ())}
    taken |= set(recording.signals) if recording.signals_named else set()
    keys = [Key(name, frame[name].array) for name in frame.columns if name not in taken]
    index = frame.index
    if isinstance(index, pd.MultiIndex):
        levels = enumerate(zip(index.names, index.codes, strict=True))
        keys = [Key(*each, k) for k, each in levels if each[0] not in taken - {None}] + keys
    elif index.name not in {None, *taken}:
        keys.insert(0, Key(index.name, index.array, 0))
    return keys


def _by_hidden_clock(recording: "Recording", keys: list[Key]) -> list[Key]:
    """Without times, go by a column or level that looks like them, or that numbers the rows."""
    index = recording.frame.index
    levels = getattr(index, "levels", [index])
    kinds = [(key.values if key.level is None else levels[key.level]).dtype.kind for key in keys]
    timelike = [
        key
        for key, kind in zip(keys, kinds, strict=True)
        if kind in "Mm" or (kind in "iuf" and _TIME.search(str(key.name)))
    ]
    innermost = [
        key
        for key, kind in zip(keys, kinds, strict=True)
        if key.level is not None and kind in "iuf"
    ][-1:]
    for clock in [*timelike[:1], *innermost] if len(keys) > 1 else []:
        own = clock.at(recording)
        values = pd.Index(own.astype(float) if str(own.dtype) == "float16" else own, copy=False)
        if _only_rises(values, recording):
            continue
        codes = pd.factorize(values[:_STRETCH])[0]
        counts_rows = bool(np.mean(codes[1:] != codes[:-1]) >= _NEARLY_ALL)
        is_stacked = clock.level is not None and clock.level < index.nlevels - 1
        if not (counts_rows or is_stacked or any(clock is each for each in timelike)):
            continue
        # Where the times of one series restart, its first ones come again.
        firsts = values[: _STRETCH * _N_STRETCHES].unique()[:_N_TIMES]
        rows = np.flatnonzero(values.isin(firsts))[:_MOST_ROWS]
        times = pd.factorize(values[rows])[0]
        by_time = np.lexsort([times, recording.groups.of(rows)])
        sample = _Sample(recording, rows[by_time], times[by_time])
        others = [key for key in keys if key is not clock]
        if found := _by_equal_times(sample, others, is_sure=counts_rows):
            return found
        if clock.level == index.nlevels - 1 and (found := _at_restarts(recording, values, others)):
            return found
    return []


def _at_restarts(recording: "Recording", times: pd.Index, keys: list[Key]) -> list[Key]:
    """Find an index level that seldom changes, but does so wherever the times fall."""
    is_fall = pd.array(times[1:] < times[:-1], "boolean").to_numpy(bool, na_value=False)
    falls = recording.groups.inner(np.flatnonzero(is_fall) + 1)
    for key in reversed([key for key in keys if key.level is not None and falls.size]):
        changes = np.diff(key.at(recording)) != 0
        if changes[falls - 1].all() and _BY_CHANCE * changes.sum() < len(times):
            return [key]
    return []


def _only_rises(values: pd.Index, recording: "Recording") -> bool:
    if not isinstance(values.dtype, np.dtype):
        return False
    rows = np.arange(_N_TIMES, len(values), max(len(values) // (_STRETCH * _N_STRETCHES), 1))
    rows = np.append(np.arange(min(_N_TIMES, len(values))), rows)
    stays = values[rows[1:]] <= values[rows[:-1]]
    return not (stays & (np.diff(recording.groups.of(rows)) == 0)).any()


def _labels(sample: _Sample, keys: list[Key]) -> Iterator[tuple[Key, Ints]]:
    """Yield the keys whose values recur, numbered from 0, with -1 where missing."""
    recording, rows = sample.recording, sample.rows
    for key in keys:
        try:
            codes, distinct = pd.Series(key.at(recording, rows), copy=False).factorize()
        except (TypeError, ValueError, NotImplementedError):  # cells that are lists, for one
            continue
        if distinct.dtype.kind == "f" and np.modf(np.asarray(distinct, float))[0].any():
            continue  # a measurement
        if 1 < len(distinct) <= len(rows) / 2 and np.mean(codes >= 0) >= _NEARLY_ALL:
            yield key, codes


def _successive(sample: _Sample, codes: Ints) -> tuple[Ints, Ints]:
    """Return each row that has a next one of its own group and label, and that one."""
    order = np.lexsort([codes, sample.groups])
    same = (np.diff(codes[order]) == 0) & (np.diff(sample.groups[order]) == 0)
    return order[:-1][same], order[1:][same]


def _by_equal_times(sample: _Sample, keys: list[Key], *, is_sure: bool) -> list[Key]:
    """Find the fewest keys that differ between rows of the same time.

    Unless it `is_sure` that a series has each time once, the clock may just be coarse.
    """
    n_ties = np.count_nonzero(sample.is_tie)
    if n_ties < _BY_CHANCE:
        return []
    labels = sorted(_labels(sample, keys), key=lambda each: each[1].max())
    most_left = (1 - _NEARLY_ALL) * n_ties
    alike = np.all([sample.is_tie, *(codes[1:] == codes[:-1] for _, codes in labels)], axis=0)
    if np.count_nonzero(alike) > most_left:  # not even all of them together
        return []
    n_left = [np.count_nonzero(_waits(sample, codes) == 0) for _, codes in labels]
    singles = [[labels[k]] for k in np.argsort(n_left, kind="stable") if n_left[k] <= most_left]
    partial = [each for each, left in zip(labels, n_left, strict=True) if left > most_left]
    levels = [each for each in partial if each[0].level is not None]
    for chosen in filter(None, [*singles, *combinations(partial[:_MOST_PAIRED], 2), levels]):
        codes = np.zeros(len(sample.rows), np.int64)
        for _, own in chosen:
            codes = pd.factorize(codes * (own.max() + 2) + own)[0]
        found, waits = [key for key, _ in chosen], _waits(sample, codes)
        goes_on = np.count_nonzero(waits == 1) >= max(_OFTEN * len(waits), _BY_CHANCE)
        fits = goes_on and np.count_nonzero(waits == 0) <= most_left
        if fits and (is_sure or not _is_coarse_clock(sample, found, codes)):
            return found
    return []


def _waits(sample: _Sample, codes: Ints) -> Ints:
    """Return how many times later each row's label comes again: 0 for the same time."""
    before, after = _successive(sample, codes)
    return np.asarray(sample.moments[after] - sample.moments[before])


def _is_coarse_clock(sample: _Sample, keys: list[Key], codes: Ints) -> bool:
    """Tell whether the keys only count the rows within a tick, or label beats that alternate."""
    if sample.recording.steps_back is not None:  # the table has the series one after another
        return False
    is_rare = codes != np.bincount(codes).argmax()
    is_tied = np.append(sample.is_tie, False) | np.append(False, sample.is_tie)
    if _may_be_beats(sample, codes) and is_tied[is_rare].mean() < _NEARLY_ALL:
        return True
    steps = [
        _steps(sample, values, codes)
        for name, values in sample.signals.items()
        if name not in [key.name for key in keys]
    ]
    if any(between > _SMOOTHER * within for between, within in steps):
        return False
    is_numeric = all(key.level is None and key.values.dtype.kind in "iuf" for key in keys)
    return is_numeric or any(within > _SMOOTHER * between for between, within in steps)


def _by_levels(sample: _Sample, keys: list[Key]) -> list[Key]:
    """Find a key that changes at many rows, and with it the level of a signal."""
    signals = {name: values for name, values in sample.signals.items() if _jumps_often(values)}
    if sample.recording.intervals or not signals:
        return []
    least = max(_OFTEN * len(sample.rows), _BY_CHANCE)
    labels = [
        (key, codes)
        for key, codes in _labels(sample, keys)
        if np.count_nonzero(sample.is_step & (codes[1:] != codes[:-1])) >= least
        and not _may_be_beats(sample, codes)
    ]
    for name, values in signals.items():
        found = []
        for key, codes in (each for each in labels if each[0].name != name):
            between, within = _steps(sample, values, codes)
            if between > _FAR * within > 0 and not _are_bins(values, codes, within):
                found.append((within, key))
        if found:
            return [min(found, key=lambda each: each[0])[1]]
    return []


def _jumps_often(values: Floats) -> bool:
    """Tell whether a signal's steps are large enough for it to switch between levels."""
    present = values[np.isfinite(values)]
    return len(present) > _BY_CHANCE and bool(
        np.abs(np.diff(present)).mean() > _OFTEN * np.abs(present - present.mean()).mean()
    )


def _are_bins(values: Floats, codes: Ints, within: float) -> bool:
    """Tell whether the labels only divide up a signal's range: without overlap, or a void."""
    present = np.isfinite(values) & (codes >= 0)
    by_value = codes[present][np.lexsort([codes[present], values[present]])]
    overlap = np.count_nonzero(np.diff(by_value)) > 2 * codes.max()
    return not overlap and _void_between_levels(values) <= within


def _void_between_levels(values: Floats) -> float:
    """Return the widest range that a signal often jumps over and has no value in, or 0."""
    ordered = np.sort(values[np.isfinite(values)])
    if len(ordered) <= _BY_CHANCE:
        return 0
    tail = len(ordered) // _TAIL
    ordered = ordered[tail : len(ordered) - tail]
    lowest = int(np.diff(ordered).argmax())
    void, is_above = (
        ordered[lowest + 1] - ordered[lowest],
        values[np.isfinite(values)] > ordered[lowest],
    )
    is_wide = void > _LEAST_VOID * (ordered[-1] - ordered[0])
    return float(void) if is_wide and np.diff(is_above).mean() >= 1 / _TAIL else 0


def _steps(sample: _Sample, values: Floats, codes: Ints) -> tuple[float, float]:
    """Return a signal's mean step to a next row of another label, and to the next of its own."""
    before, after = _successive(sample, codes)
    changes: NDArray[np.bool_] = sample.is_step & (codes[1:] != codes[:-1])
    between, within = (
        float(np.abs(each[np.isfinite(each)]).sum()) / max(np.isfinite(each).sum(), 1)
        for each in (np.diff(values)[changes], values[after] - values[before])
    )
    return between, within


def _may_be_beats(sample: _Sample, codes: Ints) -> bool:
    """Tell whether one label prevails as normal beats do, and rows may come at a heart's rate."""
    if np.bincount(codes + 1).max() < _COMMONEST_BEAT * len(codes):
        return False
    recording = sample.recording
    clock = recording.clock
    if clock is None or clock.unit is None or clock.is_summed:
        return recording.period is None
    steps = np.diff(clock.readings[sample.rows])[sample.is_step & (np.diff(sample.rows) == 1)]
    n_long = np.count_nonzero(steps) // 100  # on a coarse clock, most steps are 0
    usual = np.sort(steps)[: len(steps) - n_long].mean() if len(steps) else 0
    return bool(_BEAT[0] <= usual * nanoseconds_in(clock.unit) / 1e9 <= _BEAT[1])

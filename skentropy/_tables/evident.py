"""Warn of evident holes inside windows, when no `max_gap` says what a hole is."""

import numpy as np
import pandas as pd

from .._interface.warning import warn_of_quality
from .._kernels.jit import Floats, Ints
from .recording import Recording
from .spacing import spacing_of, steps_of
from .timeline import runs

_LEAST_STEPS = 8  # fewer could lie on a grid by chance
_LEAST_HOLE = 1.75  # in steps
_LEAST_BOUT = 10
_STRETCH, _N_STRETCHES = 256, 8


def as_option(recording: Recording, length: float) -> str:
    """Write a length on the clock as a value for `max_gap`, to two digits."""
    if recording.unit is None:
        return np.format_float_positional(length, 2, fractional=False, trim="-")
    return repr(_duration(length * recording.unit, 2))


def _duration(nanoseconds: float, digits: int) -> str:
    units = {"D": 86_400e9, "h": 3600e9, "min": 60e9, "s": 1e9, "ms": 1e6, "us": 1e3}
    unit = next((name for name, length in units.items() if nanoseconds >= length), "us")
    return (
        np.format_float_positional(nanoseconds / units[unit], digits, fractional=False, trim="-")
        + unit
    )


def doubt_holes(recording: Recording, bounds: Ints) -> None:
    """Warn if a window joins rows between which much time has evidently passed."""
    if recording.clock is not None:
        steps = steps_of(recording.clock, recording.firsts)
        rows, limits = _evident(steps, recording)
        if found := _joined(rows, bounds):
            hole, where = found
            row, unit = rows[hole], recording.unit
            length = f"{steps[row]:g}" if unit is None else _duration(steps[row] * unit, 3)
            warn_of_quality(
                "hole",
                f"{where} a hole in time, and the rows on either side of it count as consecutive. "
                f"The first is a step of {length} to {_row(recording, row)}. To keep templates "
                f"from spanning holes, give max_gap={as_option(recording, limits[hole])}, or "
                "whatever the longest ordinary step is.",
            )
    if recording.clock is None or recording.is_summed:
        rows = _bouts(recording)
        if found := _joined(rows, bounds):
            hole, where = found
            warn_of_quality(
                "hole",
                f"{where} separate stretches of the table, as when `by` names a sleep stage, and "
                f"they count as consecutive. The first goes on at {_row(recording, rows[hole])}. "
                "If time passed in between, give time=... and max_gap=..., or add to `by` a "
                "number for each bout: (stage != stage.shift()).cumsum(). If none did, sort "
                f"first: data.sort_values({recording.by}, kind='stable').",
            )


def _row(recording: Recording, row: int) -> str:
    subject = f", of subject {recording.subject(recording.groups[row])}" if recording.by else ""
    return f"row {recording.order[row]}{subject}"


def _joined(rows: Ints, bounds: Ints) -> tuple[int, str] | None:
    """Find the first of these rows that shares a window with the row before it."""
    first = np.searchsorted(rows, bounds[:, 0], "right")
    windows = np.flatnonzero(first < np.searchsorted(rows, bounds[:, 1]))
    if not windows.size:
        return None
    count = f"{windows.size} of {len(bounds)} windows (first window {windows[0]}) span"
    return int(first[windows[0]]), count


def _evident(steps: Floats, recording: Recording) -> tuple[Ints, Floats]:
    """Return the rows that follow an evident hole, and for each a `max_gap` that would find it."""
    moving = np.where(steps > 0, steps, np.nan)
    if not np.fmax.reduce(moving) > _LEAST_HOLE * np.fmin.reduce(moving):
        return np.empty(0, np.int64), np.empty(0)
    sample = _sample(recording)
    groups = recording.groups[sample]
    by_group = pd.Series(moving[sample]).groupby(groups)
    usual, long = (by_group.quantile(share, "lower").to_numpy() for share in (0.5, 0.95))
    spacing = spacing_of(steps[sample], usual[groups], groups)
    spacing = spacing.at(np.searchsorted(sample, recording.firsts))
    steady = (spacing.scatter < 0.05) & (by_group.count().to_numpy() >= _LEAST_STEPS)

    # Missed beats and pauses are ordinary, and so is the long tail of random or bursty times.
    least, advice = np.maximum(10 * usual, 5 * long), np.maximum(3 * usual, 2 * long)
    # One row absent from a grid is evident, and so are nine from a clock that ticks seldom.
    grid = steady & spacing.is_grid & (recording.intervals is None)
    coarse = steady & (spacing.rows_per_step > 2) & (long < 1.5 * usual)
    n_steps = np.where(grid, _LEAST_HOLE, np.maximum(1 + 9 / spacing.rows_per_step, _LEAST_HOLE))
    least = np.where(grid | coarse, n_steps * usual, least)
    rows = np.flatnonzero(steps > least[recording.groups])
    return rows, np.where(grid | coarse, 1.5 * usual, advice)[recording.groups[rows]]


def _sample(recording: Recording) -> Ints:
    """Return stretches of rows from all through each group, which are enough to judge it by."""
    sizes = recording.sizes
    numbers, groups = runs(np.zeros_like(sizes), np.minimum(-(-sizes // _STRETCH), _N_STRETCHES))
    starts = numbers * np.maximum(sizes[groups] // _N_STRETCHES, _STRETCH)
    return runs(recording.firsts[groups] + starts, np.minimum(sizes[groups] - starts, _STRETCH))[0]


def _bouts(recording: Recording) -> Ints:
    """Return the rows at which a group comes back after other groups, if it does so seldom."""
    if recording.is_sorted:
        return np.empty(0, np.int64)
    is_used = np.zeros(len(recording.frame), bool)
    is_used[recording.order] = True
    rows = np.flatnonzero(steps_of(np.cumsum(is_used)[recording.order], recording.firsts) > 1)
    n_bouts = rows.size + len(recording.sizes)
    return rows if n_bouts * _LEAST_BOUT <= len(recording.order) else rows[:0]

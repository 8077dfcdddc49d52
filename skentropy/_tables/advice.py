"""Warn of evident gaps that no `max_gap` marks, and of a `max_gap` that marks ordinary steps."""

import numpy as np

from .._messages.kinds import WarningKind
from .._messages.warning import warn
from .._typing import Floats, Ints
from .clocks.clock import UNITS, Clock
from .clocks.recording import Recording
from .clocks.spacing import Grid, grid_at
from .reading.times import nanoseconds_in

_LEAST_STEPS = 8  # fewer could lie on a grid by chance
_LEAST_GAP = 1.75  # in steps
_LEAST_BOUT = 10  # rows


def doubt_max_gap(recording: Recording, rows: Ints, grid: Grid) -> None:
    """Warn if many of the steps to these rows, which are over `max_gap`, are ordinary ones."""
    clock = recording.needed_clock()
    n_ordinary = np.count_nonzero(~(clock.steps(rows) >= 1.5 * grid.step))
    if n_ordinary > _LEAST_STEPS and 4 * n_ordinary > len(moving := clock.steps_over(0)):
        warn(
            WarningKind.MAX_GAP_TOO_SMALL,
            f"{rows.size} of the {moving.size} steps from row to row are over max_gap, "
            "ordinary ones among them, so few templates are left. Raise it, as in "
            f"max_gap={_as_option(clock, 3 * np.median(clock.steps(moving)))}.",
        )


def doubt_gaps(recording: Recording, bounds: Ints, marked: Ints) -> None:
    """Warn if a window joins rows between which much time has passed, other than the `marked`."""
    clock = recording.clock
    if clock is not None and len(bounds):
        rows, limits = _evident(recording, clock, marked)
        if found := _joined(rows, bounds):
            gap, where = found
            warn(
                WarningKind.GAP,
                f"{where} a hole in time, and the rows on either side of it count as consecutive. "
                f"The first is a step of {_length(clock, clock.steps(rows)[gap], 3)} to "
                f"{recording.place(rows[gap])}. To keep templates from spanning gaps, give "
                f"max_gap={_as_option(clock, limits[gap])}, or whatever the longest ordinary step "
                "is.",
            )
    order, n_bouts = recording.order, len(recording.source.starts)
    is_untimed = clock is None or clock.is_summed
    if is_untimed and order is not None and n_bouts * _LEAST_BOUT <= len(order):
        rows = recording.groups.inner(np.flatnonzero(np.diff(order) > 1) + 1)
        if found := _joined(rows, bounds):
            gap, where = found
            warn(
                WarningKind.SEPARATE_BOUTS,
                f"{where} separate stretches of the table, as when `by` names a sleep stage, and "
                f"they count as consecutive. The first goes on at {recording.place(rows[gap])}. "
                "If time passed in between, give time=... and max_gap=..., or add to `by` a "
                "number for each bout: (stage != stage.shift()).cumsum(). If none did, sort "
                f"first: data.sort_values({recording.by}, kind='stable').",
            )


def _evident(recording: Recording, clock: Clock, marked: Ints) -> tuple[Ints, Floats]:
    """Return the rows that follow an evident gap, and for each a `max_gap` that would find it."""
    n_steps, _, median, long = recording.usual_steps
    usual = np.minimum(median, long)  # of two steps, the shorter
    # Missed beats and pauses are ordinary, and so is the long tail of random or bursty times.
    least, advice = np.maximum(10 * usual, 5 * long), np.maximum(3 * usual, 2 * long)
    rows = clock.steps_over(_LEAST_GAP * usual)
    groups = np.unique(clock.groups.of(rows))
    grid = grid_at(clock, clock.groups.firsts[groups], np.inf)
    steady = (grid.scatter < 0.05) & (n_steps[groups] >= _LEAST_STEPS)
    # One row absent from a grid is evident, and so are nine from a clock that ticks seldom.
    regular = grid.is_regular & (recording.intervals is None)
    is_even = steady & (regular | ((grid.rows_per_step > 2) & (long < 1.5 * usual)[groups]))
    multiple = np.where(regular, _LEAST_GAP, np.maximum(1 + 9 / grid.rows_per_step, _LEAST_GAP))
    even = groups[is_even]
    least[even], advice[even] = multiple[is_even] * usual[even], 1.5 * usual[even]
    rows = np.setdiff1d(rows[clock.steps(rows) > least[clock.groups.of(rows)]], marked)
    return rows, advice[clock.groups.of(rows)]


def _joined(rows: Ints, bounds: Ints) -> tuple[int, str] | None:
    """Find the first of these rows that shares a window with the row before it."""
    first = np.searchsorted(rows, bounds[:, 0], "right")
    windows = np.flatnonzero(first < np.searchsorted(rows, bounds[:, 1]))
    if not windows.size:
        return None
    count = f"{windows.size} of {len(bounds)} windows (first window {windows[0]}) span"
    return int(first[windows[0]]), count


def _as_option(clock: Clock, length: float) -> str:
    return _length(clock, length, 2) if clock.unit is None else repr(_length(clock, length, 2))


def _length(clock: Clock, length: float, digits: int) -> str:
    """Write a length on the clock, as a duration if its unit is known."""
    unit = ""
    if clock.unit is not None:
        length *= clock.ticks_per_unit()
        unit = next((name for name in UNITS[:-1] if length >= nanoseconds_in(name)), "us")
        length /= nanoseconds_in(unit)
    return np.format_float_positional(length, digits, fractional=False, trim="-") + unit

"""Place the windows of `make_windows`, by count or by duration."""

from typing import Any, NamedTuple

import numpy as np

from ..._typing import Floats, Ints
from ..clocks.clock import Clock
from ..clocks.recording import Recording
from ..reading.groups import runs
from .schedule import Schedule

ROUNDING = 1 - 1e-12  # 0.7 * 10 rows are 7
# The steps of a steady rate, such as 128 Hz, differ by the clock's rounding: by one part in this
# many, or by one tick if they are a whole number of ticks, and at least this many. Two shorter
# steps may differ by a skipped row. The unit that the times are written in plays no part.
_STEADY, _LEAST_TICKS = 100, 3


class Placed(NamedTuple):
    """The rows of each window, and for a window of time its edges in ticks."""

    bounds: Ints
    edges: Ints | None = None

    def take(self, windows: Any) -> "Placed":
        """Return some of the windows."""
        return Placed(self.bounds[windows], None if self.edges is None else self.edges[windows])


def by_count(recording: Recording, size: int, step: int, partial: float) -> tuple[Placed, Floats]:
    """Place windows of a number of rows. Also return the share of one that each group fills."""
    sizes = recording.groups.sizes
    counts = np.maximum((sizes - size) // step + 1, 0)
    has_rest = (counts == 0) | ((counts - 1) * step + size < sizes)
    counts += has_rest & (sizes - counts * step >= partial * size * ROUNDING)
    numbers, groups = runs(np.zeros_like(counts), counts)
    spans = np.column_stack([numbers * step, np.minimum(numbers * step + size, sizes[groups])])
    return Placed(spans + recording.groups.firsts[groups, None]), sizes / size


def by_duration(
    recording: Recording, size: int, step: int, partial: float, align: str
) -> tuple[Placed, Floats]:
    """Place windows of a number of ticks. Also return the share of one that each group fills."""
    clock = recording.needed_clock()
    schedule = Schedule.aligned(clock, step, align)
    groups, numbers = schedule.near_rows(size, 0, "windows", "step")
    starts = schedule.ticks(groups, numbers)[0]
    ends = schedule.ticks(groups, numbers, size)[0] if size >= step else starts + size
    placed, filled = between(recording, groups, starts, ends)

    # An unfinished window is kept only for rows that the one before it does not reach.
    may_stay = (numbers == 0) | (placed.bounds[:, 1] > np.roll(placed.bounds[:, 1], 1))
    may_stay |= (numbers == 1) & (np.roll(filled, 1) < partial)
    shares = np.zeros(len(clock.groups))
    np.maximum.at(shares, groups, filled)
    is_enough = (partial < 1) & (filled >= partial * ROUNDING)
    return placed.take((filled == 1) | (may_stay & is_enough)), shares


def between(
    recording: Recording, groups: Ints, starts: Ints, ends: Ints, *, past_only: bool = False
) -> tuple[Placed, Floats]:
    """Return windows of time, and the share of each that the recording covers: 0 without a row.

    With `past_only`, the end of a recording cannot be told from a gap, so only its start counts.
    """
    clock = recording.needed_clock()
    bounds = np.column_stack([rows_from(clock, groups, edge) for edge in (starts, ends)])
    begins, reaches = (each[groups] for each in _extent(recording))
    reaches = ends if past_only else np.minimum(ends, reaches)
    covered = np.maximum(reaches - np.maximum(starts, begins), 0)
    filled = covered / np.maximum(ends - starts, 1) * (bounds[:, 0] < bounds[:, 1])
    return Placed(bounds, np.column_stack([starts, ends])), filled


def rows_from(clock: Clock, groups: Ints, ticks: Ints) -> Ints:
    """Return the first row from each time on. An interval counts where its last moment falls."""
    if not clock.is_summed:
        return clock.search(groups, ticks)
    return np.where(ticks > 0, clock.search(groups, ticks, after=True), clock.groups.firsts[groups])


def _extent(recording: Recording) -> tuple[Ints, Ints]:
    """Return the earliest time at which a whole window can begin, and the latest it can end."""
    clock = recording.needed_clock()
    first, last = clock.first_ticks, clock.last_ticks
    blur = clock.blur(np.arange(len(last)), last)
    if clock.is_summed:
        return first, last + blur
    unit, (_, short, median, long) = clock.ticks_per_unit(), recording.typical_steps
    spacing, shortest, jitter = (
        np.rint(np.nan_to_num(each) * unit).astype(np.int64)
        for each in (median, short, long - short)
    )
    n_ticks = np.rint(shortest / np.maximum(jitter, 1))
    is_whole = np.abs(shortest - n_ticks * jitter) <= (n_ticks + 1) * (blur + 1)
    is_one_tick = is_whole & (_LEAST_TICKS * (jitter - blur) <= spacing)
    is_rounding = (_STEADY * (jitter - blur) <= spacing) | is_one_tick
    slack = 2 * blur + is_rounding * np.minimum(2 * jitter, spacing // 2)
    slack = np.minimum(slack, spacing // 2) if clock.is_float32 else slack
    return first - np.maximum(spacing - 1 - slack, 0), last + spacing + slack


def starts_and_ends(recording: Recording, placed: Placed) -> tuple[Any, Any]:
    """Return the columns `start` and `end`."""
    clock, groups = recording.clock, recording.groups.of(placed.bounds[:, 0])
    if clock is None:
        start, end = (placed.bounds - [0, 1]).T - recording.groups.firsts[groups]
    elif placed.edges is None:
        start, end = map(clock.times_of_rows, (placed.bounds - [0, 1]).T)
    else:
        start, end = (clock.times_at(groups, edge) for edge in placed.edges.T.copy())
    return start, end

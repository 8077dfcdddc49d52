"""Find where rows are absent from the clock, and cut the signals with NaNs in their place."""

from collections.abc import Hashable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._batches.gaps import ABSENT, LEAST_NANS, MOST_ROWS, breaks
from ..._batches.windows import Windows
from ..._typing import Floats, Ints
from .beats import NO_MISMATCH, Mismatch
from .clock import Clock
from .recording import Recording
from .spacing import Grid, grid_at

_LONGEST_SHORT = 256  # rows; a longer gap is never stepped over, and parts a trend
# A gap is a whole number of steps if it is off by less than this share of one, which allows for a
# drifting clock, plus this many times the scatter, which allows for jitter.
_OFF_GRID, _OFF_GRID_SCATTERS = 0.05, 4
_NANS_PER_POINT = 10  # the most NaNs that a window gets for its long gaps


class Gaps(NamedTuple):
    """The row after each gap, in order; its absent rows; and whether their number is exact."""

    rows: Ints
    n_absent: Ints
    on_grid: NDArray[np.bool_]


class Cut(NamedTuple):
    """Each signal's windows, and what gave them NaNs: steps over `max_gap`, and absent beats."""

    signals: dict[Hashable, Windows]
    over_max_gap: Ints  # the row after each
    beats: Mismatch


def cut_signals(
    recording: Recording,
    bounds: Ints,
    edges: Ints | None = None,
    *,
    closed_right: bool = False,
    past_only: bool = False,
) -> Cut:
    """Return each signal's windows of these rows, with NaNs for the gaps in them.

    `edges` are the ticks at which windows of time begin and end, and `closed_right` says that a row
    at an edge comes before it. With `past_only`, no gap is judged by the rows after a window.
    """
    clock = recording.clock
    if clock is None or not len(bounds):
        signals = {name: Windows(recording.signal(name), bounds) for name in recording.signals}
        return Cut(signals, np.empty(0, np.int64), NO_MISMATCH)

    beats = recording.compare_beats(past_only=past_only)
    longest, rows = recording.max_gap * (1 + 1e-6), np.empty(0, np.int64)
    if longest < np.inf:
        rows = clock.steps_over(longest)
        rows = rows[clock.steps(rows) > longest + clock.rounding(clock.readings[rows])]
        longest += np.max(clock.rounding(clock.readings[recording.groups.stops - 1]))

    def cut(grid: Grid) -> dict[Hashable, Windows]:
        gaps = _measured(recording, rows, grid, beats)
        return _windows(recording, gaps, bounds, edges, closed_right)

    # A gap that comes before any ordinary step is judged at the first one.
    judges, groups = rows, recording.groups
    if past_only and rows.size:
        first_ordinary = _first_ordinary(clock, rows)
        judges = np.maximum(rows, first_ordinary[groups.of(rows)])
    grid = grid_at(clock, judges, longest, past_only=past_only)
    signals = cut(grid)
    if (judges > rows).any():  # but not for the windows that end before that step
        early = bounds[:, 1] <= first_ordinary[groups.of(bounds[:, 0])]
        blind = cut(grid_at(clock, rows, longest, past_only=True))
        signals = {name: _either(early, blind[name], signals[name]) for name in signals}
    return Cut(signals, rows, beats)


def _first_ordinary(clock: Clock, gaps: Ints) -> Ints:
    """Return each group's first row that follows a step within max_gap, or else its last row."""
    ordinary = np.append(np.setdiff1d(clock.steps_over(0), gaps, True), clock.groups.n_rows)
    first = ordinary[np.searchsorted(ordinary, clock.groups.firsts)]
    return np.minimum(first, clock.groups.stops - 1)


def _either(chosen: NDArray[np.bool_], these: Windows, others: Windows) -> Windows:
    bounds = np.where(chosen[:, None], these.bounds + others.buffer.size, others.bounds)
    return Windows(np.concatenate([others.buffer, these.buffer]), bounds)


def _measured(recording: Recording, rows: Ints, grid: Grid, beats: Mismatch) -> Gaps:
    """Estimate how many rows are absent before each of these, and add the absent beats."""
    steps = recording.needed_clock().steps(rows)
    n_steps = steps / grid.step
    estimate = np.rint((n_steps - 1) * grid.rows_per_step)
    at_least = np.ceil(steps / recording.max_gap) - 1
    n_absent = np.where(np.isnan(estimate), at_least, estimate).clip(1, MOST_ROWS).astype(np.int64)
    on_grid = grid.is_regular & (recording.intervals is None) & (estimate >= 1)
    with np.errstate(invalid="ignore"):
        on_grid &= (
            np.abs(n_steps - np.rint(n_steps)) < _OFF_GRID + _OFF_GRID_SCATTERS * grid.scatter
        )
    rows, order = np.unique(np.append(rows, beats.gaps), return_index=True)
    off_grid = np.zeros(len(beats.gaps), bool)
    return Gaps(
        rows, np.append(n_absent, beats.n_absent)[order], np.append(on_grid, off_grid)[order]
    )


def _windows(
    recording: Recording, gaps: Gaps, bounds: Ints, edges: Ints | None, closed_right: bool
) -> dict[Hashable, Windows]:
    rows, nans, bounds = _layout(recording, gaps, bounds, edges, closed_right)
    signals = {}
    for name in recording.signals:
        values = recording.signal(name)
        dropouts = np.empty(0, np.int64)
        if recording.intervals and name == recording.signals[0] and recording.max_gap < np.inf:
            longest = recording.max_gap / recording.interval_scale
            dropouts = np.flatnonzero(values > longest * (1 + 1e-9))
        if rows.size or dropouts.size:
            values = np.insert(values, rows, nans)
            values[dropouts + np.searchsorted(rows, dropouts, "right")] = breaks(1)
        signals[name] = Windows(values, bounds)
    return signals


def _layout(
    recording: Recording, gaps: Gaps, bounds: Ints, edges: Ints | None, closed_right: bool
) -> tuple[Ints, Floats, Ints]:
    """Return the row before which each NaN goes, those NaNs, and the windows' bounds among both."""
    if not gaps.rows.size:
        return gaps.rows, np.empty(0), bounds
    # A place is a position among all the rows, the absent ones included.
    n_before = np.append(0, np.cumsum(gaps.n_absent))
    begins, ends = gaps.rows + n_before[:-1], gaps.rows + n_before[1:]
    spans = bounds + n_before[np.searchsorted(gaps.rows, bounds - [0, 1], "right")]
    cuts = np.empty(0, np.int64)
    if edges is not None:  # a window of time that begins or ends in a gap holds its part of it
        gap = np.minimum(np.searchsorted(gaps.rows, bounds), gaps.rows.size - 1)
        at_gap = gaps.rows[gap] == bounds
        gap, clock = gap[at_gap], recording.needed_clock()
        last, first = clock.ticks(gaps.rows[gap] - 1), clock.ticks(gaps.rows[gap])
        n_steps = (edges[at_gap] - last) / np.maximum(first - last, 1) * (gaps.n_absent[gap] + 1)
        n_rows = np.floor(n_steps + (0.01 if closed_right else -0.01)).astype(np.int64)
        spans[at_gap] = cuts = begins[gap] + n_rows.clip(0, gaps.n_absent[gap])
        cuts = cuts[cuts < ends[gap]]

    # Each gap is cut into pieces at those edges.
    starts = np.union1d(begins, cuts)
    gap = np.searchsorted(ends, starts, "right")
    lengths = np.minimum(np.append(starts[1:], ends[-1]), ends[gap]) - starts
    is_long, n_nans = gaps.n_absent[gap] > _LONGEST_SHORT, lengths.copy()
    if is_long.any():
        shares = _written_shares(starts[is_long], spans, bounds[:, 1] - bounds[:, 0])
        least = np.where(lengths == gaps.n_absent[gap], LEAST_NANS, 1)[is_long]
        n_nans[is_long] = np.maximum(np.ceil(shares * lengths[is_long]), least)

    offsets = np.append(0, np.cumsum(n_nans))
    nans = np.full(offsets[-1], ABSENT)
    nans[offsets[:-1][~gaps.on_grid[gap] & (starts == begins[gap]) & ~is_long]] = breaks(1)
    # In the middle, a filter that spreads NaNs is least likely to copy the mark.
    marks = breaks(lengths - n_nans + 1, long=True)
    nans[(offsets[:-1] + n_nans // 2)[is_long]] = marks[is_long]
    return np.repeat(gaps.rows[gap], n_nans), nans, bounds + offsets[np.searchsorted(starts, spans)]


def _written_shares(places: Ints, spans: Ints, n_points: Ints) -> Any:
    """Return the share of each long gap to write as NaNs: the most that a window over it allows."""
    n_absent = spans[:, 1] - spans[:, 0] - n_points
    order = np.lexsort(spans.T[::-1])
    shares = np.minimum(_NANS_PER_POINT * n_points / np.maximum(n_absent, 1), 1)[order]
    first = np.searchsorted(np.maximum.accumulate(spans[order, 1]), places, "right")
    stop = np.searchsorted(spans[order, 0], places, "right")
    largest = np.maximum.reduceat(np.append(shares, 0), np.column_stack([first, stop]).ravel())
    return np.where(first < stop, largest[::2], 0)

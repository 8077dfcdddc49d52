"""Find where rows are absent from the clock, and cut the signals with NaNs in their place."""

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np

from ..._batches.gaps import MOST_ROWS
from ..._batches.spliced import Spliced
from ..._batches.windows import Windows
from ..._typing import Floats, Ints
from .beats import NO_MISMATCH, Mismatch
from .clock import Clock
from .filling import UNKNOWN_PACE, USUAL_PACE, Edge, Gaps, planned, totals
from .recording import Recording
from .spacing import Grid, grid_at

# These decide values. tests/tables/test_thresholds.py has a case on either side of each.
# A gap is a whole number of steps if it is off by less than this share of one, which allows for a
# drifting clock, plus this many times the scatter, which allows for jitter.
_OFF_GRID, _OFF_GRID_SCATTERS = 0.05, 4
# A window keeps the clock's usual pace if its rows take as long as they would at that pace: within
# this many steps, which allows for rounded times, or this share, which moves no share by 0.003.
_PACE_STEPS, _PACE_SHARE = 1.5, 0.01
# Other paces are rounded by about that share, so that overlapping windows can share their NaNs.
_PACES_PER_DOUBLING = 32

_MOST_COPIES = 4  # of a signal; a larger buffer is built a slice at a time, where that is possible


class Cut(NamedTuple):
    """Each signal's windows, and what gave them NaNs: steps over `max_gap`, and absent beats."""

    signals: dict[Hashable, Windows | Spliced]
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
    signals: dict[Hashable, Windows | Spliced] = {
        name: Windows(recording.signal(name), bounds) for name in recording.signals
    }
    if clock is None or not len(bounds):
        return Cut(signals, np.empty(0, np.int64), NO_MISMATCH)

    beats = recording.compare_beats(past_only=past_only)
    longest, rows = recording.max_gap * (1 + 1e-6), np.empty(0, np.int64)
    if longest < np.inf:
        rows = clock.steps_over(longest)
        rows = rows[clock.steps(rows) > longest + clock.rounding(clock.readings[rows])]
        longest += np.max(clock.rounding(clock.readings[recording.groups.stops - 1]))
    elif not beats.gaps.size:
        return Cut(signals, rows, beats)

    order = np.argsort(bounds[:, 0], kind="stable")
    bounds, edges = bounds[order], None if edges is None else edges[order]
    # Where later rows cannot be seen, a gap at a window's end shows only as the wait for the next.
    waits = np.zeros(len(bounds))
    if past_only and edges is not None and not closed_right:
        waits = (edges[:, 1] - clock.ticks(bounds[:, 1] - 1)) / clock.ticks_per_unit()
        waits *= waits > longest
    if not (rows.size or beats.gaps.size or waits.any() or recording.intervals):
        return Cut(signals, rows, beats)

    # A gap that comes before any ordinary step is judged at the first one, if the window has that.
    judges, groups, is_early = rows, recording.groups, np.zeros(len(bounds), bool)
    if past_only and rows.size:
        first_ordinary = _first_ordinary(clock, rows)
        judges = np.maximum(rows, np.minimum(first_ordinary, groups.stops - 1)[groups.of(rows)])
        is_early = bounds[:, 1] <= first_ordinary[groups.of(bounds[:, 0])]
    grid = grid_at(clock, np.append(judges, bounds[waits > 0, 1] - 1), longest, past_only=past_only)
    at_gaps = Grid._make(each[: rows.size] for each in grid)
    gaps = _measured(recording, rows, at_gaps, beats)

    # Each window is compared with the clock at its first and last gap, and at its wait.
    holds_edges = edges is not None
    first = rows.searchsorted(bounds[:, 0] + (not holds_edges))
    last = rows.searchsorted(bounds[:, 1] + (holds_edges and not past_only)) - 1
    at_wait = rows.size + np.cumsum(waits > 0) - 1
    paces = np.full(len(bounds), USUAL_PACE)
    for has_gap, judged in (first <= last, first), (first <= last, last), (waits > 0, at_wait):
        own = Grid._make(each[judged[has_gap]] for each in grid)
        paces[has_gap] = np.maximum(paces[has_gap], _paces(recording, gaps, bounds[has_gap], own))
    paces[is_early] = UNKNOWN_PACE

    lead, trail = (
        _edge(clock, gaps, bounds, edges, paces, side, closed_right) for side in range(2)
    )
    if past_only:
        usual = (grid.step / grid.rows_per_step)[rows.size :]
        trail = _edge_of_waits(waits / recording.max_gap, usual / recording.max_gap, paces)
    plan, places = planned(gaps, bounds, paces, lead, trail)
    places[order] = places.copy()
    for name in recording.signals:
        is_intervals = recording.intervals and name == recording.signals[0]
        limit = np.inf
        if is_intervals and recording.max_gap < np.inf:
            limit = recording.max_gap / recording.interval_scale * (1 + 1e-9)
        values = recording.signal(name)
        if plan.n_nans.any() or (values > limit).any():
            spliced = Spliced(values, limit, plan, places)
            is_large = plan.first_places[-1] > _MOST_COPIES * groups.n_rows
            signals[name] = spliced if is_large else spliced.load()
    return Cut(signals, rows, beats)


def _first_ordinary(clock: Clock, gaps: Ints) -> Ints:
    """Return each group's first row that follows a step within max_gap, or else its stop."""
    ordinary = np.append(np.setdiff1d(clock.steps_over(0), gaps, True), clock.groups.n_rows)
    first = ordinary[np.searchsorted(ordinary, clock.groups.firsts)]
    return np.minimum(first, clock.groups.stops)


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
    zeros = np.zeros(len(beats.gaps), bool)
    return Gaps(
        rows,
        np.append(n_absent, beats.n_absent)[order],
        np.append(on_grid, zeros)[order],
        np.append(steps / recording.max_gap, zeros)[order],
    )


def _paces(recording: Recording, gaps: Gaps, bounds: Ints, grid: Grid) -> Floats:
    """Return each window's mean step apart from its gaps, unless the grid's step will do.

    With a NaN for each such step that is lost, the NaNs' share of a window is that of its time.
    """
    readings, inside = recording.needed_clock().readings, gaps.inside(bounds)
    n_steps = bounds[:, 1] - bounds[:, 0] - 1
    n_steps += totals(np.where(gaps.steps > 0, -1, gaps.n_absent), *inside)
    with np.errstate(all="ignore"):
        time = (readings[bounds[:, 1] - 1] - readings[bounds[:, 0]]) / recording.max_gap
        time -= totals(np.nan_to_num(gaps.steps, posinf=0), *inside)
        step = grid.step / recording.max_gap
        allowed = np.maximum(_PACE_STEPS * step, _PACE_SHARE * time) * (1 + 1e-6)
        is_usual = np.abs(time - n_steps * step / grid.rows_per_step) <= allowed
        paces = np.exp2(
            np.rint(_PACES_PER_DOUBLING * np.log2(time / n_steps)) / _PACES_PER_DOUBLING
        )
    # Rows with equal times have no pace, though rounding may leave them a trace of time.
    return np.where(~is_usual & (time > 1e-6) & np.isfinite(paces), paces, USUAL_PACE)


def _edge(
    clock: Clock,
    gaps: Gaps,
    bounds: Ints,
    edges: Ints | None,
    paces: Floats,
    side: int,
    closed_right: bool,
) -> Edge:
    """Return the part of a gap in which each window of time begins, or on side 1 ends."""
    n_held, n_absent = np.zeros((2, len(bounds)), np.int64)
    is_break = np.zeros(len(bounds), bool)
    if edges is not None and gaps.rows.size:
        gap = np.minimum(np.searchsorted(gaps.rows, bounds[:, side]), gaps.rows.size - 1)
        at_gap = gaps.rows[gap] == bounds[:, side]
        gap, paces = gap[at_gap], paces[at_gap]
        n_absent[at_gap] = count = gaps.n_absent_at(gap, paces)
        last, first = clock.ticks(gaps.rows[gap] - 1), clock.ticks(gaps.rows[gap])
        n_steps = (edges[at_gap, side] - last) / np.maximum(first - last, 1) * (count + 1)
        n_before = np.floor(n_steps + (0.01 if closed_right else -0.01)).clip(0, count)
        n_held[at_gap] = n_before if side else count - n_before
        is_break[at_gap] = gaps.is_break(gap, paces) & ((n_before == 0) | bool(side))
    return Edge(n_held, n_absent, is_break)


def _edge_of_waits(waits: Floats, usual: Floats, paces: Floats) -> Edge:
    """Return the rows that were due in each wait. `usual` has the step for each wait above 0."""
    n_held, paces = np.zeros(len(waits), np.int64), paces[waits > 0]
    steps = np.fmin(np.where(paces == USUAL_PACE, usual, paces), 1)
    n_held[waits > 0] = np.floor(waits[waits > 0] / steps - 0.01).clip(1, MOST_ROWS)
    return Edge(n_held, n_held, np.zeros(len(waits), bool), is_shared=False)

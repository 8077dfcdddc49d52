"""Decide how many NaNs each window gets for its gaps, and plan a buffer that holds them all.

Each window is laid out by its own rows and edges. Overlapping windows share a stretch of the buffer
only where that gives each just what it would get alone.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..._batches.gaps import ABSENT, LEAST_NANS, MOST_ROWS, breaks
from ..._batches.spliced import Splices
from ..._typing import Floats, Ints
from ..reading.groups import CELLS, runs

_LONGEST_SHORT = 256  # rows; a longer gap is never stepped over, and parts a trend
_NANS_PER_POINT = 10  # the most NaNs that a window gets for its long gaps
_STRETCH_WINDOWS = 16  # bounds a stretch, which is built whole for any slice; it decides no value

# A window's pace is its own mean step in units of max_gap, or one of these: the clock's usual step
# holds for it, or no step within max_gap has been seen yet.
USUAL_PACE, UNKNOWN_PACE = 0.0, np.inf


class Gaps(NamedTuple):
    """The row after each gap, in order; its absent rows at the usual pace; and if that is exact."""

    rows: Ints
    n_absent: Ints
    on_grid: NDArray[np.bool_]
    steps: Floats  # in units of max_gap; 0 for absent beats, which their intervals have counted

    def n_absent_at(self, gaps: Ints, paces: Floats) -> Ints:
        """Return the rows absent in these gaps, for windows of these paces."""
        steps = self.steps[gaps]
        with np.errstate(all="ignore"):
            own = np.where(paces == UNKNOWN_PACE, np.ceil(steps), np.rint(steps / paces)) - 1
        is_own = (paces != USUAL_PACE) & (steps > 0)
        return np.where(is_own, own.clip(1, MOST_ROWS), self.n_absent[gaps]).astype(np.int64)

    def is_break(self, gaps: Ints, paces: Floats) -> Any:
        """Tell in which of these gaps the NaNs do not give the exact lag."""
        is_miscounted = self.n_absent_at(gaps, paces) != self.n_absent[gaps]
        return ~self.on_grid[gaps] | is_miscounted | (paces == UNKNOWN_PACE)

    def inside(self, bounds: Ints) -> tuple[Ints, Ints]:
        """Return the first gap between each window's rows, and the first after them."""
        return self.rows.searchsorted(bounds[:, 0], "right"), self.rows.searchsorted(bounds[:, 1])


class Edge(NamedTuple):
    """For each window, the gap in which it begins or ends."""

    n_held: Ints  # the absent rows that lie in the window
    n_absent: Ints  # those of the whole gap
    is_break: NDArray[np.bool_]  # whether the first that it holds is a break
    is_shared: bool = True  # whether the window holds just what lies there for a longer one


def totals(values: Any, first: Ints, stop: Ints) -> Any:
    """Add up the values from each first to before its stop."""
    running = np.append(0, np.cumsum(values))
    return running[stop] - running[first]


def planned(
    gaps: Gaps, bounds: Ints, paces: Floats, lead: Edge, trail: Edge
) -> tuple[Splices, Ints]:
    """Return the plan of a buffer, and the bounds in it of these windows, which are in order."""
    (starts, stops), (first, stop) = bounds.T, gaps.inside(bounds)
    shares = _written_shares(gaps, bounds, paces, lead.n_held + trail.n_held)
    is_new = np.ones(len(bounds), bool)
    is_new[1:] = (starts[1:] >= stops[:-1]) | (paces[1:] != paces[:-1]) | (np.diff(shares) != 0)
    most_rows = max(_STRETCH_WINDOWS * (stops - starts).max(), CELLS)
    is_new[1:] |= np.diff(starts // most_rows) != 0
    for edge, rows in (lead, starts), (trail, stops):
        is_long = (edge.n_held > 0) & (edge.n_absent > _LONGEST_SHORT)
        is_alone = (is_long & (shares < 1)) | ((edge.n_held > 0) & (not edge.is_shared))
        is_new[1:] |= (np.diff(np.where(is_long, rows, -1)) != 0) | is_alone[1:] | is_alone[:-1]
    heads, stretch = np.flatnonzero(is_new), np.cumsum(is_new) - 1

    # A stretch has a run of NaNs before its rows, one for each gap among them, and one after them.
    spans = np.column_stack([starts[heads], np.maximum.reduceat(stops, heads)])
    first_gap, stop_gap = gaps.inside(spans)
    first_runs = np.append(0, np.cumsum(stop_gap - first_gap + 2))
    gap, owner = runs(first_gap, stop_gap - first_gap)
    inner = first_runs[owner] + 1 + gap - first_gap[owner]
    rows, n_nans, mark_at = np.zeros((3, first_runs[-1]), np.int64)
    marks = np.empty(first_runs[-1])

    n_absent = gaps.n_absent_at(gap, paces[heads][owner])
    is_break = gaps.is_break(gap, paces[heads][owner])
    n_nans[inner], marks[inner] = _run(
        Edge(n_absent, n_absent, is_break), shares[heads][owner], LEAST_NANS
    )
    # In the middle, a filter that spreads NaNs is least likely to copy the mark.
    rows[inner], mark_at[inner] = gaps.rows[gap], (n_absent > _LONGEST_SHORT) * (n_nans[inner] // 2)
    written = []
    for side, edge in enumerate((lead, trail)):
        own, own_marks = _run(edge, shares, 1)
        held = np.where(bounds[:, side] == spans[stretch, side], edge.n_held, -1)
        most = np.flatnonzero(held == np.maximum.reduceat(held, heads)[stretch])
        # Next to the rows, the mark of a long gap lies in every window that shares the run.
        next_to_rows = (side == 0) * (edge.n_absent > _LONGEST_SHORT) * (own - 1)
        run = first_runs[stretch[most] + side] - side
        rows[run], n_nans[run], marks[run] = bounds[most, side], own[most], own_marks[most]
        mark_at[run] = np.where(own < edge.n_held, own // 2, next_to_rows)[most]
        written.append(own)

    # A stretch takes along the rows up to the next one, so that both are copied at once.
    spans[:-1, 1] = np.maximum(spans[:-1, 1], spans[1:, 0])
    n_rows, n_before = (np.append(0, np.cumsum(each)) for each in (np.diff(spans), n_nans))
    shifts = n_rows[:-1] - spans[:, 0]
    rows += np.repeat(shifts, np.diff(first_runs))
    plan = Splices(spans, first_runs, n_rows + n_before[first_runs], rows, n_nans, marks, mark_at)
    to_run = (first_runs[:-1] + 1 - first_gap)[stretch]
    places = [n_before[to_run + first] - written[0], n_before[to_run + stop] + written[1]]
    return plan, bounds + shifts[stretch, None] + np.column_stack(places)


def _written_shares(gaps: Gaps, bounds: Ints, paces: Floats, at_edges: Ints) -> Floats:
    """Return the share of its long gaps that each window gets as NaNs."""
    inside = gaps.inside(bounds)
    n_absent = totals(gaps.n_absent, *inside).astype(np.float64)
    own = paces != USUAL_PACE
    steps = totals(gaps.steps.clip(max=MOST_ROWS), *inside)
    n_absent[own] = steps[own] / np.minimum(paces[own], 1)
    n_allowed = _NANS_PER_POINT * (bounds[:, 1] - bounds[:, 0])
    return np.minimum(n_allowed / np.maximum(n_absent + at_edges, 1), 1)


def _run(part: Edge, shares: Floats, least: int) -> tuple[Ints, Floats]:
    """Return the number of NaNs for these parts of gaps, and the one that marks each."""
    is_long = (part.n_absent > _LONGEST_SHORT) & (part.n_held > 0)
    shortened = np.maximum(np.ceil(shares * part.n_held), least).astype(np.int64)
    n_nans = np.where(is_long, shortened, part.n_held)
    short_marks = np.where(part.is_break, breaks(1), ABSENT)
    return n_nans, np.where(is_long, breaks(part.n_held - n_nans + 1, long=True), short_marks)

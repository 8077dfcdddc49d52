"""Mark in the signals the holes that are over `max_gap`."""

from collections.abc import Hashable
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._batches.holes import ABSENT, breaks
from .._batches.windows import Windows
from .._interface.warning import warn_of_quality
from .._kernels.jit import Floats, Ints
from .evident import as_option, doubt_holes
from .recording import Recording
from .spacing import Spacing, spacing_of, steps_of
from .timeline import runs

_LONGEST_IN_FULL = 256  # absent rows that each get a NaN
_NANS_IN_BREAK = 64  # enough for usual delays, even in a copy that has lost the NaNs' meaning
_MOST_ROWS = 2**32 - 1
_FEW = 8


class Holes(NamedTuple):
    """The row that follows each hole, its number of absent rows, and how many get a NaN each."""

    recording: Recording
    rows: Ints
    n_absent: Ints
    n_nans: Ints

    def windows(
        self, bounds: Ints, edges: Ints | None, side: Literal["left", "right"]
    ) -> dict[Hashable, Windows]:
        """Return each signal's windows of these rows, with the holes in and around them marked.

        `edges` are the ticks at which windows of time begin and end. A row at an edge comes
        after it if `side` is "left", as in `searchsorted`.
        """
        # A place is a position among all the rows, the absent ones included.
        places = np.zeros(len(self.recording.order), np.int64)
        places[self.rows] = self.n_absent
        places = np.cumsum(places) + np.arange(len(places))
        spans = np.column_stack([places[bounds[:, 0]], places[bounds[:, 1] - 1] + 1])
        cuts = np.empty(0, np.int64)
        if edges is not None and self.rows.size:
            inside, before, n_absent = self._split(bounds, edges, side)
            spans += inside * np.column_stack([before[:, 0] - n_absent[:, 0], before[:, 1]])
            cuts = spans[inside & (before < n_absent)]

        # A break is cut wherever a window's edge falls, so that each window holds its own share.
        ends = places[self.rows]
        marks = np.unique(
            np.concatenate([ends - self.n_absent, runs(ends - self.n_nans, self.n_nans)[0], cuts])
        )
        hole = np.searchsorted(ends, marks)
        n_rows = np.minimum(np.r_[marks[1:], ends[-1:]], ends[hole]) - marks
        nans = np.where(marks < (ends - self.n_nans)[hole], breaks(n_rows), ABSENT)
        bounds = np.searchsorted(places, spans) + np.searchsorted(marks, spans)
        return {
            name: Windows(np.insert(self._signal(name), self.rows[hole], nans), bounds)
            for name in self.recording.signals
        }

    def _signal(self, name: Hashable) -> Floats:
        values = self.recording.signal(name)
        return np.where(self.recording.dropouts(name, values), breaks(np.ones(1)), values)

    def _split(self, bounds: Ints, edges: Ints, side: str) -> tuple[Ints, Ints, Ints]:
        """Tell which edges lie in a hole, how many of its rows come before, and how many it has."""
        hole = np.minimum(np.searchsorted(self.rows, bounds), self.rows.size - 1)
        rows, n_absent, ticks = self.rows[hole], self.n_absent[hole], self.recording.ticks()
        n_steps = (edges - ticks[rows - 1]) / (ticks[rows] - ticks[rows - 1]) * (n_absent + 1)
        before = np.floor(n_steps + (-0.01 if side == "left" else 0.01))
        return rows == bounds, np.clip(before, 0, n_absent).astype(np.int64), n_absent


def cut_signals(
    recording: Recording,
    bounds: Ints,
    edges: Ints | None = None,
    side: Literal["left", "right"] = "left",
    *,
    past_only: bool = False,
) -> dict[Hashable, Windows]:
    """Return each signal's windows. With `past_only`, none depends on the rows after it."""
    if recording.max_gap is None or not len(bounds):
        signals = {name: Windows(recording.signal(name), bounds) for name in recording.signals}
        if len(bounds):
            doubt_holes(recording, bounds)
        return signals

    clock, groups = recording.clock, recording.groups
    steps = steps_of(clock, recording.firsts)
    blur = 2 * np.spacing(np.abs(clock)) if clock.dtype.kind == "f" else 0
    over = steps > recording.max_gap * (1 + 1e-6) + blur
    rows = np.flatnonzero(over)
    if not rows.size:
        return Holes(recording, rows, rows, rows).windows(bounds, edges, side)
    ordinary = pd.Series(np.where(over | (steps == 0), np.nan, steps)).groupby(groups)
    usual = (
        ordinary.expanding().median() if past_only else ordinary.transform("median")
    ).to_numpy()
    spacing = spacing_of(steps, usual, groups, past_only=past_only)
    # A hole that comes before any ordinary step is judged at the first one.
    known = np.where(np.isnan(usual), np.nan, np.arange(len(usual)))
    judges = pd.Series(known).groupby(groups).bfill().to_numpy()[rows]
    judges = np.where(np.isnan(judges), rows, judges).astype(np.int64)
    _doubt_max_gap(recording, steps, ~(steps[rows] >= 1.5 * spacing.step[judges]))

    signals = _measure(recording, rows, steps, spacing.at(judges)).windows(bounds, edges, side)
    early = np.isnan(usual[bounds[:, 1] - 1])
    if early.any() and (judges > rows).any():  # these windows end before that step
        blind = _measure(recording, rows, steps, spacing.at(rows)).windows(bounds, edges, side)
        signals = {name: _either(early, blind[name], signals[name]) for name in signals}
    return signals


def _measure(recording: Recording, rows: Ints, steps: Floats, spacing: Spacing) -> Holes:
    """Estimate how many rows are absent before each of these, and whether that is certain."""
    n_steps = steps[rows] / spacing.step
    estimate = np.rint((n_steps - 1) * spacing.rows_per_step)
    at_least = np.ceil(steps[rows] / recording.max_gap) - 1
    n_absent = np.where(np.isnan(estimate), at_least, estimate).clip(1, _MOST_ROWS).astype(np.int64)
    on_grid = spacing.is_grid & (recording.intervals is None) & (estimate >= 1)
    on_grid &= np.abs(n_steps - np.rint(n_steps)) < 0.05 + 4 * spacing.scatter
    # Off the grid, one of the rows is a break.
    n_nans = np.where(n_absent <= _LONGEST_IN_FULL, n_absent - ~on_grid, _NANS_IN_BREAK)
    return Holes(recording, rows, n_absent, n_nans)


def _either(chosen: NDArray[np.bool_], these: Windows, others: Windows) -> Windows:
    bounds = np.where(chosen[:, None], these.bounds + others.buffer.size, others.bounds)
    return Windows(np.concatenate([others.buffer, these.buffer]), bounds)


def _doubt_max_gap(recording: Recording, steps: Floats, is_ordinary: NDArray[np.bool_]) -> None:
    moving = steps[steps > 0]
    if is_ordinary.sum() > max(moving.size / 4, _FEW):
        warn_of_quality(
            "max_gap",
            f"{is_ordinary.size} of the {moving.size} steps from row to row are over max_gap, "
            "ordinary ones among them, so few templates are left. Raise it, as in "
            f"max_gap={as_option(recording, 3 * np.median(moving))}.",
        )

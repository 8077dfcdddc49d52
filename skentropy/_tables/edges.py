"""Place the windows of `make_windows`, by count or by duration."""

import math
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._interface.warning import warn_of_quality
from .._kernels.jit import Floats, Ints
from .recording import Recording
from .spacing import steps_of
from .timeline import runs

_ROUNDING = 1 - 1e-12  # 0.7 * 10 rows are 7


class Placed(NamedTuple):
    """The rows and times of each window, and the share of one that each group could fill."""

    bounds: Ints
    start: Any
    end: Any
    shares: Floats
    edges: Ints | None = None  # in ticks, for windows of time


def by_count(recording: Recording, size: int, step: int, partial: float) -> Placed:
    """Place windows of a number of rows."""
    sizes = recording.sizes
    counts = np.maximum((sizes - size) // step + 1, 0)
    has_rest = (counts == 0) | ((counts - 1) * step + size < sizes)
    counts += has_rest & (sizes - counts * step >= partial * size * _ROUNDING)
    numbers, groups = runs(np.zeros_like(counts), counts)
    spans = np.column_stack([numbers * step, np.minimum(numbers * step + size, sizes[groups])])
    bounds = spans + recording.firsts[groups, None]
    times = recording.times
    if times is None:
        return Placed(bounds, spans[:, 0], spans[:, 1] - 1, sizes / size)
    return Placed(bounds, times[bounds[:, 0]], times[bounds[:, 1] - 1], sizes / size)


def by_duration(
    recording: Recording, size: pd.Timedelta, step: pd.Timedelta, partial: float, align: str
) -> Placed:
    """Place windows of a length of time."""
    ticks, firsts, length, stride = recording.ticks(), recording.firsts, size.value, step.value
    origins = recording.origins(step, align)
    elapsed = ticks - origins[recording.groups]
    begins, ends = _extent(recording, elapsed)
    # An interval belongs to the window in which its last moment falls.
    nudge = -1 - recording.blur if recording.is_summed else recording.blur
    elapsed = np.maximum(elapsed + nudge, 0)
    numbers, rows = recording.occupied((elapsed - length) // stride + 1, elapsed // stride + 1)
    groups, offsets = recording.groups[rows], numbers * stride

    late, early = begins[groups] - offsets, offsets + length - ends[groups]
    filled = length - np.maximum(late, 0) - np.maximum(early, 0)
    # An unfinished window is kept only for rows that the one before it does not reach.
    reach = np.minimum(ends, elapsed[firsts + recording.sizes - 1])[groups]
    may_stay = (numbers == 0) | (offsets - stride + length <= reach)
    may_stay |= (numbers == 1) & (filled[np.arange(len(rows)) - 1] < partial * length)
    kept = (filled == length) | (
        may_stay & (partial < 1) & (filled >= partial * length * _ROUNDING)
    )
    shares = np.zeros(len(firsts))
    np.maximum.at(shares, groups, filled / length)

    rows, groups = rows[kept], groups[kept]
    edges = (origins[groups] + offsets[kept])[:, None] + np.array([0, length])
    stops = recording.search(groups, edges[:, 1] - nudge, "left")
    start, end = (recording.times_at(edge, groups) for edge in edges.T)
    return Placed(np.column_stack([rows, stops]), start, end, shares, edges)


def _extent(recording: Recording, elapsed: Ints) -> tuple[Ints, Ints]:
    """Return the earliest time at which a whole window can begin, and the latest it can end."""
    first, last = recording.firsts, recording.firsts + recording.sizes - 1
    if recording.is_summed:
        return elapsed[first] - recording.ticks()[first], elapsed[last] + recording.blur
    steps = steps_of(elapsed, first)
    moves = pd.Series(np.where(steps > 0, steps, np.nan)).groupby(recording.groups)
    spacing = moves.median().fillna(0).to_numpy(np.int64)
    # A steady rate, such as 128 Hz in microseconds, has steps that differ by the clock's rounding.
    jitter = (moves.quantile(0.95) - moves.quantile(0.05)).fillna(0).to_numpy(np.int64)
    is_rounding = (100 * jitter <= spacing) | (
        (jitter <= (recording.unit or 0)) & (3 * jitter <= spacing)
    )
    slack = 2 * recording.blur + is_rounding * np.minimum(2 * jitter, spacing // 2)
    return elapsed[first] - np.maximum(spacing - 1 - slack, 0), elapsed[last] + spacing + slack


def report_left_out(recording: Recording, placed: Placed, size: Any) -> None:
    """Warn about the groups that got no window."""
    n_windows = np.bincount(recording.groups[placed.bounds[:, 0]], minlength=len(recording.sizes))
    left_out = np.flatnonzero(n_windows == 0)
    if not left_out.size:
        return
    shares = placed.shares[left_out]
    if recording.by:
        names = ", ".join(map(recording.subject, left_out[:5])) + " and others" * (
            left_out.size > 5
        )
        found = (
            f"{left_out.size} of {len(n_windows)} subjects are too short for a window of "
            f"size={size!r}, and are left out: {names}. The longest of them"
        )
    else:
        found = f"There is no window of size={size!r}, since the recording is too short. It"
    best, least = (math.floor(share * 100) / 100 for share in (shares.max(), shares.min()))
    if best >= 0.5:
        whom = "it" if left_out.size == 1 else "them all" if least >= 0.5 else "the longer ones"
        advice = f"Keep {whom} with partial={max(least, 0.5)}, or use a smaller size."
    else:
        has_unit = recording.intervals or (recording.is_numeric and recording.unit)
        advice = "Use a smaller size" + (", or check the unit of time." if has_unit else ".")
    warn_of_quality("no_window", f"{found} fills {best:.0%} of one. {advice}")

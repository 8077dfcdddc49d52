"""Rearrange windows so that each variant of a measure is the plain kernel on other data."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernels.signal.filters import block_means
from .._typing import Floats, Ints
from .gaps import LEAST_NANS, is_gap, is_long_break, rows_in_break
from .windows import Windows, bounds_of


def _each_repeated(windows: Windows, repeats: NDArray[Any]) -> Windows:
    """Repeat each point of packed windows that many times."""
    return Windows(np.repeat(windows.buffer, repeats), bounds_of(windows.totals_in_buffer(repeats)))


def without_missing(windows: Windows) -> Windows:
    """Leave out the missing values, but not the absent rows of a gap in time."""
    packed = windows.packed()
    return _each_repeated(packed, ~np.isnan(packed.buffer) | is_gap(packed.buffer))


def with_short_gaps(windows: Windows) -> Windows:
    """Leave out most NaNs of each long gap, which would cost as much time as points do."""
    if not is_long_break(windows.buffer, written_out=True).any():
        return windows
    packed = windows.packed()
    points, places = packed.buffer, np.arange(packed.buffer.size)
    begins = ~is_gap(points) | (packed.positions() == 0)
    run = np.maximum.accumulate(places * begins)  # the point before each gap
    is_long = np.isin(run, run[is_long_break(points, written_out=True)])
    return _each_repeated(
        packed, ~is_long | (places - run <= LEAST_NANS) | (rows_in_break(points) > 0)
    )


def with_plain_short_gaps(windows: Windows) -> Windows:
    """Make plain missing points of the absent rows, but keep the break of each long gap."""
    is_short = is_gap(windows.buffer) & ~is_long_break(windows.buffer)
    return Windows(np.where(is_short, np.nan, windows.buffer), windows.bounds)


def with_wide_breaks(windows: Windows, delay: int) -> Windows:
    """Make each break so long that no template steps over it."""
    if delay == 1 or not rows_in_break(windows.buffer).any():
        return windows
    packed = windows.packed()
    # No template fits in a window that is shorter than the delay.
    widths = packed.each_point(np.where(packed.lengths > delay, delay, 0))
    return _each_repeated(packed, np.where(rows_in_break(packed.buffer), widths, 1))


def rescaled(windows: Windows, centres: Floats, spreads: Floats | None = None) -> Windows:
    """Subtract each window's centre, and divide by its spread."""
    packed = windows.packed()
    values = packed.buffer - packed.each_point(centres)
    if spreads is not None:
        values /= packed.each_point(spreads)
    return Windows(values, packed.bounds)


def differences(windows: Windows) -> Windows:
    """Return the changes between successive points. One that touches a missing point is NaN."""
    points, changes = windows.buffer, np.empty(windows.buffer.size)
    np.subtract(points[1:], points[:-1], out=changes[:-1])
    changes[-1:] = 0  # it lies in no window
    return Windows(changes, windows.bounds - np.outer(windows.lengths > 0, [0, 1]))


def phase_slots(windows: Windows, delay: int, run: int = 0, skip: int = 0) -> tuple[Ints, Ints]:
    """Return where `by_phase` puts each point (-1 for nowhere), and the new windows' bounds."""
    lengths = windows.lengths
    n_phases = np.clip(lengths, 1, delay)
    step, phase = np.divmod(windows.positions(), windows.each_point(n_phases))
    step -= skip
    phase_lengths = lengths // n_phases + 2
    if run:
        step += step // run
        phase_lengths += phase_lengths // run
    bounds = bounds_of(n_phases * phase_lengths)
    slots = windows.each_point(bounds[:, 0]) + phase * windows.each_point(phase_lengths) + step
    return np.where(step < 0, -1, slots), bounds


def by_phase(windows: Windows, delay: int, run: int = 0, skip: int = 0) -> Windows:
    """Regroup each window into its phases, so that points `delay` apart become neighbours.

    A gap follows each phase. With `run`, each phase loses its first `skip` points and has a gap
    after every `run` of the rest, which leaves one set of disjoint templates.
    """
    if delay == 1 and not run:
        return windows
    slots, bounds = phase_slots(windows, delay, run, skip)
    buffer = np.full(bounds[-1, 1] + 1, np.nan)
    buffer[slots] = windows.packed().buffer
    return Windows(buffer[:-1], bounds)


def coarse_grained(windows: Windows, scale: int, offset: int, share: float = 1.0) -> Windows:
    """Replace each block of `scale` points, from `offset` on, by the mean of those present.

    A block is missing if less than that share of it is present, or if it holds part of a gap.
    """
    if scale == 1:
        return windows
    blocks = bounds_of(np.maximum(windows.lengths - offset, 0) // scale)
    least = max(1, math.ceil(share * scale - 1e-9))
    means = block_means(windows.buffer, windows.bounds, scale, offset, least, blocks)
    return Windows(means, blocks)


def joined(versions: list[Windows], gap: int = 1) -> Windows:
    """Join each window's versions into one, with so many NaNs after each."""
    if len(versions) == 1:
        return versions[0]
    lengths = np.column_stack([each.lengths + gap for each in versions])
    starts = bounds_of(lengths.ravel())[:, 0].reshape(lengths.shape)
    buffer = np.full(lengths.sum(), np.nan)
    for each, own in zip(versions, starts.T, strict=True):
        buffer[each.each_point(own) + each.positions()] = each.packed().buffer
    return Windows(buffer, bounds_of(lengths.sum(axis=1)))

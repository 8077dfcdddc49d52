"""Rearrange windows so that each variant of a measure is the plain kernel on other data."""

import numpy as np

from .._kernels.filters import block_means
from .._kernels.jit import Floats, Ints
from .windows import Windows, bounds_of


def without_gaps(windows: Windows, n_present: Floats) -> Windows:
    """Close the gaps."""
    buffer = windows.packed().buffer
    return Windows(buffer[~np.isnan(buffer)], bounds_of(n_present.astype(np.int64)))


def rescaled(windows: Windows, centres: Floats, spreads: Floats | None = None) -> Windows:
    """Subtract each window's centre, and divide by its spread."""
    packed = windows.packed()
    values = packed.buffer - packed.each_point(centres)
    if spreads is not None:
        values /= packed.each_point(spreads)
    return Windows(values, packed.bounds)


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


def coarse_grained(windows: Windows, scale: int, offset: int) -> Windows:
    """Replace each block of `scale` points, from `offset` on, by its mean."""
    if scale == 1:
        return windows
    blocks = bounds_of(np.maximum(windows.lengths - offset, 0) // scale)
    return Windows(block_means(windows.buffer, windows.bounds, scale, offset, blocks), blocks)

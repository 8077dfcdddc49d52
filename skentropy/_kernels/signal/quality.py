"""Flag the windows whose entropy means little, at about the cost of its SD."""

from typing import Any

import numpy as np

from ..._typing import Floats, Ints
from ..jit import helper, kernel, summing_helper
from ..simd.vectors import INFINITE, from_ordinal, to_ordinal
from .quantization import NOISE, resolution_of, span_of

# The rows of a tally, and the bits of what is `wanted`. OFF_STEP only widens BELOW_STEP.
SPIKES, ALL_MATCH, COUNTER, REPEATS, BELOW_STEP, OFF_STEP, EXTRAPOLATED, TIES = range(8)
TIMING_NOISE, EMPTY_CLASSES, FEW_TEMPLATES = range(8, 11)
N_FLAGS = 11
# Its columns: the windows that show the flag, and the number, step and tolerance of the first.
COUNT, FIRST, STEP, TOLERANCE = range(4)

_FAR = 4.0  # SDs
_LONG_ENOUGH = 50  # fewer points may rise throughout, or stand still, by chance
_OFF = 1.15  # the factor between a tolerance and the one in effect, from which it matters
COARSE = 0.3  # a finer step, as a share of the tolerance, cannot be that far off
_MOSTLY_RISING = 0.9
# A flat stretch counts from this share of the window, which takes a third off the SampEn of noise,
# and from this many points, if the other repeats would give one so long with less than this chance.
_FLAT_SHARE, _FLAT_POINTS, _FLAT_CHANCE = 0.05, 8, 1e-6
_EVEN_SPREAD = 0.27, 0.31  # the SD of evenly spread points is 0.289 of their span
_SEARCHES, _SEARCHED_CHANGES, _SEARCHED_POINTS = 2, 256, 1024


@kernel
def tally_flags(
    buffer: Floats, bounds: Ints, summary: Floats, tolerances: Floats, wanted: int
) -> tuple[Floats, bool]:
    """Return the tally of the windows, in the shape (flags, 4), and whether any is raised."""
    tally, scratch = (
        np.empty((N_FLAGS, 4), np.float64),
        np.empty((4, _SEARCHED_CHANGES), np.float64),
    )
    for flag in range(N_FLAGS):
        tally[flag, COUNT] = 0
    seen, examined, found, change = False, 0, 0, 0.0
    n_searches, known_change, known_step, step = 0, 0.0, 0.0, 0.0
    for window in range(len(bounds)):
        start, stop, tolerance = bounds[window, 0], bounds[window, 1], tolerances[window]
        n, mean, sd = summary[0, window], summary[1, window], summary[2, window]
        # A window that has hardly moved on from the last one examined shows the same.
        moved = abs(start - bounds[examined, 0]) + abs(stop - bounds[examined, 1])
        if not (window and 16 * moved < stop - start and 0.98 < sd / summary[2, examined] < 1.02):
            examined, step, x = window, 0.0, buffer[start:stop]
            found, change = _examine(x, n, mean, sd, tolerance)
            if change > 0 and tolerance > 0 and wanted >> BELOW_STEP & 1 > 0:
                # Only a search finds a step that was rounded again. It is slow, so its result
                # also serves the next windows, if they seem to come from the same device.
                searching = n_searches < _SEARCHES
                is_alike = 0.8 * known_change < change < 1.25 * known_change
                if is_alike and (known_step > 1.5 * change or not searching):
                    step = known_step
                elif searching or change > COARSE * tolerance:
                    finest = COARSE * tolerance / sd if searching else np.inf
                    step = resolution_of(x[:_SEARCHED_POINTS], sd, finest, scratch)
                    n_searches, known_change, known_step = n_searches + 1, change, step
            if step > COARSE * tolerance:
                in_effect = (np.floor(tolerance * (1 + 1e-9) / step) + 0.5) * step
                is_off = not 1 / _OFF < tolerance / in_effect < _OFF
                only_ties, is_relative = in_effect < step, wanted >> OFF_STEP & 1 > 0
                if (only_ties or is_off) if is_relative else (only_ties and is_off):
                    found |= 1 << BELOW_STEP
            found &= wanted
        for flag in range(N_FLAGS if found else 0):
            if found >> flag & 1:
                if not tally[flag, COUNT]:
                    tally[flag, FIRST], tally[flag, STEP] = window, step
                    tally[flag, TOLERANCE] = tolerance
                tally[flag, COUNT] += 1
                seen = True
    return tally, seen


@helper
def _examine(x: Floats, n: float, mean: float, sd: float, tolerance: float) -> tuple[int, float]:
    """Return the flags of one window, and its smallest change if it may be quantized, or 0."""
    if not sd > 1e-300:
        return 0, 0.0
    far_squares, n_repeats, n_rises, n_falls, smallest = _changes(x, mean, 1 / sd)
    rises = n >= _LONG_ENOUGH and n_rises > _MOSTLY_RISING * n
    is_wide, has_repeats = tolerance >= 2 * sd, n_repeats > 1
    span = span_of(x) if rises or is_wide or (has_repeats and smallest >= 0.9) else np.inf
    found = 0
    if far_squares > n / 2 and _jumps(x, _FAR * sd):
        found |= 1 << SPIKES
    if is_wide and tolerance >= span * (1 if n >= 2 * _LONG_ENOUGH else 10):
        found |= 1 << ALL_MATCH
    if rises and _EVEN_SPREAD[0] < sd / span < _EVEN_SPREAD[1] and not n_falls:
        found |= 1 << COUNTER
    # With fewer than four levels, the values are more likely states than measurements.
    if not (has_repeats and span > 2.5 * smallest * sd):
        return found, 0.0
    if (n >= _LONG_ENOUGH and n_repeats > n / 2) or _has_flat_stretch(x, n, n_repeats):
        found |= 1 << REPEATS
    return found, smallest * sd


def _changes_in_numpy(x: Floats, mean: float, scale: float) -> Any:
    squares, changes = ((x - mean) * scale) ** 2, (x[1:] - x[:-1]) * scale
    sizes = np.abs(changes)
    counts = map(np.count_nonzero, [sizes <= NOISE, changes > 0, changes < 0])
    return squares[squares > _FAR**2].sum(), *counts, sizes[sizes > NOISE].min(initial=np.inf)


@summing_helper.or_else(_changes_in_numpy)
def _changes(x: Floats, mean: float, scale: float) -> tuple[float, int, int, int, float]:
    """Return the far points' squares, the repeats, rises and falls, and the smallest change."""
    far_squares, n_repeats, n_rises, n_falls = 0.0, 0, 0, 0
    smallest = INFINITE  # as an integer, since a minimum of floats does not vectorise
    later = x[1:]
    for i in range(later.size):
        square, change = ((later[i] - mean) * scale) ** 2, (later[i] - x[i]) * scale
        far_squares += square if square > _FAR**2 else 0.0
        n_repeats += abs(change) <= NOISE
        n_rises, n_falls = n_rises + (change > 0), n_falls + (change < 0)
        smallest = min(smallest, to_ordinal(abs(change)) if abs(change) > NOISE else INFINITE)
    square = ((x[0] - mean) * scale) ** 2
    far_squares += square if square > _FAR**2 else 0.0
    return far_squares, n_repeats, n_rises, n_falls, from_ordinal(smallest)


def _flat_stretch_in_numpy(x: Floats, n: float, n_repeats: int) -> bool:
    least = max(int(_FLAT_SHARE * n), _FLAT_POINTS)
    ends = np.concatenate([[-1], (x[1:] != x[:-1]).nonzero()[0], [x.size - 1]])
    lengths = ends[1:] - ends[:-1]
    return n_repeats + 1 >= least and any(
        _is_beyond_chance(length, n, n_repeats) for length in lengths[lengths >= least]
    )


@helper.or_else(_flat_stretch_in_numpy)
def _has_flat_stretch(x: Floats, n: float, n_repeats: int) -> bool:
    """Tell whether more equal points follow one another than rounding explains."""
    least = max(int(_FLAT_SHARE * n), _FLAT_POINTS)
    # A long enough stretch holds two successive probes, so most points need not be read.
    stride, stop = least // 2, 0
    for probe in range(0, x.size - stride if n_repeats + 1 >= least else 0, stride):
        # Rounded data often pass one comparison, and a branch on each would be mispredicted.
        point, last = x[probe], probe + stride
        if (probe < stop) | (x[probe + 1] != point) | (x[last - 1] != point) | (x[last] != point):
            continue
        start, stop = probe, probe + 1
        while start > 0 and x[start - 1] == point:
            start -= 1
        while stop < x.size and x[stop] == point:
            stop += 1
        if stop - start >= least and _is_beyond_chance(stop - start, n, n_repeats):
            return True
    return False


@helper
def _is_beyond_chance(length: int, n: float, n_repeats: int) -> bool:
    share_elsewhere = (n_repeats - length + 1) / max(n - length, 1.0)
    return bool(n * share_elsewhere ** (length - 1.0) < _FLAT_CHANCE)


@helper.or_else(lambda x, size: (np.abs(np.diff(x[~np.isnan(x)])) > size).any())
def _jumps(x: Floats, size: float) -> bool:
    """Tell whether any two successive points present are this far apart."""
    last = np.nan
    for i in range(x.size):
        if abs(x[i] - last) > size:
            return True
        last = last if np.isnan(x[i]) else x[i]
    return False

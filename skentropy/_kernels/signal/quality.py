"""Flag the windows whose entropy means little, at about the cost of its SD."""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import helper, kernel, signed, summing_helper
from .quantization import NOISE, resolution_of, span_of

# The rows of a tally, and the bits of what is `wanted`.
SPIKES, ALL_MATCH, COUNTER, HELD, BELOW_STEP, OFF_STEP, EXTRAPOLATED, TIES = range(8)
N_FLAGS = 8
# Its columns: the windows that show the flag, and the number, step and tolerance of the first.
COUNT, FIRST, STEP, TOLERANCE = range(4)

_FAR = 4.0  # SDs
_LONG_ENOUGH = 50  # fewer points may rise throughout, or stand still, by chance
_OFF = 1.15  # the factor between a tolerance and the one in effect, from which it matters
_COARSE = 0.3  # a finer step, as a share of the tolerance, cannot be that far off
_MOSTLY_RISING = 0.9
_EVEN_SPREAD = 0.27, 0.31  # the SD of evenly spread points is 0.289 of their span
_SEARCHES, _SEARCHED_CHANGES, _SEARCHED_POINTS = 2, 256, 1024
# After the changes, the scratch array holds what the searches so far have found.
_N_SEARCHES, _KNOWN_CHANGE, _KNOWN_STEP = range(_SEARCHED_CHANGES, _SEARCHED_CHANGES + 3)


@kernel
def tally_flags(
    buffer: Floats, bounds: Ints, summary: Floats, tolerances: Floats, wanted: int
) -> tuple[Floats, bool]:
    """Return the tally of the windows, in the shape (flags, 4), and whether any is raised."""
    tally, scratch = np.empty((N_FLAGS, 4)), np.empty(_SEARCHED_CHANGES + 3)
    for flag in range(N_FLAGS):
        tally[flag, COUNT] = 0
    scratch[_N_SEARCHES] = scratch[_KNOWN_CHANGE] = scratch[_KNOWN_STEP] = 0
    seen, examined, found, step = False, 0, 0, 0.0
    for window in range(len(bounds)):
        start, stop = bounds[window, 0], bounds[window, 1]
        n, mean, sd = summary[0, window], summary[1, window], summary[2, window]
        # A window that has hardly moved on from the last one examined shows the same.
        moved = abs(start - bounds[examined, 0]) + abs(stop - bounds[examined, 1])
        if not (window and 16 * moved < stop - start and 0.98 < sd / summary[2, examined] < 1.02):
            examined, x = window, buffer[start:stop]
            found, step = _examine(x, n, mean, sd, tolerances[window], wanted, scratch)
        for flag in range(N_FLAGS if found else 0):
            if found >> flag & 1:
                if not tally[flag, COUNT]:
                    tally[flag, FIRST], tally[flag, STEP] = window, step
                    tally[flag, TOLERANCE] = tolerances[window]
                tally[flag, COUNT] += 1
                seen = True
    return tally, seen


@helper
def _examine(
    x: Floats, n: float, mean: float, sd: float, tolerance: float, wanted: int, scratch: Floats
) -> tuple[int, float]:
    """Return the bits of the flags that one window shows, and its step if that was sought."""
    found, step = 0, 0.0
    if sd > 1e-300:
        far_squares, n_repeats, n_rises, smallest = _changes(x, mean, 1 / sd)
        if far_squares > n / 2 and _jumps(x, _FAR * sd):
            found |= 1 << SPIKES
        if tolerance >= 2 * sd and tolerance >= span_of(x) * (1 if n >= 2 * _LONG_ENOUGH else 10):
            found |= 1 << ALL_MATCH
        if n >= _LONG_ENOUGH and n_rises > _MOSTLY_RISING * n and _is_counter(x, sd):
            found |= 1 << COUNTER
        # With fewer than four levels, the values are more likely states than measurements.
        if n_repeats > 1 and (smallest < 0.9 or span_of(x) > 2.5 * smallest * sd):
            if n >= _LONG_ENOUGH and n_repeats > n / 2:
                found |= 1 << HELD
            if wanted >> BELOW_STEP & 1 and tolerance > 0:
                step = _step(x, sd, smallest * sd, tolerance, scratch)
        if step > _COARSE * tolerance:
            in_effect = (np.floor(tolerance * (1 + 1e-9) / step) + 0.5) * step
            is_off = not 1 / _OFF < tolerance / in_effect < _OFF
            is_relative = wanted >> OFF_STEP & 1
            if in_effect < step and (is_off or is_relative):
                found |= 1 << BELOW_STEP
            elif is_off:
                found |= 1 << OFF_STEP
    return found & wanted, step


@helper
def _step(x: Floats, sd: float, change: float, tolerance: float, scratch: Floats) -> float:
    """Return the step of a window whose smallest change is given, or 0 if it does not matter.

    Only a search finds a step that was rounded again. It is slow, so what it finds also serves the
    next windows, if they seem to come from the same device.
    """
    searching, known = scratch[_N_SEARCHES] < _SEARCHES, scratch[_KNOWN_STEP]
    if (known > 1.5 * change or not searching) and 0.8 < change / scratch[_KNOWN_CHANGE] < 1.25:
        return known
    if not searching and change <= _COARSE * tolerance:
        return 0.0
    finest = _COARSE * tolerance / sd if searching else np.inf
    step = resolution_of(x[:_SEARCHED_POINTS], sd, finest, scratch[:_SEARCHED_CHANGES])
    scratch[_N_SEARCHES] += 1
    scratch[_KNOWN_CHANGE], scratch[_KNOWN_STEP] = change, step
    return step


@summing_helper
def _changes(x: Floats, mean: float, scale: float) -> tuple[float, int, int, float]:
    """Return the far points' squares, the repeats, the rises and the smallest change, in SDs."""
    far_squares, n_repeats, n_rises = 0.0, 0, 0
    smallest = infinite = 0x7FF0 << 48  # as bits, since a minimum of floats does not vectorise
    later = x[1:]
    for i in range(later.size):
        square, change = ((later[i] - mean) * scale) ** 2, (later[i] - x[i]) * scale
        far_squares += square if square > _FAR**2 else 0.0
        n_repeats += abs(change) <= NOISE
        n_rises += change > 0
        bits = signed(np.float64(abs(change)).view(np.int64))
        smallest = min(smallest, bits if abs(change) > NOISE else infinite)
    square = ((x[0] - mean) * scale) ** 2
    far_squares += square if square > _FAR**2 else 0.0
    return far_squares, n_repeats, n_rises, np.int64(smallest).view(np.float64)


@helper
def _jumps(x: Floats, size: float) -> bool:
    """Tell whether any two successive points present are this far apart."""
    last = np.nan
    for i in range(x.size):
        if abs(x[i] - last) > size:
            return True
        last = last if np.isnan(x[i]) else x[i]
    return False


@helper
def _is_counter(x: Floats, sd: float) -> bool:
    """Tell whether the points never fall, and are spread about evenly."""
    for i in range(x.size - 1):
        if x[i + 1] < x[i]:
            return False
    return _EVEN_SPREAD[0] < sd / span_of(x) < _EVEN_SPREAD[1]

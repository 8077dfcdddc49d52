"""Means, spreads and skewness of windows with gaps."""

import math
from typing import Any

import numpy as np

from ..._typing import Floats, Ints
from ..jit import helper, kernel, nested, unsigned
from ..simd.vectors import LANES, add_deviations, float_total, splat

LARGEST = 1e300  # anything larger counts as inf, which keeps sums and differences finite
FAINT = 1e-6  # an SD below this share of the mean may be only the rounding of Unix times


@kernel
def describe(buffer: Floats, bounds: Ints) -> tuple[Floats, int, int, bool]:
    """Return the points present, mean and SD of each window, in the shape (3, windows).

    Then come the first window with inf and the first with NaN, or -1, and whether any window's
    variation is `FAINT`.
    """
    summary = np.empty((3, len(bounds)), np.float64)
    first_infinite = first_gap = -1
    is_faint = False
    for window in range(len(bounds) - 1, -1, -1):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        # Measured from one of its points, a constant window has an SD of exactly 0.
        origin = np.nan
        for value in x:
            origin = value
            if not np.isnan(value):
                break
        scale = 1.0
        while True:
            n, total = _sum(x, scale, origin * scale, 0.0, False)
            mean = total / n
            variance = _sum(x, scale, origin * scale, mean, True)[1] / n
            if scale != 1 or not n or 1e-250 < variance < 1e250:
                break
            largest = 0.0  # the squares may have left the range of a float
            for value in x:
                largest = abs(value) if abs(value) > largest else largest
            if largest > LARGEST:
                first_infinite = window
            scale = 2.0**-600 if largest > 1 else 2.0**600
        if n < x.size:
            first_gap = window
        mean, sd = origin + mean / scale, math.sqrt(variance) / scale
        is_faint |= 0 < sd < FAINT * abs(mean)
        summary[0, window], summary[1, window], summary[2, window] = n, mean, sd
    return summary, first_infinite, first_gap, is_faint


describe_within = nested(describe)


@kernel
def describe_rolling(buffer: Floats, bounds: Ints) -> tuple[Floats, int, int, bool]:
    """Do what `describe` does but for the last digits, by running sums where windows overlap."""
    summary = np.empty((3, len(bounds)), np.float64)
    first_infinite = first_gap = -1
    is_faint, start, stop, moves_left = False, 0, 0, 0
    zero: float = np.float64(0)  # which Python too can divide by
    n = origin = total = squares = peak = zero
    for window in range(len(bounds)):
        leaving, entering = buffer[start : bounds[window, 0]], buffer[stop : bounds[window, 1]]
        onward = start <= bounds[window, 0] <= stop <= bounds[window, 1]
        moves_left = moves_left - leaving.size - entering.size if onward else -1
        start, stop = bounds[window, 0], bounds[window, 1]
        for sign, moved in ((1, entering), (-1, leaving)):
            for value in moved[: moved.size * (moves_left >= 0)]:
                deviation = _deviation(value, 1.0, origin, 0.0)
                n, total = n + sign * (not np.isnan(value)), total + sign * deviation
                squares += sign * deviation * deviation
            peak = max(peak, squares)
        mean, variance = origin + total / n, squares / n - (total / n) ** 2
        sd = math.sqrt(max(variance, 0.0))
        # Start afresh now and then, when digits have cancelled, and at anything unusual.
        if moves_left < 0 or not max(1e-250, 0.01 * peak / n, 4e-12 * mean**2) < variance < 1e250:
            own, infinite, _, own_is_faint = describe_within(buffer, bounds[window : window + 1])
            n, mean, sd = own[0, 0], own[1, 0], own[2, 0]
            origin, total, squares, peak, moves_left = mean, 0.0, n * sd * sd, 0.0, stop - start
            first_infinite = window if first_infinite < 0 <= infinite else first_infinite
            is_faint |= own_is_faint
        first_gap = window if first_gap < 0 and n < stop - start else first_gap
        summary[0, window], summary[1, window], summary[2, window] = n, mean, sd
    return summary, first_infinite, first_gap, is_faint


def _sum_in_numpy(x: Floats, scale: float, origin: float, mean: float, squared: bool) -> Any:
    missing, whole = np.isnan(x), x.size - x.size % LANES
    terms = x * scale - origin - mean
    terms[missing] = 0
    terms = terms * terms if squared else terms
    lanes = terms[:whole].reshape(-1, LANES).cumsum(axis=0)[-1:].ravel()
    total = np.concatenate([[0.0], lanes, terms[whole:]]).cumsum()[-1]
    return x.size - np.count_nonzero(missing), total


@helper.or_else(_sum_in_numpy)
def _sum(x: Floats, scale: float, origin: float, mean: float, squared: bool) -> tuple[int, float]:
    """Return the points present, and the sum of their deviations or of the squares of those.

    The order of the additions is fixed, so the last digit is the same on every route and processor.
    """
    n, whole, lanes = 0, x.size - x.size % LANES, splat(0)
    for i in range(0 if squared else x.size):
        n += not np.isnan(x[i])
    for i in range(0, whole, LANES):
        lanes = add_deviations(lanes, x, i, scale, origin, mean, squared)
    total = float_total(lanes)
    for i in range(whole, x.size):
        deviation = _deviation(x[unsigned(i)], scale, origin, mean)
        total += deviation * deviation if squared else deviation
    return n, total


@helper
def _deviation(value: float, scale: float, origin: float, mean: float) -> float:
    return 0.0 if np.isnan(value) else value * scale - origin - mean


@kernel
def skewness(buffer: Floats, bounds: Ints, summary: Floats) -> Floats:
    """Return the mean cube of each window's standardised points, from `describe`'s summary."""
    result = np.empty(len(bounds), np.float64)
    for window in range(len(bounds)):
        cubes = 0.0
        for value in buffer[bounds[window, 0] : bounds[window, 1]]:
            if not np.isnan(value):
                cubes += ((value - summary[1, window]) / summary[2, window]) ** 3
        result[window] = cubes / summary[0, window]
    return result


@kernel
def asymmetry(buffer: Floats, bounds: Ints, medians: Floats, sds: Floats) -> Floats:
    """Return each window's squared deviations above its median, over those below, or NaN."""
    result = np.empty(len(bounds), np.float64)
    for window in range(len(bounds)):
        above = below = 0.0
        for value in buffer[bounds[window, 0] : bounds[window, 1]]:
            deviation = (value - medians[window]) / sds[window]
            above += deviation**2 if deviation > 0 else 0.0
            below += deviation**2 if deviation < 0 else 0.0
        result[window] = above / below if below > 1e-18 * above else np.nan
    return result

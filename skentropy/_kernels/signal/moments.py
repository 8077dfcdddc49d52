"""Means, spreads and skewness of windows with gaps."""

import math

import numpy as np

from ..._typing import Floats, Ints
from ..jit import helper, kernel, summing_helper

LARGEST = 1e300  # anything larger counts as inf, which keeps sums and differences finite
# An SD below these shares of the mean may be only rounding: of differences of Unix times, which
# have few digits left, and of any float.
_TIME_ROUNDING, _FLOAT_ROUNDING = 1e-6, 1e-9


@kernel
def describe(buffer: Floats, bounds: Ints) -> tuple[Floats, int, int, bool]:
    """Return the points present, mean and SD of each window, in the shape (3, windows).

    Then come the first window with inf and the first with NaN, or -1, and whether any window was
    given an SD of 0 because its variation is only floating-point rounding.
    """
    summary = np.empty((3, len(bounds)), np.float64)
    first_infinite = first_gap = -1
    flattened = False
    for window in range(len(bounds) - 1, -1, -1):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        # Measured from one of its points, a constant window has an SD of exactly 0.
        origin = np.nan
        for value in x:
            origin = value
            if not np.isnan(value):
                break
        n, mean, variance = _mean_and_variance(x, origin, 1.0)
        scale = 1.0
        if n and not 1e-250 < variance < 1e250:  # the squares may have left the range of a float
            largest = 0.0
            for value in x:
                if abs(value) > largest:
                    largest = abs(value)
            if largest > LARGEST:
                first_infinite = window
            scale = 2.0**-600 if largest > 1 else 2.0**600
            n, mean, variance = _mean_and_variance(x, origin * scale, scale)
        if n < x.size:
            first_gap = window
        mean, sd = origin + mean / scale, math.sqrt(variance) / scale
        if 0 < sd < _TIME_ROUNDING * abs(mean) and _is_rounding(x, mean, sd):
            sd, flattened = 0.0, True
        summary[0, window], summary[1, window], summary[2, window] = n, mean, sd
    return summary, first_infinite, first_gap, flattened


@kernel
def describe_rolling(buffer: Floats, bounds: Ints) -> tuple[Floats, int, int, bool]:
    """Do what `describe` does but for the last digits, by running sums where windows overlap."""
    summary = np.empty((3, len(bounds)), np.float64)
    first_infinite = first_gap = -1
    flattened, start, stop, moves_left = False, 0, 0, 0
    n = origin = total = squares = peak = 0.0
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
            own, infinite, _, is_flat = describe(buffer, bounds[window : window + 1])
            n, mean, sd = own[0, 0], own[1, 0], own[2, 0]
            origin, total, squares, peak, moves_left = mean, 0.0, n * sd * sd, 0.0, stop - start
            first_infinite = window if first_infinite < 0 <= infinite else first_infinite
            flattened |= is_flat
        first_gap = window if first_gap < 0 and n < stop - start else first_gap
        summary[0, window], summary[1, window], summary[2, window] = n, mean, sd
    return summary, first_infinite, first_gap, flattened


@helper
def _is_rounding(x: Floats, mean: float, sd: float) -> bool:
    """Tell the few values that rounding leaves of a constant from a signal on a large offset."""
    levels, whole, low, high = 0, abs(mean) < 2.0**53, np.inf, -np.inf
    for value in x:
        if not np.isnan(value):
            levels |= 1 << int(min(max(8 * (value - mean) / sd + 31, 0), 62))
            whole, low, high = whole and value == np.floor(value), min(low, value), max(high, value)
    n_levels = 0
    while levels:
        levels, n_levels = levels & (levels - 1), n_levels + 1
    # Differences of Unix times are coarser, but lie one or two binary digits apart.
    is_digit = n_levels <= 3 and math.frexp(high - low)[0] == 0.5
    return not whole and (
        is_digit or (sd < _FLOAT_ROUNDING * abs(mean) and n_levels <= min(16, 2 + x.size / 2))
    )


@summing_helper
def _mean_and_variance(x: Floats, origin: float, scale: float) -> tuple[int, float, float]:
    n, total, squares = 0, 0.0, 0.0
    for i in range(x.size):
        n += not np.isnan(x[i])
        total += _deviation(x[i], scale, origin, 0.0)
    mean = total / n
    for i in range(x.size):
        squares += _deviation(x[i], scale, origin, mean) ** 2
    return n, mean, squares / n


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

"""Fuzzy entropy's sums: a weight for each pair of templates, eight pairs at a time."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from ..._typing import Floats, Ints
from ..jit import fusing_helper, helper, kernel, summing_helper, unsigned
from ..simd.vectors import is_raised

MOST_WHOLE_POWER = 8
SMALLEST_SUM = 1e-280  # weights stop falling at 2**-1000, so a smaller sum is not exact

_ROUNDER = 1.5 * 2.0**52  # adding it leaves a number's nearest integer in the lowest bits
_FIT: Any = (
    np.polynomial.Chebyshev.interpolate(lambda f: np.expm1(-f * math.log(2)) / f, 7, (-0.5, 0.5))
    .truncate(7)
    .convert(kind=np.polynomial.Polynomial)
)
_C1, _C2, _C3, _C4, _C5, _C6, _C7 = _FIT.coef.tolist()


@fusing_helper
def halved(times: float) -> float:
    """Return ``2**-times`` to one part in 1e10. Unlike the library's, it vectorises."""
    times = times if times < 1000.0 else 1000.0
    rounded = times + _ROUNDER
    f = times - (rounded - _ROUNDER)
    value = 1 + f * (_C1 + f * (_C2 + f * (_C3 + f * (_C4 + f * (_C5 + f * (_C6 + f * _C7))))))
    bits = np.float64(value).view(np.int64) - (np.float64(rounded).view(np.int64) << 52)
    return np.int64(bits).view(np.float64)


@cache
def _row_summer(width: int, power: int) -> Callable[..., float]:
    """Return a function that sums a template's weights with those before it. Power 0 is any."""

    @summing_helper
    def row_sum(points: Floats, row: int, exponent: float) -> float:
        total = 0.0
        for other in range(row):
            largest = 0.0
            for k in range(width):
                difference = points[k, other] - points[k, unsigned(row)]
                size = difference * difference if power == 2 else abs(difference)
                largest = size if k == 0 or size > largest else largest
            times = largest if power else largest**exponent
            for _ in range(0 if power == 2 else power - 1):
                times *= largest
            total += halved(times)
        return total

    return row_sum


@cache
def weight_summer(m: int, power: int, local: bool) -> Callable[..., Floats]:
    """Return a kernel that sums the weights at lengths m and m + 1, in the shape (2, points).

    Each template gets the sum over those before it, so that the shares of threads add up exactly.
    `power` is the exponent if that is a small whole number, and otherwise 0.
    """
    width = 1 if local and m == 2 else m  # less their mean, two points mirror each other
    shorter_sum, longer_sum = _row_summer(width, power), _row_summer(m + 1, power)

    def sum_weights(
        buffer: Floats,
        bounds: Ints,
        tolerances: Floats,
        exponent: float,
        halt: Ints,
        part: int,
        n_parts: int,
    ) -> Floats:
        n_points = offset = 0
        for window in range(len(bounds)):
            n_points += bounds[window, 1] - bounds[window, 0]
        sums = np.zeros((2, n_points))
        for window in range(len(bounds)):
            x = buffer[bounds[window, 0] : bounds[window, 1]]
            unit = tolerances[window] * math.log(2) ** (1 / exponent)  # makes the base 2
            shorter, longer = np.empty((m, x.size)), np.empty((m + 1, x.size))
            n = fill_templates(x, unit, local, shorter, longer)
            for row in range(part, n, n_parts):
                if is_raised(halt):
                    break
                sums[0, offset + row] = shorter_sum(shorter, row, exponent)
                sums[1, offset + row] = longer_sum(longer, row, exponent)
            offset += x.size
        return sums

    return kernel(sum_weights, m, power, local)


@helper
def fill_templates(x: Floats, unit: float, local: bool, shorter: Floats, longer: Floats) -> int:
    """Write each complete template to a column, in units of the tolerance. Return their number."""
    m, n, origin = len(shorter), 0, np.nan
    for start in range(x.size - m):
        origin = x[start] if local or np.isnan(origin) else origin
        total = 0.0
        for k in range(m + 1):
            longer[k, n] = (x[start + k] - origin) / unit
            total += longer[k, n]
        for k in range(m):
            shorter[k, n] = longer[k, n] - ((total - longer[m, n]) / m if local else 0.0)
        for k in range(m + 1 if local else 0):
            longer[k, n] -= total / (m + 1)
        n += not np.isnan(total)
    return n

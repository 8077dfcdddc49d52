"""Sums over each template's matches, for the part of ApEn's error that acts through them."""

from collections.abc import Callable
from functools import cache

import numpy as np

from ..._typing import Floats, Ints, Ranks
from ..jit import kernel, summing_helper, unsigned
from ..simd.vectors import is_raised


@cache
def neighbour_summer(m: int) -> Callable[..., Floats]:
    """Return a kernel that sums over the matches of each template, in the shape (2, points).

    The windows are packed, and each point has the weights of its template at lengths m and m + 1.
    The first row sums the weights of the matches, with those at m + 1 taken negative. The second
    sums the squares of what both templates of a match have, in the same way.
    """

    @summing_helper
    def sums_of(table: Floats, row: int, start: int, stop: int, tol: float) -> tuple[float, float]:
        total = squares = 0.0
        own = unsigned(row)
        for other in range(unsigned(start), unsigned(stop)):
            shorter = other != own
            for k in range(1, m):
                shorter &= abs(table[k, other] - table[k, own]) <= tol
            longer = shorter & (abs(table[m, other] - table[m, own]) <= tol)
            theirs = table[m + 1, other] - (table[m + 2, other] if longer else 0.0)
            ours = table[m + 1, own] - (table[m + 2, own] if longer else 0.0)
            total += theirs if shorter else 0.0
            squares += (theirs + ours) * (theirs + ours) if shorter else 0.0
        return total, squares

    def sum_neighbours(
        buffer: Floats,
        bounds: Ints,
        order: Ranks,
        weights: Floats,
        tolerances: Floats,
        halt: Ints,
        part: int,
        n_parts: int,
    ) -> Floats:
        sums = np.zeros((2, buffer.size))
        for window in range(len(bounds)):
            offset, tol = bounds[window, 0], tolerances[window]
            x = buffer[offset : bounds[window, 1]]
            # A column for each complete template, by its first point: its points, then its weights.
            table, places, n = np.empty((m + 3, x.size)), np.empty(x.size, np.int64), 0
            for rank in range(x.size):
                first, complete = np.int64(order[offset + rank]), True
                for k in range(m + 1):
                    table[k, n] = x[first + k] if first + k < x.size else np.nan
                    complete &= k == m or not np.isnan(table[k, n])
                places[n] = offset + first
                table[m + 1, n], table[m + 2, n] = weights[0, places[n]], weights[1, places[n]]
                n += complete
            start = stop = 0
            for row in range(part, n, n_parts):
                if is_raised(halt):
                    break
                while table[0, row] - table[0, start] > tol:
                    start += 1
                while stop < n and table[0, stop] - table[0, row] <= tol:
                    stop += 1
                sums[0, places[row]], sums[1, places[row]] = sums_of(table, row, start, stop, tol)
        return sums

    return kernel(sum_neighbours, m)

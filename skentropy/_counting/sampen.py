"""SampEn's counts B and A, over a grid of m and tolerances, and in its variants.

`tolerances` has the shape (r, windows) throughout, and is not yet widened.
"""

from collections.abc import Iterator
from functools import reduce
from typing import Any

import numpy as np

from .._batches.job import Job
from .._batches.layouts import by_phase
from .._batches.windows import Windows
from .._kernels.matching.brute_force import kth_distances, pairs_within_lag
from .._typing import Floats, Ints
from .matcher import WIDENING, Matcher
from .multichannel import ChannelMatcher


def entropy_of(b: Any, a: Any) -> Any:
    """Return -ln(A/B), of numbers or arrays. It is inf or NaN where A is 0."""
    return np.log(b / a)


def count_grid(
    matchers: list[Matcher] | list[ChannelMatcher], m_values: tuple[int, ...], tolerances: Floats
) -> Ints:
    """Return B and A, summed over the matchers, in the shape (2, windows, m, r)."""
    counts = reduce(np.add, (matcher.pairs_at(m_values, tolerances) for matcher in matchers))
    return counts.transpose(3, 0, 1, 2)


def templates_in(windows: Windows, length: int) -> Ints:
    """Count each window's stretches of that many points present."""
    starts, stops = windows.bounds.T
    n_starts = np.maximum(stops - starts + 1 - length, 0)
    if not (missing := np.isnan(windows.buffer)).any():
        return n_starts
    n_missing = np.append(0, np.cumsum(missing))
    n_complete = np.append(0, np.cumsum(n_missing[length:] == n_missing[:-length]))
    return n_complete.take(starts + n_starts, mode="clip") - n_complete.take(starts, mode="clip")


def template_pairs(
    windows: Windows, m_values: tuple[int, ...], other: Windows | None = None
) -> Floats:
    """Count the pairs of templates that could match, in the shape (windows, m, 1)."""
    pairs = np.empty((len(windows), len(m_values), 1))
    for index, m in enumerate(m_values):
        n = templates_in(windows, m + 1)
        pairs[:, index, 0] = n * (n - 1) // 2 if other is None else n * templates_in(other, m + 1)
    return pairs


def in_theiler_window(
    windows: Windows,
    m_values: tuple[int, ...],
    tolerances: Floats | None,
    delay: int,
    theiler: int | None,
) -> Ints:
    """Return the part of `count_grid` from templates that start at most `theiler` points apart.

    The windows are in time order. Without tolerances, every such pair counts.
    """
    tolerances = np.full((1, len(windows)), np.inf) if tolerances is None else tolerances
    counts = np.zeros((2, len(windows), len(m_values), len(tolerances)), np.int64)
    if not theiler:
        return counts
    for i, j in np.ndindex(counts.shape[2:]):
        points, widened = (windows.buffer, windows.bounds), tolerances[j] * WIDENING
        counts[..., i, j] = pairs_within_lag(*points, widened, m_values[i] + 1, delay, theiler).T
    return counts


def disjoint_sets(windows: Windows, m: int, delay: int) -> Iterator[Windows]:
    """Yield the m + 1 sets of templates that share no point."""
    return (by_phase(windows, delay, m + 1, skip) for skip in range(m + 1))


def disjoint_entropy(job: Job, windows: Windows, m: int, tolerances: Floats, delay: int) -> Floats:
    """Return -ln of the mean A/B over those sets that have B > 0, in the shape (windows, 1, r)."""
    sets = disjoint_sets(windows, m, delay)
    b, a = np.stack([count_grid([Matcher(job, each)], (m,), tolerances) for each in sets], axis=1)
    return entropy_of((b > 0).sum(axis=0), (a / np.maximum(b, 1)).sum(axis=0))


def tolerance_for_matches(
    matcher: Matcher, m: int, asked: Floats, steps: Floats | None, least: int
) -> Floats:
    """Return the larger of each window's tolerance and the one at which A reaches `least`.

    It is NaN for a window that has fewer pairs of templates. On data in `steps`, the matches must
    also be there at the half step below the tolerance, from which the value is interpolated.
    """
    windows, margin = matcher.rows, np.zeros(len(asked)) if steps is None else steps / 2
    possible = template_pairs(windows, (m,)).ravel() >= least
    matcher.set_tolerance(np.maximum(asked - margin, 0))
    short = possible & (matcher.pairs((m,))[:, 0, 1] < least)
    tolerances = np.where(possible, asked, np.nan)
    if short.any():
        distances = kth_distances(windows.buffer, windows.bounds[short], m + 1, least)
        tolerances[short] = np.maximum(asked[short], distances + margin[short])
    return tolerances

"""From the counts B and A to SampEn, and what to do where A is 0."""

from collections.abc import Callable

import numpy as np

from .._batches.windows import Windows
from .._kernels.jit import Floats, Ints
from .chunk import Chunk
from .matching import Matcher, templates_in
from .options import Options
from .undefined import Why


def count_grid(matcher: Matcher, options: Options, unit: Floats) -> Ints:
    """Return B and A in the shape (windows, m, r, 2)."""
    counts = np.empty((len(unit), len(options.m), len(options.r), 2), np.int64)
    for index, r in enumerate(options.r):
        matcher.set_tolerance(r * unit)
        counts[:, :, index] = matcher.pairs(options.m)
    return counts


def entropy_of(counts: Ints) -> Floats:
    """Return -ln(A/B), which is inf or NaN where A is 0."""
    return np.log(counts[..., 0] / counts[..., 1])


def template_pairs(
    windows: Windows, m_values: tuple[int, ...], other: Windows | None = None
) -> Floats:
    """Count the pairs of templates that could match, in the shape (windows, m, 1)."""
    pairs = np.empty((len(windows), len(m_values), 1))
    for index, m in enumerate(m_values):
        n = templates_in(windows, m + 1)
        pairs[:, index, 0] = n * (n - 1) // 2 if other is None else n * templates_in(other, m + 1)
    return pairs


def settle(
    chunk: Chunk,
    entropy: Floats,
    possible_pairs: Callable[[], Floats],
    unit: Floats,
    options: Options,
    *,
    no_pairs: Why | Ints = Why.TOO_SHORT,
    no_unit: Why | Ints = Why.ZERO_MAD,
    no_match: Why = Why.NO_MATCH,
) -> Floats:
    """Replace each entropy that is not finite by its upper bound, or by NaN with a cause.

    `entropy` has the shape (windows, m, r). `possible_pairs` is called only if it is needed.
    """
    defined = np.isfinite(entropy)
    if defined.all():
        return entropy
    pairs = possible_pairs()
    too_short = ~defined & (pairs == 0)
    unitless = ~defined & ~too_short & np.isnan(unit)[:, None, None]
    unmatched = ~defined & ~too_short & ~unitless
    chunk.blame(no_pairs, too_short)
    chunk.blame(no_unit, unitless)
    entropy = np.where(defined, entropy, np.nan)
    if options.undefined == "bound":
        return np.where(unmatched, np.log(pairs), entropy)
    chunk.blame(no_match, unmatched)
    return entropy

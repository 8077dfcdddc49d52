"""From the counts B and A to SampEn, and what to do where A is 0."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from .._batches.windows import Windows
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options
from .._engine.undefined import UndefinedReason
from .._kernels.matching.brute_force import pairs_within_lag
from .._typing import Floats, Ints
from .matcher import WIDENING, Matcher, templates_in
from .multichannel import ChannelMatcher
from .rolling import SlidingMatcher


def count_grid(
    matcher: Matcher | ChannelMatcher | SlidingMatcher, options: Options, unit: Floats
) -> Ints:
    """Return B and A in the shape (windows, m, r, 2)."""
    counts = np.empty((len(unit), len(options.m), len(options.r), 2), np.int64)
    for index, r in enumerate(options.r):
        matcher.set_tolerance(r * unit)
        counts[:, :, index] = matcher.pairs(options.m)
    return counts


def pooled_entropy(
    matchers: Sequence[Matcher | ChannelMatcher], options: Options, unit: Floats
) -> Floats:
    """Return -ln(A/B) of the matchers' summed counts, in the shape (windows, m, r)."""
    return entropy_of(np.sum([count_grid(each, options, unit) for each in matchers], axis=0))


def too_near(windows: Windows, options: Options, unit: Floats, extra: int = 1) -> Ints:
    """Return the share of `count_grid` that lies within the Theiler window.

    The windows are in time order, and a template has m + `extra` points.
    """
    counts = np.zeros((len(unit), len(options.m), len(options.r), 2), np.int64)
    for (i, m), (j, r) in product(enumerate(options.m), enumerate(options.r)):
        if options.theiler:
            counts[:, i, j] = pairs_within_lag(
                windows.buffer,
                windows.bounds,
                r * unit * WIDENING,
                m + extra,
                options.delay,
                options.theiler,
            )
    return counts


def pairs_too_near(windows: Windows, options: Options, extra: int = 1) -> Ints:
    """Count the pairs of templates within the Theiler window, in the shape (windows, m, 1)."""
    return too_near(windows, replace(options, r=(1.0,)), np.full(len(windows), np.inf), extra)[
        ..., 1
    ]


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


def resolve_undefined(
    chunk: Diagnostics,
    entropy: Floats,
    possible_pairs: Callable[[], Floats],
    unit: Floats,
    options: Options,
    *,
    no_pairs: UndefinedReason | Ints = UndefinedReason.TOO_SHORT,
    no_unit: UndefinedReason | Ints = UndefinedReason.ZERO_MAD,
    no_match: UndefinedReason = UndefinedReason.NO_MATCH,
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
    chunk.mark_undefined(no_pairs, too_short)
    chunk.mark_undefined(no_unit, unitless)
    entropy = np.where(defined, entropy, np.nan)
    if options.undefined == "bound":
        return np.where(unmatched, np.log(pairs), entropy)
    chunk.mark_undefined(no_match, unmatched)
    return entropy

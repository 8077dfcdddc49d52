"""Each template's influence on SampEn, from its matches."""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import kernel
from ..matching.packed import ONE_OF_EACH, unpack


@kernel
def drop_self_matches(matches: Ints) -> None:
    """Take each template's match with itself out of its packed matches."""
    for i in range(matches.size):
        matches[i] = max(matches[i] - ONE_OF_EACH, 0)


@kernel
def template_influences(matches: Ints, bounds: Ints, factor: float, terms: Floats) -> Ints:
    """Add each template's influence on ln(B/A), times a factor, to its term.

    `matches` has each template's packed matches with others, and like `terms` the shape (points,).
    Return their sums at both lengths, in the shape (windows, 2).
    """
    totals = np.empty((len(bounds), 2), np.int64)
    for window in range(len(bounds)):
        start, stop = bounds[window, 0], bounds[window, 1]
        each, out = matches[start:stop], terms[start:stop]
        b = a = 0
        for i in range(each.size):
            shorter, longer = unpack(each[i])
            b, a = b + shorter, a + longer
        totals[window, 0], totals[window, 1] = b, a
        per_b, per_a = factor / b, factor / a
        for i in range(each.size):
            shorter, longer = unpack(each[i])
            out[i] += shorter * per_b - longer * per_a
    return totals


@kernel
def influence_on_log_sd(buffer: Floats, bounds: Ints, means: Floats, sds: Floats) -> Floats:
    """Return how much each point of packed windows moves ln(SD). A missing one moves nothing."""
    effects = np.empty(buffer.size, np.float64)
    for window in range(len(bounds)):
        start, stop = bounds[window, 0], bounds[window, 1]
        x, out, n_present = buffer[start:stop], effects[start:stop], 0
        for i in range(x.size):
            n_present += not np.isnan(x[i])
        mean, sd, share = means[window], sds[window], 0.5 / n_present
        for i in range(x.size):
            score = (x[i] - mean) / sd
            out[i] = (score * score - 1) * share if abs(score) < np.inf else 0.0
    return effects


@kernel
def add_scaled(terms: Floats, bounds: Ints, factors: Floats, effects: Floats) -> None:
    """Add each point's effect, times its window's factor, to its term."""
    for window in range(len(bounds)):
        start, stop = bounds[window, 0], bounds[window, 1]
        out, own, factor = terms[start:stop], effects[start:stop], factors[window]
        for i in range(out.size):
            out[i] += factor * own[i]

"""Each template's influence on SampEn, from its matches."""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import kernel

_HALF = 0xFFFFFFFF


@kernel
def template_influences(words: Ints, bounds: Ints, own: int) -> tuple[Ints, Floats]:
    """Return each window's sums of matches at both lengths, and each template's influence.

    `words` are those of `tiles.template_counter`, and `own` is 1 if they include a template's match
    with itself. Then each pair is in two words, and the sums are halved to give B and A.
    """
    counts, terms = np.empty((len(bounds), 2), np.int64), np.empty(words.size, np.float64)
    for window in range(len(bounds)):
        start, stop = bounds[window, 0], bounds[window, 1]
        each, out = words[start:stop], terms[start:stop]
        b = a = 0
        for i in range(each.size):
            b += max((each[i] & _HALF) - own, 0)
            a += max((each[i] >> 32) - own, 0)
        counts[window, 0], counts[window, 1] = b >> own, a >> own
        per_b, per_a = 1.0 / (b >> own), 1.0 / (a >> own)
        for i in range(each.size):
            out[i] = max((each[i] & _HALF) - own, 0) * per_b - max((each[i] >> 32) - own, 0) * per_a
    return counts, terms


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

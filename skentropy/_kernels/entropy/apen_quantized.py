"""ApEn's Phi at a tolerance between two at which the matches were counted."""

import math

import numpy as np

from ..._typing import Floats, Ints
from ..jit import kernel

_FEW = 30  # up to this mean number of matches, the expected logarithm is summed term by term
_TERMS = 4 * _FEW


@kernel
def thinned_phi(
    certain: Ints, possible: Ints, bounds: Ints, chances: Floats, epsilon: float, always: bool
) -> Floats:
    """Return each window's expected Phi, if each match that is only possible has that chance.

    `certain` and `possible` have, for each point of packed windows, the other templates that the
    one starting there matches at the lower and at the higher tolerance. They are -1 without one.
    """
    phi, logs = np.empty(len(bounds), np.float64), np.empty(_TERMS, np.float64)
    own, offset = epsilon if always else 0.0, 0
    for matches in range(_TERMS):
        logs[matches] = math.log(matches + own if matches else epsilon)
    for window in range(len(bounds)):
        length, chance = bounds[window, 1] - bounds[window, 0], min(chances[window], 1 - 1e-9)
        n, total = 0, 0.0
        for i in range(offset, offset + length):
            if certain[i] < 0:
                continue
            n, extra = n + 1, possible[i] - certain[i]
            mean = certain[i] + chance * extra
            if mean > _FEW:
                variance = extra * chance * (1 - chance)
                total += math.log(mean + own) - variance / (mean + own) ** 2 / 2
                continue
            probability = (1 - chance) ** extra
            for kept in range(min(extra + 1, _TERMS - certain[i])):
                total += probability * logs[certain[i] + kept]
                probability *= (extra - kept) / (kept + 1) * chance / (1 - chance)
        phi[window] = total / n - math.log(n) if n > 1 else np.nan
        offset += length
    return phi

"""ApEn's Phi: the mean logarithm of the share of templates that each one matches.

`matches` has the packed matches of the template at each point of packed windows, and `bounds` the
shape (windows, 2).
"""

import math

import numpy as np

from ..._typing import Floats, Ints
from ..jit import helper, kernel
from ..matching.packed import at_length

# What cross-ApEn does about a template without a match.
UNCORRECTED, BIAS_0, BIAS_MAX = range(3)

MAX_EPSILON = 1000
_FACTORS = 32


@helper
def _sum_of_logs(shares: Floats) -> float:
    """Take one logarithm for each product of shares, which a float's range can hold."""
    total = 0.0
    for start in range(0, shares.size, _FACTORS):
        product, block = 1.0, shares[start : start + _FACTORS]
        for i in range(block.size):
            product *= block[i]
        total += math.log(product)
    return total


@kernel
def self_apen(matches: Ints, bounds: Ints, shorter: float, longer: float, always: bool) -> Floats:
    """Return each window's ApEn, or NaN if it has fewer than two templates.

    A self-match has a weight for each length: always, or only for a template with no other match.
    """
    apen, shares, offset = np.empty(len(bounds), np.float64), np.empty(matches.size, np.float64), 0
    for window in range(len(bounds)):
        each = matches[offset : offset + bounds[window, 1] - bounds[window, 0]]
        apen[window] = 0.0
        for is_longer in range(2):
            epsilon = longer if is_longer else shorter
            n, unmatched, own = 0, 0, (epsilon if always else 0.0) - 1
            for i in range(each.size):
                count = at_length(each[i], is_longer)
                n, unmatched = n + (count > 0), unmatched + (count == 1)
            for i in range(each.size):
                count = at_length(each[i], is_longer)
                shares[i] = (count + own) / n if count > 1 else 1.0
            logs = _sum_of_logs(shares[: each.size])
            logs += unmatched * (math.log(epsilon) - math.log(max(n, 1)))
            apen[window] += (1 - 2 * is_longer) * logs / n if n > 1 else np.nan
        offset += each.size
    return apen


@kernel
def cross_phi(
    matches: Ints,
    buffer: Floats,
    bounds: Ints,
    length: int,
    is_longer: int,
    n_targets: Ints,
    rule: int,
) -> Floats:
    """Return each window's Phi for templates of that length, sought among `n_targets` others."""
    phi, shares = np.empty(len(bounds), np.float64), np.empty(matches.size, np.float64)
    offset = 0
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        n = run = 0
        for end in range(x.size):
            run = 0 if np.isnan(x[end]) else run + 1
            if run < length:
                continue
            packed = matches[offset + end + 1 - length]
            count = at_length(packed, is_longer)
            if count:
                share = count / n_targets[window]
            elif rule == UNCORRECTED:
                share = np.nan
            elif is_longer and (packed or rule == BIAS_MAX):
                share = 1 / n_targets[window]
            else:
                share = 1.0
            shares[n] = share
            n += 1
        phi[window] = _sum_of_logs(shares[:n]) / n
        offset += x.size
    return phi

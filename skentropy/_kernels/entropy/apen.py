"""Sums over a window's templates: how many there are, and ApEn's mean logarithms."""

import math

import numpy as np

from ..._typing import Floats, Ints
from ..jit import inlined, kernel, summing_helper

# What cross-ApEn does about a template without a match.
UNCORRECTED, BIAS_0, BIAS_MAX = range(3)

MAX_EPSILON = 1000
_FACTORS = 32


@kernel
def count_templates(buffer: Floats, bounds: Ints, length: int) -> Ints:
    """Count each window's stretches of that many points present."""
    counts = np.empty(len(bounds), np.int64)
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        run = count = gaps = 0
        for i in range(x.size):
            gaps += np.isnan(x[i])
        for i in range(x.size if gaps else 0):
            run = (run + 1) * (not np.isnan(x[i]))
            count += run >= length
        counts[window] = count if gaps else max(0, x.size + 1 - length)
    return counts


@summing_helper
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
def self_apen(counts: Ints, bounds: Ints, shorter: float, longer: float, always: bool) -> Floats:
    """Return each window's ApEn from `template_counter`'s words, with each length's epsilon."""
    apen = np.zeros(len(bounds), np.float64)
    for shift in (0, 32):
        phi = _self_phi(counts, bounds, shift, longer if shift else shorter, always)
        for window in range(len(bounds)):
            apen[window] += -phi[window] if shift else phi[window]
    return apen


@inlined
def _self_phi(counts: Ints, bounds: Ints, shift: int, epsilon: float, always: bool) -> Floats:
    """Return each window's Phi, from the half of `template_counter`'s words at that bit.

    A self-match weighs `epsilon`: always, or only for a template that has no other match.
    A lone template has nothing to be compared with, and gives NaN.
    """
    phi, shares = np.empty(len(bounds), np.float64), np.empty(counts.size, np.float64)
    offset, own = 0, (epsilon if always else 0.0) - 1
    for window in range(len(bounds)):
        words = counts[offset : offset + bounds[window, 1] - bounds[window, 0]]
        n = unmatched = 0
        for i in range(words.size):
            n += (words[i] >> shift) & 0xFFFFFFFF > 0
            unmatched += (words[i] >> shift) & 0xFFFFFFFF == 1
        for i in range(words.size):
            matches = (words[i] >> shift) & 0xFFFFFFFF
            shares[i] = (matches + own) / n if matches > 1 else 1.0
        logs = _sum_of_logs(shares[: words.size]) + unmatched * (math.log(epsilon) - math.log(n))
        phi[window] = logs / n if n > 1 else np.nan
        offset += words.size
    return phi


@kernel
def cross_phi(
    counts: Ints, buffer: Floats, bounds: Ints, length: int, shift: int, n_targets: Ints, rule: int
) -> Floats:
    """Return each window's Phi for templates of that length, sought among `n_targets` others."""
    phi, shares = np.empty(len(bounds), np.float64), np.empty(counts.size, np.float64)
    offset = 0
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        n = run = 0
        for end in range(x.size):
            run = 0 if np.isnan(x[end]) else run + 1
            if run < length:
                continue
            word = counts[offset + end + 1 - length]
            matches = (word >> shift) & 0xFFFFFFFF
            if matches:
                share = matches / n_targets[window]
            elif rule == UNCORRECTED:
                share = np.nan
            elif shift and (word or rule == BIAS_MAX):
                share = 1 / n_targets[window]
            else:
                share = 1.0
            shares[n] = share
            n += 1
        phi[window] = _sum_of_logs(shares[:n]) / n
        offset += x.size
    return phi

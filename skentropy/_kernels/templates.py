"""Sums over a window's templates: how many there are, and ApEn's mean logarithms."""

import math

import numpy as np

from .jit import Floats, Ints, helper, kernel

# What cross-ApEn does about a template without a match.
UNCORRECTED, BIAS_0, BIAS_MAX = range(3)


@kernel
def count_templates(buffer: Floats, bounds: Ints, length: int) -> Ints:
    """Count each window's stretches of that many points present."""
    counts = np.empty(len(bounds), np.int64)
    for window in range(len(bounds)):
        run = count = 0
        for value in buffer[bounds[window, 0] : bounds[window, 1]]:
            run = 0 if np.isnan(value) else run + 1
            count += run >= length
        counts[window] = count
    return counts


@helper
def _times(product: float, logarithm: float, factor: float) -> tuple[float, float]:
    """Multiply in a factor, and take a logarithm only when the product nears a float's limits."""
    result = product * factor
    if 1e-280 < result < 1e280:
        return result, logarithm
    return 1.0, logarithm + math.log(product) + math.log(factor)


@kernel
def self_phi(counts: Ints, bounds: Ints, shift: int, epsilon: float, always: bool) -> Floats:
    """Return each window's Phi, from the half of `template_counter`'s words at that bit.

    A self-match weighs `epsilon`: always, or only for a template that has no other match.
    A lone template has nothing to be compared with, and gives NaN.
    """
    phi = np.empty(len(bounds), np.float64)
    offset = 0
    for window in range(len(bounds)):
        words = counts[offset : offset + bounds[window, 1] - bounds[window, 0]]
        n = 0
        for i in range(words.size):
            n += (words[i] >> shift) & 0xFFFFFFFF > 0
        product, logarithm = 1.0, 0.0
        for i in range(words.size):
            others = ((words[i] >> shift) & 0xFFFFFFFF) - 1
            weight = others + (epsilon if always or others == 0 else 0.0)
            product, logarithm = _times(product, logarithm, weight / n if others >= 0 else 1.0)
        phi[window] = (logarithm + math.log(product)) / n if n > 1 else np.nan
        offset += words.size
    return phi


@kernel
def cross_phi(
    counts: Ints, buffer: Floats, bounds: Ints, length: int, shift: int, n_targets: Ints, rule: int
) -> Floats:
    """Return each window's Phi for templates of that length, sought among `n_targets` others."""
    phi = np.empty(len(bounds), np.float64)
    offset = 0
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        product, logarithm, n, run = 1.0, 0.0, 0, 0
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
            product, logarithm = _times(product, logarithm, share)
            n += 1
        phi[window] = (logarithm + math.log(product)) / n
        offset += x.size
    return phi

"""Three estimates of SampEn's standard error, and their confidence intervals."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._batches.layouts import by_phase
from .._counting.matcher import Matcher
from .._counting.sampen import count_grid, entropy_of
from .._engine.options import Options
from .._engine.scalable import Basis
from .pair_counts import pair_errors


class Estimate(NamedTuple):
    """B and A, the standard error and the interval: numbers, or arrays of (windows, m, r)."""

    b: Any
    a: Any
    se: Any
    low: Any
    high: Any


def lake(basis: Basis, options: Options, tail: float) -> Estimate:
    """Lake 2002, appendix B: the binomial variance, plus the covariance of overlapping matches."""
    matcher, earlier = Matcher(basis.job, basis.channels[0]), None
    counts = np.empty((len(matcher.rows), len(basis.m), len(basis.tolerances), 4))
    for j, tolerances in enumerate(basis.tolerances):
        matcher.set_tolerance(tolerances)
        same = None if earlier is None else matcher.has_same_matches(earlier)
        for i, m in enumerate(basis.m):
            found = matcher.overlaps(m, options.delay, same, 0 if j else len(basis.tolerances))
            counts[:, i, j, :2], counts[:, i, j, 2:] = found
        if same is not None:
            counts[same, :, j] = counts[same, :, j - 1]
        earlier = matcher.ranges()
    b, a, k_b, k_a = counts.transpose(3, 0, 1, 2)
    return lake_estimate(b, a, k_b, k_a, special.ndtri(tail))


def lake_estimate(b: Any, a: Any, k_b: Any, k_a: Any, z: float) -> Estimate:
    """Apply Lake's formula to the counts, which are NumPy's floats or arrays of them."""
    cp, entropy = a / b, entropy_of(b, a)
    excess = k_a - k_b * (cp * cp)
    se = np.sqrt(cp * (1 - cp) / b + excess * (excess > 0) / (b * b)) / cp
    return Estimate(b, a, se, entropy - z * se, entropy + z * se)


def richman(basis: Basis, options: Options, tail: float) -> Estimate:
    """Richman and Moorman 2000: Student's interval on the B zeros and ones, mapped through -ln."""
    matcher = Matcher(basis.job, by_phase(basis.channels[0], options.delay))
    b, a = count_grid([matcher], basis.m, basis.tolerances)
    cp = a / b
    cp_error = np.sqrt(cp * (1 - cp) / (b - 1))
    half = special.stdtrit(b - 1, tail) * cp_error
    half[(cp - half <= 0) | (cp + half > 1)] = np.nan
    return Estimate(b, a, cp_error / cp, np.log(1 / (cp + half)), np.log(1 / (cp - half)))


def influence(basis: Basis, options: Options, tail: float) -> Estimate:
    """Sum the autocovariances of each point's influence on SampEn."""
    b, a, se, half = pair_errors(basis, [[basis.channels]], options, tail)
    entropy = entropy_of(b, a)
    return Estimate(b, a, se, entropy - half, entropy + half)


FROM_COUNTS: dict[str, Callable[[Basis, Options, float], Estimate]] = {
    "lake": lake,
    "richman": richman,
    "influence": influence,
}
METHODS = (*FROM_COUNTS, "jackknife")

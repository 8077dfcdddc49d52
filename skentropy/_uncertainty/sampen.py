"""Three estimates of SampEn's standard error, and their intervals."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from .._batches.job import Job
from .._batches.layouts import by_phase, phase_slots
from .._counting.matcher import Matcher
from .._counting.sampen import count_grid, entropy_of
from .._engine.options import Options
from .._kernels.variance.influence import add_scaled, template_influences
from .._preparing.prepared import PreparedWindows
from .._typing import Floats, Ints
from .influence import Influences, on_log_unit, slope_ends, slopes_between


class Estimate(NamedTuple):
    """Arrays of the shape (windows, m, r); `counts` has B and A along one more axis."""

    counts: Ints
    se: Floats
    low: Floats
    high: Floats


def lake(job: Job, x: PreparedWindows, unit: Floats, options: Options, tail: float) -> Estimate:
    """Lake 2002, appendix B: the binomial variance, plus the covariance of overlapping matches."""
    matcher = Matcher(job, x.windows, sort=True)
    counts = np.empty((len(unit), len(options.m), len(options.r), 2), np.int64)
    overlaps = np.empty(counts.shape)
    for j, r in enumerate(options.r):
        earlier = matcher.ranking
        matcher.set_tolerance(r * unit)
        repeats = matcher.repeats(earlier) if j else False
        for i, m in enumerate(options.m):
            counts[:, i, j], overlaps[:, i, j] = matcher.overlaps(m, options.delay, repeats)
        for table in (counts, overlaps) if j else ():
            table[repeats, :, j] = table[repeats, :, j - 1]
    entropy = entropy_of(counts)
    se = lake_error(*np.moveaxis(counts.astype(np.float64), -1, 0), *np.moveaxis(overlaps, -1, 0))
    half = special.ndtri(tail) * se
    return Estimate(counts, se, entropy - half, entropy + half)


def lake_error(b: Any, a: Any, k_b: Any, k_a: Any) -> Any:
    """Return SampEn's standard error from the counts, which are floats or arrays of them."""
    cp = a / b
    excess = k_a - k_b * (cp * cp)
    return np.sqrt(cp * (1 - cp) / b + excess * (excess > 0) / (b * b)) / cp


def richman(job: Job, x: PreparedWindows, unit: Floats, options: Options, tail: float) -> Estimate:
    """Richman and Moorman 2000: Student's interval on the B zeros and ones, mapped through -ln."""
    counts = count_grid(Matcher(job, by_phase(x.windows, options.delay)), options, unit)
    b = counts[..., 0]
    cp = counts[..., 1] / b
    cp_error = np.sqrt(cp * (1 - cp) / (b - 1))
    half = special.stdtrit(b - 1, tail) * cp_error
    half[(cp - half <= 0) | (cp + half > 1)] = np.nan
    return Estimate(counts, cp_error / cp, np.log(1 / (cp + half)), np.log(1 / (cp - half)))


def influence(
    job: Job, x: PreparedWindows, unit: Floats, options: Options, tail: float
) -> Estimate:
    """Sum the autocovariances of each point's influence on SampEn."""
    windows, delay = x.windows.packed(), options.delay
    matcher = Matcher(job, by_phase(windows, delay))
    slots = slice(None) if delay == 1 else phase_slots(windows, delay)[0]
    on_unit = on_log_unit(x, options.r_unit)
    steps = None if on_unit is None else x.steps(options.resolution, options.r_unit)
    counts = np.empty((len(unit), len(options.m), len(options.r), 2), np.int64)
    errors = np.empty(counts.shape)
    for j, r in enumerate(options.r):
        low, high, widths = slope_ends(r * unit, steps)
        around = [] if on_unit is None else [low, high]
        found = matcher.words_and_pairs(options.m, r * unit, around)
        for i, (m, (words, nearby)) in enumerate(zip(options.m, found, strict=True)):
            counts[:, i, j], terms = template_influences(words[slots], windows.bounds, 1)
            if on_unit is not None:
                at_ends = entropy_of(nearby)
                rises = slopes_between(at_ends[:, :1], at_ends[:, 1:], widths)
                add_scaled(terms, windows.bounds, rises.ravel(), on_unit)
            b, a = counts[:, i, j].T
            influences = Influences(terms, windows, m * delay, (1 - a / b) / a)
            errors[:, i, j] = influences.errors(tail, pairs_known=True)
    entropy, half = entropy_of(counts), errors[..., 1]
    return Estimate(counts, errors[..., 0], entropy - half, entropy + half)


METHODS: dict[str, Callable[[Job, PreparedWindows, Floats, Options, float], Estimate]] = {
    "lake": lake,
    "richman": richman,
    "influence": influence,
}

"""Three estimates of SampEn's standard error, and their intervals."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import special

from .._batches.job import Job
from .._batches.layouts import by_phase, phase_slots, rescaled
from .._batches.sorting import Sorted
from .._batches.windows import Windows
from .._kernels.autocovariance import flat_top_variance
from .._kernels.influence import add_scaled, influence_on_log_sd, template_influences
from .._kernels.jit import Floats, Ints
from .._preparing.series import Series
from .matching import Matcher
from .options import Options
from .pairs import count_grid, entropy_of

_SLOPE_STEP = 1.25
_QUANTILE_STEP = 0.1


class Estimate(NamedTuple):
    """Arrays of the shape (windows, m, r); `counts` has B and A along one more axis."""

    counts: Ints
    se: Floats
    low: Floats
    high: Floats


def _symmetric(counts: Ints, se: Floats, quantile: float | Floats) -> Estimate:
    entropy = entropy_of(counts)
    return Estimate(counts, se, entropy - quantile * se, entropy + quantile * se)


def lake(job: Job, x: Series, unit: Floats, options: Options, tail: float) -> Estimate:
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
    b = counts[..., 0].astype(np.float64)
    cp = counts[..., 1] / b
    excess = np.maximum(overlaps[..., 1] - overlaps[..., 0] * cp**2, 0)
    return _symmetric(counts, np.sqrt(cp * (1 - cp) / b + excess / b**2) / cp, special.ndtri(tail))


def richman(job: Job, x: Series, unit: Floats, options: Options, tail: float) -> Estimate:
    """Richman and Moorman 2000: Student's interval on the B zeros and ones, mapped through -ln."""
    counts = count_grid(Matcher(job, by_phase(x.windows, options.delay)), options, unit)
    b = counts[..., 0]
    cp = counts[..., 1] / b
    cp_error = np.sqrt(cp * (1 - cp) / (b - 1))
    half = special.stdtrit(b - 1, tail) * cp_error
    half[(cp - half <= 0) | (cp + half > 1)] = np.nan
    return Estimate(counts, cp_error / cp, np.log(1 / (cp + half)), np.log(1 / (cp - half)))


def influence(job: Job, x: Series, unit: Floats, options: Options, tail: float) -> Estimate:
    """Sum the autocovariances of each point's influence on SampEn.

    A point acts through the template that starts at it and, if r is relative, through the unit.
    """
    windows, delay = x.windows.packed(), options.delay
    matcher = Matcher(job, by_phase(windows, delay))
    slots = slice(None) if delay == 1 else phase_slots(windows, delay)[0]
    on_unit = _influence_on_log_unit(x, options.r_unit)
    counts = np.empty((len(unit), len(options.m), len(options.r), 2), np.int64)
    se, freedom = np.empty((2, *counts.shape[:3]))
    for j, r in enumerate(options.r):
        slopes = None if on_unit is None else _slopes(matcher, options.m, r * unit)
        matcher.set_tolerance(r * unit)
        for i, m in enumerate(options.m):
            words = matcher.per_template(m, need_next=True)[slots]
            counts[:, i, j], terms = template_influences(words, windows.bounds, 1)
            if slopes is not None and on_unit is not None:
                add_scaled(terms, windows.bounds, slopes[:, i].copy(), on_unit)
            b, a = counts[:, i, j].T
            se[:, i, j], freedom[:, i, j] = error_of_sum(terms, windows, m * delay, (1 - a / b) / a)
    return _symmetric(counts, se, special.stdtrit(freedom, tail))


def error_of_sum(
    terms: Floats, windows: Windows, span: int, binomial: Floats
) -> tuple[Floats, Floats]:
    """Return the standard error of each window's sum of influences, and its degrees of freedom.

    The windows are packed, and their templates reach over `span` points. `binomial` is the variance
    that the pairs would give if they were independent.
    """
    reaches = span + np.sqrt(windows.lengths) / 1.5
    summed, sum_freedom = flat_top_variance(terms, windows.bounds, reaches)
    # Each pair enters through both of its templates, so its own variance counts twice.
    excess = np.maximum(summed - 2 * binomial, 0)
    # Satterthwaite: only the excess is estimated with few degrees of freedom.
    freedom = sum_freedom * np.where(excess > 0, 1 + binomial / excess, np.inf) ** 2
    return np.sqrt(binomial + excess), np.minimum(freedom, 1e9)


def _slopes(matcher: Matcher, m_values: tuple[int, ...], tolerances: Floats) -> Floats:
    """Return d SampEn / d ln(tolerance), in the shape (windows, m)."""
    entropies = []
    for factor in (1 / _SLOPE_STEP, _SLOPE_STEP):
        matcher.set_tolerance(tolerances * factor)
        entropies.append(entropy_of(matcher.pairs(m_values)))
    slopes = (entropies[1] - entropies[0]) / (2 * math.log(_SLOPE_STEP))
    # Matches run out only at small tolerances, where their chance is proportional to it.
    return np.where(np.isfinite(slopes), slopes, -1.0)


def _influence_on_log_unit(x: Series, r_unit: str) -> Floats | None:
    """Return how much each point moves ln(unit), or None if the unit is fixed."""
    if r_unit == "sd":
        windows = x.windows.packed()
        return influence_on_log_sd(windows.buffer, windows.bounds, x.mean, x.sd)
    if r_unit != "mad":
        return None
    effects = _influence_on_log_mad(x)
    effects[~np.isfinite(effects)] = 0
    effects -= x.windows.each_point(x.windows.sums(effects) / x.windows.lengths)
    return effects / x.windows.each_point(x.n_present)


def _influence_on_log_mad(x: Series) -> Floats:
    """Use the MAD's influence function, with densities taken between nearby quantiles."""
    windows = rescaled(x.windows, Sorted(x.windows).quantiles(0.5))
    each, deviations, sizes = windows.each_point, windows.buffer, np.abs(windows.buffer)
    ranked = Sorted(Windows(sizes, windows.bounds))
    low, mad, high = (ranked.quantiles(0.5 + k * _QUANTILE_STEP) for k in (-1, 0, 1))
    # If the density differs between median - MAD and median + MAD, moving the median moves the MAD.
    near_mad = (sizes >= each(low)) & (sizes <= each(high))
    lopsided = windows.sums(np.where(near_mad, np.sign(deviations), 0)) / windows.sums(near_mad)
    on_median = (
        np.sign(deviations) * each(ranked.quantiles(2 * _QUANTILE_STEP)) / (2 * _QUANTILE_STEP)
    )
    direct = np.sign(sizes - each(mad)) * each(high - low) / (4 * _QUANTILE_STEP)
    return (direct - each(lopsided) * on_median) / each(mad)


METHODS: dict[str, Callable[[Job, Series, Floats, Options, float], Estimate]] = {
    "lake": lake,
    "richman": richman,
    "influence": influence,
}

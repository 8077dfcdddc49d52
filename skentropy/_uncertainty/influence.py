"""The influence method: sum the autocovariances of what each point does to a value.

A point acts through the template that starts at it and, if r is relative, through the unit.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy import special

from .._batches.layouts import rescaled
from .._batches.windows import Windows
from .._corrections.quantization import nearest_half_step
from .._counting.matcher import WIDENING
from .._counting.sorting import Sorted
from .._kernels.variance.autocovariance import flat_top_variance
from .._kernels.variance.influence import influence_on_log_sd
from .._preparing.prepared import PreparedWindows
from .._typing import Floats

SLOPE_STEP = 1.25
_QUANTILE_STEP = 0.1


class Influences(NamedTuple):
    """A term for each point of packed windows, whose templates reach over `span` points.

    `of_pairs` is each window's variance from the chance of single pairs. It is in the terms once
    for each of the `n_ends` templates of a pair that they include. `besides` is any variance that
    is not in them.
    """

    terms: Floats
    windows: Windows
    span: int
    of_pairs: Floats | float
    n_ends: int = 2
    besides: Floats | float = 0.0

    def errors(self, tail: float, *, pairs_known: bool = False) -> Floats:
        """Return a row of the windows' standard errors, and one of half their intervals.

        `pairs_known` takes `of_pairs` as exact, which holds up only for SampEn of the points.
        """
        reaches = self.span + np.sqrt(self.windows.lengths) / 1.5
        summed, freedom = flat_top_variance(self.terms, self.windows.bounds, reaches)
        excess = np.maximum(summed - self.n_ends * self.of_pairs, 0)
        if pairs_known:  # Satterthwaite: only the excess is estimated with few degrees of freedom
            freedom = freedom * np.where(excess > 0, 1 + self.of_pairs / excess, np.inf) ** 2
        se = np.sqrt(self.of_pairs + excess + self.besides)
        return np.array([se, special.stdtrit(np.minimum(freedom, 1e9), tail) * se])


def slope_ends(tolerances: Floats, steps: Floats | None) -> tuple[Floats, Floats, Floats | float]:
    """Return the tolerances between which a slope is taken, and the logarithm of their ratio."""
    low, high = tolerances * (1 / SLOPE_STEP), tolerances * SLOPE_STEP
    widths: Floats | float = 2 * math.log(SLOPE_STEP)
    # A count stands still between two steps, and the corrected value does not.
    if steps is not None:
        low = nearest_half_step(np.fmax(np.fmin(low, tolerances - steps), steps / 2), steps)
        high = nearest_half_step(np.fmax(high, tolerances + steps), steps)
        widths = np.where(steps > 0, np.log(high / low), widths)
    return low, high, widths


def slopes_between(at_low: Floats, at_high: Floats, widths: Floats | float) -> Floats:
    """Return d value / d ln(tolerance), from the values at `slope_ends`."""
    rises = (at_high - at_low) / widths
    # Matches run out only at small tolerances, where their chance is proportional to it.
    return np.where(np.isfinite(rises), rises, -1.0)


def on_log_unit(x: PreparedWindows, r_unit: str) -> Floats | None:
    """Return how much each point moves ln(unit), or None if the unit is fixed."""
    if r_unit == "sd":
        windows = x.windows.packed()
        return influence_on_log_sd(windows.buffer, windows.bounds, x.mean, x.sd)
    return _centred(x, _on_median_and_log_mad(x)[1]) if r_unit == "mad" else None


def on_centre(x: PreparedWindows, r_unit: str) -> Floats:
    """Return how much each point moves the mean or median, in the unit of r."""
    centre, unit = x.centre_and_unit(r_unit)
    effects = rescaled(x.windows, centre).buffer if r_unit == "sd" else _on_median_and_log_mad(x)[0]
    return _centred(x, effects / x.windows.each_point(unit))


def _centred(x: PreparedWindows, effects: Floats) -> Floats:
    effects[~np.isfinite(effects)] = 0
    effects -= x.windows.each_point(x.windows.sums(effects) / x.windows.lengths)
    return effects / x.windows.each_point(x.n_present)


def _on_median_and_log_mad(x: PreparedWindows) -> tuple[Floats, Floats]:
    """Use their influence functions, with densities taken between nearby quantiles."""
    windows = rescaled(x.windows, Sorted(x.windows, x.job).quantiles(0.5))
    each, deviations, sizes = windows.each_point, windows.buffer, np.abs(windows.buffer)
    ranked = Sorted(Windows(sizes, windows.bounds), x.job)
    low, mad, high = (ranked.quantiles(0.5 + k * _QUANTILE_STEP) for k in (-1, 0, 1))
    # On quantized data many points lie exactly at these quantiles, in whatever unit.
    tie = each(mad) * (WIDENING - 1)
    side, beyond_mad = (np.sign(d) * (np.abs(d) > tie) for d in (deviations, sizes - each(mad)))
    # If the density differs between median - MAD and median + MAD, moving the median moves the MAD.
    near_mad = (sizes >= each(low) - tie) & (sizes <= each(high) + tie)
    lopsided = windows.sums(np.where(near_mad, side, 0)) / windows.sums(near_mad)
    on_median = side * each(ranked.quantiles(2 * _QUANTILE_STEP)) / (2 * _QUANTILE_STEP)
    direct = beyond_mad * each(high - low) / (4 * _QUANTILE_STEP)
    return on_median, (direct - each(lopsided) * on_median) / each(mad)

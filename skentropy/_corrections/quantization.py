"""Estimate from quantized data what the unrounded data would give.

On data in steps, a count is right for one tolerance only: the one halfway between two steps. So a
value is interpolated between the two such half steps around its tolerance, on a log scale.
"""

import numpy as np

from .._engine.diagnostics import Diagnostics
from .._kernels.signal.quality import EXTRAPOLATED
from .._typing import Floats

_ROUNDING = 1e-9


class HalfSteps:
    """The tolerances to count at, in place of those asked for. All have the shape (r, windows).

    `weight` is how far the one asked for lies from `low` towards `high`, and `shortfall` the
    logarithm of the factor by which it lies below half a step. A window without steps keeps its
    own. `counted` has the rows of `low`, and then those of `high` that are needed.
    """

    def __init__(self, diagnostics: Diagnostics, asked: Floats, steps: Floats | None) -> None:
        self.counted, self.is_quantized = asked, steps is not None and bool(steps.any())
        if steps is None or not self.is_quantized:
            return
        stepped = (steps > 0) & (asked > 0)
        whole = np.maximum(np.floor(asked / steps - 0.5 + _ROUNDING), 0)
        self.low = np.where(stepped, (whole + 0.5) * steps, asked)
        excess = np.where(stepped, np.log(asked / self.low), 0)
        above, below = excess > _ROUNDING, excess < -_ROUNDING
        self.high = self.low + above * steps
        self.weight = np.where(above, excess / np.log1p(steps / self.low), 0)
        self.shortfall = np.where(below, -excess, 0)
        self.counted = np.vstack([self.low, self.high[above.any(axis=1)]])
        for seen, tolerances in zip(below, asked, strict=True):
            diagnostics.flag(EXTRAPOLATED, seen, steps, tolerances)

    def interpolate(self, values: Floats, *, is_entropy: bool = True) -> Floats:
        """Turn values in the shape (..., windows, m, counted) into (..., windows, m, r).

        Below half a step, matches are taken to thin out in proportion to the tolerance. So an
        entropy rises by the shortfall, and its error stays.
        """
        if not self.is_quantized:
            return values
        result, at_high = values[..., : len(self.low)].copy(), values[..., len(self.low) :]
        needed = self.weight.any(axis=1)
        weight = self.weight[needed].T[:, None]
        result[..., needed] += np.where(weight > 0, weight * (at_high - result[..., needed]), 0)
        return result + self.shortfall.T[:, None] * is_entropy


def nearest_half_step(tolerance: Floats, steps: Floats) -> Floats:
    """Return the tolerance that is in effect on data in these steps."""
    return np.where(
        (steps > 0) & (tolerance > 0),
        (np.floor(tolerance / steps * (1 + _ROUNDING)) + 0.5) * steps,
        tolerance,
    )

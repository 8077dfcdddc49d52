"""Estimate from data in steps what the unrounded data would give.

A count on such data is right for one tolerance only: the one halfway between two steps. So a value
is interpolated between the two of those around its tolerance, linearly in their logarithms.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from .._kernels.signal.quality import EXTRAPOLATED
from .._preparing.prepared import PreparedWindows
from .._typing import Floats
from .diagnostics import Diagnostics
from .measure import Measure
from .options import Options

_ROUNDING = 1e-9


class Bracket(NamedTuple):
    """The tolerances to count at. A window without steps has its own tolerance for both.

    `weight` is how far the tolerance lies towards `high`, and `shortfall` the logarithm of the
    factor by which it lies below half a step.
    """

    low: Floats
    high: Floats
    weight: Floats
    shortfall: Floats


def bracket(chunk: Diagnostics, tolerance: Floats, steps: Floats) -> Bracket:
    """Return the half steps around each tolerance, and note those below the first."""
    stepped = (steps > 0) & (tolerance > 0)
    whole = np.maximum(np.floor(tolerance / steps - 0.5 + _ROUNDING), 0)
    low = np.where(stepped, (whole + 0.5) * steps, tolerance)
    excess = np.where(stepped, np.log(tolerance / low), 0)
    above, below = excess > _ROUNDING, excess < -_ROUNDING
    chunk.note(EXTRAPOLATED, below, steps, tolerance)
    weight = np.where(above, excess / np.log1p(steps / low), 0)
    return Bracket(low, low + above * steps, weight, np.where(below, -excess, 0))


def between_steps(
    values_at: Callable[[Options, Floats], Floats],
    chunk: Diagnostics,
    options: Options,
    unit: Floats,
    steps: Floats | None,
    *,
    growth: Floats | float = 1.0,
) -> Floats:
    """Correct ``values_at(options, unit)``, whose shape starts with (windows, m, r).

    A window whose step is 0 keeps its values exactly. Below half a step, matches are taken to thin
    out in proportion to the tolerance, so a value rises by `growth` times the shortfall.
    """
    if steps is None or not steps.any():
        return values_at(options, unit)
    single, columns = replace(options, r=(1.0,)), []
    for r in options.r:
        low, high, weight, shortfall = bracket(chunk, r * unit, steps)
        values = values_at(single, low)
        by_window = (slice(None),) + (None,) * (values.ndim - 1)
        if weight.any():
            rise = weight[by_window] * (values_at(single, high) - values)
            values = values + np.where(weight[by_window] > 0, rise, 0)
        columns.append(values + shortfall[by_window] * growth)
    return np.concatenate(columns, axis=2)


def nearest_half_step(tolerance: Floats, steps: Floats) -> Floats:
    """Return the tolerance that is in effect on data in these steps."""
    return np.where(
        (steps > 0) & (tolerance > 0),
        (np.floor(tolerance / steps * (1 + _ROUNDING)) + 0.5) * steps,
        tolerance,
    )


class StepInUnits(Measure):
    """The r at which a window's tolerance is one step of its data."""

    title = "The step"
    signs = 0

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return ["step"]

    def compute(self, chunk: Diagnostics, x: PreparedWindows) -> Floats:
        """Return each window's r: 0 for continuous data, and NaN where it has no unit."""
        steps: Any = x.steps(self.options.resolution or "auto", self.options.r_unit)
        return steps / x.unit(self.options.r_unit)

"""Put several series on one scale, to count matches between them or in all of them."""

import numpy as np

from .._batches.layouts import rescaled
from .._batches.windows import Windows
from .._preparing.prepared import PreparedWindows
from .._typing import Floats
from .options import Options
from .scalable import Basis
from .undefined import UndefinedReason


def standardised(
    x: PreparedWindows, windows: Windows, r_unit: str, steps: Floats | None = None
) -> tuple[Windows, Floats]:
    """Return the windows in x's own unit of r, and that unit: 1 if constant, NaN if it has none."""
    if r_unit == "absolute":
        return windows, np.ones(len(windows))
    centre, spread = x.centre_and_unit(r_unit, steps)
    spread = np.where(spread == 0, 1, spread)
    return rescaled(windows, centre, np.where(np.isnan(spread), 1, spread)), spread


def crossed(x: PreparedWindows, y: PreparedWindows, options: Options) -> Basis:
    """Return two series on one scale. The tolerance is NaN where they cannot be put on one."""
    own = [each.resolutions(options.resolution, options.r_unit) for each in (x, y)]
    scaled = [
        standardised(each, each.windows, options.r_unit, steps)
        for each, steps in zip((x, y), own, strict=True)
    ]
    windows, spreads = zip(*scaled, strict=True)
    no_spread = np.isnan(spreads[0] + spreads[1])
    one_constant = ((x.sd == 0) != (y.sd == 0)) & (options.r_unit != "absolute")
    steps = None
    if options.resolution is not None:
        # Halfway between the coarser steps, any point of the other series matches as many of them.
        steps = np.nan_to_num(np.max(np.divide(np.array(own), spreads), axis=0))
    tolerances = np.outer(options.r, np.where(no_spread | one_constant, np.nan, 1.0))
    no_unit = np.where(no_spread, UndefinedReason.ZERO_MAD, UndefinedReason.ONE_CONSTANT)
    return Basis((x, y), list(windows), options.m, tolerances, steps, no_unit)

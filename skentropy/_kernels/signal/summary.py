"""All that one short series needs before it is counted, in a single call."""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import kernel, nested
from .moments import describe_within
from .quality import tally_flags

_tally_flags = nested(tally_flags)


@kernel
def summarise_one(
    points: Floats, bounds: Ints, r: float, relative: bool, wanted: int
) -> tuple[float, float, float, Floats | None]:
    """Return the tolerance, the mean, the SD, and any tally of quality flags.

    The first three are NaN if a point is infinite, or the points may vary only by rounding.
    """
    summary, infinite, _, is_faint = describe_within(points, bounds)
    tolerances = np.empty(1, np.float64)
    tolerances[0] = r * summary[2, 0] if relative else r
    tally, seen = _tally_flags(points, bounds, summary, tolerances, wanted)
    if infinite >= 0 or is_faint:
        tolerances[0] = summary[1, 0] = summary[2, 0] = np.nan
    return tolerances[0], summary[1, 0], summary[2, 0], tally if seen else None

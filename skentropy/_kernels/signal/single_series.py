"""All that one short series needs before it is counted, in a single call."""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import kernel
from .moments import describe
from .quality import tally_flags


@kernel
def screen(
    points: Floats, bounds: Ints, r: float, relative: bool, widening: float, wanted: int
) -> tuple[Floats, float, float, bool, Floats | None]:
    """Return the widened tolerance in an array, mean, SD, whether it is unusual, and any signs."""
    summary, infinite, _, flattened = describe(points, bounds)
    tolerances = np.empty(1, np.float64)
    tolerances[0] = r * summary[2, 0] if relative else r
    tally, doubtful = tally_flags(points, bounds, summary, tolerances, wanted)
    tolerances[0] *= widening
    unusual = infinite >= 0 or flattened
    return tolerances, summary[1, 0], summary[2, 0], unusual, tally if doubtful else None

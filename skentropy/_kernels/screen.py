"""All that one short series needs before it is counted, in a single call."""

import numpy as np

from .jit import Floats, Ints, kernel
from .moments import describe
from .signs import tally_signs

PLAIN, DOUBTFUL, UNUSUAL = range(3)


@kernel
def screen(
    points: Floats, bounds: Ints, r: float, relative: bool, widening: float, wanted: int
) -> tuple[Floats, float, float, int, Floats]:
    """Return the widened tolerance as an array, the mean, the SD, the state, and the signs."""
    summary, infinite, _, flattened = describe(points, bounds)
    tolerances = np.empty(1, np.float64)
    tolerances[0] = r * summary[2, 0] if relative else r
    tally, doubtful = tally_signs(points, bounds, summary, tolerances, wanted)
    tolerances[0] *= widening
    state = UNUSUAL if infinite >= 0 or flattened else DOUBTFUL if doubtful else PLAIN
    return tolerances, summary[1, 0], summary[2, 0], state, tally

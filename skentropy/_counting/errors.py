"""The outputs that say how uncertain a value is."""

import numpy as np

from .._kernels.jit import Floats
from .chunk import Chunk
from .undefined import Why

INTERVAL_OUTPUTS = ("se", "ci_low", "ci_high")
# How a value, its error and its interval change when they are extrapolated below half a step.
GROWTH = np.array([1.0, 0.0, 1.0, 1.0])


def finite(chunk: Chunk, values: Floats, basis: Floats, why: Why) -> Floats:
    """Keep what is finite, and blame the rest unless its basis was already undefined."""
    inherited, defined = np.isnan(basis), np.isfinite(values)
    chunk.blame(why, ~defined & ~inherited)
    return np.where(defined & ~inherited, values, np.nan)

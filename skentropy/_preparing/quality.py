"""Which quality flags to look for, and their tally over the chunks of a batch."""

from functools import cache

import numpy as np

from .._kernels.signal.quality import (
    ALL_MATCH,
    BELOW_STEP,
    COUNT,
    COUNTER,
    EXTRAPOLATED,
    FIRST,
    OFF_STEP,
    REPEATS,
    SPIKES,
    TIMING_NOISE,
    UNEVEN_STEPS,
)
from .._typing import Floats

COMMON_FLAGS = 1 << SPIKES | 1 << ALL_MATCH | 1 << COUNTER | 1 << REPEATS
MEASURED_FLAGS = -1 << EXTRAPOLATED  # from this one on, a measure sees them itself as it counts
QUANTIZATION_FLAGS = (
    1 << BELOW_STEP | 1 << OFF_STEP | 1 << EXTRAPOLATED | 1 << TIMING_NOISE | 1 << UNEVEN_STEPS
)

_PLAUSIBLE_R = 4


@cache
def flags_for(r_unit: str, corrects_quantization: bool) -> int:
    """Return the flags that matter with this unit of r."""
    fixed = r_unit in ("absolute", "train_sd")
    ignored = (r_unit != "sd") << SPIKES | fixed << OFF_STEP
    return ~(ignored | QUANTIZATION_FLAGS * corrects_quantization)


def is_implausible(r: tuple[float, ...], r_unit: str) -> bool:
    """Tell whether r looks like an absolute tolerance that was given without its `r_unit`."""
    return r_unit != "absolute" and min(r) > _PLAUSIBLE_R


def merged(earlier: Floats | None, later: Floats, first: int) -> Floats:
    """Add the tally of a chunk that starts at the window `first` to that of those before it."""
    later = later.copy()
    later[later[:, COUNT] > 0, FIRST] += first
    if earlier is None:
        return later
    tally = np.where(earlier[:, [COUNT]] > 0, earlier, later)
    tally[:, COUNT] = earlier[:, COUNT] + later[:, COUNT]
    return tally

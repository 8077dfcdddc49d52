"""Which quality flags to look for."""

from functools import cache

from .._kernels.signal import quality as flag

COMMON_FLAGS = 1 << flag.SPIKES | 1 << flag.ALL_MATCH | 1 << flag.COUNTER | 1 << flag.REPEATS
MEASURED_FLAGS = -1 << flag.EXTRAPOLATED  # from this one on, a measure sees them as it counts
QUANTIZATION_FLAGS = (
    1 << flag.BELOW_STEP | 1 << flag.OFF_STEP | 1 << flag.EXTRAPOLATED | 1 << flag.TIMING_NOISE
)
_PLAUSIBLE_R = 4


@cache
def flags_for(r_unit: str, corrects_quantization: bool) -> int:
    """Return the flags that matter with this unit of r."""
    fixed = r_unit in ("absolute", "train_sd")
    ignored = (r_unit != "sd") << flag.SPIKES | fixed << flag.OFF_STEP
    return ~(ignored | QUANTIZATION_FLAGS * corrects_quantization)


def is_implausible(r: tuple[float, ...], r_unit: str) -> bool:
    """Tell whether r looks like an absolute tolerance that was given without its `r_unit`."""
    return r_unit != "absolute" and min(r) > _PLAUSIBLE_R

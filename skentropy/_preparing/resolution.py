"""Find the resolution of quantized windows, and undo the ties that it causes."""

import numpy as np

from .._batches.job import Job
from .._batches.windows import Windows
from .._counting.compiling import runnable
from .._counting.sorting import Sorted
from .._kernels.signal.quantization import NOISE, find_resolutions, have_broken_ties
from .._typing import Floats

_GOLDEN = (5**0.5 - 1) / 2  # its successive multiples fill the unit interval most evenly


def steps_of(job: Job, windows: Windows, spreads: Floats) -> Floats:
    """Return each window's step, or 0 where it is continuous. A spread of 0 skips a window."""
    if not (n_searched := np.count_nonzero(spreads > 0)):
        return np.zeros(len(windows))
    kernel = runnable(find_resolutions, job, windows.bounds, 1e-3 * n_searched / len(windows), 0)
    return kernel(windows.buffer, windows.bounds, spreads)


def spread_over_steps(windows: Windows, steps: Floats) -> Windows:
    """Spread equal points evenly over the step that was rounded to them."""
    packed = windows.packed()
    offsets = (Sorted(packed).ranks * _GOLDEN + 0.5) % 1 - 0.5
    return Windows(packed.buffer + offsets * packed.each_point(steps), packed.bounds)


def rounding_errors(job: Job, windows: Windows, sds: Floats) -> Floats:
    """Return the floating-point error within which two points count as equal.

    Differences of Unix times are an example. Their errors are far smaller than their step.
    """
    suspect = have_broken_ties(windows.buffer, windows.bounds, sds)
    return np.where(steps_of(job, windows, sds * suspect) > 0, NOISE * sds, 0)

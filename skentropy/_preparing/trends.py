"""Remove each window's slow trend."""

from typing import Any

import numpy as np

from .._batches.job import Job
from .._batches.layouts import rescaled
from .._batches.windows import Windows
from .._input.checks import bad_option, one_of, real_number, whole_number
from .._kernels.filters import moving_averages, straight_lines
from .._kernels.jit import Floats
from .series import Series

_ROUNDING = 1e-11


class TrendRemover:
    """Subtracts a low-passed copy. Gaps stay gaps, and take no part in the trend."""

    def __init__(self, method: Any, window: Any, cutoff: Any, order: Any) -> None:
        self.method = one_of("method", method, ("moving_average", "linear", "butterworth"))
        self.window = whole_number("window", window, 3)
        if self.window % 2 == 0:
            raise bad_option("window", window, "odd, so that it is centred on a point")
        self.cutoff = real_number("cutoff", cutoff, 0, 0.5, closed=False)
        self.order = whole_number("order", order)

    def __call__(self, job: Job, channels: list[Windows], first: int) -> list[Floats]:
        """Return the points of each channel's windows, packed."""
        return [self._residuals(Series(each, "skip", k, first)) for k, each in enumerate(channels)]

    def _residuals(self, x: Series) -> Floats:
        centred = rescaled(x.windows, x.mean)
        if self.method == "moving_average":
            trend = moving_averages(centred.buffer, centred.bounds, self.window // 2)
        elif self.method == "linear":
            trend = straight_lines(centred.buffer, centred.bounds)
        else:
            trend = self._low_pass(centred)
        residuals = centred.buffer - trend
        # Where the trend is everything, rounding errors must not pass for an irregular signal.
        above_rounding = centred.sums(np.abs(residuals) > centred.each_point(_ROUNDING * x.sd))
        residuals[centred.each_point(above_rounding == 0) & ~np.isnan(residuals)] = 0
        return residuals

    def _low_pass(self, centred: Windows) -> Floats:
        from scipy import signal  # slow to import, and only this method needs it

        sections = signal.butter(self.order, self.cutoff, fs=1, output="sos")
        trend = np.zeros(centred.buffer.size)
        for start, stop in centred.bounds.tolist():
            points = centred.buffer[start:stop]
            present = np.flatnonzero(~np.isnan(points))
            if present.size > 1:
                filled = np.interp(np.arange(points.size), present, points[present])
                padding = min(points.size - 1, round(3 / self.cutoff))
                trend[start:stop] = signal.sosfiltfilt(
                    sections, filled, padtype="even", padlen=padding
                )
        return trend

"""Remove each window's slow trend."""

from functools import partial
from typing import Any

import numpy as np

from .._batches.gaps import is_long_break
from .._batches.layouts import rescaled
from .._batches.windows import Windows, bounds_of
from .._counting.compiling import runnable
from .._input.checks import bad_option, one_of, real_number, whole_number
from .._kernels.signal.filters import moving_averages, nearest_to_zero, straight_lines
from .._typing import Floats
from .prepared import PreparedWindows
from .preprocessing import Preprocessor

_ROUNDING = 1e-11


class TrendRemover(Preprocessor):
    """Subtracts a low-passed copy. Gaps stay gaps, and take no part in the trend."""

    def __init__(self, method: Any, window: Any, cutoff: Any, order: Any) -> None:
        self.method = one_of("method", method, ("moving_average", "linear", "butterworth"))
        self.window = whole_number("window", window, 3)
        if self.window % 2 == 0:
            raise bad_option("window", window, "odd, so that it is centred on a point")
        self.cutoff = real_number("cutoff", cutoff, 0, 0.5, closed=False)
        self.order = whole_number("order", order)

    def apply(self, x: PreparedWindows) -> Floats:
        """Return the residuals, packed."""
        windows = x.windows.packed()
        if x.has_missing and (cuts := np.flatnonzero(is_long_break(windows.buffer))).size:
            # No trend reaches across a long gap, however few NaNs stand for it.
            edges = np.union1d(windows.bounds, cuts)
            x = PreparedWindows(x.job, Windows(windows.buffer, bounds_of(np.diff(edges))))
        residuals = self._residuals(x)
        return (
            np.where(np.isnan(windows.buffer), windows.buffer, residuals)
            if x.has_missing
            else residuals
        )

    def _residuals(self, x: PreparedWindows) -> Floats:
        # One huge value moves the mean, and subtracting that would round the other points away.
        windows = x.windows
        is_line = self.method == "linear"
        run: Any = partial(runnable, job=x.job, bounds=windows.bounds, per_window=0, per_point=3e-6)
        origins = x.mean if is_line else run(nearest_to_zero)(windows.buffer, windows.bounds)
        centred = rescaled(windows, origins)
        if is_line:
            trend = run(straight_lines)(centred.buffer, centred.bounds)
        elif self.method == "moving_average":
            trend = run(moving_averages)(centred.buffer, centred.bounds, self.window // 2)
        else:
            trend = self._low_pass(centred)
        residuals = centred.buffer - trend
        # Where the trend is everything, rounding errors must not pass for an irregular signal.
        above_rounding = centred.sums(np.abs(residuals) > centred.each_point(_ROUNDING * x.sd))
        residuals[centred.each_point(above_rounding == 0)] = 0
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

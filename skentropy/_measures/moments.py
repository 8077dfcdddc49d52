"""Ordinary statistics of a window, and the points present, as a measure."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._batches.layouts import differences, rescaled
from .._batches.windows import Windows
from .._counting.sorting import Sorted
from .._engine.diagnostics import Diagnostics
from .._engine.measure import Measure
from .._engine.options import Options
from .._engine.undefined import UndefinedReason
from .._kernels.signal.moments import asymmetry, skewness
from .._preparing.prepared import PreparedWindows
from .._typing import Floats

_OF_GAPS = ("missing_share", "n_present")
_OF_CHANGES = ("rmssd", "median_change")
MOMENTS = ("mean", "sd", "skew", "kurtosis", "asymmetry", *_OF_CHANGES, "resolution", *_OF_GAPS)


def _mean_squares(windows: Windows) -> Floats:
    """Return the mean square of the points present in each of some packed windows."""
    is_present = ~np.isnan(windows.buffer)
    squares = np.where(is_present, np.square(windows.buffer), 0)
    return _reduced(np.add, squares, windows) / _reduced(np.add, is_present, windows)


def _reduced(ufunc: np.ufunc, values: NDArray[Any], windows: Windows) -> Floats:
    """Reduce a value for each point of packed windows, window by window. An empty one gives NaN."""
    result, has_points = np.full(len(windows), np.nan), windows.lengths > 0
    result[has_points] = ufunc.reduceat(values, windows.bounds[has_points, 0])
    return result


def _kurtosis(x: PreparedWindows) -> Floats:
    standardised = rescaled(x.windows, x.mean, x.sd)
    return _mean_squares(Windows(np.square(standardised.buffer), standardised.bounds)) - 3


def _changes(x: PreparedWindows) -> Windows:
    """Return the size of each point's difference from the one before, or NaN if either is missing.

    They come from the points as recorded, since missing="drop" joins the two sides of a gap.
    """
    packed = differences(x.recorded).packed()
    sizes = np.abs(packed.buffer)
    if (x.sd == 0).any():  # it may be constant but for floating-point rounding
        sizes *= packed.each_point(x.sd != 0)
    return Windows(sizes, packed.bounds)


def _root_mean_square(sizes: Windows) -> Floats:
    # In units of the largest, so that no square leaves the range of a float.
    largest = _reduced(np.fmax, sizes.buffer, sizes)
    units = sizes.each_point(np.where(largest > 0, largest, 1))
    return np.asarray(largest * np.sqrt(_mean_squares(Windows(sizes.buffer / units, sizes.bounds))))


class Moments(Measure):
    """Population moments of the points present."""

    title = "A moment"
    flags = 0

    def __init__(self, options: Options, outputs: tuple[str, ...], *, exact: bool = True) -> None:
        super().__init__(options)
        self.outputs, self.can_roll = outputs, not exact and options.missing != "drop"

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return list(self.outputs)

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return 0.1

    def columns_from_points(self) -> list[int]:
        """Index the columns other than those that count the gaps."""
        return [index for index, output in enumerate(self.outputs) if output not in _OF_GAPS]

    def compute(self, diagnostics: Diagnostics, x: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, outputs)."""
        values, windows = {"mean": x.mean, "sd": x.sd, "n_present": x.n_present}, x.windows
        if self.columns_from_points():
            diagnostics.mark_undefined(UndefinedReason.EMPTY, x.n_present == 0)
        if "missing_share" in self.outputs:
            values["missing_share"] = 1 - x.present_share()
        if "resolution" in self.outputs:
            steps = np.asarray(x.resolutions("auto", "sd"))
            values["resolution"] = np.where(x.n_present > 0, steps, np.nan)
        if "skew" in self.outputs:
            values["skew"] = skewness(windows.buffer, windows.bounds, x.summary)
        if "kurtosis" in self.outputs:
            values["kurtosis"] = _kurtosis(x)
        if "skew" in values or "kurtosis" in values:
            diagnostics.mark_undefined(UndefinedReason.CONSTANT, x.sd == 0)
        if of_changes := [output for output in _OF_CHANGES if output in self.outputs]:
            changes = _changes(x)
            if "rmssd" in of_changes:
                values["rmssd"] = _root_mean_square(changes)
            if "median_change" in of_changes:
                values["median_change"] = Sorted(changes, x.job).quantiles(0.5)
            diagnostics.mark_undefined(
                UndefinedReason.NO_NEIGHBOURS, np.isnan(values[of_changes[0]]) & (x.n_present > 0)
            )
        if "asymmetry" in self.outputs:
            medians = Sorted(windows, x.job).quantiles(0.5)
            values["asymmetry"] = asymmetry(windows.buffer, windows.bounds, medians, x.sd)
            diagnostics.mark_undefined(
                UndefinedReason.NONE_BELOW_MEDIAN, np.isnan(values["asymmetry"]) & (x.n_present > 0)
            )
        return np.column_stack([values[output] for output in self.outputs])

"""The mean, SD, skewness and asymmetry, and the points present, as a measure."""

import numpy as np

from .._counting.sorting import Sorted
from .._engine.diagnostics import Diagnostics
from .._engine.measure import Measure
from .._engine.options import Options
from .._engine.undefined import UndefinedReason
from .._kernels.signal.moments import asymmetry, skewness
from .._preparing.prepared import PreparedWindows
from .._typing import Floats

_OF_GAPS = ("missing_share", "n_present")
MOMENTS = ("mean", "sd", "skew", "asymmetry", "resolution", *_OF_GAPS)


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
            diagnostics.mark_undefined(UndefinedReason.CONSTANT, x.sd == 0)
        if "asymmetry" in self.outputs:
            medians = Sorted(windows).quantiles(0.5)
            values["asymmetry"] = asymmetry(windows.buffer, windows.bounds, medians, x.sd)
            diagnostics.mark_undefined(
                UndefinedReason.NONE_BELOW_MEDIAN, np.isnan(values["asymmetry"]) & (x.n_present > 0)
            )
        return np.column_stack([values[output] for output in self.outputs])

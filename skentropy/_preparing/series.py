"""One channel's chunk of windows, checked and summarised, as a measure receives it."""

import numpy as np

from .._batches.layouts import rescaled, without_gaps
from .._batches.sorting import Sorted
from .._batches.windows import Windows
from .._input.numbers import infinite_point
from .._kernels.jit import Floats
from .._kernels.moments import describe

MAD_TO_SD = 1.4826


class BadWindowError(Exception):
    """Carries (channel, window, problem) up to where the window's name is known."""


class Series:
    """Windows with their points present, mean and SD. `train_sd` is the unit learnt in fit."""

    __slots__ = ("incomplete", "summary", "train_sd", "windows")

    def __init__(
        self, windows: Windows, missing: str, channel: int, first: int, train_sd: float = np.nan
    ) -> None:
        self.summary, infinite, gap = describe(windows.buffer, windows.bounds)
        if infinite >= 0:
            raise BadWindowError(
                channel, first + infinite, infinite_point(windows.points(infinite))
            )
        self.incomplete = None
        if gap >= 0 and missing == "raise":
            raise BadWindowError(
                channel,
                first + gap,
                f"has a missing point at position {np.isnan(windows.points(gap)).argmax()}, and "
                "missing='raise'. Fill it in, or use missing='skip' or 'drop'.",
            )
        if gap >= 0 and missing == "propagate":
            self.incomplete = self.n_present < windows.lengths
        if gap >= 0 and missing == "drop":
            windows = without_gaps(windows, self.n_present)
        self.windows, self.train_sd = windows, train_sd

    @property
    def n_present(self) -> Floats:
        """The number of points present in each window."""
        return self.summary[0]

    @property
    def mean(self) -> Floats:
        """The mean of each window."""
        return self.summary[1]

    @property
    def sd(self) -> Floats:
        """The SD of each window, with ddof=0."""
        return self.summary[2]

    def centre_and_unit(self, r_unit: str) -> tuple[Floats, Floats]:
        """Return each window's centre and the unit of r. The unit is NaN where a MAD fails."""
        if r_unit == "sd":
            return self.mean, self.sd
        if r_unit != "mad":
            return self.mean, np.full(
                len(self.windows), 1.0 if r_unit == "absolute" else self.train_sd
            )
        medians = Sorted(self.windows).quantiles(0.5)
        deviations = rescaled(self.windows, medians)
        mad = MAD_TO_SD * Sorted(Windows(np.abs(deviations.buffer), deviations.bounds)).quantiles(
            0.5
        )
        return medians, np.where((mad == 0) & (self.sd > 0), np.nan, mad)

    def unit(self, r_unit: str) -> Floats:
        """Return the unit of r for each window."""
        return self.centre_and_unit(r_unit)[1]

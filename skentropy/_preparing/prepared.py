"""One channel's chunk of windows, checked and summarised, as a measure receives it."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._batches.gaps import rows_in_break
from .._batches.job import Job
from .._batches.layouts import rescaled, with_short_gaps, with_wide_breaks, without_missing
from .._batches.parallel import Result, map_chunks
from .._batches.windows import Source, Windows
from .._counting.compiling import runnable
from .._counting.sorting import Sorted
from .._input.checks import job_count
from .._input.numbers import infinite_point
from .._kernels.signal.moments import FAINT, describe, describe_rolling
from .._kernels.signal.quality import tally_flags
from .._typing import Floats
from .resolution import rounding_errors, spread_over_steps, steps_of

MAD_TO_SD = 1.4826
_FLOAT_ROUNDING = 1e-9  # of the mean


class _BadWindowError(Exception):
    """Carries (channel, window, problem) up to where the window's name is known."""


def map_checked(
    work: Callable[[Job, list[Windows], int], Result],
    sources: Sequence[Source],
    locate: Callable[[int, int], str],
    *,
    n_jobs: int | None,
    **options: Any,
) -> list[Result]:
    """Run `map_chunks`, and name any window that is refused by ``locate(channel, window)``."""
    try:
        return map_chunks(work, sources, n_jobs=job_count(n_jobs), **options)
    except _BadWindowError as error:
        channel, window, problem = error.args
        raise ValueError(f"{locate(channel, window)} {problem}") from None


def _only_rounding(windows: Windows, means: Floats, sds: Floats) -> list[int]:
    """List the windows that are constant but for floating-point rounding.

    That leaves a few values, unlike a signal on a large offset.
    """
    found = []
    for window in np.flatnonzero((sds > 0) & (sds < FAINT * np.abs(means))).tolist():
        x, mean, sd = windows.points(window), means[window], sds[window]
        present = x[~np.isnan(x)]
        n_levels = np.count_nonzero(
            np.bincount((8 * (present - mean) / sd + 31).clip(0, 62).astype(int))
        )
        # Differences of Unix times are coarser, but lie one or two binary digits apart.
        is_digit = n_levels <= 3 and math.frexp(np.ptp(present))[0] == 0.5
        is_last_digits = sd < _FLOAT_ROUNDING * abs(mean) and n_levels <= min(16, 2 + x.size / 2)
        is_whole = abs(mean) < 2.0**53 and (present == np.floor(present)).all()
        found += [window] * bool((is_digit or is_last_digits) and not is_whole)
    return found


class PreparedWindows:
    """Windows that are ready to count, with their points present, mean and SD.

    `recorded` has them as they came. `channel` and `first` place them in the call, for an error.
    `train_sd` is the unit learnt in fit. The two sides of a break in time are set `break_width`
    apart. For rolling windows the mean and SD are carried on, which may change their last digits.
    """

    def __init__(
        self,
        job: Job,
        windows: Windows,
        missing: str = "skip",
        *,
        channel: int = 0,
        first: int = 0,
        train_sd: float = np.nan,
        break_width: int = 1,
        is_rolling: bool = False,
        shortens_gaps: bool = False,
    ) -> None:
        kernel = describe_rolling if is_rolling else describe
        summarise = runnable(kernel, job, windows.bounds, 4e-5, 2e-8)
        self.summary, infinite, gap, is_faint = summarise(windows.buffer, windows.bounds)
        if infinite >= 0:
            problem = infinite_point(windows.points(infinite))
            raise _BadWindowError(channel, first + infinite, problem)
        if gap >= 0 and missing == "raise":
            raise _BadWindowError(
                channel,
                first + gap,
                f"has a missing point at position {np.isnan(windows.points(gap)).argmax()}, and "
                "missing='raise'. Fill it in, or use missing='skip' or 'drop'.",
            )
        self.job, self.channel, self.first, self.is_rolling = job, channel, first, is_rolling
        self.recorded, self.has_missing, self.train_sd = windows, gap >= 0, train_sd
        if is_faint and (constant := _only_rounding(windows, self.mean, self.sd)):
            self.sd[constant] = 0
            windows = windows.packed()
            flat = windows.each_point(self.sd == 0) & ~np.isnan(windows.buffer)
            points = np.where(flat, windows.each_point(self.mean), windows.buffer)
            windows = Windows(points, windows.bounds)
        if self.has_missing:
            windows = with_short_gaps(windows) if shortens_gaps else windows
            windows = with_wide_breaks(
                without_missing(windows) if missing == "drop" else windows, break_width
            )
        self.windows = windows
        self._rounding_errors: Floats | None = None
        self._found_steps: dict[str, Floats] = {}
        self._medians_and_mads: tuple[Floats, Floats] | None = None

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

    def present_share(self) -> Floats:
        """Return the share of each window's rows, absent ones included, that hold a point."""
        windows, n_rows = self.recorded, self.recorded.lengths
        if self.has_missing:
            unstored = np.maximum(rows_in_break(windows.buffer) - 1, 0)
            n_rows = n_rows + windows.totals_in_buffer(unstored)
        return self.n_present / np.maximum(n_rows, 1)

    def centre_and_unit(self, r_unit: str, steps: Floats | None = None) -> tuple[Floats, Floats]:
        """Return each window's centre and the unit of r. The unit is NaN where a MAD fails.

        The MAD of quantized data is quantized too, unless their `steps` are given.
        """
        if r_unit == "sd":
            return self.mean, self.sd
        if r_unit != "mad":
            unit = 1.0 if r_unit == "absolute" else self.train_sd
            return self.mean, np.full(len(self.windows), unit)
        if steps is not None and steps.any():
            return self._median_and_mad(spread_over_steps(self.windows, steps))
        if self._medians_and_mads is None:
            self._medians_and_mads = self._median_and_mad(self.windows)
        return self._medians_and_mads

    def _median_and_mad(self, windows: Windows) -> tuple[Floats, Floats]:
        medians = Sorted(windows, self.job).quantiles(0.5)
        deviations = rescaled(windows, medians)
        sizes = Sorted(Windows(np.abs(deviations.buffer), deviations.bounds), self.job)
        mad = MAD_TO_SD * sizes.quantiles(0.5)
        return medians, np.where((mad == 0) & (self.sd > 0), np.nan, mad)

    def unit(self, r_unit: str, steps: Floats | None = None) -> Floats:
        """Return the unit of r for each window."""
        return self.centre_and_unit(r_unit, steps)[1]

    def resolutions(self, resolution: float | str | None, r_unit: str) -> Floats | None:
        """Return the step of each window's values as `resolution` has it: 0 if there is none."""
        if resolution != "auto":
            return None if resolution is None else np.where(self.sd > 0, resolution, 0.0)
        if r_unit not in self._found_steps:
            spreads = np.fmin(self.sd, self.unit(r_unit)) if r_unit == "mad" else self.sd
            self._found_steps[r_unit] = steps_of(self.job, self.windows, spreads)
        return self._found_steps[r_unit]

    def rounding_errors(self) -> Floats:
        """Return how far each window's equal points may differ, by floating-point rounding."""
        if self._rounding_errors is None:
            self._rounding_errors = rounding_errors(self.job, self.windows, self.sd)
        return self._rounding_errors

    def flags(self, wanted: int, r_unit: str, r: float) -> Floats | None:
        """Return the tally of the quality flags that are `wanted`, or None if there is none."""
        if not wanted:
            return None
        windows, tolerances = self.windows, r * self.unit(r_unit)
        given = windows.buffer, windows.bounds, self.summary, tolerances, wanted
        tally, seen = runnable(tally_flags, self.job, windows.bounds, 5e-5, 2e-8)(*given)
        return tally if seen else None

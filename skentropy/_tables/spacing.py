"""Measure the usual step of a clock, and whether its rows lie on a regular grid."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._kernels.jit import Floats, Ints

_EXACT = 0.003  # of a step: less than a heart varies
_JITTER = 0.1
_LEAST_JITTERED = 16
_MOST_SKIPPED = 8


class Spacing(NamedTuple):
    """For each row. `step` is NaN where there is nothing to go by."""

    step: Floats
    rows_per_step: Floats  # over 1 where a coarse clock gives rows the same time
    scatter: Floats  # of the steps around the grid, as a share of one
    is_grid: NDArray[np.bool_]

    def at(self, rows: Ints) -> "Spacing":
        """Return that of these rows."""
        return Spacing(*(values[rows] for values in self))  # type: ignore[arg-type]


def steps_of(clock: Any, firsts: Ints) -> Floats:
    """Return the time from the row before, which is NaN in each group's first row."""
    with np.errstate(invalid="ignore"):
        steps = np.diff(clock, prepend=clock[:1]).astype(np.float64)
    steps[firsts] = np.nan
    return steps


def spacing_of(steps: Floats, usual: Floats, groups: Ints, *, past_only: bool = False) -> Spacing:
    """Judge the clock by each row's whole group, or by the rows up to it.

    `usual` is, for each row, a median of the steps that is NaN until there is one.
    """

    def running_total(values: Any) -> Floats:
        return pd.Series(values, dtype=np.float64).groupby(groups).cumsum().to_numpy()

    def total(values: Any) -> Any:
        return running_total(values) if past_only else np.bincount(groups, values)[groups]

    with np.errstate(all="ignore"):
        multiples = np.rint(steps / usual)
        near = (steps > 0) & (multiples <= _MOST_SKIPPED)
        multiples, count = np.where(near, multiples, 0), total(near)
        is_exact = total(near & (np.abs(steps / usual - multiples) < _EXACT)) >= 0.95 * count
        step = np.where(is_exact, usual, total(np.where(near, steps, 0)) / total(multiples))
        errors = np.where(near, steps / step - multiples, 0)
        scatter = np.where(is_exact, 0, np.sqrt(total(errors**2) / count))
        # Jitter and rounding leave each row near its place on the grid. Beats wander off.
        phase = np.where(near, running_total(errors), 0)
        wander = np.sqrt(np.abs(total(phase**2) / count - (total(phase) / count) ** 2))
        rows_per_step = total(steps >= 0) / total(steps > 0)
    jitters = (scatter < _JITTER) & (wander < 2 * scatter) & (count >= _LEAST_JITTERED)
    return Spacing(step, rows_per_step, scatter, (is_exact | jitters) & (rows_per_step < 1.02))

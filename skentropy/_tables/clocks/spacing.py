"""Measure the typical step of a clock, and whether its rows lie on a regular grid."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Floats, Ints
from ..reading.groups import CELLS
from .clock import Clock

# These decide values. tests/tables/test_thresholds.py has a case on either side of each.
_STRETCH, _N_STRETCHES = 128, 8  # a long group is judged by a sample, so its length costs no time
_TAIL = 20  # one step in this many may be odd, and moves neither the short step nor the long one
_EXACT = 0.003  # of a step: less than a heart varies
_LEAST_EXACT = 0.95  # the share of exact steps on an exact grid; the others may be late rows
_JITTER = 0.1  # of a step: with more, the number of rows in a gap is uncertain
_WANDER = 2  # times the scatter: jitter keeps rows about that near the grid, and beats drift off
_LEAST_JITTERED = 16  # fewer steps could lie near a grid by chance
_MOST_SKIPPED = 8  # a longer step says nothing about the grid
_MOST_ROWS_PER_STEP = 1.02  # a few rows may be stored twice; more show a clock too coarse to count


class TypicalSteps(NamedTuple):
    """For each group: the number of its sampled steps above 0, and their quantiles, or NaN."""

    n_steps: Floats
    short: Floats  # the 5th percentile
    median: Floats
    long: Floats  # the 95th


class Grid(NamedTuple):
    """How regular a clock is. `step` is NaN where there is nothing to go by."""

    step: Floats
    rows_per_step: Floats  # over 1 where a coarse clock gives rows the same time
    scatter: Floats  # of the steps around the grid, as a share of one
    is_regular: Any


def totals(past_only: bool) -> Callable[[Any], Any]:
    """Return what adds up the rows of a matrix: up to each column, or as a whole."""
    return partial(np.cumsum, axis=1) if past_only else partial(np.sum, axis=1, keepdims=True)


def typical_steps(clock: Clock) -> TypicalSteps:
    """Return the typical steps of each group."""
    found = np.empty((4, len(clock.groups)))
    for batch, _, steps in _sampled_steps(clock, np.arange(len(clock.groups))):
        found[:, batch] = quantiles(np.where(steps > 0, steps, np.nan))
    return TypicalSteps(*found)


def quantiles(values: Floats) -> TypicalSteps:
    """Summarise each row of a matrix, leaving out the NaNs."""
    ordered, count = np.sort(values, axis=1), np.count_nonzero(~np.isnan(values), axis=1)
    last = np.maximum(count - 1, 0)
    short, low, high, long = ordered[
        np.arange(len(ordered)), [last // _TAIL, last // 2, count // 2, (_TAIL - 1) * last // _TAIL]
    ]
    return TypicalSteps(count, short, (low + high) / 2, long)


def grid_at(clock: Clock, rows: Ints, longest: float, *, past_only: bool = False) -> Grid:
    """Judge the clock at these rows: by their whole group, or by the rows up to each.

    The typical step is the median of those up to `longest`.
    """
    groups = clock.groups.of(rows)
    found = np.empty((4, clock.groups.n_rows if past_only else len(clock.groups)))
    for batch, own, steps in _sampled_steps(clock, np.unique(groups), whole=past_only):
        ordinary = np.where((steps > 0) & (steps <= longest), steps, np.nan)
        if past_only:
            usual = pd.DataFrame(ordinary.T).expanding().median().to_numpy().T
            inside = own < clock.groups.stops[batch, None]
            found[:, own[inside]] = np.array(_grid(steps, usual, totals(True)))[:, inside]
        else:
            usual = quantiles(ordinary).median[:, None]
            found[:, batch] = np.array(_grid(steps, usual, totals(False)))[..., 0]
    step, rows_per_step, scatter, is_regular = found[:, rows if past_only else groups]
    return Grid(step, rows_per_step, scatter, is_regular > 0)


def _sampled_steps(
    clock: Clock, groups: Ints, *, whole: bool = False
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield groups of about one size, their sampled rows, and the step to each of those or NaN.

    The last two have the shape (groups, the most rows of one).
    """
    groups, start = groups[np.argsort(-clock.groups.sizes[groups], kind="stable")], 0
    while start < len(groups):
        longest = clock.groups.sizes[groups[start]]
        width = longest if whole else min(longest, _STRETCH * _N_STRETCHES)
        batch = groups[start : start + max(CELLS // width, 1)]
        start += len(batch)
        sizes, places = clock.groups.sizes[batch, None], np.arange(width)
        if width < longest:
            places = places + places // _STRETCH * np.maximum(sizes // _N_STRETCHES - _STRETCH, 0)
        rows = clock.groups.firsts[batch, None] + places
        steps = clock.steps(np.minimum(rows, clock.groups.n_rows - 1))
        yield batch, rows, np.where((places > 0) & (places < sizes), steps, np.nan)


def _grid(steps: Floats, usual: Floats, total: Callable[[Any], Any]) -> Grid:
    with np.errstate(all="ignore"):
        multiples = np.rint(steps / usual)
        near = (steps > 0) & (multiples <= _MOST_SKIPPED)
        multiples, count = np.where(near, multiples, 0), total(near)
        is_exact = (
            total(near & (np.abs(steps / usual - multiples) < _EXACT)) >= _LEAST_EXACT * count
        )
        step = np.where(is_exact, usual, total(np.where(near, steps, 0)) / total(multiples))
        errors = np.where(near, steps / step - multiples, 0)
        scatter = np.where(is_exact, 0, np.sqrt(total(errors**2) / count))
        # Jitter and rounding leave each row near its place on the grid. Beats wander off.
        phase = np.where(near, np.cumsum(errors, axis=1), 0)
        wander = np.sqrt(np.abs(total(phase**2) / count - (total(phase) / count) ** 2))
        rows_per_step = total(steps >= 0) / total(steps > 0)
    jitters = (scatter < _JITTER) & (wander < _WANDER * scatter) & (count >= _LEAST_JITTERED)
    return Grid(
        step, rows_per_step, scatter, (is_exact | jitters) & (rows_per_step < _MOST_ROWS_PER_STEP)
    )

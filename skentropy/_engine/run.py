"""The way down from windows to values, which functions and transformers share.

Each chunk of windows is prepared, the measure counts and applies its formula, and what was noticed
on the way becomes warnings at the end.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._batches.gaps import unmarked
from .._batches.job import Job
from .._batches.windows import Source, Windows
from .._counting.rolling import is_rolling
from .._input import advice as input_advice
from .._input.arguments import Argument, paired, read_argument, read_channels
from .._input.orientation import Layout
from .._messages.progress import progress
from .._preparing import advice
from .._preparing.prepared import PreparedWindows, map_checked
from .._preparing.quality import MEASURED_FLAGS, flags_for
from .._typing import Floats
from .diagnostics import Diagnostics
from .fast_path import evaluate_one, is_short_series
from .measure import Measure
from .undefined import Reasons, UndefinedReason, report

_started: set[str] = set()  # the first series for a measure may have to wait for the compiler


class _Call(NamedTuple):
    """What every chunk of a call needs."""

    measure: Measure
    groups: Sequence[Sequence[int]]
    train_sd: Floats | None
    flags: int
    is_rolling: bool


class _Outcome(NamedTuple):
    table: Floats
    reasons: Reasons
    tallies: list[tuple[int, Floats, int]]  # a channel, its flags, and the chunk's first window


def evaluate(
    measure: Measure,
    sources: Sequence[Source],
    groups: Sequence[Sequence[int]],
    locate: Callable[[int, int], str],
    *,
    train_sd: Floats | None = None,
    flags: int = -1,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> tuple[Floats, Reasons]:
    """Apply a measure to each group of channels, side by side, and warn of the quality `flags`.

    Return the values, and for each window the reasons why any is undefined.
    """
    options = measure.options
    flags &= measure.flags
    rolling = measure.can_roll and all(map(is_rolling, sources))
    outcomes = map_checked(
        partial(_evaluate_chunk, _Call(measure, groups, train_sd, flags, rolling)),
        sources,
        locate,
        passes=measure.passes() * len(groups),
        n_jobs=n_jobs,
        label=measure.label,
        holds_gil=measure.holds_gil,
        rolling=rolling,
        verbose=verbose,
    )
    if not outcomes:
        return np.empty((0, len(groups) * len(measure.columns()))), np.empty(0, np.uint32)
    table = np.concatenate([each.table for each in outcomes])
    tallies = [tally for outcome in outcomes for tally in outcome.tallies]
    advice.warn_of_values(tallies, len(table), locate, options.r, options.r_unit)
    return table, np.concatenate([each.reasons for each in outcomes])


@np.errstate(all="ignore")
def _evaluate_chunk(call: _Call, job: Job, channels: list[Windows], first: int) -> _Outcome:
    measure, options, n_windows = call.measure, call.measure.options, len(channels[0])
    wanted = call.flags & flags_for(options.r_unit, options.resolution is not None)
    least_r = min(filter(None, options.r), default=0.0)
    # Channels that are taken together must stay in step, and rolling windows in one buffer.
    shorten = len(call.groups[0]) == 1 and not (call.is_rolling or measure.needs_positions)
    prepared, tallies = {}, []
    for k in dict.fromkeys(k for group in call.groups for k in group):
        prepared[k] = x = PreparedWindows(
            job,
            channels[k],
            options.missing,
            channel=k,
            first=first,
            train_sd=np.nan if call.train_sd is None else call.train_sd[k],
            break_width=max(options.delay, options.theiler or 0),
            is_rolling=call.is_rolling,
            shortens_gaps=shorten,
        )
        if (tally := x.flags(wanted & ~MEASURED_FLAGS, options.r_unit, least_r)) is not None:
            tallies.append((k, tally, first))

    tables, reasons = [], np.zeros(n_windows, np.uint32)
    for group in call.groups:
        diagnostics, own = Diagnostics(n_windows, call.flags), [prepared[k] for k in group]
        tables.append(measure.compute(diagnostics, *own).reshape(n_windows, -1))
        for x in own:
            _blank_windows(measure, diagnostics.reasons, x, tables[-1])
        reasons |= diagnostics.reasons
        if diagnostics.tally is not None:
            tallies.append((group[0], diagnostics.tally, first))
    return _Outcome(tables[0] if len(tables) == 1 else np.hstack(tables), reasons, tallies)


def _blank_windows(measure: Measure, reasons: Reasons, x: PreparedWindows, table: Floats) -> None:
    """Apply the options that make a whole window undefined, whatever the measure."""
    options, columns = measure.options, measure.columns_from_points()

    def blank(windows: Any, reason: int) -> None:
        table[np.ix_(windows, np.arange(table.shape[1])[columns])] = np.nan
        reasons[windows] = reason

    if x.has_missing:
        unmarked(table)
        too_short = reasons & UndefinedReason.TOO_SHORT.value > 0
        if options.missing == "skip" and too_short.any():  # it may have enough points, but apart
            too_short &= (x.n_present > max(options.m) * options.delay + 1) & (
                x.present_share() < 1
            )
            reasons[too_short] -= UndefinedReason.TOO_SHORT.value
            reasons[too_short] |= UndefinedReason.SCATTERED.value
        if options.min_present and columns != []:
            blank(x.present_share() < options.min_present - 1e-12, UndefinedReason.MOSTLY_MISSING)
        if options.missing == "propagate":  # the caller asked for these, so they need no reason
            blank(x.n_present < x.recorded.lengths, 0)


def conclude(measure: Measure, reasons: Reasons, layout: Layout) -> None:
    """Tell the caller of input that may have been misread, and of undefined values."""
    input_advice.warn_of_axes(layout)
    if reasons.any():
        on_matches = measure.advice_on_matches()
        report(reasons, measure.title, measure.options.undefined, on_matches, layout.hint)


def apply(measure: Measure, n_jobs: int | None, **series: Any) -> tuple[Floats, Argument]:
    """Apply a measure to a function's one or two arguments. Return a row for each series."""
    arguments = [read_argument(values, name) for name, values in series.items()]
    shaper = arguments[0] if len(arguments) == 1 else paired(*arguments)
    table, reasons = evaluate(
        measure,
        [argument.source for argument in arguments],
        [range(len(arguments))],
        lambda channel, window: arguments[channel].locate(window),
        n_jobs=n_jobs,
    )
    conclude(measure, reasons, shaper.layout)
    return table, shaper


def apply_to_channels(measure: Measure, n_jobs: int | None, x: Any) -> tuple[Floats, Argument]:
    """Apply a measure to all the channels of x together. Return a row for each window."""
    channels, shaper, locate = read_channels(x)
    table, reasons = evaluate(measure, channels, [range(len(channels))], locate, n_jobs=n_jobs)
    conclude(measure, reasons, shaper.layout)
    return table, shaper


def values_of(measure: Measure, n_jobs: int | None, **series: Any) -> Sequence[Any]:
    """Return each of a measure's values: a float for one series, and otherwise one for each."""
    if n_jobs is None and measure.takes_one_series and all(map(is_short_series, series.values())):
        if measure.title in _started:
            values = evaluate_one(measure, series)
        else:
            _started.add(measure.title)
            with progress(1, measure.label, "window"):
                values = evaluate_one(measure, series)
        if math.isfinite(sum(values)):
            return values
    table, shaper = apply(measure, n_jobs, **series)
    return [shaper.shaped(column) for column in table.T]

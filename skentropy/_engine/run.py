"""The one path from windows to values, which functions and transformers share."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._batches.gaps import unmarked
from .._batches.job import Job
from .._batches.windows import Source, Windows
from .._counting.rolling import is_rolling
from .._input.arguments import Argument, paired, read_argument, read_channels
from .._input.orientation import Doubt
from .._interface.warning import one_call, warn_of_quality
from .._preparing.prepared import PreparedWindows, map_checked
from .._preparing.quality import MEASURED_FLAGS, merged, warn_of_flags
from .._typing import Floats
from .diagnostics import Diagnostics
from .measure import Measure
from .single_series import lean_value
from .undefined import Causes, UndefinedReason, report


class _Outcome(NamedTuple):
    table: Floats
    causes: Causes | None
    tallies: list[tuple[int, Floats, int]]  # a channel, its signs, and the chunk's first window


def evaluate(
    measure: Measure,
    sources: Sequence[Source],
    groups: Sequence[Sequence[int]],
    locate: Callable[[int, int], str],
    *,
    train_sd: Floats | None = None,
    n_jobs: int | None = None,
    verbose: bool = False,
) -> tuple[Floats, Causes | None]:
    """Apply a measure to each group of channels, side by side, and warn of any signs of bad data.

    Return the values, and the causes of those that are undefined.
    """
    slides = measure.can_roll and all(map(is_rolling, sources))
    outcomes = map_checked(
        partial(_evaluate_chunk, measure, groups, train_sd, slides),
        sources,
        locate,
        passes=measure.passes() * len(groups),
        n_jobs=n_jobs,
        label=measure.label,
        holds_gil=measure.holds_gil,
        slides=slides,
        verbose=verbose,
    )
    table, causes = _joined(outcomes, len(groups), measure)
    tallies: dict[int, Floats] = {}
    for outcome in outcomes:
        for channel, tally, first in outcome.tallies:
            tallies[channel] = merged(tallies.get(channel), tally, first)
    if tallies or measure.options.is_implausible():
        with one_call():
            if measure.options.is_implausible():
                warn_of_quality(
                    "all_match",
                    f"r={min(measure.options.r):g} is that many times the spread of the data, so "
                    "nearly everything matches. For a tolerance in the unit of the data, add "
                    "r_unit='absolute'.",
                )
            warn_of_flags(tallies, len(table), locate)
    return table, causes


def _joined(
    outcomes: list[_Outcome], n_groups: int, measure: Measure
) -> tuple[Floats, Causes | None]:
    if len(outcomes) == 1:
        return outcomes[0][:2]
    empty = np.empty((0, n_groups * len(measure.columns())))
    table = np.concatenate([empty, *(each.table for each in outcomes)])
    if all(each.causes is None for each in outcomes):
        return table, None
    causes = [np.zeros(len(t), np.uint32) if c is None else c for t, c, _ in outcomes]
    return table, np.concatenate(causes)


def _evaluate_chunk(
    measure: Measure,
    groups: Sequence[Sequence[int]],
    train_sd: Floats | None,
    slides: bool,
    job: Job,
    channels: list[Windows],
    first: int,
) -> _Outcome:
    n_windows, options = len(channels[0]), measure.options
    checked: dict[int, PreparedWindows] = {}
    apart = max(options.delay, options.theiler or 0)
    tables, causes, tallies = [], None, []
    with np.errstate(all="ignore"):
        for group in groups:
            for k in group:
                if k not in checked:
                    unit = np.nan if train_sd is None else train_sd[k]
                    checked[k] = PreparedWindows(
                        channels[k],
                        options.missing,
                        k,
                        first,
                        unit,
                        apart,
                        slides,
                        len(group) == 1 and not (slides or measure.needs_positions),
                    )
                    wanted = measure.signs & options.signs() & ~MEASURED_FLAGS
                    tally = checked[k].signs(wanted, options.r_unit, options.least_r())
                    tallies += [] if tally is None else [(k, tally, first)]
            chunk, series = (
                Diagnostics(job, n_windows, slides, measure.signs),
                [checked[k] for k in group],
            )
            table = measure.compute(chunk, *series).reshape(n_windows, -1)
            for each in series:
                if each.has_missing:
                    _heed_gaps(measure, chunk, each, unmarked(table))
            if chunk.causes is not None and chunk.causes.any():
                causes = chunk.causes if causes is None else causes | chunk.causes
            tallies += [] if chunk.tally is None else [(group[0], chunk.tally, first)]
            tables.append(table)
    return _Outcome(tables[0] if len(tables) == 1 else np.hstack(tables), causes, tallies)


def _heed_gaps(measure: Measure, chunk: Diagnostics, x: PreparedWindows, table: Floats) -> None:
    """Blank the windows that have too many gaps, and tell gaps from shortness as a cause."""
    options, columns = measure.options, np.arange(table.shape[1])[measure.needs_points()]
    if chunk.causes is not None and options.missing == "skip":
        enough = x.n_present > max(options.m) * options.delay + 1
        scattered = (
            enough & (chunk.causes & UndefinedReason.TOO_SHORT.value > 0) & (x.present_share() < 1)
        )
        chunk.causes[scattered] ^= (UndefinedReason.TOO_SHORT | UndefinedReason.SCATTERED).value
    blanks = []
    if options.min_present and columns.size:
        blanks.append(
            (x.present_share() < options.min_present - 1e-12, UndefinedReason.MOSTLY_MISSING)
        )
    if options.missing == "propagate":  # the caller asked for these, so they have no cause
        blanks.append((x.n_present < x.recorded.lengths, UndefinedReason(0)))
    for blank, why in blanks:
        table[np.ix_(blank, columns)] = np.nan
        chunk.mark_undefined(why, blank)
        assert chunk.causes is not None
        chunk.causes[blank] = why.value


def conclude(measure: Measure, causes: Causes | None, doubt: Doubt) -> None:
    """Tell the caller of input that may have been misread, and of undefined values."""
    doubt.warn()
    if causes is not None:
        report(causes, measure.title, measure.options.undefined, measure.has_bound, doubt.advice)


def apply(measure: Measure, n_jobs: int | None, **series: Any) -> tuple[Floats, Argument]:
    """Apply a measure to a function's one or two arguments. Return a row for each series."""
    arguments = [read_argument(values, name) for name, values in series.items()]
    shaper = arguments[0] if len(arguments) == 1 else paired(*arguments)
    table, causes = evaluate(
        measure,
        [argument.source for argument in arguments],
        [range(len(arguments))],
        lambda channel, window: arguments[channel].locate(window),
        n_jobs=n_jobs,
    )
    conclude(measure, causes, shaper.doubt)
    return table, shaper


def apply_to_channels(measure: Measure, n_jobs: int | None, x: Any) -> tuple[Floats, Argument]:
    """Apply a measure to all the channels of x together. Return a row for each window."""
    channels, shaper, locate = read_channels(x)
    table, causes = evaluate(measure, channels, [range(len(channels))], locate, n_jobs=n_jobs)
    conclude(measure, causes, shaper.doubt)
    return table, shaper


def value_of(measure: Measure, n_jobs: int | None, **series: Any) -> Any:
    """Apply a measure that gives one value: a float for one series, else one for each."""
    if n_jobs is None and (value := lean_value(measure, series)) is not None:
        return value
    table, shaper = apply(measure, n_jobs, **series)
    return shaper.shaped(table[:, 0])

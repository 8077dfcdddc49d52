"""The one path from windows to values, which functions and transformers share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._batches.job import Job
from .._batches.parallel import Result, map_chunks
from .._batches.windows import Source, Windows
from .._input.arguments import Argument, paired, read_argument
from .._input.checks import job_count
from .._interface.warning import warn
from .._kernels.jit import Floats, Ints
from .._preparing.series import BadWindowError, Series
from .options import Options
from .undefined import Why, report


class Chunk:
    """What a measure works with besides its series: the job, and a record of undefined values."""

    __slots__ = ("causes", "job", "n_windows")

    def __init__(self, job: Job, n_windows: int) -> None:
        self.job, self.n_windows = job, n_windows
        self.causes: NDArray[np.uint16] | None = None

    def blame(self, why: Why | Ints, undefined: NDArray[np.bool_]) -> None:
        """Record a cause, or each window's own, where there is a True along the further axes."""
        if self.causes is None:
            self.causes = np.zeros(self.n_windows, np.uint16)
        blamed = undefined.reshape(self.n_windows, -1).any(axis=1)
        self.causes |= blamed * np.asarray(why, np.uint16)


class Measure(ABC):
    """A formula with its options."""

    title: str

    def __init__(self, options: Options) -> None:
        self.options = options

    @abstractmethod
    def columns(self) -> list[str]:
        """Name the values of a window."""

    @abstractmethod
    def compute(self, *arguments: Any, **keywords: Any) -> Floats:
        """Take a `Chunk` and one or two `Series`. Return values, and blame each NaN on a cause."""

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return len(self.options.r) * len(self.options.m)


def map_checked(
    work: Callable[[Job, list[Windows], int], Result],
    sources: Sequence[Source],
    locate: Callable[[int, int], str],
    *,
    passes: float,
    n_jobs: int | None,
    progress: str | None = None,
) -> list[Result]:
    """Run `map_chunks`, naming a window that `Series` refuses by ``locate(channel, window)``."""
    try:
        return map_chunks(work, sources, passes=passes, n_jobs=job_count(n_jobs), progress=progress)
    except BadWindowError as error:
        channel, window, problem = error.args
        raise ValueError(f"{locate(channel, window)} {problem}") from None


def evaluate(
    measure: Measure,
    sources: Sequence[Source],
    groups: Sequence[Sequence[int]],
    locate: Callable[[int, int], str],
    *,
    train_sd: Floats | None = None,
    n_jobs: int | None = None,
    progress: str | None = None,
) -> tuple[Floats, NDArray[np.uint16] | None]:
    """Apply a measure to each group of channels, side by side. Return values and any causes."""
    if measure.options.is_implausible():
        warn(
            f"r={min(measure.options.r):g} is that many times the spread of the data, so nearly "
            "everything matches. For a tolerance in the unit of the data, add r_unit='absolute'."
        )
    results = map_checked(
        partial(_evaluate_chunk, measure, groups, train_sd),
        sources,
        locate,
        passes=measure.passes() * len(groups),
        n_jobs=n_jobs,
        progress=progress,
    )
    if len(results) == 1:
        return results[0]
    empty = np.empty((0, len(groups) * len(measure.columns())))
    table = np.concatenate([empty, *(values for values, _ in results)])
    if all(causes is None for _, causes in results):
        return table, None
    causes = [np.zeros(len(v), np.uint16) if c is None else c for v, c in results]
    return table, np.concatenate(causes)


def _evaluate_chunk(
    measure: Measure,
    groups: Sequence[Sequence[int]],
    train_sd: Floats | None,
    job: Job,
    channels: list[Windows],
    first: int,
) -> tuple[Floats, NDArray[np.uint16] | None]:
    n_windows, missing = len(channels[0]), measure.options.missing
    checked: dict[int, Series] = {}
    tables, causes = [], None
    for group in groups:
        for k in group:
            if k not in checked:
                unit = np.nan if train_sd is None else train_sd[k]
                checked[k] = Series(channels[k], missing, k, first, unit)
        chunk = Chunk(job, n_windows)
        with np.errstate(all="ignore"):
            table = measure.compute(chunk, *[checked[k] for k in group]).reshape(n_windows, -1)
        for k in group:
            # The caller asked for these NaNs, so they are not reported.
            if checked[k].incomplete is not None:
                table[checked[k].incomplete] = np.nan
                if chunk.causes is not None:
                    chunk.causes[checked[k].incomplete] = 0
        if chunk.causes is not None and chunk.causes.any():
            causes = chunk.causes if causes is None else causes | chunk.causes
        tables.append(table)
    return tables[0] if len(tables) == 1 else np.hstack(tables), causes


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
    if causes is not None:
        report(causes, measure.title, measure.options.undefined, shaper.doubt.advice)
    return table, shaper


def value_of(measure: Measure, n_jobs: int | None, **series: Any) -> Any:
    """Apply a measure that gives one value: a float for one series, else one for each."""
    table, shaper = apply(measure, n_jobs, **series)
    return shaper.shaped(table[:, 0])

"""Run a step that takes windows and gives windows of the same lengths."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .._batches.job import INLINE, Job
from .._batches.windows import Source, Windows, bounds_of
from .._typing import Floats, Ints
from . import advice
from .prepared import PreparedWindows, map_checked


class Preprocessor(ABC):
    """Changes the points of each window, and sees no other window."""

    @abstractmethod
    def apply(self, x: PreparedWindows) -> Floats:
        """Return the new points, packed."""

    def are_negative(self, x: PreparedWindows) -> NDArray[np.bool_]:
        """Tell which windows go below zero, if the step is meant for positive signals."""
        return np.zeros(len(x.windows), bool)


def preprocessed(
    preprocessor: Preprocessor,
    sources: Sequence[Source],
    locate: Callable[[int, int], str],
    *,
    n_jobs: int | None,
    label: str = "Preprocessing",
    noun: str = "windows",
    verbose: bool = False,
) -> list[Floats]:
    """Return the new points of each channel, packed."""
    chunks = map_checked(
        partial(_preprocess_chunk, preprocessor),
        sources,
        locate,
        passes=len(sources) / 2,
        n_jobs=n_jobs,
        label=label,
        verbose=verbose,
    )
    if not chunks:
        return [np.empty(0) for _ in sources]
    advice.warn_of_negatives(np.hstack([negative for _, negative in chunks]), locate, noun)
    return [np.concatenate([points[k] for points, _ in chunks]) for k in range(len(sources))]


@np.errstate(all="ignore")
def _preprocess_chunk(
    preprocessor: Preprocessor, job: Job, channels: list[Windows], first: int
) -> tuple[list[Floats], NDArray[np.bool_]]:
    checked = [
        PreparedWindows(job, each, channel=k, first=first) for k, each in enumerate(channels)
    ]
    return list(map(preprocessor.apply, checked)), np.array(
        list(map(preprocessor.are_negative, checked))
    )


class Deferred:
    """Windows that are edited a slice at a time as they are read, so overlap costs no memory."""

    def __init__(self, preprocessor: Preprocessor, source: Source) -> None:
        self.preprocessor, self.source = preprocessor, source

    @property
    def lengths(self) -> Ints:
        """The number of points in each window."""
        return self.source.lengths

    def __getitem__(self, rows: slice) -> "Deferred":
        return Deferred(self.preprocessor, self.source[rows])

    @np.errstate(all="ignore")
    def load(self) -> Windows:
        """Return the windows as the kernels take them."""
        points = self.preprocessor.apply(PreparedWindows(INLINE, self.source.load()))
        return Windows(points, bounds_of(self.lengths))

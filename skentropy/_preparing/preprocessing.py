"""Run a step that takes windows and gives windows of the same lengths."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from .._batches.job import INLINE, Job
from .._batches.windows import Source, Windows, bounds_of
from .._typing import Floats, Ints
from .prepared import PreparedWindows, map_checked


class Preprocessor(ABC):
    """Changes the points of each window, and sees no other window."""

    is_for_beats = False  # and so takes negative points for artifacts

    @abstractmethod
    def apply(self, x: PreparedWindows) -> Floats:
        """Return the new points, packed."""


def preprocessed(
    preprocessor: Preprocessor,
    sources: Sequence[Source],
    locate: Callable[[int, int], str],
    *,
    n_jobs: int | None,
    label: str = "Preprocessing",
    verbose: bool = False,
) -> list[Floats]:
    """Return the new points of each channel, packed."""
    chunks = map_checked(
        partial(_apply, preprocessor),
        sources,
        locate,
        passes=len(sources) / 2,
        n_jobs=n_jobs,
        label=label,
        verbose=verbose,
    )
    chunks = chunks or [[np.empty(0)] * len(sources)]
    return [np.concatenate(parts) for parts in zip(*chunks, strict=True)]


@np.errstate(all="ignore")
def _apply(step: Preprocessor, job: Job, channels: list[Windows], first: int) -> list[Floats]:
    return [
        step.apply(PreparedWindows(job, each, channel=k, first=first))
        for k, each in enumerate(channels)
    ]


class Deferred:
    """Windows that are preprocessed a slice at a time when read, so overlap costs no memory."""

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

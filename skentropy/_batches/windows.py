"""Batches of windows: loaded into one buffer, or waiting to be loaded a slice at a time."""

from functools import lru_cache
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from .._typing import Floats, Ints

_COPIED_WHOLE = 64  # longer windows are quicker to copy one by one than point by point


class Source(Protocol):
    """The windows of one channel. Slicing is cheap, and only `load` converts or copies."""

    @property
    def lengths(self) -> Ints:
        """The number of points in each window."""

    def __getitem__(self, rows: slice) -> "Source": ...

    def load(self) -> "Windows":
        """Return the windows as the kernels take them."""


def bounds_of(lengths: Ints) -> Ints:
    """Return the (start, stop) of windows that follow one another."""
    bounds = np.empty((len(lengths), 2), np.int64)
    np.cumsum(lengths, out=bounds[:, 1])
    bounds[:, 0] = bounds[:, 1] - lengths
    return bounds


@lru_cache(maxsize=4096)
def bounds_of_one(length: int) -> Ints:
    """Return the bounds of a lone window, which are shared and must not be changed."""
    return np.array([[0, length]], np.int64)


class Windows:
    """One float64 buffer and each window's (start, stop) in it. Windows may overlap."""

    __slots__ = ("_sizes", "bounds", "buffer")

    def __init__(self, buffer: Floats, bounds: Ints) -> None:
        # Always read-only: the caller's data is safe, and each kernel is compiled for one type.
        self.buffer = np.ascontiguousarray(buffer).view()
        self.buffer.setflags(write=False)
        self.bounds = bounds
        self._sizes: tuple[int, int] | None = None

    @classmethod
    def single(cls, values: Floats) -> "Windows":
        """Make a batch of one window."""
        windows = cls(values, bounds_of_one(values.size))
        windows._sizes = values.size, values.size
        return windows

    def __reduce__(self) -> tuple[Any, ...]:
        # joblib sends a view of a memory map as a file name, and may reopen it in another order,
        # or without the caller's edits. A copy arrives as it is.
        return Windows, (self.buffer.copy(), self.bounds.copy())

    def __len__(self) -> int:
        return len(self.bounds)

    def __getitem__(self, rows: slice) -> "Windows":
        # Only the stretch in use is kept, since a slice may be sent to another machine.
        bounds = self.bounds[rows]
        start, stop = (bounds.min(), bounds.max()) if len(bounds) else (0, 0)
        return Windows(self.buffer[start:stop], bounds - start)

    @property
    def lengths(self) -> Ints:
        """The number of points in each window."""
        return self.bounds[:, 1] - self.bounds[:, 0]

    def sizes(self) -> tuple[int, int]:
        """Return the number of points in all the windows, and in the longest."""
        if self._sizes is None:
            lengths = self.lengths
            self._sizes = int(lengths.sum()), int(lengths.max(initial=0))
        return self._sizes

    def load(self) -> "Windows":
        """Return the windows as the kernels take them."""
        return self if self.bounds.flags.writeable else Windows(self.buffer, self.bounds.copy())

    def points(self, window: int) -> Floats:
        """Return a view of one window."""
        start, stop = self.bounds[window]
        return self.buffer[start:stop]

    def views(self) -> NDArray[np.object_]:
        """Return a view of each window."""
        slices = map(slice, *self.bounds.T.tolist())
        return np.fromiter(map(self.buffer.__getitem__, slices), dtype=object, count=len(self))

    def each_point(self, values: NDArray[Any]) -> NDArray[Any]:
        """Repeat each window's value for its points."""
        return np.repeat(values, self.lengths)

    def sums(self, values: NDArray[Any]) -> Floats:
        """Add up a value for each point, window by window."""
        owners = self.each_point(np.arange(len(self)))
        return np.asarray(np.bincount(owners, values, len(self)), np.float64)

    def totals_in_buffer(self, counts: NDArray[Any]) -> Ints:
        """Add up a whole number for each place of the buffer, window by window."""
        running = np.append(0, np.cumsum(counts))
        return running[self.bounds[:, 1]] - running[self.bounds[:, 0]]

    def positions(self) -> Ints:
        """Return each point's position in its window, window after window."""
        lengths = self.lengths
        return np.arange(lengths.sum()) - self.each_point(np.cumsum(lengths) - lengths)

    def packed(self) -> "Windows":
        """Return the same windows one after another, filling their buffer."""
        bounds = bounds_of(self.lengths)
        if np.array_equal(bounds, self.bounds) and bounds.max(initial=0) == self.buffer.size:
            return self
        if self.lengths.sum() > _COPIED_WHOLE * len(self):
            return Windows(np.concatenate(list(self.views())), bounds)
        return Windows(self.buffer[self.each_point(self.bounds[:, 0]) + self.positions()], bounds)


def repeated(source: Source, count: int) -> Windows:
    """Return a source's only window that many times, without copying it."""
    windows = source.load()
    return Windows(windows.buffer, np.repeat(windows.bounds, count, axis=0))

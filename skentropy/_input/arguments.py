"""Read a function's argument: one series or many, and give results the matching shape."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._batches.windows import Source, Windows, repeated
from .cells import columns_of, holds_series, is_frame, read_cells
from .checks import shown
from .epochs import unwrap_epochs
from .numbers import REAL_KINDS, as_floats, is_polars, refuse_container, refuse_infinite
from .orientation import Layout
from .sources import ArrayRows, SeriesList


class Argument:
    """The series of one argument. `shape` is () for one; `labels` index a pandas result."""

    __slots__ = ("labels", "name", "shape", "source")

    def __init__(
        self, name: str, source: Source, shape: tuple[int, ...], labels: Any = None
    ) -> None:
        self.name, self.source, self.shape, self.labels = name, source, shape, labels

    @property
    def layout(self) -> Layout:
        """How it was read, if it is an array with a series in each row."""
        array = self.source.array if isinstance(self.source, ArrayRows) else None
        return Layout(array, of_function=True)

    def locate(self, series: int) -> str:
        """Name a series, for an error."""
        if self.labels is not None:
            return f"{self.name}[{self.labels.tolist()[series]!r}]"
        if not self.shape:
            return self.name
        return f"{self.name}[{', '.join(map(str, np.unravel_index(series, self.shape)))}]"

    def shaped(self, values: NDArray[Any], columns: Any = None) -> Any:
        """Shape a value for each series, or with `columns` a row of values for each."""
        if self.labels is not None:
            if columns is None:
                return pd.Series(values, index=self.labels)
            return pd.DataFrame(values, index=self.labels, columns=columns)
        if self.shape or columns is not None:
            return values.reshape(self.shape + values.shape[1:])
        return values.item()

    def shaped_whole(self, values: NDArray[np.float64]) -> Any:
        """Shape whole numbers, as integers unless one is NaN."""
        return self.shaped(values if np.isnan(values).any() else values.astype(np.int64))


def read_argument(x: Any, name: str = "x") -> Argument:
    """Read one series, an array or list of series, or a frame with a series in each column."""
    if isinstance(x, pd.Series) and isinstance(x.dtype, np.dtype) and x.dtype.kind in REAL_KINDS:
        x = x.values
    if isinstance(x, np.ndarray) and x.dtype.kind in REAL_KINDS and x.ndim:
        if x.ndim == 1:
            return Argument(name, Windows.single(as_floats(x, name)), ())
        rows = np.asarray(x) if isinstance(x, np.matrix) else x
        return Argument(name, ArrayRows(rows), x.shape[:-1])
    if is_frame(x):
        return _read_frame(x, name)
    refuse_container(x, name)
    x = unwrap_epochs(x)
    listed = isinstance(x, list | tuple) or is_polars(x, "Series") or getattr(x, "ndim", 0) == 1
    if listed and holds_series(x):
        if isinstance(x, list | tuple) and (np.ndim(x[0]) > 1):
            return read_argument(np.stack([as_floats(block, name) for block in x]), name)
        labels = x.index if isinstance(x, pd.Series) else None
        return Argument(name, read_cells(x, name), (len(x),), labels)
    title = getattr(x, "name", None)
    values = as_floats(x, f"Column {title!r}" if title else name)
    if not values.ndim:
        raise ValueError(
            f"{name} must be a series of numbers, but it is the single value {shown(x)}."
        )
    return read_argument(values, name)


def _read_frame(frame: Any, name: str) -> Argument:
    columns = columns_of(frame)
    for title, column in columns:
        if holds_series(column):
            raise ValueError(
                f"Column {title!r} holds a series in each cell. Pass that column alone, or give "
                "the frame to a transformer such as SampEnTransformer."
            )
    series = [as_floats(column, f"Column {title!r}") for title, column in columns]
    labels = frame.columns if isinstance(frame, pd.DataFrame) else pd.Index(frame.columns)
    return Argument(name, SeriesList(series), (len(series),), labels)


def read_one_series(x: Any, name: str) -> NDArray[np.float64]:
    """Read an argument that must be a single series."""
    argument = read_argument(x, name)
    if argument.shape:
        raise ValueError(
            f"{name} must be one series, but it holds {np.prod(argument.shape)}. "
            "Pass a one-dimensional array or a single column."
        )
    values = argument.source.load().buffer
    refuse_infinite(values, name)
    return values


def paired(first: Argument, second: Argument) -> Argument:
    """Give both arguments as many series, repeating a single one. Return the one to shape by."""
    if first.shape and second.shape:
        if first.shape != second.shape:
            raise ValueError(
                f"{first.name} holds series in the shape {first.shape} and {second.name} in the "
                f"shape {second.shape}. Give as many of each, or one to compare with all."
            )
        ours, theirs = (
            [] if each.labels is None else list(each.labels) for each in (first, second)
        )
        if ours != theirs and set(ours) == set(theirs):
            raise ValueError(
                f"{first.name} and {second.name} have the same labels in different orders, "
                "and series are paired by position. Put them in the same order."
            )
        return first
    single, many = (second, first) if first.shape else (first, second)
    if many.shape:
        single.source = repeated(single.source, int(np.prod(many.shape)))
    return many


def read_channels(x: Any) -> tuple[list[Source], Argument, Callable[[int, int], str]]:
    """Read the channels of one window, or an array of the shape (windows, channels, time).

    Return each channel, what shapes the result, and what names a channel's window.
    """
    whole = read_argument(x)
    n_channels = whole.shape[-1] if whole.shape else 1
    if len(whole.shape) > 2 or not n_channels:
        raise ValueError(
            f"x holds series in the shape {whole.shape}. Give (channels, time), (windows, "
            "channels, time), or a frame with a column for each channel."
        )
    source = whole.source
    channels: list[Source] = [source[k : k + 1] for k in range(n_channels)]
    if isinstance(source, ArrayRows) and len(whole.shape) == 2:
        channels = [ArrayRows(source.array[:, k]) for k in range(n_channels)]
    shaper = Argument("x", source, whole.shape[:-1])
    return channels, shaper, lambda channel, window: whole.locate(window * n_channels + channel)

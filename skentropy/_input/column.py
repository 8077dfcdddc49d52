"""A pandas column of windows that are offsets into one buffer.

It lets `RollingTransformer` hand an ordinary frame to any pipeline, with no Python object and no
copy for each window.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from pandas.api.extensions import ExtensionArray, ExtensionDtype, take
from pandas.api.indexers import check_array_indexer

from .._batches.windows import Source, Windows
from .numbers import as_floats, is_series
from .sources import SeriesList


class WindowDtype(ExtensionDtype):
    """The dtype of a `WindowColumn`."""

    name = "window"
    type = np.ndarray

    @classmethod
    def construct_array_type(cls) -> Any:
        """Return the class of the column."""
        return WindowColumn


class WindowColumn(ExtensionArray):
    """Each cell is a read-only view, made when it is asked for. A missing cell is empty."""

    def __init__(self, source: Source) -> None:
        self.source = source

    @cached_property
    def windows(self) -> Windows:
        """All the windows at once, which only other libraries' transformers need."""
        return self.source.load()

    @cached_property
    def _n_windows(self) -> int:
        return len(self.source.lengths)

    @classmethod
    def _from_sequence(cls, scalars: Any, *, dtype: Any = None, copy: bool = False) -> Any:
        if not all(map(is_series, scalars)):
            raise TypeError("Each cell of a column of windows must be a series.")
        return cls(SeriesList([as_floats(cell, "A window") for cell in scalars]).load())

    @classmethod
    def _concat_same_type(cls, to_concat: Sequence[Any]) -> Any:
        return cls._from_sequence([cell for column in to_concat for cell in column])

    @property
    def dtype(self) -> WindowDtype:
        """The column's dtype."""
        return WindowDtype()

    @property
    def nbytes(self) -> int:
        """The memory that the column refers to."""
        return self.windows.buffer.nbytes + self.windows.bounds.nbytes

    def __len__(self) -> int:
        return self._n_windows

    def __getitem__(self, item: Any) -> Any:
        if isinstance(item, int | np.integer):
            return self.windows.points(int(item))
        if isinstance(item, slice) and item.step in (None, 1):
            return WindowColumn(self.source[item])
        return self.take(np.arange(len(self))[check_array_indexer(self, item)])

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[np.object_]:
        return self.windows.views()

    def isna(self) -> NDArray[np.bool_]:
        """Return that no cell is missing."""
        return np.zeros(len(self), bool)

    def take(self, indexer: Any, *, allow_fill: bool = False, fill_value: Any = None) -> Any:
        """Return the cells at these positions."""
        bounds = take(self.windows.bounds, indexer, allow_fill=allow_fill, fill_value=0)
        return WindowColumn(Windows(self.windows.buffer, np.ascontiguousarray(bounds)))

    def copy(self) -> Any:
        """Return another column on the same read-only buffer."""
        return WindowColumn(self.source)


def is_window_column(column: Any) -> bool:
    """Tell whether this is a pandas Series that holds a `WindowColumn`."""
    return isinstance(getattr(column, "array", None), WindowColumn)

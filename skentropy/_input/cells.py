"""Read frames and lists whose cells hold series."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import pandas as pd

from .._batches.windows import Source, Windows, bounds_of
from .column import is_window_column
from .numbers import REAL_KINDS, as_floats, is_polars, is_series
from .sources import SeriesList


def is_frame(data: object) -> bool:
    """Tell whether this is a pandas or polars DataFrame."""
    return isinstance(data, pd.DataFrame) or is_polars(data, "DataFrame")


def columns_of(frame: Any) -> list[tuple[Any, Any]]:
    """Return the name and the values of each column of a pandas or polars frame."""
    if isinstance(frame, pd.DataFrame):
        return list(frame.items())
    return [(column.name, column) for column in frame.get_columns()]


def _is_missing(cell: Any) -> bool:
    return cell is np.ma.masked or (not is_series(cell) and bool(pd.isna(cell)))


def holds_series(column: Any) -> bool:
    """Tell from its first cell present whether a column or list holds series."""
    if is_polars(column, "Series"):
        if column.dtype.base_type().__name__ != "Object":
            return column.dtype.base_type().__name__ in ("List", "Array")
    elif hasattr(column, "dtype"):
        if column.dtype.kind != "O" or isinstance(column.dtype, pd.StringDtype):
            return False
        if is_window_column(column):
            return True
    return next((is_series(cell) for cell in column if not _is_missing(cell)), False)


def read_cells(column: Iterable[Any], where: str) -> Source:
    """Read a column or list with a series in each cell. A missing cell is an empty window."""
    cells: Any = column
    if is_window_column(cells):
        return cells.array.source
    if is_polars(cells, "Series") and cells.dtype.is_nested():
        cells = cells.arr.to_list() if cells.dtype.base_type().__name__ == "Array" else cells
        lengths = cells.list.len().fill_null(0).to_numpy().astype(np.int64)
        points = cells.filter(lengths > 0).explode()
        values = as_floats(points, where) if lengths.any() else np.empty(0)
        if values.ndim == 1:
            return Windows(values, bounds_of(lengths))
    series = cells.to_list() if hasattr(cells, "to_list") else list(cells)
    for row, cell in enumerate(series):
        if type(cell) is not np.ndarray or cell.ndim != 1 or cell.dtype.kind not in REAL_KINDS:
            series[row] = _read_cell(cell, f"Window {row} of {where}")
    return SeriesList(series)


def _read_cell(cell: Any, where: str) -> Any:
    if _is_missing(cell):
        return np.empty(0)
    values = as_floats(cell, where)
    if values.ndim != 1:
        raise ValueError(
            f"{where} has shape {values.shape}, but each must be a one-dimensional series."
        )
    return values

"""Put new windows back into the form that X came in."""

from typing import Any

import numpy as np
import pandas as pd

from .._batches.windows import Windows
from .cells import is_frame
from .panel import Panel


def in_form_of(X: Any, panel: Panel, channels: list[Windows]) -> Any:
    """Return packed windows, of the lengths that X's had, in X's form. Plain columns are kept."""
    if panel.form in ("table", "cube"):
        shape = (len(panel), panel.width)
        tables = [_released(windows).reshape(shape) for windows in channels]
        if panel.form == "cube":
            return np.stack(tables, axis=1)
        if isinstance(X, pd.DataFrame):
            return pd.DataFrame(tables[0], index=X.index, columns=X.columns, copy=False)
        return type(X)(tables[0], schema=X.columns, orient="row") if is_frame(X) else tables[0]

    cells = [windows.views() for windows in channels]
    if panel.form == "list":
        return np.stack(list(cells[0])) if _is_nested_table(X) else list(cells[0])
    if panel.form == "blocks":
        return [np.stack(window) for window in zip(*cells, strict=True)]
    if isinstance(X, pd.Series):
        return pd.Series(cells[0], index=X.index, name=X.name)
    if panel.form == "column":
        return _polars_column(X.name, cells[0])
    return with_columns(X, panel, cells)


def with_columns(X: Any, panel: Panel, cells: list[Any]) -> Any:
    """Return a copy of a frame or an object array, with these columns in place of its channels."""
    result = X.copy() if hasattr(X, "copy") else X.clone()
    for place, column in zip(panel.places, cells, strict=True):
        if isinstance(result, np.ndarray):
            result[:, place] = column
        elif isinstance(result, pd.DataFrame):
            result.isetitem(place, column)
        else:
            result.replace_column(place, _polars_column(result.columns[place], column))
    return result


def width_in_form_of(X: Any, panel: Panel) -> int:
    """Return how many columns the next step of a pipeline finds in the result of `in_form_of`."""
    if panel.form == "list" and _is_nested_table(X):
        return len(X[0])
    if panel.form == "table":
        return panel.width
    return X.shape[1] if panel.places else len(panel.sources)


def _is_nested_table(X: Any) -> bool:
    """Tell whether these are Python lists of one length, for which scikit-learn wants an array."""
    return all(isinstance(row, list) for row in X) and len(set(map(len, X))) == 1


def _released(windows: Windows) -> Any:
    windows.buffer.setflags(write=True)  # the points are ours, not the caller's
    return windows.buffer


def _polars_column(name: str, cells: Any) -> Any:
    import polars  # X was a polars object, so it is installed

    return polars.Series(name, [polars.Series(cell) for cell in cells], polars.List(polars.Float64))

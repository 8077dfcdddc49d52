"""Read a transformer's X: a row for each window, and one or more channels."""

from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._batches.windows import Source
from .cells import columns_of, holds_series, is_frame, read_cells
from .epochs import unwrap_epochs
from .numbers import REAL_KINDS, as_floats, is_polars, is_series, refuse_container
from .orientation import TIME_DOWN_ROWS, Layout
from .sources import ArrayRows

# (windows, time); (windows, channels, time); a list of series; a list of (channels, time)
# arrays; one column of series; a frame with columns of series; an object array of series.
Form = Literal["table", "cube", "list", "blocks", "column", "frame", "cells"]

_ONE_ROW = (
    "X is one row of a table of windows, or else mixes series with plain values. Pass a table of "
    "one row: windows.iloc[[0]], and not windows.iloc[0]."
)


@dataclass
class Panel:
    """The channels of X. `names` is None unless X names them; `places` are their columns in X."""

    form: Form
    sources: list[Source]
    names: list[str] | None = None
    places: list[int] = field(default_factory=list)
    width: int = 0  # the points in each window of a table or a cube
    layout: Layout = field(default_factory=Layout)

    def __len__(self) -> int:
        return len(self.sources[0].lengths)

    def locate(self, channel: int, window: int) -> str:
        """Name a window, for an error."""
        if self.names:
            return f"Window {window} of column {self.names[channel]!r}"
        return f"Window {window} of " + (f"channel {channel}" if len(self.sources) > 1 else "X")


def read_panel(X: Any, expected: list[str] | None = None) -> Panel:
    """Read any accepted form. From a frame, the `expected` columns are taken, in that order."""
    refuse_container(X, "X")
    X = unwrap_epochs(X)
    if is_frame(X):
        panel = _read_frame(X, expected)
        if panel.form == "table":
            panel.layout = Layout(panel.layout.array, X.columns)
        return panel
    if isinstance(X, pd.Series) or is_polars(X, "Series"):
        _refuse_row(X)
        if holds_series(X) or not len(X):
            names = None if X.name in (None, "") else [str(X.name)]
            where = f"column {X.name!r}" if names else "X"
            return Panel("column", [read_cells(X, where)], names)
    elif isinstance(X, list | tuple) and (holds_series(X) or not X):
        return _read_list(X)
    elif isinstance(X, list | tuple) and any(map(is_series, X)):
        raise ValueError(_ONE_ROW)
    return _read_array(X if isinstance(X, np.ndarray) else np.asarray(X))


def _refuse_row(X: Any) -> None:
    """Raise for one row of a table of windows, whose labels are the names of columns."""
    is_mixed = isinstance(X, pd.Series) and X.dtype == object and X.index.dtype.kind in "OU"
    if is_mixed and {"start", "end"} <= set(X.index) and not is_series(X["start"]):
        raise ValueError(_ONE_ROW)


def _read_frame(X: Any, expected: list[str] | None) -> Panel:
    dtypes = set(X.dtypes) if isinstance(X, pd.DataFrame) and not expected else set()
    if dtypes and all(isinstance(d, np.dtype) and d.kind in REAL_KINDS for d in dtypes):
        return _read_array(X.to_numpy(None if len(dtypes) == 1 else np.float64))
    columns = columns_of(X)
    names = [str(name) for name, _ in columns]
    if expected:
        absent = [name for name in expected if name not in names]
        if absent:
            raise ValueError(
                f"X lacks the columns {absent}, which held series in fit. It has {names[:20]}."
            )
        places = [names.index(name) for name in expected]
    else:
        places = [place for place, (_, column) in enumerate(columns) if holds_series(column)]
    if not places:
        try:
            table = [as_floats(column, f"Column {name!r}") for name, column in columns]
        except ValueError as error:
            raise ValueError(f"{error} {TIME_DOWN_ROWS}") from None
        return _read_array(np.column_stack(table) if table else np.empty((len(X), 0)))

    chosen = [names[place] for place in places]
    for name, place in zip(chosen, places, strict=True):
        column = columns[place][1]
        if names.count(name) > 1:
            raise ValueError(f"X has several columns named {name!r}. Give each its own name.")
        if not holds_series(column) and not pd.isna(np.asarray(column)).all():
            raise ValueError(
                f"Column {name!r} held series in fit, but now holds plain values. {TIME_DOWN_ROWS}"
            )
    sources = [read_cells(columns[place][1], f"column {names[place]!r}") for place in places]
    return Panel("frame", sources, chosen, places)


def _read_list(X: Any) -> Panel:
    first: Any = next((item for item in X if is_series(item)), [])
    refuse_container(first, "A window of X")
    if is_frame(first):
        raise ValueError(
            "X is a list of frames. Give each window as an array of shape (channels, time), "
            "such as frame.to_numpy().T, or use make_windows."
        )
    if getattr(first, "ndim", 1) == 1 and not holds_series(first):
        return Panel("list", [read_cells(X, "X")])
    for row, item in enumerate(X):
        if not is_series(item) or len(item) != len(first):
            raise ValueError(
                f"Window {row} of X does not have the {len(first)} channels of the first. "
                "Give every window the shape (channels, time)."
            )
    sources = [read_cells([item[k] for item in X], f"channel {k}") for k in range(len(first))]
    return Panel("blocks", sources)


def _read_array(X: Any) -> Panel:
    if isinstance(X, np.matrix):
        X = np.asarray(X)
    if X.dtype == object and X.ndim == 1 and holds_series(X):
        return _read_list(X)
    if X.dtype == object and X.ndim == 2:
        places = [place for place in range(X.shape[1]) if holds_series(X[:, place])]
        if places:
            sources = [read_cells(X[:, place], f"column {place}") for place in places]
            return Panel("cells", sources, None, places)
    if X.dtype.kind not in REAL_KINDS:
        X = as_floats(X, "X")
    if X.ndim not in (2, 3):
        raise ValueError(
            f"X has shape {X.shape}, but a row of X must be a window. Reshape your data to "
            f"(windows, time) or (windows, channels, time); one window is [x]. {TIME_DOWN_ROWS}"
        )
    if X.shape[1] == 0:
        raise ValueError(f"X has 0 feature(s) (shape={X.shape}) while a minimum of 1 is required.")
    channels = [X] if X.ndim == 2 else [X[:, channel] for channel in range(X.shape[1])]
    form: Form = "table" if X.ndim == 2 else "cube"
    return Panel(form, list(map(ArrayRows, channels)), width=X.shape[-1], layout=Layout(X))

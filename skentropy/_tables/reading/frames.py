"""Read any table as a pandas frame, and find its columns."""

import re
from collections.abc import Container, Hashable
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._input.cells import is_frame
from ..._input.checks import shown
from ..._input.epochs import refuse_uncut
from ..._input.numbers import as_floats, is_polars, is_series, refuse_container
from ..._typing import Ints


def as_frame(data: Any, name: str = "data", ids: Container[Hashable] = ()) -> pd.DataFrame:
    """Return a pandas frame of a series or table. Unnamed columns are x0, x1, ...

    Text in the `ids` of a polars table becomes categorical, which is far quicker.
    """
    if isinstance(data, pd.DataFrame):
        if data.columns.has_duplicates:
            repeated = data.columns[data.columns.duplicated()].tolist()
            raise ValueError(f"{name} has several columns named {repeated[0]!r}. Rename them.")
        return _readable(data)
    if isinstance(data, pd.Series):
        return _readable(data.to_frame("x0" if data.name is None else data.name))
    if is_polars(data, "Series"):
        data = data.to_frame(data.name or "x0")
    if is_polars(data, "DataFrame"):
        columns = {each.name: _from_polars(each, each.name in ids) for each in data}
        return pd.DataFrame(columns, copy=False)
    refuse_container(data, name)
    refuse_uncut(data)
    is_nested = isinstance(data, list | tuple) and all(map(is_series, data))
    if is_nested and (any(map(is_frame, data)) or len(set(map(len, data))) > 1):
        raise ValueError(
            f"{name} is a list of frames, or of series of unequal lengths. If each is a "
            f"recording, give make_windows a dict of them, such as dict(enumerate({name}))."
        )
    values = as_floats(data, name)
    if values.ndim not in (1, 2):
        raise ValueError(
            f"{name} has shape {values.shape}. Give a series, or a table of shape (time, signals)."
        )
    table = values[:, None] if values.ndim == 1 else values
    return pd.DataFrame(table, columns=[f"x{k}" for k in range(table.shape[1])], copy=False)


def as_series(values: Any) -> pd.Series:
    """Return any one column as pandas can work on it, with its time zone."""
    if type(values).__module__.startswith("pyarrow"):
        values = pd.arrays.ArrowExtensionArray(values)
    return as_frame(values if is_polars(values, "Series") else pd.Series(values)).iloc[:, 0]


def _readable(frame: pd.DataFrame) -> pd.DataFrame:
    """Convert the columns from which pandas cannot take rows: Arrow's views, and swapped bytes."""
    if not frame.flags.allows_duplicate_labels:  # rows may be taken twice
        frame = frame.set_flags(allows_duplicate_labels=True)
    for place, dtype in enumerate(frame.dtypes):
        if isinstance(dtype, pd.ArrowDtype) and re.search(r"(string|binary|list)_view", str(dtype)):
            values = _objects(frame.iloc[:, place].array.__arrow_array__().to_pylist())
        elif isinstance(dtype, np.dtype) and not dtype.isnative:
            values = frame.iloc[:, place].to_numpy().astype(dtype.newbyteorder("="))
        else:
            continue
        frame = frame.copy(deep=False)
        frame.isetitem(place, values)
    return frame


def _objects(cells: list[Any]) -> NDArray[np.object_]:
    return np.fromiter(cells, object, len(cells))


def _from_polars(column: Any, is_id: bool) -> pd.Series:
    """Convert without pyarrow, which `to_pandas` needs."""
    kind = column.dtype.base_type().__name__
    if kind in ("String", "Categorical", "Enum"):  # a Python string for each run, not each row
        lengths, values = column.rle().struct.unnest().get_columns()
        heads = pd.Series(values.to_numpy(), dtype="category" if is_id else None)
        return pd.Series(heads.array.repeat(lengths.to_numpy()), copy=False)
    if kind == "Array":
        column = column.arr.to_list()
    if kind == "Struct" or "Int128" in str(column.dtype):  # numpy has no such type
        return pd.Series(_objects(column.to_list()))
    if column.dtype.is_integer() and column.null_count():
        whole = column.fill_null(0).to_numpy()
        if (np.abs(whole.astype(np.float64)) >= 2**53).any():  # a float, for NaN, would round it
            return pd.Series(pd.arrays.IntegerArray(whole, column.is_null().to_numpy()))
    values = pd.Series(column.to_numpy(), copy=False)
    zone = getattr(column.dtype, "time_zone", None)
    return values.dt.tz_localize("UTC").dt.tz_convert(zone) if zone else values


def names_in(option: Any) -> list[Hashable]:
    """Return an option that gives no column, one or several as a list."""
    if option is None:
        return []
    return list(option) if pd.api.types.is_list_like(option) else [option]


def column_of(frame: pd.DataFrame, name: Any, option: str, table: str = "the table") -> pd.Series:
    """Return a column or a level of the index."""
    if isinstance(name, Hashable):
        if name in frame.columns:
            return frame[name]
        if name is not None and name in frame.index.names:
            return frame.index.get_level_values(name).to_series(index=frame.index)
    raise ValueError(
        f"{option}={shown(name)} is not a column of {table}, which has "
        f"{frame.columns.tolist()[:50]}.{_hint(frame, name)}"
    )


def has_column(data: Any, name: Any) -> bool:
    """Tell whether any kind of table has a column, or a level of its index, of this name."""
    frame = as_frame(data.head(0) if hasattr(data, "head") else data)
    return not isinstance(name, Hashable) or name in (*frame.columns, *frame.index.names)


def _hint(frame: pd.DataFrame, name: Any) -> str:
    """Guess why a file's column has not got its name."""
    names = [str(each) for each in frame.columns]
    if any(str(name).casefold() == each.strip("\ufeff \xa0").casefold() for each in names):
        return " One of those differs only in letter case or spaces."
    if any(str(name) in each and set(each) & set(";\t|,") for each in names):
        return " If several names are run together, read the file with its own separator, sep=..."
    return ""


def plain(column: pd.Series) -> pd.Series:
    """Return the values that a categorical, dictionary-encoded or sparse column stands for."""
    dtype: Any = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return plain(column.astype(object if column.hasnans else dtype.categories.dtype))
    if isinstance(dtype, pd.SparseDtype):
        return column.sparse.to_dense()
    if isinstance(dtype, pd.ArrowDtype) and hasattr(dtype.pyarrow_dtype, "index_type"):
        return column.astype(pd.ArrowDtype(dtype.pyarrow_dtype.value_type))
    return column


def _is_missing(column: pd.Series) -> NDArray[np.bool_]:
    """Tell which cells are null or NaN. To Arrow and pandas' nullable floats, those differ."""
    missing = np.asarray(pd.isna(column.array))
    values = plain(column) if isinstance(column.dtype, pd.ArrowDtype) else column
    if values.dtype.kind == "f" and not isinstance(values.dtype, np.dtype):
        return missing | np.isnan(values.to_numpy(np.float64, na_value=np.nan))
    return missing


def is_blank(column: pd.Series) -> NDArray[np.bool_]:
    """Tell which cells are missing, or are text that says nothing."""
    blank = _is_missing(column)
    if column.dtype.kind in "OU":
        values = column if isinstance(column.dtype, pd.CategoricalDtype) else plain(column)
        # Arrow compares only values of one type.
        if not isinstance(values.dtype, pd.ArrowDtype) or values.dtype.kind == "U":
            blank = blank | values.isin(["", " "]).to_numpy()
    return blank


def run_starts(columns: list[pd.Series], n_rows: int) -> Ints:
    """Return the first row, and each one that may differ from the row before in these columns."""
    is_start = np.zeros(n_rows, bool)
    is_start[:1] = True
    for column in columns:
        values = column.array
        if isinstance(values, pd.Categorical):
            values = values.codes
        elif isinstance(values, pd.arrays.NumpyExtensionArray):
            values = np.asarray(values)
        try:
            differs = values[1:] != values[:-1]
        except (TypeError, ValueError, NotImplementedError):  # pd.NA among objects, for one
            return np.arange(n_rows)
        is_start[1:] |= (
            differs.to_numpy(bool, na_value=True) if hasattr(differs, "isna") else differs
        )
    return np.flatnonzero(is_start)


def empty_rows(frame: pd.DataFrame, keys: list[pd.Series]) -> NDArray[np.bool_]:
    """Tell which rows have nothing in any column, and none of the keys."""
    empty = np.ones(len(frame), bool)
    for column in (*keys, *(column for _, column in frame.items())):
        rows = np.flatnonzero(empty)
        empty[rows] = is_blank(column.iloc[rows])
    return empty


def refuse_missing(column: pd.Series, what: str) -> None:
    """Raise, naming the row, if an id or a time is missing or blank."""
    missing = is_blank(column)
    if missing.any():
        row, n_more = int(missing.argmax()), missing.sum() - 1
        others = f" and {n_more} more" if n_more else ""
        # dropna leaves a NaN that is not null.
        has_nan = plain(column).dtype.kind == "f" and not column.isna().to_numpy()[missing].all()
        data = f"data.astype({{{column.name!r}: float}})" if has_nan else "data"
        raise ValueError(
            f"The {what} in column {column.name!r} is missing in row {row} (index "
            f"{column.index.tolist()[row]!r}){others}. Fill it in, or drop "
            f"those rows with {data}.dropna(subset=[{column.name!r}])."
        )

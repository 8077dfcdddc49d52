"""Read whatever holds numbers as float64, with NaN for a missing point."""

import sys
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.typing import DataFrameGroupBy, Expanding, Resampler, Rolling, SeriesGroupBy
from scipy import sparse

from .._kernels.signal.moments import LARGEST
from .._typing import Floats
from .checks import shown

REAL_KINDS = "biuf"
_GROUPED = SeriesGroupBy, DataFrameGroupBy, Resampler, Rolling, Expanding
_PLAIN_OBJECTS = {"floating", "integer", "mixed-integer-float", "boolean", "decimal", "empty"}


def is_polars(data: object, kind: str) -> bool:
    """Tell whether this is a polars "DataFrame" or "Series", without importing polars."""
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(data, getattr(polars, kind))


def is_series(cell: Any) -> bool:
    """Tell a sequence of points from a plain value."""
    if isinstance(cell, list | tuple | range):
        return True
    return getattr(cell, "ndim", 0) > 0 or is_polars(cell, "Series")


def refuse_container(data: object, where: str) -> None:
    """Raise for a dict, lazy or grouped data, or a sparse matrix, whose zeros could be missing."""
    if sparse.issparse(data):
        raise TypeError(
            f"{where} is a sparse {type(data).__name__}, and sparse input is not supported. "
            "Convert it with .toarray()."
        )
    if isinstance(data, Mapping):
        raise TypeError(
            f"{where} is a {type(data).__name__}. Pass pd.DataFrame({where}) if it holds columns, "
            f"pd.DataFrame([{where}]) if it is one row, or list({where}.values()) if it holds "
            "windows. Cut a dict of recordings with make_windows, or for RollingTransformer join "
            "it with pd.concat(..., names=['subject'])."
        )
    if is_polars(data, "LazyFrame"):
        raise TypeError(f"{where} is a LazyFrame. Pass its .collect().")
    if isinstance(data, _GROUPED):
        raise TypeError(
            f"{where} is a {type(data).__name__}, which holds several series. For a value from "
            "each, pass it the function, as in data.groupby('id').x.agg(sample_entropy). For "
            "windows, give the table itself to make_windows or RollingTransformer, with by=..."
        )


def as_floats(data: Any, where: str) -> Floats:
    """Convert an array-like of any shape. `where` names it in errors. The result may be a view.

    A NaN is kept bit for bit, since it may mark a gap.
    """
    if type(data) is not np.ndarray:
        refuse_container(data, where)
        if isinstance(data, np.ma.MaskedArray):
            mask = np.ma.getmaskarray(data)
            if data.dtype.kind in REAL_KINDS:
                values = data.data.astype(np.float64)
                return np.where(mask & ~np.isnan(values), np.nan, values)
            return as_floats(np.where(mask, np.array(None), data.data), where)
        if isinstance(data, pd.Series | pd.Index | pd.api.extensions.ExtensionArray):
            if isinstance(data.dtype, np.dtype):
                return as_floats(data.to_numpy(), where)
            if data.dtype.kind in REAL_KINDS:
                return data.to_numpy(dtype=np.float64, na_value=np.nan)
            data = data.astype(object)
        elif is_polars(data, "Series"):
            data = data.to_numpy()
        try:
            data = np.asarray(data)
        except ValueError:  # ragged
            data = np.fromiter(data, dtype=object)
    if data.dtype.kind in REAL_KINDS:
        # Where a long double is a double, as on Windows, `astype` would leave it its own type.
        return data.astype(np.float64, copy=False).view(np.float64)
    if data.dtype.kind in "OSUT":
        cells = data.astype(object).ravel()
        missing = np.flatnonzero(pd.isna(cells))
        cells[missing] = [cell if isinstance(cell, float) else np.nan for cell in cells[missing]]
        if pd.api.types.infer_dtype(cells) in _PLAIN_OBJECTS:
            return cells.astype(np.float64).reshape(data.shape)
    else:
        cells = data.ravel()
    values = np.empty(cells.size)
    for index, cell in enumerate(cells):
        try:
            if isinstance(cell, complex | np.complexfloating | np.datetime64 | np.timedelta64):
                raise TypeError
            values[index] = float(cell)
        except (TypeError, ValueError) as error:
            place = ", ".join(map(str, np.unravel_index(index, data.shape or (1,))))
            quote = str(cell) if isinstance(cell, np.generic) else shown(cell)
            raise _not_a_number(cell, f"{where} holds {quote} at position {place}", error) from None
    return values.reshape(data.shape)


def _not_a_number(cell: Any, found: str, error: Exception) -> Exception:
    if isinstance(cell, complex | np.complexfloating):
        return ValueError(f"Complex data not supported: {found}. Take np.abs(x) or x.real first.")
    if isinstance(cell, str | bytes):
        return ValueError(
            f"{found}, which is text and not a number. For decimal commas, read the file with "
            "decimal=','. To treat stray text as missing, use pd.to_numeric(x, errors='coerce'). "
            "Encode categories with pd.get_dummies."
        )
    if isinstance(cell, np.timedelta64) or hasattr(cell, "total_seconds"):
        return ValueError(f"{found}, a duration. Convert it with .dt.total_seconds().")
    if isinstance(cell, np.datetime64) or hasattr(cell, "isoformat"):
        return ValueError(f"{found}, a time. Leave the time column out of the signals.")
    if is_series(cell):
        return ValueError(f"{found}, a series among plain numbers. Give only one or the other.")
    return TypeError(f"{found}: {error}. Give numbers, with NaN or None for a missing point.")


def infinite_point(values: Floats) -> str:
    """Describe the first value out of range, to follow the name of its place in an error."""
    position = int((np.abs(values) > LARGEST).argmax())
    return (
        f"holds {values[position]} at position {position}. To treat such values as missing, "
        f"replace them with NaN: np.where(abs(x) > {LARGEST:g}, np.nan, x)."
    )


def refuse_infinite(values: Floats, where: str) -> None:
    """Raise if a value is infinite, or so large that a sum could be."""
    if (values > LARGEST).any() or (values < -LARGEST).any():
        raise ValueError(f"{where} {infinite_point(values.ravel())}")

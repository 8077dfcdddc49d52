"""Read a column of times."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..._typing import Ints
from .dates import ZONE, parse_times
from .frames import plain, refuse_missing

_MOST_ROWS_A_TIME = 100
_TIME_KINDS = ("date", "datetime", "datetime64", "period", "timedelta", "timedelta64")


def holds_times(values: pd.Index | pd.Series) -> bool:
    """Tell whether an index or a column holds dates or durations."""
    if isinstance(values.dtype, pd.CategoricalDtype):
        return holds_times(values.dtype.categories)
    return values.dtype.kind in "Mm" or pd.api.types.infer_dtype(values) in _TIME_KINDS


def index_times(index: pd.Index, by: list[Hashable]) -> pd.Series | None:
    """Return the index if it holds times, or else its finest level that does and names no group.

    A level that seldom changes within a group, such as the date of a visit, is no clock.
    """
    levels = getattr(index, "levels", [index])
    found = [k for k, level in enumerate(levels) if holds_times(level) and level.name not in by]
    if not found:
        return None
    place = found[0]
    if isinstance(index, pd.MultiIndex):
        # The levels themselves still hold the values of rows that were sliced away.
        ids = [codes for codes, name in zip(index.codes, index.names, strict=True) if name in by]
        counts = {k: _count_distinct([*ids, index.codes[k]]) for k in found}
        place = max(found, key=counts.__getitem__)
        if counts[place] * _MOST_ROWS_A_TIME < len(index):
            return None
    times = index.get_level_values(place)
    return pd.Series(times, index, name=times.name or "the index", copy=False)


def _count_distinct(columns: list[Ints]) -> int:
    combined = np.zeros(len(columns[0]), np.int64)
    for codes in columns:
        combined = pd.factorize(combined * (int(codes.max(initial=0)) + 2) + codes)[0]
    return int(combined.max(initial=-1)) + 1


def read_times(column: pd.Series) -> pd.Index:
    """Return the column as dates, durations or numbers, whatever dtype pandas read it as."""
    refuse_missing(column, "time")
    column = plain(column)
    dtype: Any = column.dtype
    if isinstance(dtype, pd.PeriodDtype):
        return pd.PeriodIndex(column).to_timestamp()
    if dtype.kind == "M":
        return pd.DatetimeIndex(column, copy=False)
    if dtype.kind == "m":
        return pd.TimedeltaIndex(column, copy=False)
    if dtype.kind in "iuf":
        floats = np.float32 if dtype.itemsize <= 4 else np.float64  # `Clock` heeds the precision
        return pd.Index(column.to_numpy(floats if dtype.kind == "f" else np.int64), copy=False)
    if not len(column):
        return pd.DatetimeIndex([])
    column = column.astype(object)
    if pd.api.types.infer_dtype(column) == "timedelta":
        return pd.TimedeltaIndex(column)
    return parse_times(_as_text(column))


def utc_offsets(column: pd.Series, times: pd.Index) -> Ints | None:
    """Return each row's offset in nanoseconds, if the times became UTC for having several."""
    if getattr(times, "tz", None) is None or plain(column).dtype.kind == "M":
        return None
    local = parse_times(_as_text(column).str.replace(ZONE, "", regex=True))
    return ticks_of(local, column.name) - ticks_of(times, column.name)


def _as_text(column: pd.Series) -> pd.Series:
    return column.astype(object).astype(str).str.strip().reset_index(drop=True)


def numbers_of(times: pd.Index) -> Any:
    """Return times as numbers in their own unit."""
    return np.asarray(getattr(times, "asi8", times))


def ticks_of(times: pd.Index, name: Any) -> Ints:
    """Return dates or durations in nanoseconds, on a clock that never changes."""
    if not isinstance(times, pd.DatetimeIndex | pd.TimedeltaIndex):
        raise ValueError(
            f"A duration needs times, but column {name!r} holds plain numbers. Convert them "
            f"with pd.to_timedelta(data[{name!r}], unit=...): 'h', 's' or 'ms', for example."
        )
    try:
        return numbers_of(times.as_unit("ns"))
    except (pd.errors.OutOfBoundsDatetime, pd.errors.OutOfBoundsTimedelta):
        raise ValueError(
            f"The times in {'the index' if name is None else f'column {name!r}'} run from "
            f"{times.min()} to {times.max()}, but durations are counted only within 292 years of "
            "0, or of 1970. Drop any row whose time is a placeholder, or subtract the first time "
            "from them all."
        ) from None


def in_unit_of(times: Any, original: pd.Index) -> Any:
    """Return times in the unit of the original ones, or the coarsest finer one that is exact.

    pandas refuses to `merge_asof` keys of different units.
    """
    units = ["s", "ms", "us", "ns"]
    for unit in units[units.index(getattr(original, "unit", "ns")) :]:
        if not (
            numbers_of(times) % max(1, nanoseconds_in(unit) // nanoseconds_in(times.unit))
        ).any():
            break
    return times.as_unit(unit)


def nanoseconds_in(unit: str) -> int:
    """Return the length of a unit."""
    return int(pd.Timedelta(1, unit).value)

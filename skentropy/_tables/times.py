"""Read a column of times."""

from typing import Any

import numpy as np
import pandas as pd

from .._kernels.jit import Ints

_OFFSET = r"\d:\d\d(?::\d\d(?:\.\d+)?)?\s*(Z|[+-]\d\d(?::?\d\d)?)$"


def refuse_missing(column: pd.Series, what: str) -> None:
    """Raise, naming the row, if an id or a time is missing or blank."""
    missing = column.isna().to_numpy()
    if column.dtype.kind in "OU":
        missing = missing | column.isin(["", " "]).to_numpy()
    if missing.any():
        row = int(missing.argmax())
        raise ValueError(
            f"The {what} in column {column.name!r} is missing in row {row} (index "
            f"{column.index.tolist()[row]!r}) and {missing.sum() - 1} more. Fill it in, or drop "
            f"those rows with data.dropna(subset=[{column.name!r}])."
        )


def read_times(column: pd.Series) -> pd.Index:
    """Return the column as dates, durations or numbers, whatever dtype pandas read it as."""
    refuse_missing(column, "time")
    dtype: Any = column.dtype
    if isinstance(dtype, pd.CategoricalDtype):
        return read_times(column.astype(dtype.categories.dtype))
    if isinstance(dtype, pd.PeriodDtype):
        return pd.PeriodIndex(column).to_timestamp()
    if dtype.kind == "M":
        return pd.DatetimeIndex(column)
    if dtype.kind == "m":
        return pd.TimedeltaIndex(column)
    if dtype.kind in "iuf":
        values = column.to_numpy(np.float64 if dtype.kind == "f" else np.int64)
        return pd.Index(values)
    if not len(column):
        return pd.DatetimeIndex([])
    column = column.astype(object)
    if pd.api.types.infer_dtype(column) == "timedelta":
        return pd.TimedeltaIndex(column)
    return _parse(column.astype(str).str.strip())


def _parse(text: pd.Series) -> pd.Index:
    """Parse only what cannot be misread: numbers, and ISO 8601."""
    if text.iloc[:1].str.fullmatch(r"[+-]?[\d.]+").all():
        times: Any = pd.to_numeric(text, errors="coerce")
    else:
        offsets = text.str.extract(_OFFSET, expand=False)
        zoned = offsets.notna().to_numpy()
        alike = text.where(zoned == zoned[0])
        one_zone = not zoned[0] or offsets.nunique() == 1
        times = pd.to_datetime(alike, format="ISO8601", utc=not one_zone, errors="coerce")
    if times.isna().any():
        row = int(times.isna().to_numpy().argmax())
        raise ValueError(
            f"Column {text.name!r} holds the text {text.iloc[row]!r} in row {row}. Times as text "
            "must be ISO 8601, such as '2024-03-31 14:05:00', all with an offset or all without. "
            "Convert others with pd.to_datetime(column, format=...) or pd.to_timedelta(column)."
        )
    return pd.Index(times)


def ticks_of(times: pd.Index, name: Any) -> Ints:
    """Return dates or durations in nanoseconds, on a clock that never changes."""
    if not isinstance(times, pd.DatetimeIndex | pd.TimedeltaIndex):
        raise ValueError(
            f"A duration needs times, but column {name!r} holds plain numbers. Convert them "
            f"with pd.to_timedelta(data[{name!r}], unit=...): 'h' for hours, 's' for seconds."
        )
    nanoseconds: Any = times.as_unit("ns")
    return nanoseconds.asi8


def refuse_repeated_hour(times: pd.Index, codes: Ints, name: Any) -> None:
    """Raise if clock times are in order except that a night's hour repeats.

    Sorting such rows would shuffle the two hours into each other.
    """
    if not isinstance(times, pd.DatetimeIndex) or times.tz is not None:
        return
    rows = np.argsort(codes, kind="stable")
    steps = np.diff(times.to_numpy()[rows])
    back = np.flatnonzero((steps < np.timedelta64(0, "s")) & (np.diff(codes[rows]) == 0))
    before, after = times[rows[back]], times[rows[back + 1]]
    clock_change = (
        (before.floor("h") == after.floor("h"))
        & (before - after >= pd.Timedelta("30min"))
        & np.isin(after.hour, [23, 0, 1, 2, 3])
        & np.isin(after.month, [3, 4, 9, 10, 11])
        & (after.day_of_week >= 5)
    )
    if back.size and clock_change.all():
        raise ValueError(
            f"Column {name!r} steps back from {before[0]} to {after[0]} in row "
            f"{rows[back[0] + 1]}, as clocks do when daylight saving ends. Give it a zone, with "
            ".dt.tz_localize(zone, ambiguous='infer'). If the rows are merely out of order, "
            "sort them first."
        )

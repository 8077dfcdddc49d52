"""A table with time running down the rows, put in order: by group, then by time."""

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._input.cells import holds_series
from .._input.numbers import as_floats, is_polars, refuse_container, refuse_infinite
from .._interface.warning import warn
from .._kernels.jit import Floats, Ints
from .times import read_times, refuse_missing, refuse_repeated_hour, ticks_of

_TIME_KINDS = ("date", "datetime", "datetime64", "period", "timedelta", "timedelta64")


def as_frame(data: Any, name: str = "data") -> pd.DataFrame:
    """Return a pandas frame of a series or table. Unnamed columns are x0, x1, ..."""
    if isinstance(data, pd.DataFrame):
        if data.columns.has_duplicates:
            repeated = data.columns[data.columns.duplicated()].tolist()
            raise ValueError(f"{name} has several columns named {repeated[0]!r}. Rename them.")
        return data
    if isinstance(data, pd.Series):
        return data.to_frame("x0" if data.name is None else data.name)
    if is_polars(data, "Series"):
        data = data.to_frame(data.name or "x0")
    if is_polars(data, "DataFrame"):
        return pd.DataFrame({column.name: _from_polars(column) for column in data.get_columns()})
    refuse_container(data, name)
    values = as_floats(data, name)
    if values.ndim not in (1, 2):
        raise ValueError(
            f"{name} has shape {values.shape}. Give a series, or a table of shape (time, signals)."
        )
    table = values[:, None] if values.ndim == 1 else values
    return pd.DataFrame(table, columns=[f"x{k}" for k in range(table.shape[1])], copy=False)


def _from_polars(column: Any) -> pd.Series:
    """Convert without pyarrow, which `to_pandas` needs."""
    values = pd.Series(column.to_numpy())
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
        f"{option}={name!r} is not a column of {table}, which has {frame.columns.tolist()[:50]}."
    )


def group_codes(frame: pd.DataFrame, by: list[Hashable]) -> Ints:
    """Number the groups in the order of their ids, whatever the dtype or the order of the rows."""
    codes = np.zeros(len(frame), np.int64)
    for place, name in enumerate(by):
        column = column_of(frame, name, "by")
        refuse_missing(column, "subject id")
        if isinstance(column.dtype, pd.CategoricalDtype):
            column = column.astype(column.dtype.categories.dtype)
        own, ids = pd.factorize(column, sort=True)
        codes = pd.factorize(codes * len(ids) + own, sort=True)[0] if place else own
    return codes.astype(np.int64, copy=False)


def runs(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Return `counts[k]` consecutive numbers from each `firsts[k]`, and the k of each."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owners)) - (np.cumsum(counts) - counts - firsts)[owners], owners


class Timeline:
    """The rows of a table in order. Every array here follows that order."""

    def __init__(self, data: Any, by: Any, time: Any) -> None:
        self.frame = frame = as_frame(data)
        self.by, self.time = names_in(by), time
        codes = group_codes(frame, self.by)
        times = None
        if time is not None:
            times = read_times(column_of(frame, time, "time"))
        elif frame.index.inferred_type in _TIME_KINDS:
            times = read_times(frame.index.to_series(name=frame.index.name or "the index"))

        keys = [codes] if times is None else [np.asarray(getattr(times, "asi8", times)), codes]
        in_order = codes[1:] >= codes[:-1]
        if times is not None:
            in_order &= (keys[0][1:] >= keys[0][:-1]) | (codes[1:] != codes[:-1])
        self.is_sorted = bool(in_order.all())
        self.order = np.arange(len(frame)) if self.is_sorted else np.lexsort(keys)
        if times is not None and not self.is_sorted:
            refuse_repeated_hour(times, codes, time)
        self.times = times if times is None or self.is_sorted else times[self.order]
        self.groups = codes[self.order]
        self.sizes = np.bincount(codes)
        self.firsts = np.cumsum(self.sizes) - self.sizes

    def ticks(self) -> Ints:
        """Return the times in nanoseconds."""
        if self.times is None:
            raise ValueError(
                "A duration needs times. Name their column with time=..., or give a count of rows."
            )
        return ticks_of(self.times, self.time)

    def search(self, groups: Ints, ticks: Ints, side: Literal["left", "right"]) -> Ints:
        """Return the row at which each time would go into its group. `groups` is ascending."""
        own = self.ticks()
        rows = np.empty(len(ticks), np.int64)
        edges = np.searchsorted(groups, np.arange(len(self.sizes) + 1)).tolist()
        for group, (first, size) in enumerate(
            zip(self.firsts.tolist(), self.sizes.tolist(), strict=True)
        ):
            wanted = slice(edges[group], edges[group + 1])
            rows[wanted] = own[first : first + size].searchsorted(ticks[wanted], side)
        return rows + self.firsts[groups]

    def occupied(self, first: Ints, stop: Ints) -> tuple[Ints, Ints]:
        """Return each group's windows that hold a row, by number, and the first row of each.

        Row k lies in the windows from `first[k]` to before `stop[k]`. Empty ones cost nothing.
        """
        seen = np.roll(stop, 1)
        seen[self.firsts] = 0
        new = np.maximum(first, seen)
        return runs(new, np.maximum(stop - new, 0))

    def table_at(self, rows: Ints, columns: dict[Hashable, Any]) -> pd.DataFrame:
        """Return the ids of these rows, then the columns given, then the rows' other columns."""
        table = self.frame.iloc[self.order[rows]]
        ids = {name: column_of(table, name, "by").array for name in self.by}
        rest = {name: column.array for name, column in table.items() if name not in columns}
        return pd.DataFrame(ids | columns | rest)

    def signal_names(self, signals: Any) -> list[Hashable]:
        """Return the signals asked for, or else the numeric columns other than `by` and `time`."""
        if signals is not None:
            names = names_in(signals)
            if len(set(names)) < len(names) or set(names) & set(self.by):
                raise ValueError(f"signals={signals!r} must name different columns, none in `by`.")
        else:
            others = self.frame.drop(columns=[*self.by, self.time], errors="ignore")
            names = [name for name, column in others.items() if _is_signal(column)]
            names = names or list(others.select_dtypes("bool") if others.shape[1] == 1 else [])
        if not names:
            raise ValueError(
                "The table has no numeric column to use as a signal. Name one with signals=...; "
                f"its dtypes are {self.frame.dtypes.astype(str).to_dict()}."
            )
        return names

    def doubt_labels(self, names: list[Hashable]) -> None:
        """Warn about default signals that look like labels or covariates, beside real ones."""
        within_group, suspects = self.groups[1:] == self.groups[:-1], []
        for name in names if len(names) > 1 and within_group.any() else ():
            values = self.signal(name)
            steps = np.diff(values)[within_group]
            per_group = len(self.sizes) > 1 and not steps.any()
            if per_group or np.isin(values, (0, 1)).all():
                suspects.append(name)
        if 0 < len(suspects) < len(names):
            warn(
                f"The columns {suspects} were taken as signals because they are numeric, but they "
                "look like labels or covariates, and a label among the features gives itself "
                "away. Name the signals with signals=..."
            )

    def signal(self, name: Hashable) -> Floats:
        """Return one signal."""
        values = as_floats(column_of(self.frame, name, "signals"), f"Column {name!r}")
        refuse_infinite(values, f"Column {name!r}")
        return values if self.is_sorted else values[self.order]


def _is_signal(column: pd.Series) -> bool:
    """Tell numbers from labels. Raise for numbers that a slip has left as text."""
    if column.dtype.kind in "iufc":
        return True
    if column.dtype.kind not in "OU" or isinstance(column.dtype, pd.CategoricalDtype):
        return False
    sample = column.dropna().iloc[:1000].astype(object)
    if sample.empty or holds_series(sample):
        return False
    if pd.api.types.infer_dtype(sample) in (
        "floating",
        "integer",
        "mixed-integer-float",
        "decimal",
    ):
        return True
    if sample.astype(str).str.fullmatch(r"\s*[+-]?\d*[.,]?\d+(?:[eE][+-]?\d+)?\s*").mean() > 0.5:
        try:
            as_floats(column, f"Column {column.name!r}")
        except ValueError as error:
            raise ValueError(
                f"{error} If it is a label, name the signals with signals=..."
            ) from None
        # Whole numbers as text are usually ids.
        return bool(sample.astype(str).str.contains(".", regex=False).any())
    return False

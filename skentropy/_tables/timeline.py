"""A table with time running down the rows, put in order: by group, then by time."""

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
import pandas as pd

from .._input.numbers import as_floats, refuse_infinite
from .._kernels.jit import Floats, Ints
from .frames import as_frame, column_of, empty_rows, names_in
from .order import refuse_repeated_hour
from .signals import default_signals
from .subjects import codes_of, group_codes
from .times import holds_times, numbers_of, read_times, ticks_of

__all__ = ["Timeline", "as_frame", "column_of", "group_codes", "names_in", "runs"]


def runs(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Return `counts[k]` consecutive numbers from each `firsts[k]`, and the k of each."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owners)) - (np.cumsum(counts) - counts - firsts)[owners], owners


def _without_blanks(frame: pd.DataFrame, empty: Any) -> pd.DataFrame:
    """Make the blank text in empty rows missing, so that it spoils no column of numbers."""
    frame = frame.copy(deep=False)
    for place, (_, column) in enumerate(list(frame.items())):
        if column[empty].notna().any():
            frame.isetitem(place, column.mask(empty))
    return frame


class Timeline:
    """The rows of a table in order, less the empty ones. Every array here follows that order."""

    def __init__(self, data: Any, by: Any, time: Any) -> None:
        self.frame = frame = as_frame(data)
        self.by, self.time = names_in(by), time
        keys = [column_of(frame, name, "by") for name in self.by]
        if time is not None:
            keys.append(column_of(frame, time, "time"))
        elif holds_times(frame.index):
            keys.append(frame.index.to_series(name=frame.index.name or "the index"))

        empty = empty_rows(frame, keys)
        rows = np.flatnonzero(~empty)
        if empty.any():
            # Empty rows borrow a neighbour's keys, so that errors name the table's own rows.
            lenders = rows[np.maximum(np.cumsum(~empty) - 1, 0)] if rows.size else rows
            keys = [key.iloc[lenders] for key in keys]
            self.frame = frame = _without_blanks(frame, empty)
        codes = codes_of(keys[: len(self.by)], len(keys[0]) if keys else len(frame))
        times = read_times(keys[-1]) if len(keys) > len(self.by) else None

        in_order = codes[1:] >= codes[:-1]
        if times is not None:
            numbers = numbers_of(times)
            in_order &= (numbers[1:] >= numbers[:-1]) | (codes[1:] != codes[:-1])
        self.is_sorted = bool(in_order.all() and not empty.any())
        self.order = self.as_saved = rows  # the latter is by group, and else as in the table
        if not in_order.all():
            narrow = codes.astype(np.min_scalar_type(codes.max()))  # numpy sorts these quicker
            rows = self.order = self.as_saved = rows[np.argsort(narrow[rows], kind="stable")]
            if times is not None:
                refuse_repeated_hour(times, codes, rows, time)
                rows = self.order = rows[np.lexsort([numbers[rows], narrow[rows]])]
        self.times = times if times is None or self.is_sorted else times[rows]
        self.groups = codes[rows]
        self.sizes = np.bincount(self.groups)
        self.firsts = np.cumsum(self.sizes) - self.sizes

    def subject(self, group: int) -> str:
        """Name a group, for a message."""
        row = self.frame.iloc[[self.order[self.firsts[group]]]]
        ids = [column_of(row, name, "by").tolist()[0] for name in self.by]
        return repr(ids[0] if len(ids) == 1 else tuple(ids))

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
            names = default_signals(self.frame.drop(columns=[*self.by, self.time], errors="ignore"))
        if not names:
            raise ValueError(
                "The table has no numeric column to use as a signal. Name one with signals=...; "
                f"its dtypes are {self.frame.dtypes.astype(str).to_dict()}."
            )
        return names

    def signal(self, name: Hashable) -> Floats:
        """Return one signal."""
        values = as_floats(column_of(self.frame, name, "signals"), f"Column {name!r}")
        refuse_infinite(values, f"Column {name!r}")
        return values if self.is_sorted else values[self.order]

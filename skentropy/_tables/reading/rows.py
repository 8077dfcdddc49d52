"""Read the subject and the time of each row of a table, and match other tables to it."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ..._input.numbers import is_polars
from ..._typing import Ints
from .frames import (
    as_frame,
    column_of,
    empty_rows,
    is_blank,
    names_in,
    plain,
    run_starts,
)
from .subjects import codes_at, group_codes
from .times import index_times, read_times, ticks_of


class Rows:
    """The rows of a table in their own order, less the wholly empty ones.

    `filled` numbers those rows in `frame`, and is None if they are all. A subject's rows come in
    runs, which begin at `starts`. `codes` has each run's subject, numbered in the order of the ids.
    """

    def __init__(self, data: Any, by: Any, time: Hashable | None, title: str = "data") -> None:
        self.by, self.time, self.title = names_in(by), time, title
        self.frame = frame = as_frame(data, title, self.by)
        self._is_polars = is_polars(data, "DataFrame")
        where = "the table" if title == "data" else title
        ids = [column_of(frame, name, "by", where) for name in self.by]
        if time is None:
            clock = index_times(frame.index, self.by)
        else:
            clock = column_of(frame, time, "time", where)
        keys = ids if clock is None else [*ids, clock]

        self.starts = run_starts(ids, len(frame))
        self.filled: Ints | None = None
        # Without keys no row is empty: a row of NaN is then a moment at which nothing was measured.
        if keys and is_blank(ids[0].iloc[self.starts] if ids else keys[0]).any():
            keys = self._leave_out_empty_rows(keys)
            self.starts = run_starts(keys[: len(ids)], len(keys[0]))
        self.codes = codes_at(keys[: len(ids)], self.starts)
        self.time_column = None if clock is None else keys[-1]
        self.times: Any = None if clock is None else read_times(keys[-1])
        if self.filled is not None:
            self.starts = np.searchsorted(self.filled, self.starts)
            if clock is not None:
                self.time_column, self.times = keys[-1].iloc[self.filled], self.times[self.filled]

    def _leave_out_empty_rows(self, keys: list[pd.Series]) -> list[pd.Series]:
        """Return the keys, with a neighbour's in each empty row, so errors name the right row."""
        empty = empty_rows(self.frame, keys)
        self.filled = filled = np.flatnonzero(~empty)
        self.frame = self.frame.copy(deep=False)
        for place, (_, column) in enumerate(list(self.frame.items())):
            if column[empty].notna().any():  # blank text would spoil a column of numbers
                self.frame.isetitem(place, column.mask(empty))
        last_filled = filled[np.maximum(np.cumsum(~empty) - 1, 0)] if filled.size else filled
        return [key.iloc[last_filled] for key in keys]

    def __len__(self) -> int:
        return len(self.frame if self.filled is None else self.filled)

    def take(self, rows: Any) -> pd.DataFrame:
        """Return some of the rows."""
        table = self.frame.iloc[rows if self.filled is None else self.filled[rows]]
        ids = self.by if self._is_polars else []
        return table.assign(**{str(name): plain(table[name]) for name in ids})

    @cached_property
    def table(self) -> pd.DataFrame:
        """All the rows."""
        return self.take(slice(None))

    @cached_property
    def subjects(self) -> Ints:
        """The number of each row's subject."""
        return np.repeat(self.codes, np.diff(self.starts, append=len(self)))

    @cached_property
    def ticks(self) -> Ints:
        """Each row's date or duration, in nanoseconds."""
        return ticks_of(self.times, self.time)

    def ids_at(self, row: int) -> list[Any]:
        """Return the ids of one row, for a message."""
        return [column_of(self.take([row]), name, "by").tolist()[0] for name in self.by]

    def subjects_of(self, other: "Rows") -> Ints:
        """Return the subject of each row of another table, or -1 for one that is not here."""
        own = self.starts[np.unique(self.codes, return_index=True)[1]]
        tables = [each for each in (self.take(own), other.table) if len(each)]
        ids = pd.DataFrame(index=range(len(own) + len(other)))
        for name in self.by:
            sides = [plain(column_of(table, name, "by")).tolist() for table in tables]
            if len({isinstance(side[0], str) for side in sides}) > 1:
                raise ValueError(
                    f"The ids in column {name!r} are text in one table and not in the other, so "
                    f"no row of {other.title} would find its subject. Give both one dtype."
                )
            ids[name] = [value for side in sides for value in side]
        codes = group_codes(ids, self.by)
        return pd.Index(codes[: len(own)]).get_indexer(codes[len(own) :]).astype(np.int64)


def refuse_other_clock(own: pd.Index, title: str, other: pd.Index, where: str) -> None:
    """Raise unless two sets of times can be compared."""
    kinds = {(type(each), getattr(each, "tz", None) is None) for each in (own, other) if len(each)}
    if len(kinds) > 1:
        raise ValueError(
            f"The times of the {title} are {own.dtype}, and cannot be compared with those of "
            f"{where}, which are {other.dtype}. Make both durations, or both dates, with a time "
            "zone in both or in neither."
        )

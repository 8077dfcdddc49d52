"""A table with time running down the rows, put in order: by group, then by time."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..._input.checks import shown
from ..._input.numbers import as_floats, refuse_infinite
from ..._typing import Floats, Ints
from ..reading.frames import column_of, names_in
from ..reading.groups import Groups
from ..reading.order import StepsBack, in_time_order, sorted_at_falls
from ..reading.rows import Rows
from ..reading.signals import default_signals
from ..reading.times import numbers_of, utc_offsets
from .clock import Clock


class Timeline:
    """The rows of a table in order. Every row number here is a place in that order.

    A table that is in order already is not copied, and nothing is kept for each of its rows. Its
    groups stay where they are, and `ranks` has each one's place in the order of the ids.
    """

    def __init__(self, data: Any, by: Any, time: Any) -> None:
        self.source = source = Rows(data, by, time)
        self.frame, self.by, self.time = source.frame, source.by, time
        self.ranks = source.codes
        self.groups = Groups(np.diff(source.starts, append=len(source)))
        order = None
        if len(source.codes) > source.codes.max(initial=-1) + 1:  # a subject has several runs
            narrow = source.subjects.astype(np.min_scalar_type(source.codes.max()))
            order = np.argsort(narrow, kind="stable")  # numpy sorts narrow integers quicker
            self.groups = Groups(np.bincount(source.subjects))
            self.ranks = np.arange(len(self.groups))

        self.steps_back: StepsBack | None = None
        self.clock: Clock | None = None
        if source.times is not None:
            order, self.steps_back = in_time_order(source, self.groups, order)
            self.clock = self._clock_of(slice(None) if order is None else order)
        self.order = order  # among the rows that are not empty
        self._signals: dict[Hashable, Floats] = {}

    def _clock_of(self, rows: Ints | slice) -> Clock:
        source = self.source

        def offsets() -> Ints | None:
            found = utc_offsets(source.time_column, source.times)
            return None if found is None else found[rows]

        return Clock.of_times(source.times[rows], self.groups, self.time, offsets)

    def restamp(self, stamps: Ints) -> None:
        """Give each row of `steps_back` the time of the one in `stamps`, and sort them anew."""
        assert self.steps_back is not None
        (times, rows, falls), filled = self.steps_back, self.source.filled
        recorded = rows if filled is None else np.searchsorted(filled, rows)
        numbers, unit = numbers_of(times)[stamps], self.needed_clock().unit
        falls = falls[numbers[falls] < numbers[falls - 1]]
        places = sorted_at_falls(np.arange(len(rows)), numbers, self.groups, falls)
        self.order, self._signals = recorded[places], {}
        self.clock = self._clock_of(recorded[stamps[places]])
        self.clock.unit = unit
        self.steps_back = StepsBack(times[stamps], rows, falls)

    def needed_clock(self, purpose: str = "A duration") -> Clock:
        """Return the clock, or raise if there is none."""
        if self.clock is None:
            raise ValueError(
                f"{purpose} needs times. Name their column with time=..., give sampling_rate=... "
                "in Hz, or, if the signal is the time between beats, give its unit, as in "
                "intervals='ms'."
            )
        return self.clock

    def table_rows(self, rows: Any) -> Any:
        """Return the table's own numbers for these rows."""
        for numbers in (self.order, self.source.filled):
            rows = rows if numbers is None else numbers[rows]
        return rows

    def row_name(self, table_row: int) -> str:
        """Name one of the table's own rows, for a message."""
        return f"row {table_row}"

    def in_id_order(self, rows: Ints) -> Ints:
        """Return what sorts these rows by their ids, and keeps the order within a group."""
        return np.argsort(self.ranks[self.groups.of(rows)], kind="stable")

    def subject(self, row: int) -> str:
        """Name the group of a row, for a message."""
        ids = self.source.ids_at(row if self.order is None else self.order[row])
        return repr(ids[0] if len(ids) == 1 else tuple(ids))

    def table_at(self, rows: Ints, columns: dict[Hashable, Any]) -> pd.DataFrame:
        """Return the ids of these rows, then the columns given, then the rows' other columns."""
        table = self.source.take(rows if self.order is None else self.order[rows])
        ids = {name: column_of(table, name, "by").array for name in self.by}
        rest = {name: column.array for name, column in table.items() if name not in columns}
        return pd.DataFrame(ids | columns | rest)

    def signal_names(self, signals: Any) -> list[Hashable]:
        """Return the signals asked for, or else the numeric columns other than `by` and `time`."""
        if signals is not None:
            names = names_in(signals)
            if len(set(names)) < len(names) or set(names) & set(self.by):
                raise ValueError(
                    f"signals={shown(signals)} must name different columns, none in `by`."
                )
        else:
            names = default_signals(self.frame, [*self.by, self.time])
        if not names:
            raise ValueError(
                "The table has no numeric column to use as a signal. Name one with signals=...; "
                f"its dtypes are {self.frame.dtypes[:20].astype(str).to_dict()}."
            )
        return names

    def signal(self, name: Hashable) -> Floats:
        """Return one signal, which may be a view of the table."""
        if name not in self._signals:
            values = as_floats(column_of(self.frame, name, "signals"), f"Column {name!r}")
            refuse_infinite(values, f"Column {name!r}")
            self._signals[name] = values[self.table_rows(slice(None))]
        return self._signals[name]

    def signal_at(self, name: Hashable, rows: Ints) -> Floats:
        """Return a few points of a signal."""
        return self.signal(name)[rows]

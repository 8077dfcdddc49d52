"""Match a table of events to the subjects and the clock of another table."""

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._interface.warning import warn
from .._kernels.jit import Ints
from .._tables.frames import as_frame, column_of, empty_rows, names_in, plain, refuse_missing
from .._tables.subjects import group_codes
from .._tables.times import read_times, ticks_of


class Rows:
    """The rows of a table in their own order, less the empty ones, with subjects and times."""

    def __init__(self, data: Any, title: str, by: Any, time: Hashable) -> None:
        self.title, self.by, self.time = title, by, time
        self.table = self._filled(data, title)
        self.times = read_times(column_of(self.table, time, "time", title))
        self.ticks = ticks_of(self.times, time)
        self.subjects = group_codes(self.table, names_in(by))

    def _filled(self, data: Any, title: str) -> pd.DataFrame:
        table = as_frame(data, title)
        if not len(table):
            return table
        keys = [column_of(table, name, "by", title) for name in names_in(self.by)]
        empty = empty_rows(table, [*keys, column_of(table, self.time, "time", title)])
        return table[~empty] if empty.any() else table

    def ids_at(self, table: pd.DataFrame, row: int) -> list[Any]:
        """Return the ids of one row, for a message."""
        return [column_of(table.iloc[[row]], name, "by").tolist()[0] for name in names_in(self.by)]

    def ticks_like(self, table: pd.DataFrame, name: Hashable, option: str, title: str) -> Ints:
        """Read another column of times, which must be on the same clock."""
        if not len(table):
            return np.empty(0, np.int64)
        other = read_times(column_of(table, name, option, title))
        kinds = [(type(each), getattr(each, "tz", None) is None) for each in (self.times, other)]
        if kinds[0] != kinds[1] and len(self.times):
            raise ValueError(
                f"The {self.title}' times are {self.times.dtype}, and cannot be compared with "
                f"those of column {name!r} of {title}, which are {other.dtype}. Make both "
                "durations, or both dates, with a time zone in both or in neither."
            )
        return ticks_of(other, name)

    def match(self, data: Any, title: str) -> pd.DataFrame:
        """Return the `subject` and `tick` of another table's rows. An unknown subject is -1."""
        other = self._filled(data, title)
        firsts = self.table.iloc[np.unique(self.subjects, return_index=True)[1]]
        ids = pd.DataFrame(index=range(len(firsts) + len(other)))
        for name in names_in(self.by):
            sides = [column_of(table, name, "by") for table in (firsts, other) if len(table)]
            for side in sides:
                refuse_missing(side, "subject id")
            if len({isinstance(side.iloc[0], str) for side in sides}) > 1:
                raise ValueError(
                    f"The ids in column {name!r} are text in one table and not in the other, so "
                    f"no row of {title} would find its subject. Give both one dtype."
                )
            ids[name] = [value for side in sides for value in plain(side).tolist()]
        codes = group_codes(ids, names_in(self.by))
        subjects = pd.Index(codes[: len(firsts)]).get_indexer(codes[len(firsts) :])
        ticks = self.ticks_like(other, self.time, "time", title)
        return pd.DataFrame({"subject": subjects.astype(np.int64), "tick": ticks})

    def events(self, data: Any) -> pd.DataFrame:
        """Return the events of these subjects, in order of subject and time."""
        events = self.match(data, "events")
        strays = np.flatnonzero(events.subject < 0)
        if strays.size and len(self.table):
            first = self.ids_at(self._filled(data, "events"), strays[0])
            warn(
                f"{strays.size} of {len(events)} events, the first of subject {first}, belong to "
                f"no subject of the {self.title}, and are left out. Check that both tables write "
                "ids alike."
            )
        return events[events.subject >= 0].sort_values(["subject", "tick"])

    def has_event_within(
        self, events: pd.DataFrame, span: pd.Timedelta, direction: Literal["forward", "backward"]
    ) -> NDArray[np.bool_]:
        """Tell which rows at time t have an event in (t, t + span], or in [t - span, t]."""
        own = pd.DataFrame({"subject": self.subjects, "tick": self.ticks}).sort_values("tick")
        nearest = pd.merge_asof(
            own,
            events.assign(event=events.tick.astype("Int64")).sort_values("tick"),
            on="tick",
            by="subject",
            direction=direction,
            allow_exact_matches=direction == "backward",
        )
        close = ((nearest.event - nearest.tick).abs() <= span.value).fillna(False)
        return close.set_axis(own.index).sort_index().to_numpy(bool)

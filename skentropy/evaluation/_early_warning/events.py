"""Match a table of events to the subjects and the clock of another table."""

from collections.abc import Hashable
from typing import Any, Literal

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._tables.reading.frames import as_frame, column_of
from ..._tables.reading.rows import Rows, refuse_other_clock
from ..._tables.reading.times import read_times, ticks_of
from ..._typing import Ints
from .. import _advice


class TimedRows(Rows):
    """Rows whose times are dates or durations, to which events are matched."""

    def ticks_in(self, name: Hashable, option: str) -> Ints:
        """Read another column of times, which must be on the same clock."""
        return self._ticks_of(
            read_times(column_of(self.table, name, option, self.title)), name, self
        )

    def _ticks_of(self, times: pd.Index, name: Hashable, rows: Rows) -> Ints:
        refuse_other_clock(self.times, self.title, times, f"column {name!r} of {rows.title}")
        return ticks_of(times, name) if len(times) else np.empty(0, np.int64)

    def _read(self, data: Any, title: str) -> Rows:
        table = as_frame(data, title)  # a table without rows needs no columns
        return Rows(table if len(table) else self.table[:0], self.by, self.time, title)

    def match(self, data: Any, title: str) -> pd.DataFrame:
        """Return the `subject` and `tick` of another table's rows. An unknown subject is -1."""
        return self._match(self._read(data, title))

    def _match(self, other: Rows) -> pd.DataFrame:
        subjects, ticks = self.subjects_of(other), self._ticks_of(other.times, self.time, other)
        return pd.DataFrame({"subject": subjects, "tick": ticks})

    def events(self, data: Any) -> pd.DataFrame:
        """Return the events of these subjects, in order of subject and time."""
        other = self._read(data, "events")
        events = self._match(other)
        _advice.warn_of_unknown_subjects(other, events.subject.to_numpy(), self)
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

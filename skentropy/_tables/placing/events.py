"""Place a window before each row of a table of events."""

from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..._input.cells import is_frame
from ..._typing import Floats, Ints
from .. import advice
from ..clocks.clock import Clock
from ..clocks.recording import Recording
from ..reading.frames import as_frame, as_series, has_column
from ..reading.rows import Rows, refuse_other_clock
from ..reading.times import holds_times, index_times, ticks_of
from .edges import ROUNDING, Placed, between, rows_from

_LONGEST_WAIT = 10  # typical steps from the last row to an event, where no max_gap says otherwise


def at_events(
    recording: Recording, at: Any, time: Hashable | None, size: int | pd.Timedelta, partial: float
) -> tuple[Placed, dict[Hashable, Any]]:
    """Return the windows that end just before the events, and those events' other columns."""
    clock, events = recording.needed_clock("at"), _read_events(recording, at, time)
    if not clock.is_summed:
        refuse_other_clock(clock.times, "data", events.times, "the events in `at`")
    elif events.times.dtype.kind == "M" and len(events):
        raise ValueError(
            "The events have dates, but the data have only intervals. Give each event's time "
            "since its subject's recording began, or give the data times as well."
        )
    subjects = recording.source.subjects_of(events)
    known = np.flatnonzero(subjects >= 0)
    groups = np.argsort(recording.ranks)[subjects[known]]
    if isinstance(size, int):
        placed, filled = _by_count(recording, groups, events.times[known], size)
    else:
        ends = _ticks(clock, events.times[known])
        placed, filled = between(recording, groups, ends - size.value, ends, past_only=True)
        if recording.max_gap == np.inf:  # no NaNs will show that the last rows are old
            waits = ends - clock.ticks(placed.bounds[:, 1] - 1)
            is_stale = _is_stale(recording, groups, waits / clock.ticks_per_unit())
            filled = np.maximum(filled - is_stale * waits / size.value, 0)

    kept = filled >= partial * ROUNDING
    shares = np.full(len(events), np.nan)
    shares[known] = filled
    lost = np.delete(np.arange(len(events)), known[kept])
    advice.warn_of_lost_events(recording, events.table.index[lost], shares[lost], len(events))
    table = events.table.iloc[known[kept]]
    carried = {name: column.array for name, column in table.items() if name not in recording.by}
    if clash := [name for name in ("start", "end", *recording.signals) if name in carried]:
        raise ValueError(f"The windows get a column {clash[0]!r}, so rename the events' own.")
    return placed.take(kept), carried


def _read_events(recording: Recording, at: Any, time: Hashable | None) -> Rows:
    if not is_frame(at):
        if recording.by or not pd.api.types.is_list_like(at) or isinstance(at, dict):
            raise TypeError(
                f"at is a {type(at).__name__}. Give a DataFrame with a row for each event, and "
                "the columns of `by` and `time`. Without `by`, a list of times will do."
            )
        time = "time" if time is None else time
        at = pd.DataFrame({time: as_series(at).array})
    frame = as_frame(at, "at")
    own = getattr(recording.source.time_column, "name", None)
    if time is None and own is not None and has_column(frame, own):
        time = own
    elif time is None and index_times(frame.index, recording.by) is None:
        timed = [name for name, column in frame.items() if holds_times(column)]
        time = timed[0] if len(timed) == 1 else None
    events = Rows(frame, recording.by, time, "at")
    if events.times is None:
        raise ValueError("Name the column of `at` that holds the events' times with time=...")
    return events


def _ticks(clock: Clock, times: pd.Index) -> Ints:
    if times.dtype.kind in "Mm":
        return ticks_of(times, "at")
    numbers = times.to_numpy()
    return clock.ticks_of_numbers(numbers if numbers.dtype.kind == "i" else numbers.astype(float))


def _by_count(
    recording: Recording, groups: Ints, times: pd.Index, size: int
) -> tuple[Placed, Floats]:
    """Return the last rows before each time, and the share of a window that they fill."""
    clock = recording.needed_clock()
    if clock.unit is None:  # a count needs none
        stops = clock.search_readings(groups, times.to_numpy() - clock.rounding(times.to_numpy()))
        waits = times.to_numpy() - clock.readings[stops - 1]
    else:
        stops = rows_from(clock, groups, ends := _ticks(clock, times))
        waits = (ends - clock.ticks(stops - 1)) / clock.ticks_per_unit()
    starts = np.maximum(stops - size, clock.groups.firsts[groups])
    filled = (stops - starts) / size

    stale = np.flatnonzero(_is_stale(recording, groups, waits) & (filled > 0))
    spans = clock.readings[stops[stale] - 1] - clock.readings[starts[stale]]
    filled[stale] *= spans / (spans + waits[stale])
    return Placed(np.column_stack([starts, stops])), filled


def _is_stale(recording: Recording, groups: Ints, waits: Floats) -> Any:
    """Tell where the time from the last row to the event is so long that it counts as a gap."""
    if recording.max_gap == np.inf:
        return waits > _LONGEST_WAIT * recording.typical_steps.median[groups]
    return waits > recording.max_gap * (1 + 1e-6)

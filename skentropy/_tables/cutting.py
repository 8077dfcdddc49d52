"""Cut a long table into windows."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._input.checks import bad_option, count_or_duration, one_of, real_number
from .._messages.warning import one_call
from . import advice
from .clocks.beats import NO_MISMATCH
from .clocks.cohort import Cohort
from .clocks.gaps import Cut, cut_signals
from .clocks.recording import Recording
from .placing.edges import Placed, by_count, by_duration, starts_and_ends
from .placing.events import at_events
from .reading.frames import has_column


@one_call()
def make_windows(
    data: Any,
    size: int | str | pd.Timedelta | None,
    step: int | str | pd.Timedelta | None = None,
    *,
    signals: Hashable | Sequence[Hashable] | None = None,
    by: Hashable | Sequence[Hashable] | None = None,
    time: Hashable | None = None,
    time_unit: str | None = None,
    intervals: str | None = None,
    sampling_rate: float | None = None,
    max_gap: float | str | pd.Timedelta | None = None,
    partial: float | None = None,
    align: str = "start",
    at: Any = None,
) -> pd.DataFrame:
    """Cut a series, or a table with one row per time, into windows.

    No window spans two groups. An incomplete last window is left out, and so is a window of time
    that contains no row. A window of time is complete when the time of its group's last row, plus
    the group's median sampling interval, reaches the end of the window.

    A `DataQualityWarning` reports a group or an event that gets no window, an evident gap (rows
    absent from the clock) inside a window, a clock that restarts or wraps at midnight, and a
    column or index level that tells apart several series within a window.

    Parameters
    ----------
    data : array-like, or pandas or polars Series or DataFrame, or dict of these
        One row for each time. Unnamed signals are called ``x0``, ``x1``, ... A dict has a
        recording for each subject, and is cut like a table with its keys in a column.
    size : int, duration or None
        The length of a window: a number of rows, or a duration such as ``"5min"``. None gives one
        window of all the rows of each group.
    step : int or duration, optional
        The stride, from the start of one window to the start of the next. Defaults to `size`.
    signals : column name or list of names, optional
        The columns to cut. Defaults to the numeric ones other than `by` and `time`, so name them
        if a label or covariate is a number.
    by : column name or list of names, optional
        The columns that identify a subject or a recording. With a dict, the first name is given
        to its keys, by default ``"subject"``. Keys that are tuples take a name for each part.
    time : column name, optional
        Orders the rows within a group. Defaults to the index, or its level that holds times.
        Rows with equal times stay in the order of recording, also in a newest-first table.
    time_unit : {"D", "h", "min", "s", "ms", "us", "ns"}, optional
        The unit of a `time` column of plain numbers, such as Unix time, so that durations work.
    intervals : {"D", "h", "min", "s", "ms", "us", "ns"}, optional
        Declares that the signal, or the first of `signals`, holds beat intervals (RR intervals) in
        this unit. Without times, their cumulative sum is the clock, and a window contains the
        intervals that end in ``(start, end]``. A missing interval advances the clock by the median
        of the eleven before it. With times, the intervals are checked against them: absent beats
        become NaN, beats stored twice give a warning, and beats stamped late keep their order.
    sampling_rate : float, optional
        In Hz, for evenly spaced rows without times. Row k of a group is then at the duration of
        ``k / sampling_rate`` seconds. Entropies at different sampling rates cannot be compared.
    max_gap : duration or float, optional
        The longest normal time between rows. A number is in the unit of a numeric clock, or else of
        the `intervals`. A longer time is a gap, which is filled with NaN so that no template spans
        it. These NaNs do not count towards `size`. A beat interval longer than this becomes part of
        the gap.
    partial : float, optional
        Keep an incomplete last window if it has at least this fraction of `size`, and contains rows
        that the previous window does not. With ``align="clock"`` this also applies to the first
        window, and with `at` to every window.
    align : {"start", "clock"}, default="start"
        Begin at each group's first row, or at multiples of a `step` of time, so that subjects and
        devices line up. Dates count from 1970 on each group's local clock, so a day runs from
        midnight to midnight, also when the clocks change.
    at : DataFrame, optional
        Events, with the columns of `by` and `time`. Each gets the one window that ends just before
        its time. Where the data have only `intervals` or a `sampling_rate`, that is the duration
        since the recording began.

    Returns
    -------
    pandas.DataFrame
        A row for each window, ordered by group and time: the `by` columns, ``start``, ``end``, a
        column of read-only arrays for each signal (views, so overlap costs no memory), and every
        other column as of the window's last row. By count, ``start`` and ``end`` are the times
        of the first and last row, or without times their positions in the group. By duration
        they are the window's edges, ``start <= time < end``, in the unit of the times. With `at`,
        the windows are in the order of their events. They get the events' other columns, `time`
        among them, in place of any of the same name.

    See Also
    --------
    skentropy.RollingTransformer : Features of the window that ends at each row.
    skentropy.SampEnTransformer : Sample entropy of each window.
    skentropy.evaluation.summarize_epochs : Summarise the features of windows at regular times.

    Examples
    --------
    >>> import pandas as pd
    >>> from skentropy import make_windows
    >>> beats = pd.DataFrame({"subject": list("aaaaabb"), "rr": [81, 79, 80, 84, 83, 60, 62]})
    >>> make_windows(beats, 2, by="subject")
      subject  start  end            rr
    0       a      0    1  [81.0, 79.0]
    1       a      2    3  [80.0, 84.0]
    2       b      0    1  [60.0, 62.0]

    A dict of recordings, each as one window:

    >>> make_windows({"b": [60, 62], "a": [81, 79, 80]}, None)
      subject  start  end                  x0
    0       a      0    2  [81.0, 79.0, 80.0]
    1       b      0    1        [60.0, 62.0]

    No template spans a gap:

    >>> monitor = pd.DataFrame({"t": [0, 1, 2, 5], "hr": [71, 72, 70, 75]})
    >>> make_windows(monitor, "6s", time="t", time_unit="s", max_gap="1s")
       start  end                                  hr  t
    0      0    6  [71.0, 72.0, 70.0, nan, nan, 75.0]  5

    The two rows before an event:

    >>> make_windows(monitor, 2, time="t", at=pd.DataFrame({"t": [3], "event": ["alarm"]}))
       start  end            hr  t  event
    0      1    2  [72.0, 70.0]  3  alarm
    """
    if size is None and (
        align != "start" or any(option is not None for option in (step, partial, at))
    ):
        raise ValueError(
            "size=None gives one window of each whole recording, so leave out step, partial, "
            "align and at."
        )
    length = None if size is None else count_or_duration("size", size)
    stride: Any = length if step is None else count_or_duration("step", step)
    if isinstance(length, int) != isinstance(stride, int):
        raise ValueError(f"size={size!r} and step={step!r} must both be counts or both durations.")
    if one_of("align", align, ("start", "clock")) == "clock" and isinstance(length, int):
        raise bad_option("align", align, "'start' unless size is a duration, such as '5min'")
    share = 1 if partial is None else real_number("partial", partial, 0, 1)
    if not share:
        raise bad_option("partial", partial, "above 0")
    if at is not None and (step is not None or align != "start"):
        raise ValueError("at places each window before an event, so leave out step and align.")
    # Data that are timed by their index, intervals or rate leave `time` to name the events' column.
    tables = data.values() if isinstance(data, Mapping) else [data]
    is_events_only = at is not None and not any(has_column(each, time) for each in tables)
    recording = (Cohort if isinstance(data, Mapping) else Recording)(
        data,
        signals=signals,
        by=by,
        time=None if is_events_only else time,
        time_unit=time_unit,
        intervals=intervals,
        max_gap=max_gap,
        sampling_rate=sampling_rate,
    )
    for edge in ("start", "end"):
        if edge in recording.frame.columns or edge in recording.by:
            raise ValueError(f"The windows get a column {edge!r}, so rename the table's own.")

    carried: dict[Hashable, Any] = {}
    if length is None:
        groups = recording.groups
        placed = Placed(np.column_stack([groups.firsts, groups.stops])[np.argsort(recording.ranks)])
        shares = np.ones(len(groups))
    elif at is not None:
        placed, carried = at_events(recording, at, time, length, share)
    else:
        if isinstance(length, int):
            placed, shares = by_count(recording, length, stride, share)
        else:
            placed, shares = by_duration(recording, length.value, stride.value, share, align)
        placed = placed.take(recording.in_id_order(placed.bounds[:, 0]))
    start, end = starts_and_ends(recording, placed)
    if isinstance(recording, Cohort) and recording.stays_apart:
        cut = Cut({}, np.empty(0, np.int64), NO_MISMATCH)
        cells = {name: recording.views(name, placed.bounds) for name in recording.signals}
    else:
        cut = cut_signals(recording, *placed, past_only=at is not None)
        cells = {name: each.views() for name, each in cut.signals.items()}

    advice.warn_of_table(recording, length, placed.bounds)
    if placed.edges is not None:
        advice.warn_of_summed_clock(recording, np.diff(placed.bounds).ravel())
    advice.warn_of_gaps(recording, placed.bounds, cut)
    if at is None:
        advice.warn_of_short_groups(recording, placed.bounds, shares, size)
    return recording.table_at(
        placed.bounds[:, 1] - 1, {"start": start, "end": end, **cells, **carried}
    )

"""Cut a long table into windows."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._input.checks import bad_option, count_or_duration, one_of, real_number
from .._interface.warning import one_call
from .edges import by_count, by_duration, report_left_out
from .holes import cut_signals
from .recording import Recording


@one_call()
def make_windows(
    data: Any,
    size: int | str | pd.Timedelta,
    step: int | str | pd.Timedelta | None = None,
    *,
    signals: Hashable | Sequence[Hashable] | None = None,
    by: Hashable | Sequence[Hashable] | None = None,
    time: Hashable | None = None,
    time_unit: str | None = None,
    intervals: str | None = None,
    max_gap: float | str | pd.Timedelta | None = None,
    partial: float | None = None,
    align: str = "start",
) -> pd.DataFrame:
    """Cut a series, or a table with time down the rows, into windows.

    No window spans two groups. An unfinished last window is left out, and so is a window of time
    that holds no row. A window of time is finished when its group's last row, plus the group's
    median spacing, reaches its end. A `DataQualityWarning` tells of a group that gets no window,
    an evident hole inside one, and a clock that restarts or wraps at midnight.

    Parameters
    ----------
    data : array-like, or pandas or polars Series or DataFrame
        One row for each moment. Unnamed signals are called ``x0``, ``x1``, ...
    size : int or duration
        The length of a window: a number of rows, or a duration such as ``"5min"``.
    step : int or duration, optional
        From the start of one window to the start of the next. Defaults to `size`.
    signals : column name or list of names, optional
        The columns to cut. Defaults to the numeric ones other than `by` and `time`, so name them
        if a label or covariate is a number.
    by : column name or list of names, optional
        What identifies a subject or a recording.
    time : column name, optional
        Orders the rows within a group. Defaults to the index if that holds times.
    time_unit : {"D", "h", "min", "s", "ms", "us", "ns"}, optional
        The unit of a `time` column of plain numbers, such as Unix time, so that durations work.
    intervals : {"D", "h", "min", "s", "ms", "us", "ns"}, optional
        Says that the signal, or the first of `signals`, is the time between beats in this unit.
        Without times, their running sum is the clock, and a window holds those that end in
        ``(start, end]``. A missing one counts as the median of the eleven before it.
    max_gap : duration or float, optional
        The longest ordinary step from row to row; a number is in the unit of a numeric clock, or
        else of the `intervals`. A longer step is a hole, which gets NaNs so that no template
        spans it. They do not count towards `size`. A longer interval becomes part of the hole.
    partial : float, optional
        Keep an unfinished last window if it has at least this share of `size`, and holds rows
        that the window before it does not. With ``align="clock"``, a first one too.
    align : {"start", "clock"}, default="start"
        Begin at each group's first row, or at multiples of a `step` of time, so that subjects and
        devices line up. Dates count from 1970 on the local clock of the group's first row.

    Returns
    -------
    pandas.DataFrame
        A row for each window, ordered by group and time: the `by` columns, ``start``, ``end``, a
        column of read-only arrays for each signal (views, so overlap costs no memory), and every
        other column as of the window's last row. By count, ``start`` and ``end`` are the times
        of the first and last row, or without times their positions in the group. By duration
        they are the window's edges, ``start <= time < end``, in the unit of the times.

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

    No template spans a hole:

    >>> monitor = pd.DataFrame({"t": [0, 1, 2, 5], "hr": [71, 72, 70, 75]})
    >>> make_windows(monitor, "6s", time="t", time_unit="s", max_gap="1s")
       start  end                                  hr  t
    0      0    6  [71.0, 72.0, 70.0, nan, nan, 75.0]  5
    """
    length = count_or_duration("size", size)
    stride = length if step is None else count_or_duration("step", step)
    if isinstance(length, int) != isinstance(stride, int):
        raise ValueError(f"size={size!r} and step={step!r} must both be counts or both durations.")
    if one_of("align", align, ("start", "clock")) == "clock" and isinstance(length, int):
        raise bad_option("align", align, "'start' unless size is a duration, such as '5min'")
    share = 1 if partial is None else real_number("partial", partial, 0, 1)
    if not share:
        raise bad_option("partial", partial, "above 0")
    recording = Recording(
        data,
        signals=signals,
        by=by,
        time=time,
        time_unit=time_unit,
        intervals=intervals,
        max_gap=max_gap,
    )
    for edge in ("start", "end"):
        if edge in recording.frame.columns or edge in recording.by:
            raise ValueError(f"The windows get a column {edge!r}, so rename the table's own.")

    if isinstance(length, int):
        is_transposed = recording.doubt_table(length)
        placed = by_count(recording, length, stride, share)
    else:
        placed = by_duration(recording, length, stride, share, align)
        is_transposed = recording.doubt_table(0)
        recording.doubt_intervals(np.diff(placed.bounds).ravel())

    columns: dict[Hashable, Any] = {"start": placed.start, "end": placed.end}
    for name, windows in cut_signals(recording, placed.bounds, placed.edges).items():
        columns[name] = windows.views()
    if not is_transposed:
        report_left_out(recording, placed, size)
    return recording.table_at(placed.bounds[:, 1] - 1, columns)

"""Cut a long table into windows."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._batches.windows import Windows
from .._input.checks import count_or_duration
from .._kernels.jit import Ints
from .timeline import Timeline, runs


def make_windows(
    data: Any,
    size: int | str | pd.Timedelta,
    step: int | str | pd.Timedelta | None = None,
    *,
    signals: Hashable | Sequence[Hashable] | None = None,
    by: Hashable | Sequence[Hashable] | None = None,
    time: Hashable | None = None,
) -> pd.DataFrame:
    """Cut a series, or a table with time down the rows, into windows.

    Windows begin at each group's first row, and none spans two groups. An unfinished last window
    is left out, and so is a window of time that holds no row. A window of time is finished when
    its group's last row, plus the group's median spacing, reaches its end.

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

    Returns
    -------
    pandas.DataFrame
        A row for each window, ordered by group and time: the `by` columns, ``start``, ``end``, a
        column of read-only arrays for each signal (views, so overlap costs no memory), and every
        other column as of the window's last row. By count, ``start`` and ``end`` are the times
        of the first and last row, or without times their positions in the group. By duration
        they are the window's edges: ``start <= time < end``.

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
    """
    length = count_or_duration("size", size)
    stride = length if step is None else count_or_duration("step", step)
    timeline = Timeline(data, by, time)
    frame = timeline.frame
    names = timeline.signal_names(signals)
    if signals is None:
        timeline.doubt_labels(names)
    for edge in ("start", "end"):
        if edge in frame.columns or edge in timeline.by:
            raise ValueError(f"The windows get a column {edge!r}, so rename the table's own.")

    if isinstance(length, int) and isinstance(stride, int):
        bounds, start, end = _by_count(timeline, length, stride)
    elif isinstance(length, pd.Timedelta) and isinstance(stride, pd.Timedelta):
        bounds, start, end = _by_duration(timeline, length, stride)
    else:
        raise ValueError(f"size={size!r} and step={step!r} must both be counts or both durations.")

    columns: dict[Hashable, Any] = {"start": start, "end": end}
    for name in names:
        columns[name] = Windows(timeline.signal(name), bounds).views()
    return timeline.table_at(bounds[:, 1] - 1, columns)


def _by_count(timeline: Timeline, size: int, step: int) -> tuple[Ints, Any, Any]:
    counts = np.maximum((timeline.sizes - size) // step + 1, 0)
    numbers, groups = runs(np.zeros_like(counts), counts)
    starts = timeline.firsts[groups] + numbers * step
    bounds = np.column_stack([starts, starts + size])
    if timeline.times is None:
        return bounds, numbers * step, numbers * step + size - 1
    return bounds, timeline.times[starts], timeline.times[starts + size - 1]


def _by_duration(
    timeline: Timeline, size: pd.Timedelta, step: pd.Timedelta
) -> tuple[Ints, Any, Any]:
    ticks, firsts = timeline.ticks(), timeline.firsts
    elapsed = ticks - ticks[firsts][timeline.groups]

    numbers, rows = timeline.occupied(
        (elapsed - size.value) // step.value + 1, elapsed // step.value + 1
    )
    groups, offsets = timeline.groups[rows], numbers * step.value

    gaps = np.diff(ticks, prepend=0).astype(np.float64)
    gaps[gaps == 0] = gaps[firsts] = np.nan
    spacing = pd.Series(gaps).groupby(timeline.groups).median().fillna(0).to_numpy(np.int64)
    covered = elapsed[firsts + timeline.sizes - 1] + spacing
    finished = offsets + size.value <= covered[groups]
    rows, groups, offsets = rows[finished], groups[finished], offsets[finished]

    stops = timeline.search(groups, ticks[firsts[groups]] + offsets + size.value, "left")
    times: Any = timeline.times
    start = times[firsts[groups]] + pd.to_timedelta(offsets, unit="ns")
    return np.column_stack([rows, stops]), start, start + size

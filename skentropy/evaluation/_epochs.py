"""Summarise features at regular times, and label those times by what follows."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from .._batches.sorting import Sorted
from .._batches.windows import Windows
from .._input.cells import holds_series
from .._input.checks import duration, real_number
from .._interface.warning import warn
from .._tables.timeline import Timeline, as_frame, column_of, group_codes, names_in
from .._tables.times import read_times, refuse_missing, ticks_of


def summarize_epochs(
    features: Any,
    *,
    by: Hashable | Sequence[Hashable] | None,
    time: Hashable,
    every: str | pd.Timedelta = "6h",
    lookback: str | pd.Timedelta = "12h",
    quantile: float | Mapping[Hashable, float] = 0.1,
) -> pd.DataFrame:
    """At regular times, take a quantile of each feature over the recent past (Lake 2002).

    An epoch at time t sees the rows in ``(t - lookback, t]``, and exists if there is one. So stamp
    each row with the time at which its window ended, not began.

    Parameters
    ----------
    features : DataFrame
        A row for each window, in any order.
    by : column name, list of names or None
        What identifies a subject.
    time : column name
        Dates, or durations such as age.
    every : duration, default="6h"
        The time between epochs, counted from local midnight, or from 0 for durations. Text times
        with differing offsets count as UTC.
    lookback : duration, default="12h"
        How far back an epoch sees.
    quantile : float or dict, default=0.1
        The quantile of every numeric column, ignoring NaN. A dict gives one for each column to
        summarise, such as ``{"sampen": 0.1, "skew": 0.9}``.

    Returns
    -------
    pandas.DataFrame
        A row for each subject and epoch: the `by` columns, `time`, the quantiles, and every other
        column as of the epoch's last row. Columns that hold series are left out.

    Examples
    --------
    >>> import pandas as pd
    >>> from skentropy.evaluation import summarize_epochs
    >>> age = pd.to_timedelta([1, 5, 7], unit="h")
    >>> features = pd.DataFrame({"infant": 1, "age": age, "sampen": [1.0, 2.0, 4.0]})
    >>> summarize_epochs(features, by="infant", time="age", quantile=0.5)
       infant             age  sampen
    0       1 0 days 06:00:00     1.5
    1       1 0 days 12:00:00     2.0
    2       1 0 days 18:00:00     4.0
    """
    spacing, reach = duration("every", every), duration("lookback", lookback)
    frame = as_frame(features, "features")
    column_of(frame, time, "time")
    plain = [name for name, column in frame.items() if not holds_series(column)]
    timeline = Timeline(frame[plain], by, time)
    if not isinstance(quantile, Mapping):
        quantile = dict.fromkeys(timeline.signal_names(None), quantile)

    ticks = timeline.ticks()
    grid = _grid(timeline.times, spacing, reach)
    grid_ticks = ticks_of(grid, time)
    first, stop = np.searchsorted(grid_ticks, [ticks, ticks + reach.value])
    numbers, starts = timeline.occupied(first, stop)
    stops = timeline.search(timeline.groups[starts], grid_ticks[numbers], "right")

    columns = {time: grid[numbers]}
    for name, share in quantile.items():
        column_of(timeline.frame, name, "quantile")
        windows = Windows(timeline.signal(name), np.column_stack([starts, stops]))
        columns[name] = Sorted(windows).quantiles(real_number("quantile", share, 0, 1))
    return timeline.table_at(stops - 1, columns)


def _grid(times: Any, spacing: pd.Timedelta, reach: pd.Timedelta) -> pd.Index:
    """Return every time of an epoch that could see one of these times."""
    if times.empty:
        return times
    zone = getattr(times, "tz", None)
    clock = times.tz_localize(None) if zone else times
    margin = pd.Timedelta("2h")  # more than a clock change
    span = pd.date_range if isinstance(times, pd.DatetimeIndex) else pd.timedelta_range
    grid = span((clock.min() - margin).floor(spacing), clock.max() + reach + margin, freq=spacing)
    if not zone:
        return grid
    summer, winter = (
        grid.tz_localize(zone, ambiguous=np.full(len(grid), is_summer), nonexistent="shift_forward")
        for is_summer in (True, False)
    )
    return summer.append(winter).unique().sort_values()


def label_epochs(
    epochs: Any,
    events: Any,
    *,
    by: Hashable | Sequence[Hashable] | None,
    time: Hashable,
    horizon: str | pd.Timedelta = "24h",
    exclude_after: str | pd.Timedelta | None = "14D",
    exclude_first: str | pd.Timedelta | None = None,
    origin: Hashable | None = None,
) -> pd.DataFrame:
    """Label each epoch by whether an event follows, and drop those that should not be judged.

    Parameters
    ----------
    epochs : DataFrame
        A row for each epoch, as from `summarize_epochs`.
    events : DataFrame
        A row for each event, with the same `by` and `time` columns.
    by : column name, list of names or None
        What identifies a subject.
    time : column name
        Dates, or durations such as age.
    horizon : duration, default="24h"
        An epoch at time t is positive if its subject has an event in ``(t, t + horizon]``.
    exclude_after : duration or None, default="14D"
        Drop the epochs from an event up to this long after it, both ends included.
    exclude_first : duration, optional
        Drop the epochs less than this long after the origin. Lake left out ``"7D"`` of life.
    origin : column name, optional
        The column of `epochs` that holds each subject's birth or admission. Defaults to 0 if the
        times are durations, and otherwise to the subject's first epoch.

    Returns
    -------
    pandas.DataFrame
        The epochs that remain, in their order and with their index, and a column ``label`` of 0
        and 1.

    Examples
    --------
    >>> import pandas as pd
    >>> from skentropy.evaluation import label_epochs
    >>> epochs = pd.DataFrame({"infant": 1, "age": pd.to_timedelta([6, 8, 9, 10, 30], unit="D")})
    >>> events = pd.DataFrame({"infant": [1], "age": [pd.Timedelta("9.5D")]})
    >>> label_epochs(epochs, events, by="infant", time="age", exclude_first="7D")
       infant     age  label
    1       1  8 days      0
    2       1  9 days      1
    4       1 30 days      0
    """
    ahead = duration("horizon", horizon)
    table, events = as_frame(epochs, "epochs"), as_frame(events, "events")
    if "label" in table.columns:
        raise ValueError("The epochs get a column 'label', so rename or drop their own.")
    times = read_times(column_of(table, time, "time"))
    subjects, event_subjects = _shared_codes(table, events, names_in(by))
    strays = np.flatnonzero(~np.isin(event_subjects, subjects))
    if strays.size and len(table):
        first = [column_of(events, name, "by").tolist()[strays[0]] for name in names_in(by)]
        warn(
            f"{strays.size} of {len(events)} events, the first of subject {first}, belong to no "
            "subject of the epochs, and label nothing. Check that both tables write ids alike."
        )
    own = pd.DataFrame({"subject": subjects, "tick": ticks_of(times, time)})
    event_ticks = _ticks_like(times, events, time, "time")
    theirs = pd.DataFrame({"subject": event_subjects, "tick": event_ticks}).sort_values("tick")
    theirs["event"] = theirs.tick.astype("Int64")
    in_order = own.sort_values("tick")

    def event_within(span: pd.Timedelta, direction: str) -> Any:
        nearest = pd.merge_asof(
            in_order,
            theirs,
            on="tick",
            by="subject",
            direction=direction,
            allow_exact_matches=direction == "backward",
        )
        close = ((nearest.event - nearest.tick).abs() <= span.value).fillna(False)
        return close.set_axis(in_order.index).sort_index().to_numpy(bool)

    kept = np.ones(len(table), bool)
    if exclude_after is not None:
        kept &= ~event_within(duration("exclude_after", exclude_after, zero=True), "backward")
    if exclude_first is not None:
        if origin is not None:
            start = _ticks_like(times, table, origin, "origin")
        elif isinstance(times, pd.TimedeltaIndex):
            start = np.zeros(len(table), np.int64)
        else:
            start = own.groupby("subject").tick.transform("min").to_numpy()
        kept &= (
            own.tick.to_numpy() - start >= duration("exclude_first", exclude_first, zero=True).value
        )
    return table.assign(label=event_within(ahead, "forward").astype(np.int64))[kept]


def _ticks_like(times: pd.Index, frame: pd.DataFrame, name: Hashable, option: str) -> Any:
    """Read another column of times, which must be on the same clock as the epochs'."""
    if frame.empty:
        return np.empty(0, np.int64)
    other = read_times(column_of(frame, name, option, "events" if option == "time" else "epochs"))
    kinds = [(type(each), getattr(each, "tz", None) is None) for each in (times, other)]
    if kinds[0] != kinds[1] and len(times):
        raise ValueError(
            f"The epochs' times are {times.dtype}, and cannot be compared with those of column "
            f"{name!r}, which are {other.dtype}. Make both durations, or both dates, with a time "
            "zone in both or in neither."
        )
    return ticks_of(other, name)


def _shared_codes(
    epochs: pd.DataFrame, events: pd.DataFrame, by: list[Hashable]
) -> tuple[Any, Any]:
    """Number the subjects of both tables alike."""
    ids = pd.DataFrame(index=range(len(epochs) + len(events)))
    tables = {"epochs": epochs, "events": events}
    for name in by:
        sides = [
            column_of(frame, name, "by", title) for title, frame in tables.items() if len(frame)
        ]
        for side in sides:
            refuse_missing(side, "subject id")
        if len({isinstance(side.iloc[0], str) for side in sides}) > 1:
            raise ValueError(
                f"The ids in column {name!r} are text in one table and not in the other, so no "
                "event would find its subject. Give both one dtype."
            )
        ids[name] = [value for side in sides for value in side.tolist()]
    codes = group_codes(ids, by)
    return codes[: len(epochs)], codes[len(epochs) :]

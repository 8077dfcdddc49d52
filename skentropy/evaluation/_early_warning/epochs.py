"""Summarise features at regular times."""

from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from ..._batches.windows import Windows
from ..._counting.sorting import Sorted
from ..._input.cells import holds_series
from ..._input.checks import duration, real_number, whole_number
from ..._messages.warning import one_call
from ..._tables import advice as table_advice
from ..._tables.clocks.timeline import Timeline
from ..._tables.placing.schedule import DAY, Schedule
from ..._tables.reading.frames import as_frame, column_of
from ..._tables.reading.times import ticks_of
from ..._typing import Floats, Ints
from .. import _advice

_SORTED_AT_ONCE = 1 << 16  # points


@one_call()
def summarize_epochs(
    features: Any,
    *,
    by: Hashable | Sequence[Hashable] | None,
    time: Hashable,
    every: str | pd.Timedelta = "6h",
    lookback: str | pd.Timedelta = "12h",
    quantile: float | Mapping[Hashable, float] = 0.1,
    min_rows: int = 1,
) -> pd.DataFrame:
    """Summarise features at regular times (epochs), by a quantile over the recent past.

    An epoch at time t uses the rows in ``(t - lookback, t]``, and exists if there are at least
    `min_rows` of them. So the time of each row must be the time at which its window ended;
    ``time="start"`` gives a `DataQualityWarning`. The defaults follow Lake et al.: every 6 hours,
    the 10th percentile of the past 12 hours.

    Parameters
    ----------
    features : DataFrame
        A row for each window, in any order.
    by : column name, list of names or None
        The columns that identify a subject.
    time : column name
        Dates, or durations such as age.
    every : duration, default="6h"
        The time between epochs, counted on the local clock from the midnight before the subject's
        first row, or from 0 for durations.
    lookback : duration, default="12h"
        The length of the past period that an epoch summarises.
    quantile : float or dict, default=0.1
        The quantile of every numeric column, ignoring NaN. A dict gives one for each column to
        summarise, such as ``{"sampen": 0.1, "skew": 0.9}``.
    min_rows : int, default=1
        The minimum number of rows for an epoch, so that a single window does not represent the
        whole period. A column with fewer non-missing values than this gets NaN.

    Returns
    -------
    pandas.DataFrame
        A row for each subject and epoch: the `by` columns, `time`, the quantiles, and every other
        column as of the epoch's last row. Columns that hold series are left out.

    See Also
    --------
    skentropy.evaluation.label_epochs : Label each epoch by whether an event follows.
    skentropy.plotting.EntropyTrendDisplay : Plot one subject's features and epochs.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.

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
    fewest = whole_number("min_rows", min_rows)
    frame = as_frame(features, "features")
    _advice.warn_of_start_times(frame, column_of(frame, time, "time"))
    plain = [name for name, column in frame.items() if not holds_series(column)]
    timeline = Timeline(frame[plain], by, time)
    table_advice.warn_of_steps_back(timeline)
    if not isinstance(quantile, Mapping):
        quantile = dict.fromkeys(timeline.signal_names(None), quantile)

    groups, ticks, bounds = _epochs(timeline, spacing.value, reach.value, fewest)
    columns = {time: timeline.needed_clock().times_at(groups, ticks)}
    for name, share in quantile.items():
        column_of(timeline.frame, name, "quantile")
        epochs = Windows(timeline.signal(name), bounds)
        columns[name] = _quantiles(epochs, real_number("quantile", share, 0, 1), fewest)
    return timeline.table_at(bounds[:, 1] - 1, columns)


def _quantiles(epochs: Windows, share: float, fewest: int) -> Floats:
    """Sort a few epochs at a time, since together they may hold each row hundreds of times."""
    result = np.empty(len(epochs))
    firsts = np.flatnonzero(np.diff(np.cumsum(epochs.lengths) // _SORTED_AT_ONCE, prepend=-1))
    for first, stop in pairwise([*firsts.tolist(), len(epochs)]):
        values = Sorted(epochs[first:stop])
        result[first:stop] = np.where(values.n_present >= fewest, values.quantiles(share), np.nan)
    return result


def _epochs(timeline: Timeline, spacing: int, reach: int, fewest: int) -> tuple[Ints, Ints, Ints]:
    """Return the group, time and rows of each epoch that sees enough rows, in order.

    Unless `spacing` divides a day, subjects who began on different days have different times.
    """
    clock = timeline.needed_clock()
    first = ticks_of(clock.times[clock.groups.firsts], timeline.time)
    period = DAY if isinstance(clock.times, pd.DatetimeIndex) else spacing
    origins = (first + clock.offsets(np.arange(len(first)), first)) // period * period
    schedule = Schedule(clock, spacing, origins, is_local=True)
    groups, numbers = schedule.near_rows(0, reach, "epochs", "`every`")
    ticks, again = schedule.ticks(groups, numbers)
    groups, ticks = np.append(groups, groups[again > ticks]), np.append(ticks, again[again > ticks])
    order = np.lexsort([ticks, timeline.ranks[groups]])
    groups, ticks = groups[order], ticks[order]
    bounds = np.column_stack([clock.search(groups, ticks - k, after=True) for k in (reach, 0)])
    kept = bounds[:, 1] - bounds[:, 0] >= fewest
    kept[1:] &= (ticks[1:] != ticks[:-1]) | (groups[1:] != groups[:-1])  # in a skipped hour
    return groups[kept], ticks[kept], bounds[kept]

"""What a monitor would do to a ward: events caught, false alarms, and time gained."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..._input.checks import bad_option, duration, probability
from ..._input.numbers import as_floats, refuse_infinite
from ..._kernels.scores.alarms import sound_alarms
from ..._messages.progress import progress
from ..._messages.warning import one_call
from ..._tables.reading.frames import column_of
from ..._typing import Floats, Ints
from .events import TimedRows
from .ratios import median, rate, share

_MEASURES = "event_recall", "alarm_precision", "false_alarms_per_day", "median_lead_time"
_DAY = pd.Timedelta("1D").value
_HOLE = 10  # usual steps
_N_THRESHOLDS, _N_SHOWN = 100, 10


@dataclass(frozen=True, eq=False, repr=False)
class AlarmResult:
    """The result of `evaluate_alarms`. It prints as a short report.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each ``threshold``. ``event_recall`` is the fraction of events with a true alarm,
        and ``alarm_precision`` the fraction of alarms that are true. ``false_alarms_per_day`` is
        per subject and day. ``median_lead_time`` is the median time from a detected event's first
        true alarm to the event. Each has a confidence interval, in the columns that add ``_ci_low``
        and ``_ci_high`` to its name; it is NaN if only one subject contributes. The counts are
        ``n_alarms``, ``n_false_alarms`` and ``n_events_caught``.
    n_events, n_groups, n_positive_groups : int
        The number of events, of subjects, and of subjects with an event.
    n_unwatched : int
        The number of events with no score in the horizon before them. They count as missed.
    n_days : float
        The days of monitoring, over all subjects.
    horizon, silence : pandas.Timedelta
        As given.
    confidence : float
        The level of the confidence intervals.

    See Also
    --------
    skentropy.evaluation.evaluate_alarms : Computes this result.
    skentropy.plotting.AlarmCurveDisplay : Plot it.
    """

    table: pd.DataFrame
    n_events: int
    n_groups: int
    n_unwatched: int
    n_days: float
    horizon: pd.Timedelta
    silence: pd.Timedelta
    confidence: float
    n_positive_groups: int | None = None

    def __repr__(self) -> str:
        rows = np.unique(np.linspace(0, len(self.table) - 1, _N_SHOWN).round().astype(int))
        table, shown = self.table.iloc[rows], {}
        for name in _MEASURES:
            values = table[[name, f"{name}_ci_low", f"{name}_ci_high"]]
            if name == "median_lead_time":
                name, values = f"{name}, hours", values / pd.Timedelta("1h")
            shown[name] = ["{:.3g} ({:.3g} to {:.3g})".format(*row) for row in values.to_numpy()]
        lines = [
            f"{self.n_events:,} events in {self.n_days:,.1f} days of {self.n_groups:,} subjects, "
            f"with {self.confidence * 100:g}% intervals by subject",
            pd.DataFrame({"threshold": table.threshold.map("{:.4g}".format), **shown}).to_string(
                index=False
            ),
        ]
        if self.n_positive_groups:
            lines.append(f"The events are those of {self.n_positive_groups:,} subjects")
        if self.n_unwatched:
            lines.append(f"{self.n_unwatched:,} events have no score before them in the horizon")
        if len(rows) < len(self.table):
            lines.append(f".table has all {len(self.table)} thresholds")
        return "\n".join(lines)


@one_call()
def evaluate_alarms(
    scores: Any,
    events: Any,
    *,
    by: Hashable | Sequence[Hashable] | None,
    time: Hashable,
    score: Hashable,
    horizon: str | pd.Timedelta,
    silence: str | pd.Timedelta,
    thresholds: Any = None,
    confidence: float = 0.95,
) -> AlarmResult:
    """Simulate the alarms of a monitor from risk scores, and evaluate them at each threshold.

    An alarm sounds when the score reaches the threshold, unless the previous alarm was less than
    `silence` ago. An alarm at time t is true if its subject has an event in ``(t, t + horizon]``.
    Event recall is the fraction of events with a true alarm, and alarm precision is the fraction of
    alarms that are true.

    Each row counts as monitored time until the subject's next row. The last row, and a row before a
    gap of more than ten times the subject's median time between rows, count as one median time. So
    drop the rows that should not be evaluated, as `label_epochs` does with those after an event.

    Parameters
    ----------
    scores : DataFrame
        A row for each time at which a subject was scored, in any order.
    events : DataFrame
        A row for each event, with the same `by` and `time` columns. Those of subjects who are not
        in `scores` are left out, with a warning.
    by : column name, list of names or None
        The columns that identify a subject.
    time : column name
        Dates, or durations such as age.
    score : column name
        The risk score, higher when the event is more likely. A model's scores should be
        out-of-fold. A row with NaN is a time without monitoring.
    horizon : duration
        How long before an event an alarm counts as true.
    silence : duration
        How long the monitor stays silent after an alarm. With ``"0s"``, every row can give an
        alarm.
    thresholds : float or list of floats, optional
        Defaults to the values of the scores, or to about 100 of their quantiles, spaced more
        closely at the high end. A threshold chosen from this table will perform worse on new data
        than the table shows.
    confidence : float, default=0.95
        The level of the confidence intervals. They treat the scores as fixed.

    Returns
    -------
    AlarmResult

    See Also
    --------
    skentropy.evaluation.AlarmResult : The fields of the result.
    skentropy.plotting.AlarmCurveDisplay : Plot event recall against false alarms.
    skentropy.evaluation.sepsis_utility : The alarm score of the 2019 PhysioNet challenge.

    References
    ----------
    - Hyland SL, et al. (2020). Early prediction of circulatory failure in the intensive care unit
      using machine learning. *Nat Med* 26:364-373.

    Examples
    --------
    >>> import pandas as pd
    >>> from skentropy.evaluation import evaluate_alarms
    >>> hours = pd.to_timedelta(range(6), unit="h")
    >>> scores = pd.DataFrame({"bed": 1, "time": hours, "risk": [9, 1, 1, 7, 8, 9]})
    >>> events = pd.DataFrame({"bed": [1], "time": [pd.Timedelta("6h")]})
    >>> options = {"by": "bed", "time": "time", "score": "risk", "horizon": "4h", "silence": "3h"}
    >>> table = evaluate_alarms(scores, events, **options, thresholds=5).table
    >>> table[["event_recall", "alarm_precision", "false_alarms_per_day", "median_lead_time"]]
       event_recall  alarm_precision  false_alarms_per_day median_lead_time
    0           1.0              0.5                   4.0  0 days 03:00:00
    """
    ahead, pause = duration("horizon", horizon), duration("silence", silence, zero=True)
    level = probability("confidence", confidence)
    rows = TimedRows(scores, by, time, "scores")
    values = as_floats(column_of(rows.table, score, "score", "scores"), f"Column {score!r}")
    refuse_infinite(values, f"Column {score!r}")
    if values.ndim != 1 or np.isnan(values).all():
        raise ValueError(f"Column {score!r} must hold a number in each row, and not only NaN.")
    ward = _Ward(rows, values, rows.events(events), ahead)
    levels, found = _thresholds(thresholds, ward.scores), []
    with progress(len(levels), "Alarms", "threshold") as advance:
        for threshold in levels.tolist():
            found.append({"threshold": threshold, **ward.count(threshold, pause, level)})
            advance(1)
    table = pd.DataFrame(found)
    for name in table.filter(like="lead_time"):
        table[name] = pd.to_timedelta(table[name], unit="ns")
    n_unwatched = int(np.count_nonzero(ward.first == ward.stop))
    return AlarmResult(
        table,
        len(ward.first),
        len(ward.days),
        n_unwatched,
        ward.days.sum(),
        ahead,
        pause,
        level,
        len(np.unique(ward.event_subjects)),
    )


def _thresholds(given: Any, scores: Floats) -> Floats:
    if given is not None:
        values = as_floats(np.atleast_1d(given), "thresholds")
        if values.ndim != 1 or not values.size or np.isnan(values).any():
            raise bad_option("thresholds", given, "a number, or a list of numbers")
        return values
    values = np.unique(scores)
    if len(values) <= _N_THRESHOLDS:
        return values
    count = _N_THRESHOLDS // 2
    above = np.append(np.linspace(1, 0, count), np.geomspace(1, 1 / len(scores), count))
    return np.unique(np.quantile(scores, 1 - above, method="nearest"))


class _Ward:
    """The scored rows in order of subject and time, and the rows that could catch each event."""

    def __init__(
        self, rows: TimedRows, scores: Floats, events: pd.DataFrame, horizon: pd.Timedelta
    ) -> None:
        order = np.lexsort([rows.ticks, rows.subjects])
        scored = np.flatnonzero(~np.isnan(scores[order]))
        order, after_nan = order[scored], np.diff(scored, prepend=-1) > 1
        self.scores, self.horizon = scores[order], horizon
        self.ticks, self.subjects = rows.ticks[order], rows.subjects[order]
        self.is_false = ~rows.has_event_within(events, horizon, "forward")[order]
        self.days = _days_watched(self.ticks, self.subjects, after_nan, rows.subjects.max() + 1)

        self.event_ticks, self.event_subjects = events.tick.to_numpy(), events.subject.to_numpy()
        keys = np.rec.fromarrays([self.subjects, self.ticks])
        self.first, self.stop = (
            np.searchsorted(keys, np.rec.fromarrays([self.event_subjects, self.event_ticks - back]))
            for back in (horizon.value, 0)
        )

    def count(self, threshold: float, silence: pd.Timedelta, confidence: float) -> dict[str, Any]:
        """Return a row of the table."""
        alarms = sound_alarms(self.scores, self.ticks, self.subjects, threshold, silence.value)
        earliest = np.append(alarms, len(self.scores))[np.searchsorted(alarms, self.first)]
        caught = earliest < self.stop
        leads = (self.event_ticks[caught] - self.ticks[earliest[caught]]).astype(np.float64)
        n_events, n_caught, n_alarms, n_false = (
            np.bincount(subjects, minlength=len(self.days))
            for subjects in (
                self.event_subjects,
                self.event_subjects[caught],
                self.subjects[alarms],
                self.subjects[alarms[self.is_false[alarms]]],
            )
        )
        estimates = (
            share(n_caught, n_events, confidence),
            share(n_alarms - n_false, n_alarms, confidence),
            rate(n_false, self.days, confidence),
            median(leads, self.event_subjects[caught], self.horizon.value, confidence),
        )
        return {
            name + suffix: float(estimate[place])
            for name, estimate in zip(_MEASURES, estimates, strict=True)
            for place, suffix in enumerate(["", "_ci_low", "_ci_high"])
        } | {
            "n_alarms": n_alarms.sum(),
            "n_false_alarms": n_false.sum(),
            "n_events_caught": n_caught.sum(),
        }


def _days_watched(ticks: Ints, subjects: Ints, after_nan: Any, n_subjects: int) -> Floats:
    """Return each subject's days. One with a single time takes the median step of the others."""
    steps = np.where(np.diff(subjects, prepend=-1), np.nan, np.diff(ticks, prepend=ticks[:1]))
    moves = pd.Series(np.where(steps > 0, steps, np.nan))
    if moves.isna().all():
        raise ValueError(
            "No subject has scores at two times, so the time monitored is unknown. Check that "
            "`by` names the subject, and `time` the time of each score."
        )
    usual = moves.groupby(subjects).transform("median").fillna(moves.median()).to_numpy()
    # NaNs between scores at their usual step, as from `RollingTransformer(step=...)`, are no pause.
    longest = np.where(after_nan, 1.5, _HOLE) * usual
    return np.bincount(subjects, np.where(steps <= longest, steps, usual), n_subjects) / _DAY

"""Label epochs by what follows them."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..._input.cells import is_frame
from ..._input.checks import bad_option, duration, flag, one_of
from ..._messages.warning import one_call
from ..._typing import Ints
from .. import _advice
from .events import TimedRows

_RULES = ("exclude_after", "exclude_first", "follow_up")


@one_call()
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
    follow_up: Any = None,
    follow_up_drops: str | None = None,
    keep_excluded: bool = False,
) -> pd.DataFrame:
    """Label each epoch by whether an event follows, and drop the epochs that are excluded.

    The defaults follow the study of neonatal sepsis by Lake et al.: a prediction horizon of 24
    hours, and no epochs in the 14 days after an event.

    Parameters
    ----------
    epochs : DataFrame
        A row for each epoch, as from `summarize_epochs`.
    events : DataFrame
        A row for each event, with the same `by` and `time` columns.
    by : column name, list of names or None
        The columns that identify a subject.
    time : column name
        Dates, or durations such as age.
    horizon : duration, default="24h"
        An epoch at time t is positive if its subject has an event in ``(t, t + horizon]``.
    exclude_after : duration or None, default="14D"
        Drop the epochs from an event up to this long after it, both ends included.
    exclude_first : duration, optional
        Drop the epochs less than this long after the origin. Lake et al. excluded the first week of
        life, ``"7D"``.
    origin : column name, optional
        The column of `epochs` that holds each subject's birth or admission. Defaults to 0 if the
        times are durations, and otherwise to the subject's first epoch.
    follow_up : column name, DataFrame, Series or dict, optional
        The end of each subject's observation (the censoring time): a column of `epochs`, a table
        with the `by` and `time` columns, or times by subject id. Leave it out if the risk ends at
        discharge.
    follow_up_drops : {"both", "negatives"}, optional
        Which epochs are dropped if their horizon extends past the end of follow-up. Use "both"
        (positives and negatives) if the end does not depend on the event, as when a study closes.
        Use "negatives" if the recording stops at the event; this increases the fraction of
        positives. The default is "negatives", with a warning if that fraction increases by more
        than a tenth.
    keep_excluded : bool, default=False
        Return every epoch, with a column ``excluded``. It names the first option that excludes the
        epoch, and is missing for the epochs that are kept. Its ``value_counts()`` give the numbers
        for a study's flow chart.

    Returns
    -------
    pandas.DataFrame
        The epochs that remain, in their order and with their index, and a column ``label`` of 0
        and 1.

    See Also
    --------
    skentropy.evaluation.summarize_epochs : Make the epochs.
    skentropy.evaluation.roc_auc_ci : Evaluate a score against the labels.
    skentropy.evaluation.evaluate_roc : Evaluate a classifier against the labels.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.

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
    rows = TimedRows(epochs, by, time, "epochs")
    drops = one_of("follow_up_drops", follow_up_drops, (None, "both", "negatives"))
    if drops and follow_up is None:
        raise ValueError("follow_up_drops needs follow_up, the end of each subject's observation.")
    for name in ("label", "excluded")[: 1 + flag("keep_excluded", keep_excluded)]:
        if name in rows.table.columns:
            raise ValueError(f"The epochs get a column {name!r}, so rename or drop their own.")
    own = rows.events(events)
    positive = rows.has_event_within(own, ahead, "forward")

    excluded = np.full(len(positive), -1)  # the first of the `_RULES` that applies
    if exclude_first is not None:
        span = duration("exclude_first", exclude_first, zero=True)
        excluded[rows.ticks - _origins(rows, origin) < span.value] = _RULES.index("exclude_first")
    if exclude_after is not None:
        span = duration("exclude_after", exclude_after, zero=True)
        excluded[rows.has_event_within(own, span, "backward")] = _RULES.index("exclude_after")
    if follow_up is not None:
        before, unseen = excluded < 0, _ends(rows, follow_up) - rows.ticks < ahead.value
        excluded[before & unseen & (~positive | (drops == "both"))] = _RULES.index("follow_up")
        _advice.warn_of_follow_up(positive[before], positive[excluded < 0], drops)
    table = rows.table.assign(label=positive.astype(np.int64))
    if keep_excluded:
        return table.assign(excluded=pd.Categorical.from_codes(excluded, pd.Index(_RULES)))
    return table[excluded < 0]


def _origins(rows: TimedRows, origin: Hashable | None) -> Ints:
    if origin is not None:
        return rows.ticks_in(origin, "origin")
    if isinstance(rows.times, pd.TimedeltaIndex):
        return np.zeros_like(rows.ticks)
    return pd.Series(rows.ticks).groupby(rows.subjects).transform("min").to_numpy()


def _ends(rows: TimedRows, follow_up: Any) -> Ints:
    """Return the end of observation of each row's subject."""
    if isinstance(follow_up, pd.Series):
        _refuse_row_numbers(follow_up.index, rows)
    if isinstance(follow_up, Mapping | pd.Series):
        follow_up = _as_table(pd.Series(follow_up), rows)
    if not is_frame(follow_up):
        if not isinstance(follow_up, Hashable):
            allowed = "a column name, a table of subjects and times, or times by subject id"
            raise bad_option("follow_up", type(follow_up), allowed)
        return rows.ticks_in(follow_up, "follow_up")
    ends = rows.match(follow_up, "follow_up").query("subject >= 0").drop_duplicates()
    counts = np.bincount(ends.subject, minlength=len(rows.subjects))[rows.subjects]
    if (counts != 1).any():
        row = int((counts != 1).argmax())
        raise ValueError(
            f"follow_up has {counts[row]} times for subject {rows.ids_at(row)}. Give "
            "one for each subject of the epochs."
        )
    return ends.set_index("subject").tick.loc[rows.subjects].to_numpy()


def _refuse_row_numbers(keys: pd.Index, rows: TimedRows) -> None:
    """Raise if the keys could be the numbers of rows, which would pass for numbered subjects."""
    if keys.dtype.kind in "iu" and list(keys.names) != rows.by:
        raise ValueError(
            "The index of follow_up could number rows or subjects. For a time in each row, make "
            "it a column of epochs and give its name. For times by subject, name the index, with "
            f"follow_up.rename_axis({rows.by!r})."
        )


def _as_table(times: pd.Series, rows: TimedRows) -> pd.DataFrame:
    if times.index.nlevels != len(rows.by):
        raise ValueError(
            f"The keys of follow_up must be the ids in by={rows.by!r}. Or name a column of epochs."
        )
    return times.rename_axis(rows.by).to_frame(rows.time).reset_index()

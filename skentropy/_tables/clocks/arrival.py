"""Tell beats that were stamped late, as they arrived, from rows that are out of order.

Sorting rows that were out of order makes each step fit its interval. Sorting a late stamp puts its
beat among later ones, closer to them than the intervals allow.
"""

import numpy as np

from ..._typing import Floats, Ints
from ..reading.groups import Groups

# In beats. tests/tables/test_thresholds.py has a case on either side of each.
_MOST_LATE = 16  # a longer step back is a clock that was set, or a file in the wrong place
_LEAST_CROWDING = 0.5  # for each step back: a late stamp gives one, and a row out of place none


def stamps_in_order(times: Floats, lengths: Floats, groups: Groups, falls: Ints) -> Ints | None:
    """Return the row whose time counts for each row, or None if no group was stamped late.

    `times` and the intervals' `lengths` are in the order of recording, and in one unit. The times
    fall at the rows `falls`. After a late stamp, a row counts as at the latest time before it.
    """
    stamps = None
    for group in np.unique(groups.of(falls)):
        rows = slice(groups.firsts[group], groups.stops[group])
        if (own := _stamps(times[rows], lengths[rows])) is not None:
            stamps = np.arange(groups.n_rows) if stamps is None else stamps
            stamps[rows] = rows.start + own
    return stamps


def _stamps(times: Floats, lengths: Floats) -> Ints | None:
    if not (lengths > 0).any() or not np.isfinite(times).all():
        return None
    beat, steps = np.median(lengths[lengths > 0]), np.diff(times)
    # A long step back begins a new part. Sorting places the parts, and leaves each one's order.
    is_long = -steps > _MOST_LATE * beat
    parts = np.append(0, np.cumsum(is_long))
    order = np.lexsort([times, parts])
    stamps = order[np.maximum.accumulate(np.argsort(order))]
    if (times[stamps] - times).max() > _MOST_LATE * beat:
        return None
    n_late = np.count_nonzero((steps < 0) & ~is_long)
    is_new, beats = (np.diff(order) != 1) & ~is_long, lengths[order]
    # A row's time may be the end of its interval or the start.
    crowding = min(
        np.fmax(np.minimum(each, beat) - np.diff(times[order]), 0)[is_new].sum()
        for each in (beats[1:], beats[:-1])
    )
    return stamps if crowding > _LEAST_CROWDING * beat * n_late else None

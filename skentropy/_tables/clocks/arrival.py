"""Tell beats that were stamped late, as they arrived, from rows that are out of order.

Sorting rows that were out of order makes each step fit its interval. Sorting a late stamp puts its
beat among later ones, closer to them than the intervals allow.
"""

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats, Ints
from ..reading.groups import Groups

# In beats. tests/tables/test_thresholds.py has a case on either side of each.
_MOST_LATE = 16  # a longer step back is a clock that was set, or a file in the wrong place
_LEAST_CROWDING = 0.5  # for each step back: a late stamp gives one, and a row out of place none


def stamped_late(times: Floats, lengths: Floats, groups: Groups, falls: Ints) -> NDArray[np.bool_]:
    """Tell which groups have their beats in order, though their times fall at these rows.

    `times` and the intervals' `lengths` are in the order of recording, and in one unit.
    """
    n_falls = np.bincount(groups.of(falls), minlength=len(groups))
    is_late = np.zeros(len(groups), bool)
    for group in np.flatnonzero(n_falls):
        rows = slice(groups.firsts[group], groups.stops[group])
        own, beats = times[rows], lengths[rows]
        if not (beats > 0).any() or not np.isfinite(own).all():
            continue
        beat = np.median(beats[beats > 0])
        if (np.maximum.accumulate(own) - own).max() > _MOST_LATE * beat:
            continue
        order = own.argsort(kind="stable")
        steps, beats, is_new = np.diff(own[order]), beats[order], np.diff(order) != 1
        # A row's time may be the end of its interval or the start.
        crowding = min(
            np.fmax(np.minimum(each, beat) - steps, 0)[is_new].sum()
            for each in (beats[1:], beats[:-1])
        )
        is_late[group] = crowding > _LEAST_CROWDING * beat * n_falls[group]
    return is_late

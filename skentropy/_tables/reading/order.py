"""Put each group's rows in the order of time."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._typing import Ints
from .groups import Groups
from .rows import Rows
from .times import numbers_of

# A table is newest first if its times fall over this many times as often as they rise. A shuffled
# one has as many of each, and one that is newest first has rises only where rows came late.
_NEWEST_FIRST = 4


class StepsBack(NamedTuple):
    """The times as recorded, group by group; the table's row of each; and where they step back."""

    times: pd.Index
    rows: Ints
    falls: Ints


def in_time_order(
    source: Rows, groups: Groups, order: Ints | None
) -> tuple[Ints | None, StepsBack | None]:
    """Sort each group's rows by time. `order` lists them by group, or is None if they are so.

    Rows with equal times stay as they were recorded, which in a newest-first table is backwards.
    """
    numbers = numbers_of(source.times)
    values = numbers if order is None else numbers[order]
    if not (falls := _where(values[1:] < values[:-1], groups)).size:
        return order, None
    order = np.arange(groups.n_rows) if order is None else order
    n_falls, n_rises = (
        np.bincount(groups.of(rows), minlength=len(groups))
        for rows in (falls, _where(values[1:] > values[:-1], groups))
    )
    # One fall may be only two files in the wrong order, so such a group goes with the rest.
    all_backwards = n_falls.sum() > max(_NEWEST_FIRST * n_rises.sum(), 1)
    backwards = np.where(
        n_falls > 1, n_falls > _NEWEST_FIRST * n_rises, all_backwards & (n_rises == 0)
    )
    if backwards.any():
        mirrors = np.repeat(backwards * (groups.firsts + groups.stops - 1), groups.sizes)
        order = order[np.abs(mirrors - np.arange(groups.n_rows))]
        values = numbers[order]
        if not (falls := _where(values[1:] < values[:-1], groups)).size:
            return order, None

    rows = order.copy() if source.filled is None else source.filled[order]
    steps_back = StepsBack(source.times[order], rows, falls)
    return sorted_at_falls(order, values, groups, falls), steps_back


def sorted_at_falls(order: Ints, values: Any, groups: Groups, falls: Ints) -> Ints:
    """Sort `order` in place by the values, within each group that has a fall."""
    unsorted = np.flatnonzero(np.bincount(groups.of(falls)))
    for own in map(slice, groups.firsts[unsorted].tolist(), groups.stops[unsorted].tolist()):
        order[own] = order[own][values[own].argsort(kind="stable")]
    return order


def _where(from_row_before: Any, groups: Groups) -> Ints:
    """Turn comparisons of successive rows into row numbers, except across two groups."""
    from_row_before[groups.firsts[1:] - 1] = False
    return np.flatnonzero(from_row_before) + 1

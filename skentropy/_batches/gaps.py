"""Gaps in time, as NaNs that say what they stand for.

Each absent row is a NaN, so code that knows nothing of this counts it as a missing point. The
spare bits of that NaN add what a plain one cannot say. There are two kinds:

- `ABSENT` is one absent row. It stays when missing points are dropped.
- A break says that the lag across the gap is unknown, so no template may step over it, whatever
  the delay. It stands for one row, or for all that a very long gap has no room to write out.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernels.signal.filters import GAP_MASK, GAP_TAG
from .._typing import Floats, Ints

ABSENT = np.int64(GAP_TAG).view(np.float64)
MOST_ROWS = 2**31 - 1  # the low bits count the rows of a break
LEAST_NANS = 64  # in a long gap: enough for usual delays, even in a copy that has lost the mark
_IN_LONG_GAP = 2**31
_LONG_BREAK = 50  # rows; release 0.2.0 had no bit for a long gap


def breaks(n_rows: Any, *, long: bool = False) -> Floats:
    """Return a break for each number of absent rows, which may be part of a long gap."""
    rows = np.clip(n_rows, 1, MOST_ROWS).astype(np.int64)
    return (rows | GAP_TAG | long * _IN_LONG_GAP).view(np.float64)


def is_gap(points: Floats) -> NDArray[np.bool_]:
    """Tell the absent rows of either kind from the other points, present or missing."""
    return points.view(np.int64) & GAP_MASK == GAP_TAG


def rows_in_break(points: Floats) -> Ints:
    """Return the number of rows that each break stands for, and 0 for every other point."""
    return is_gap(points) * (points.view(np.int64) & MOST_ROWS)


def is_long_break(points: Floats, *, written_out: bool = False) -> NDArray[np.bool_]:
    """Tell which points are breaks in a long gap, or only in one that is written out."""
    least = _IN_LONG_GAP if written_out else _LONG_BREAK
    return is_gap(points) & (points.view(np.int64) & (_IN_LONG_GAP | MOST_ROWS) > least)


def unmarked(values: Floats) -> Floats:
    """Make each NaN of an array of ours a plain one, so that no feature passes for a gap."""
    values[np.isnan(values)] = np.nan
    return values

"""Holes in time, as NaNs that say what they stand for.

A window is a plain array, so a hole travels in the spare bits of a NaN. Whatever does not know
this sees a missing point. There are two kinds:

- `ABSENT` is one absent row of a regular grid. The points around it are at their true lags.
- A break stands for any number of rows. The lag across it is unknown, so no template may step
  over it, whatever the delay.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernels.filters import HOLE_MASK, HOLE_ROWS, HOLE_TAG
from .._kernels.jit import Floats, Ints

ABSENT = np.int64(HOLE_TAG).view(np.float64)


def breaks(n_rows: Any) -> Floats:
    """Return a break for each number of absent rows."""
    return (np.clip(n_rows, 1, HOLE_ROWS).astype(np.int64) | HOLE_TAG).view(np.float64)


def is_hole(points: Floats) -> NDArray[np.bool_]:
    """Tell the holes of either kind from the other points, present or missing."""
    return points.view(np.int64) & HOLE_MASK == HOLE_TAG


def rows_in_break(points: Floats) -> Ints:
    """Return the number of rows that each break stands for, and 0 for every other point."""
    return is_hole(points) * (points.view(np.int64) & HOLE_ROWS)

"""Decide whether input that was read with time along its last axis has it along another."""

import math
import re
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._messages.kinds import WarningKind
from .._messages.warning import warn
from .cells import is_frame
from .numbers import as_floats

TIME_DOWN_ROWS = (
    "If time runs down the rows of your table, cut it into windows with make_windows, or wrap "
    "the transformer in RollingTransformer."
)
_TRANSPOSE = "Each row of the array was read as a series. If time runs down its rows, pass x.T."
_NARROW = 50  # fewer columns make a poor window, and a plausible set of signals
_MOST_CHANNELS = 512


class Doubt(NamedTuple):
    """What to tell the caller. Unless it is `evident`, it only explains a failure."""

    advice: str = ""
    evident: bool = False

    def warn(self) -> None:
        """Warn if the axes are evidently the wrong way round."""
        if self.evident:
            warn(WarningKind.AXES_SWAPPED, self.advice)


NO_DOUBT = Doubt()


def doubt_array(X: Any, *, of_function: bool = False) -> Doubt:
    """Judge an array, given to a transformer or to a function."""
    n_rows, width = math.prod(X.shape[:-1]), X.shape[-1]
    if X.ndim == 3 and X.shape[1] >= max(20, width * (5 if width >= 16 else 2)) and len(X):
        return Doubt(
            f"The array of shape {X.shape} was read as (windows, channels, time), so all {len(X)} "
            f"windows have {X.shape[1]} channels of {width} points. If the channels come last, "
            "pass X.swapaxes(1, 2).",
            evident=True,
        )
    advice = (
        _TRANSPOSE if of_function else f"Each row of X was read as one window. {TIME_DOWN_ROWS}"
    )
    if X.ndim == 2 and 2 <= width <= min(n_rows / 2, _MOST_CHANNELS) and _flows_down(X):
        return Doubt(f"The {n_rows} rows change far less downwards than across. {advice}", True)
    narrow = width < min(n_rows, _NARROW) if of_function else width < _NARROW and X.ndim == 2
    return Doubt(advice if narrow else "")


def doubt_frame(X: Any) -> Doubt | None:
    """Judge a frame of numbers by its labels, or return None if they say nothing."""
    n_rows, width = X.shape
    if not is_frame(X) or n_rows <= width:
        return None
    # Moments in time are named alike, as 0, 1 or t0, t1. Signals have names of their own.
    stems = {re.sub(r"[\d.:+-]", "", name) for name in X.columns if isinstance(name, str)}
    if len(stems) > 1:
        seen = (
            f"{list(X.columns)[:5]} as its successive points, but those look like different signals"
        )
    elif _is_clock(getattr(X, "index", None), width):
        seen = f"{width} points, but the index looks like the clock of the samples"
    else:
        return None
    return Doubt(
        f"Each of the {n_rows} rows of X was read as one window, with {seen}. {TIME_DOWN_ROWS} "
        "If the columns are points in time, pass X.to_numpy().",
        evident=True,
    )


def _is_clock(index: Any, width: int) -> bool:
    """Tell the times of samples from those of windows, which lie further apart."""
    if not isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        return False
    spacing = index[:1000].to_series().diff().median()
    return pd.Timedelta(0) < spacing <= pd.Timedelta("1s") * (2 if width >= _NARROW else 3600) and (
        width <= _MOST_CHANNELS
    )


def _flows_down(X: Any) -> bool:
    """Tell whether, apart from each column's level, rows follow one another more than columns."""
    if len(X) < 64:
        return False
    with np.errstate(all="ignore"):
        corner = as_floats(X[:64, :16], "X")
        down = corner[1:] - corner[:-1]
        centred = corner - corner.mean(axis=0)
        across = centred[:, 1:] - centred[:, :-1]
        return bool(8 * np.vdot(down, down) / down.size < np.vdot(across, across) / across.size)

"""Decide whether a table, read as a series in each row, more likely has time down its rows."""

import math
import re
from typing import Any, NamedTuple

from .cells import is_frame

TIME_DOWN_ROWS = (
    "If time runs down the rows of your table, cut it into windows with make_windows, or wrap "
    "the transformer in RollingTransformer."
)
_NARROW = 50  # fewer columns make a poor window, and a plausible set of signals


class Doubt(NamedTuple):
    """What to tell the caller. Unless it is `evident`, it only explains a failure."""

    advice: str = ""
    evident: bool = False


def doubt_table(X: Any, *, of_function: bool = False) -> Doubt:
    """Judge an array or numeric frame, given to a transformer or to a function."""
    n_rows, width = math.prod(X.shape[:-1]), X.shape[-1]
    if of_function:
        advice = "Each row of the array was read as a series. If time runs down its rows, pass x.T."
        return Doubt(advice if width < min(n_rows, _NARROW) else "")
    if is_frame(X) and n_rows > width:
        # Moments in time are named alike, as 0, 1 or t0, t1. Signals have names of their own.
        stems = {re.sub(r"[\d.:+-]", "", name) for name in X.columns if isinstance(name, str)}
        if len(stems) > 1:
            return Doubt(
                f"Each row of X was read as one window, with {list(X.columns)[:5]} as its "
                f"successive points, but those look like different signals. {TIME_DOWN_ROWS} "
                "If they are points in time, pass X.to_numpy().",
                evident=True,
            )
    return Doubt(f"Each row of X was read as one window. {TIME_DOWN_ROWS}" * (width < _NARROW))

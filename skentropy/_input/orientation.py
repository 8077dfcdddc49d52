"""How an array was read, with time along its last axis, for the messages that say so."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

TIME_DOWN_ROWS = "If time runs down the rows of your table, use make_windows or RollingTransformer."
_NARROW = 50  # fewer columns make a poor window, and a plausible set of signals


class Layout(NamedTuple):
    """The input if it was one array of numbers, and its columns if that came from a frame."""

    array: Any = None
    columns: Sequence[Any] = ()
    of_function: bool = False  # and not of a transformer

    @property
    def reading(self) -> str:
        """Say how the array was read, and what to do if that was wrong."""
        if self.of_function:
            return "Each row of the array was read as a series. If time runs down them, pass x.T."
        return f"Each row of X was read as one window. {TIME_DOWN_ROWS}"

    @property
    def hint(self) -> str:
        """The `reading`, if the rows are so short that it may explain a failure."""
        X = self.array
        if X is None or X.shape[-1] >= _NARROW:
            return ""
        is_likely = X.shape[-1] < math.prod(X.shape[:-1]) if self.of_function else X.ndim == 2
        return self.reading * is_likely

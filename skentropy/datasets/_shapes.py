"""The convention that every generator follows: one series, or `n_series` rows."""

from typing import Any

from .._input.checks import whole_number
from .._kernels.jit import Floats

TRANSIENT = 500


def row_count(n_series: Any) -> int:
    """Return how many series to draw."""
    return 1 if n_series is None else whole_number("n_series", n_series)


def one_or_many(rows: Floats, n_series: int | None) -> Floats:
    """Return the only row, unless a number of series was asked for."""
    return (rows[0] if n_series is None else rows).copy()

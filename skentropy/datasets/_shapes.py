"""The convention that every generator follows: one series, or `n_series` rows."""

from typing import Any

from .._input.checks import MOST_DRAWS, refuse_too_many, whole_number
from .._typing import Floats

TRANSIENT = 500
MOST_POINTS = 2_000_000_000  # 16 GB


def row_count(n_series: Any, n_points: int) -> int:
    """Return how many series of that many points to draw."""
    count = 1 if n_series is None else whole_number("n_series", n_series)
    refuse_too_many(count, MOST_DRAWS, "series", "Ask for fewer.")
    things = f"points in {count:,} series"
    refuse_too_many(count * n_points, MOST_POINTS, things, "Ask for fewer or shorter series.")
    return count


def one_or_many(rows: Floats, n_series: int | None) -> Floats:
    """Return the only row, unless a number of series was asked for."""
    return (rows[0] if n_series is None else rows).copy()

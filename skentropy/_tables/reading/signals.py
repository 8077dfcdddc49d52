"""Choose the signals of a table, and point out columns that are unlikely ones."""

import re
from collections.abc import Callable, Hashable

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._input.cells import holds_series
from ..._input.numbers import as_floats
from ..._messages.kinds import WarningKind
from ..._messages.warning import warn
from ..._typing import Floats
from .frames import is_blank
from .groups import Groups

# What pandas and polars call a column without a header.
_UNNAMED = re.compile(r"\s*|Unnamed: \d+|_duplicated_\d+")
_LEAST_RISES = 20
_WIDE = 50
_SAMPLE = 1000  # rows


def default_signals(frame: pd.DataFrame, keys: list[Hashable]) -> list[Hashable]:
    """Return the numeric columns other than the keys, or else a lone one of booleans."""
    others = {
        name: column
        for name, column in frame.items()
        if name not in keys and not (_UNNAMED.fullmatch(str(name)) and is_blank(column).all())
    }
    names = [name for name, column in others.items() if _is_signal(column)]
    is_flag = [column.dtype.kind for column in others.values()] == ["b"]
    return list(others) if is_flag else names


def _is_signal(column: pd.Series) -> bool:
    """Tell numbers from labels. Raise for numbers that a slip has left as text."""
    if column.dtype.kind in "iufc":
        return True
    if column.dtype.kind not in "OU" or isinstance(column.dtype, pd.CategoricalDtype):
        return False
    sample = column.iloc[:_SAMPLE].dropna()
    sample = (sample if len(sample) > _SAMPLE / 2 else column.dropna().iloc[:_SAMPLE]).astype(
        object
    )
    if sample.empty or holds_series(sample):
        return False
    kind = pd.api.types.infer_dtype(sample)
    if kind in ("floating", "integer", "mixed-integer-float", "decimal"):
        return True
    if kind == "bytes":  # may not decode
        sample = sample.map(lambda cell: cell.decode(errors="replace"))
    if sample.astype(str).str.fullmatch(r"\s*[+-]?\d*[.,]?\d+(?:[eE][+-]?\d+)?\s*").mean() > 0.5:
        try:
            as_floats(column, f"Column {column.name!r}")
        except ValueError as error:
            raise ValueError(
                f"{error} If it is a label, name the signals with signals=..."
            ) from None
        # Whole numbers as text are usually ids.
        return bool(sample.astype(str).str.contains(".", regex=False).any())
    return False


def doubt_layout(names: list[Hashable], n_rows: int, size: int) -> bool:
    """Warn, and tell, if a table seems to have time along its rows. `size` is a window's rows."""
    wide = len(names) >= max(_WIDE, 2 * n_rows) or n_rows < size <= len(names)
    # Moments in time are named alike, as 0, 1 or t0, t1. Signals have names of their own.
    if not (wide and n_rows) or len({re.sub(r"[\d.:+-]", "", str(name)) for name in names}) > 1:
        return False
    warn(
        WarningKind.TABLE_TRANSPOSED,
        f"The table was read as {len(names)} signals of {n_rows} moments each, with time down the "
        "rows. If it is (channels, time), pass its transpose, data.T. If it is right as it is, "
        "name the signals with signals=...",
    )
    return True


def doubt_signals(
    names: list[Hashable], signal: Callable[[Hashable], Floats], groups: Groups
) -> None:
    """Warn about default signals that look like labels, counters or times, beside real ones."""
    if len(names) < 2 or groups.n_rows == len(groups):
        return
    labels, counters = [], []
    for name in names:
        values = signal(name)
        is_same = values[1:] == values[:-1]
        is_same[groups.firsts[1:] - 1] = True
        if (len(groups) > 1 and is_same.all()) or ((values == 0) | (values == 1)).all():
            labels.append(name)
        elif name == "Unnamed: 0" or _counts(values, ~is_same):
            counters.append(name)
    if 0 < len(labels) < len(names):
        warn(
            WarningKind.LABEL_AS_SIGNAL,
            f"The columns {labels} were taken as signals because they are numeric, but they look "
            "like labels or covariates, and a label among the features gives itself away. Name "
            "the signals with signals=...",
        )
    if 0 < len(counters) < len(names):
        rest = [name for name in names if name not in labels + counters]
        warn(
            WarningKind.COUNTER_AS_SIGNAL,
            f"The columns {counters} were taken as signals because they are numeric, but they "
            "look like a saved index, a counter or a timestamp. Name the real ones, as in "
            f"signals={rest[:10]}, and give a clock as time=...",
        )


def _counts(values: Floats, changes: NDArray[np.bool_]) -> bool:
    """Tell whether a column only ever rises, or rises evenly between a few restarts."""
    rises, falls = changes & (values[1:] > values[:-1]), changes & (values[1:] < values[:-1])
    if np.count_nonzero(rises) < _LEAST_RISES * (np.count_nonzero(falls) or 1):
        return False
    if not falls.any():
        return True
    steps = np.diff(values)[rises]
    return bool(np.isclose(steps, np.median(steps), 1e-3, 0).mean() > 0.95)

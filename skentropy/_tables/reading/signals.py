"""Choose the signals of a table."""

import re
from collections.abc import Hashable

import pandas as pd

from ..._input.cells import holds_series
from ..._input.numbers import as_floats
from .frames import is_blank

# What pandas and polars call a column without a header.
_UNNAMED = re.compile(r"\s*|Unnamed: \d+|_duplicated_\d+")
_SAMPLE = 1000  # rows
MANY_COLUMNS = 50  # more, in a table that is far wider than long, are likely to be moments


def is_headerless(name: Hashable) -> bool:
    """Tell whether a file gave this column no name."""
    return bool(_UNNAMED.fullmatch(str(name)))


def default_signals(frame: pd.DataFrame, keys: list[Hashable]) -> list[Hashable]:
    """Return the numeric columns other than the keys, or else a lone one of booleans."""
    others = {
        name: column
        for name, column in frame.items()
        if name not in keys and not (is_headerless(name) and is_blank(column).all())
    }
    names = [name for name, column in others.items() if _is_signal(column)]
    is_flag = [column.dtype.kind for column in others.values()] == ["b"]
    return list(others) if is_flag else names


def _is_signal(column: pd.Series) -> bool:
    """Tell numbers from labels. Raise for numbers that were read as text because of a typo."""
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

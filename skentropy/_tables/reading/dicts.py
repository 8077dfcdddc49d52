"""Read a dict of recordings as one table, whose keys are the subjects."""

from collections import Counter
from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..._input.cells import is_frame
from ..._input.checks import shown
from ..._input.epochs import refuse_uncut
from ..._input.numbers import as_floats, is_polars, is_series
from .frames import as_frame, is_blank, names_in
from .signals import MANY_COLUMNS, is_headerless
from .times import holds_times

Columns = Any  # a frame, or a dict of a series or of an array's columns
_SHORT = 1000  # rows


class Joined(NamedTuple):
    """The ids, times and labels of all the recordings, and the signals that were left in them.

    In `table`, such a signal is a column of zeros that takes no memory.
    """

    table: pd.DataFrame
    by: list[Hashable]
    keys: list[Any]  # of the recordings with rows, in the table's order
    sizes: list[int]
    apart: dict[Hashable, list[Any]]
    empty: list[Any]  # the keys of the others


def join(data: Mapping[Any, Any], by: Any, signals: Any, time: Any, *, whole: bool) -> Joined:
    """Join the recordings end to end. With `whole`, their signals are copied too."""
    read = {key: _read(each, f"data[{shown(key)}]") for key, each in data.items()}
    _name_series_alike(read)
    parts = {key: columns for key, (columns, index) in read.items() if len(index) and len(columns)}
    if not parts:
        raise ValueError("data is a dict without any rows. Give a recording for each subject.")
    keys, indexes = list(parts), [read[key][1] for key in parts]
    sizes, names = [len(index) for index in indexes], names_in(signals)
    _refuse_other_layouts(parts, sizes, [*names_in(by), *names, time], signals is not None)
    ids, by = _ids(parts, indexes, names_in(by))

    # pandas joins many short frames far quicker than their columns can be taken out one by one.
    are_frames = all(isinstance(own, pd.DataFrame) for own in parts.values())
    are_short = are_frames and sum(sizes) < _SHORT * len(sizes)
    merged = pd.concat(parts.values(), ignore_index=True) if are_short else None
    counts = Counter(name for own in parts.values() for name in own)
    columns, apart = {}, {}
    for name in (name for name in counts if name not in ids):
        pieces = [own.get(name) for own in parts.values()] if merged is None else [merged[name]]
        is_key = name in (*by, time)
        is_numeric = [_is_plain_number(each) for each in pieces if each is not None]
        is_signal = name in names or (
            signals is None and any(is_numeric) and not is_headerless(name)
        )
        if counts[name] < len(parts) and (is_signal or is_key):
            key = next(key for key, own in parts.items() if name not in own)
            raise ValueError(
                f"data[{shown(key)}] lacks the column {name!r}, which another recording has. Give "
                "all the same columns, or name those that they share with signals=..."
            )
        if is_signal and all(is_numeric) and not (is_key or whole):
            if merged is not None:
                pieces = np.split(merged[name].to_numpy(), np.cumsum(sizes[:-1], dtype=np.int64))
            apart[name], columns[name] = pieces, np.broadcast_to(0.0, sum(sizes))
        else:
            columns[name] = _joined(pieces, sizes)
    table = pd.DataFrame(ids | columns, copy=False)
    table.index = _joined_index(keys, indexes, time)
    return Joined(table, by, keys, sizes, apart, [key for key in data if key not in parts])


def _read(recording: Any, where: str) -> tuple[Columns, pd.Index]:
    """Return a recording's columns and its index. Arrays skip pandas, since they may be many."""
    if is_frame(recording) or _is_named_series(recording):
        frame = as_frame(recording, where)
        return frame if is_frame(recording) else dict(frame.items()), frame.index
    values = recording
    if not (type(values) is np.ndarray and _is_plain_number(values)):
        refuse_uncut(values)
        values = as_floats(values, where)
    if not is_series(values) or values.ndim > 2:
        raise ValueError(
            f"{where} has shape {values.shape}. Each value of a dict is one subject's recording: "
            "a series, or a table of shape (time, signals)."
        )
    signals = [values] if values.ndim == 1 else values.T
    return {f"x{k}": each for k, each in enumerate(signals)}, pd.RangeIndex(len(values))


def _is_named_series(recording: Any) -> bool:
    return isinstance(recording, pd.Series) or is_polars(recording, "Series")


def _is_plain_number(values: Any) -> bool:
    return isinstance(values.dtype, np.dtype) and values.dtype.kind in "iuf"


def _name_series_alike(read: dict[Any, tuple[Columns, Any]]) -> None:
    """Call lone series x0 unless they share a name: each may be named after its subject."""
    lone = [own for own, _ in read.values() if isinstance(own, dict) and len(own) == 1]
    if len({name for own in lone for name in own}) > 1:
        for own in lone:
            own["x0"] = own.popitem()[1]


def _refuse_other_layouts(
    parts: dict[Any, Columns], sizes: list[int], named: list[Any], signals_named: bool
) -> None:
    """Raise for a dict of columns, and for recordings with time along their rows."""
    key, first = next(iter(parts.items()))
    for name in named:
        if isinstance(name, str) and name in parts and name not in first:
            raise ValueError(
                f"{name!r} is a key of data, and the keys of a dict are subjects. If they are "
                "columns, pass pd.DataFrame(data)."
            )
    widths = np.array([len(own.keys()) for own in parts.values()])
    is_wide = (widths >= np.maximum(MANY_COLUMNS, 2 * np.array(sizes))).all()
    if is_wide and not signals_named and isinstance(first, dict):
        raise ValueError(
            f"data[{shown(key)}] has shape ({sizes[0]}, {widths[0]}), and time must run down the "
            "rows. If it is (channels, time), pass {key: x.T for key, x in data.items()}. If it "
            "is right as it is, name the signals with signals=..."
        )


def _ids(
    parts: dict[Any, Columns], indexes: list[pd.Index], by: list[Hashable]
) -> tuple[Columns, list[Hashable]]:
    """Return the keys as columns, named by the first of `by`, and all the columns to group by."""
    keys = [key if isinstance(key, tuple) else (key,) for key in parts]
    by, width = by or ["subject"], len(keys[0])
    if {len(key) for key in keys} != {width} or not 0 < width <= len(by):
        raise ValueError(
            "Keys that are tuples must be of one length, with a name for each part, as in "
            "by=['subject', 'night']."
        )
    ids = {}
    for name, values in zip(by, zip(*keys, strict=True), strict=False):
        for (key, own), index, value in zip(parts.items(), indexes, values, strict=True):
            is_level = name not in own and name in index.names
            same_name = index.get_level_values(name) if is_level else own.get(name)
            if same_name is not None and set(same_name.tolist()) != {value}:
                raise ValueError(
                    f"The keys of data become the column {name!r}, but data[{shown(key)}] has "
                    f"such a column with other values. Name the keys first: by=['key', {name!r}]."
                )
        column = pd.Series(values, name=name)
        if (blank := is_blank(column)).any():
            raise ValueError(f"data has the key {values[blank.argmax()]!r}, which is no id.")
        codes, categories = pd.factorize(column)
        ids[name] = pd.Categorical.from_codes(codes, categories).repeat(list(map(len, indexes)))
    return ids, by


def _joined(pieces: list[Any], sizes: list[int]) -> Any:
    """Join one column. It is missing in the rows of a recording that lacks it."""
    if all(each is not None and _is_plain_number(each) for each in pieces):
        return np.concatenate(pieces)
    present = [pd.Series(each, copy=False) for each in pieces if each is not None]
    column = pd.concat(present, ignore_index=True)
    if len(present) < len(pieces):
        column.index = np.flatnonzero(np.repeat([each is not None for each in pieces], sizes))
        column = column.reindex(pd.RangeIndex(sum(sizes)))
    return column


def _joined_index(keys: list[Any], indexes: list[pd.Index], time: Any) -> pd.Index:
    """Join the indexes if they may hold times or ids, and otherwise number the rows."""
    timed = [
        not isinstance(each, pd.RangeIndex)
        and any(map(holds_times, getattr(each, "levels", [each])))
        for each in indexes
    ]
    if any(timed) and not all(timed) and time is None:
        raise ValueError(
            f"data[{shown(keys[timed.index(True)])}] has times in its index, and "
            f"data[{shown(keys[timed.index(False)])}] has none. Give times to all or to none."
        )
    if all(timed) or all(each.nlevels > 1 or each.name is not None for each in indexes):
        return indexes[0].append(indexes[1:])
    return pd.RangeIndex(sum(map(len, indexes)))

"""A dict of recordings, as one recording whose signals stay where they are."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..._batches.windows import Windows
from ..._input.checks import shown
from ..._input.numbers import as_floats, refuse_infinite
from ..._typing import Floats, Ints
from ..reading.dicts import join
from ..reading.frames import as_frame, plain
from ..reading.groups import Groups
from ..reading.rows import Rows
from .recording import Recording


class Cohort(Recording):
    """The signals are joined only if rows must be sorted, or gaps marked among them."""

    def __init__(self, data: Mapping[Any, Any], *, by: Any, **options: Any) -> None:
        marks_gaps = options["intervals"] is not None or options["max_gap"] is not None
        self._joined = joined = join(
            data, by, options["signals"], options["time"], whole=marks_gaps
        )
        self._parts, self.empty_ids = Groups(np.array(joined.sizes)), joined.empty
        try:
            super().__init__(joined.table, by=joined.by, **options)
        except ValueError:
            self._blame_times(data, options["time"])
            raise

    def _blame_times(self, data: Mapping[Any, Any], time: Any) -> None:
        """Raise the error of the first recording with a bad time, which names its own row."""
        for key in self._joined.keys:
            try:
                Rows(as_frame(data[key]), None, time)
            except ValueError as error:
                raise ValueError(f"In data[{shown(key)}]: {error}") from None

    def row_name(self, table_row: int) -> str:
        """Name a row as its own recording has it."""
        part = self._parts.of(table_row)
        return f"row {table_row - self._parts.firsts[part]} of {self._name(part)}"

    def place(self, row: int) -> str:
        """Name a row for a message."""
        return self.row_name(self.table_rows(row))

    def table_at(self, rows: Ints, columns: dict[Hashable, Any]) -> pd.DataFrame:
        """Return the table of windows, with the keys in their own type."""
        table = super().table_at(rows, columns)
        for name in self.by:
            table[name] = plain(table[name])
        return table

    def signal(self, name: Hashable) -> Floats:
        """Return one signal of all the recordings."""
        if name in self._joined.apart and name not in self._signals:
            pieces = [self._piece(name, part) for part in range(len(self._parts))]
            self._signals[name] = np.concatenate(pieces)[self.table_rows(slice(None))]
        return super().signal(name)

    def signal_at(self, name: Hashable, rows: Ints) -> Floats:
        """Return a few points of a signal, without joining it."""
        if name not in self._joined.apart:
            return super().signal_at(name, rows)
        rows, values = self.table_rows(rows), np.empty(len(rows))
        parts = self._parts.of(rows)
        for part in np.unique(parts):
            piece, own = np.asarray(self._joined.apart[name][part]), parts == part
            values[own] = piece[rows[own] - self._parts.firsts[part]]
        return values

    @property
    def stays_apart(self) -> bool:
        """Whether every window is a plain slice of its own recording."""
        return self.order is None and set(self.signals) <= set(self._joined.apart)

    def views(self, name: Hashable, bounds: Ints) -> NDArray[np.object_]:
        """Return the windows of a signal that stays apart."""
        buffers = [
            Windows(self._piece(name, part), bounds[:0]).buffer for part in range(len(self._parts))
        ]
        parts = self._parts.of(bounds[:, 0])
        spans = zip(
            parts.tolist(), (bounds - self._parts.firsts[parts, None]).tolist(), strict=True
        )
        cells = (buffers[part][start:stop] for part, (start, stop) in spans)
        return np.fromiter(cells, dtype=object, count=len(bounds))

    def _name(self, part: int) -> str:
        return f"data[{shown(self._joined.keys[part])}]"

    def _piece(self, name: Hashable, part: int) -> Floats:
        where = f"Column {name!r} of {self._name(part)}"
        values = as_floats(self._joined.apart[name][part], where)
        refuse_infinite(values, where)
        return values

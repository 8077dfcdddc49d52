"""Where each group's rows lie, once they follow one another."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ..._typing import Ints

CELLS = 1 << 16  # worked on at once, so that memory stays small and the cache warm


def runs(firsts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Return `counts[k]` consecutive numbers from each `firsts[k]`, and the k of each."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return np.arange(len(owners)) - (np.cumsum(counts) - counts - firsts)[owners], owners


class Groups:
    """Group k has the rows from `firsts[k]` to before `stops[k]`."""

    def __init__(self, sizes: Ints) -> None:
        self.sizes, self.stops = sizes, np.cumsum(sizes)
        self.firsts, self.n_rows = self.stops - sizes, int(sizes.sum())

    def __len__(self) -> int:
        return len(self.sizes)

    def of(self, rows: Any) -> Any:
        """Return the group of each of these rows."""
        return np.searchsorted(self.stops, rows, "right")

    def inner(self, rows: Ints) -> Ints:
        """Return those of these rows that are not the first of their group."""
        return rows[rows != self.firsts[self.of(rows)]]

    def slices(self) -> Iterator[slice]:
        """Yield the rows of each group."""
        return map(slice, self.firsts.tolist(), self.stops.tolist())

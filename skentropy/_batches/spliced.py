"""Windows of a signal with runs of NaNs put in, built whole or a slice at a time."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._typing import Floats, Ints
from .gaps import ABSENT, breaks
from .windows import Windows


class Splices(NamedTuple):
    """The plan of a buffer: stretches of rows one after another, and the runs of NaNs in each.

    Stretches may repeat rows. Stretch k has the runs from `first_runs[k]` to `first_runs[k + 1]`.
    """

    stretches: Ints  # (start, stop) in the signal
    first_runs: Ints
    first_places: Ints  # where each stretch begins in the buffer, and the last one ends
    # For each run:
    rows: Ints  # the number of the stretches' rows before it
    n_nans: Ints
    marks: Floats  # one of its NaNs, and which
    mark_at: Ints


class Spliced:
    """The windows at `bounds` in a planned buffer. A value over `longest` becomes a break."""

    def __init__(self, values: Floats, longest: float, plan: Splices, bounds: Ints) -> None:
        self.values, self.longest, self.plan, self.bounds = values, longest, plan, bounds

    def __reduce__(self) -> tuple[Any, ...]:
        return self.load().__reduce__()

    @property
    def lengths(self) -> Ints:
        """The number of points in each window."""
        return self.bounds[:, 1] - self.bounds[:, 0]

    def __getitem__(self, rows: slice) -> "Spliced":
        return Spliced(self.values, self.longest, self.plan, self.bounds[rows])

    def views(self) -> NDArray[np.object_]:
        """Return a view of each window."""
        return self.load().views()

    def load(self) -> Windows:
        """Build the stretches that these windows lie in."""
        plan, bounds = self.plan, self.bounds
        if not len(bounds):
            return Windows(np.empty(0), bounds.copy())
        first, last = np.searchsorted(plan.first_places, [bounds.min(), bounds.max() - 1], "right")
        starts, stops = plan.stretches[first - 1 : last].T
        apart = np.flatnonzero(starts[1:] != stops[:-1])
        slices = map(slice, starts[np.r_[0, apart + 1]].tolist(), stops[np.r_[apart, -1]].tolist())
        parts = [self.values[each] for each in slices]

        runs = slice(plan.first_runs[first - 1], plan.first_runs[last])
        n_nans, rows = plan.n_nans[runs], plan.rows[runs]
        nans = np.full(n_nans.sum(), ABSENT)
        mark_places = np.cumsum(n_nans) - n_nans + plan.mark_at[runs]
        nans[mark_places[n_nans > 0]] = plan.marks[runs][n_nans > 0]
        values = np.concatenate(parts) if len(parts) > 1 else parts[0]
        # Each stretch begins with a run, which may be empty.
        buffer = np.insert(values, np.repeat(rows - rows[0], n_nans), nans)
        if self.longest < np.inf:
            buffer[buffer > self.longest] = breaks(1)
        return Windows(buffer, bounds - plan.first_places[first - 1])[:]

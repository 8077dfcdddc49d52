"""What a measure works with besides its series."""

import numpy as np
from numpy.typing import NDArray

from .._batches.job import Job
from .._kernels.signal.quality import COUNT, N_FLAGS
from .._typing import Floats, Ints
from .undefined import Causes, UndefinedReason


class Diagnostics:
    """The job that runs the kernels, and a record of the values that are undefined or in doubt."""

    __slots__ = ("causes", "job", "n_windows", "signs", "slides", "tally")

    def __init__(self, job: Job, n_windows: int, slides: bool = False, signs: int = 0) -> None:
        self.job, self.n_windows, self.slides = job, n_windows, slides
        self.signs = signs  # those worth noting
        self.causes: Causes | None = None
        self.tally: Floats | None = None

    def mark_undefined(self, why: UndefinedReason | Ints, undefined: NDArray[np.bool_]) -> None:
        """Record a cause, or each window's own, where there is a True along the further axes."""
        if self.causes is None:
            self.causes = np.zeros(self.n_windows, np.uint32)
        blamed = undefined.reshape(self.n_windows, -1).any(axis=1)
        self.causes |= blamed * np.asarray(why, np.uint32)

    def note(self, sign: int, seen: NDArray[np.bool_], *details: Floats) -> None:
        """Record the windows that show a sign, with any step and tolerance for the message."""
        if not (self.signs >> sign & 1 and seen.any()):
            return
        self.tally = np.zeros((N_FLAGS, 4)) if self.tally is None else self.tally
        if seen.sum() > self.tally[sign, COUNT]:
            row = [seen.sum(), seen.argmax(), *(each[seen.argmax()] for each in details)]
            self.tally[sign, : len(row)] = row

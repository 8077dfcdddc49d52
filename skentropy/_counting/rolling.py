"""Count windows that move on by a few rows: some templates enter, and some leave."""

import numpy as np
from numpy.typing import NDArray

from .._batches.job import Job
from .._batches.windows import Source, Windows
from .._kernels.matching.rolling import RankedBuffer, pair_carrier
from .._typing import Floats, Ints
from .matcher import Matcher

MOST_MOVE = 24  # rows; from about there, counting afresh is as quick


def _follows(windows: Windows) -> NDArray[np.bool_]:
    moves = np.diff(windows.bounds, axis=0, prepend=-MOST_MOVE - 1)
    return ((moves >= 0) & (moves <= MOST_MOVE)).all(axis=1) & (windows.lengths > 2 * MOST_MOVE)


def is_rolling(source: Source) -> bool:
    """Tell whether most of the work is in windows that lie a few rows after the one before."""
    if not isinstance(source, Windows) or len(source) < 2:
        return False
    return bool(source.lengths[_follows(source)].sum() > 0.9 * source.lengths.sum())


class SlidingMatcher:
    """Counts pairs as a `Matcher` does, which it needs only where the windows jump."""

    def __init__(self, job: Job, windows: Windows) -> None:
        self.job, self.windows = job, windows
        self.whole = Matcher(job, Windows.single(windows.buffer), sort=True)

    def set_tolerance(self, tolerances: Floats) -> None:
        """Set each window's tolerance, before its widening. Most must have the same."""
        self.tolerances = tolerances
        self.common = np.sort(tolerances)[len(tolerances) // 2]
        self.whole.set_tolerance(np.array([self.common]))

    def pairs(self, m_values: tuple[int, ...]) -> Ints:
        """Return B and A, in the shape (windows, m_values, 2)."""
        buffer, bounds = self.windows.buffer, self.windows.bounds
        usual = self.tolerances == self.common
        follows = _follows(self.windows) & usual & np.roll(usual, 1)
        afresh = Matcher(self.job, Windows(buffer, bounds[~follows]))
        afresh.set_tolerance(self.tolerances[~follows])
        counts = np.empty((len(m_values), len(bounds), 2), np.int64)
        counts[:, ~follows] = afresh.pairs(m_values).swapaxes(0, 1)
        ranks, n_present, ranges = self.whole.ranking
        ranks = ranks.astype(np.uint16) if ranks.size < 2**16 else ranks
        points = RankedBuffer(ranks, n_present[0], ranges)
        for m, own in zip(m_values, counts, strict=True):
            pair_carrier(m, ranks.itemsize)(points, bounds, follows, own)
        return counts.swapaxes(0, 1)

"""Count the templates that match in every channel at once."""

import numpy as np

from .._batches.job import Job
from .._batches.windows import Windows
from .._kernels.matching.multichannel import channel_counter
from .._typing import Floats, Ints
from .matcher import WIDENING
from .sorting import Sorted


class ChannelMatcher:
    """Like a `Matcher`, for channels that have their gaps in the same places."""

    def __init__(self, job: Job, channels: list[Windows]) -> None:
        self.job, self.channels = job, [Sorted(windows.packed()) for windows in channels]
        self.ranks = np.stack([each.ranks for each in self.channels])
        self.n_present = np.stack([each.n_present for each in self.channels])
        self.bounds = self.channels[0].windows.bounds

    def pairs_at(self, m_values: tuple[int, ...], tolerances: Floats) -> Ints:
        """Return B and A in the shape (windows, m, r, 2), for tolerances as (r, windows)."""
        counts = np.empty((len(self.bounds), len(m_values), len(tolerances), 2), np.int64)
        for layer, widened in enumerate(tolerances[:, None] * WIDENING):
            ranges = np.vstack([each.ranges_in(each, widened) for each in self.channels])
            ranked = self.bounds, self.ranks, self.n_present, ranges
            for index, m in enumerate(m_values):
                counts[:, index, layer] = self.job.run(channel_counter(m), *ranked)
        return counts

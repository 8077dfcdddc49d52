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

    def set_tolerance(self, tolerances: Floats) -> None:
        """Set each window's tolerance, before its widening."""
        widened = tolerances * WIDENING
        self.ranges = np.stack([each.ranges_in(each, widened) for each in self.channels])

    def pairs(self, m_values: tuple[int, ...]) -> Ints:
        """Return B and A, in the shape (windows, m_values, 2)."""
        ranked = self.bounds, self.ranks, self.n_present, self.ranges
        return np.stack([self.job.run(channel_counter(m), *ranked) for m in m_values], axis=1)

"""The alarms of a monitor that stays silent for a time after each."""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import kernel


@kernel
def sound_alarms(
    scores: Floats, ticks: Ints, subjects: Ints, threshold: float, silence: int
) -> Ints:
    """Return the rows at which an alarm sounds. Rows come in order of subject, then of time."""
    rows = np.empty(scores.size, np.int64)
    count, last = 0, -1
    for row in range(scores.size):
        if scores[row] >= threshold and (
            last < 0 or subjects[row] != subjects[last] or ticks[row] - ticks[last] >= silence
        ):
            rows[count] = last = row
            count += 1
    return rows[:count]

"""Place the windows of `RollingTransformer`, each of which ends at its own row."""

from collections.abc import Hashable
from typing import Any

import numpy as np

from .._batches.windows import Windows
from .._input.checks import bad_option, count_or_duration, one_of
from .._kernels.jit import Ints
from .holes import cut_signals
from .recording import Recording


def trailing_windows(
    recording: Recording, window: Any, step: Any, align: Any, least: int
) -> tuple[dict[Hashable, Windows], Ints]:
    """Return each signal's windows of at least that many rows, and the table's row for each."""
    length, rows = count_or_duration("window", window), _due(recording, step, align)
    groups = recording.groups[rows]
    if isinstance(length, int):
        starts, edges = np.maximum(rows + 1 - length, recording.firsts[groups]), None
    else:
        edges = recording.ticks()[rows, None] - np.array([length.value, 0])
        starts = recording.search(groups, edges[:, 0] + recording.blur, "right")
        recording.doubt_intervals(rows + 1 - starts)
    kept = rows + 1 - starts >= least
    bounds = np.column_stack([starts[kept], rows[kept] + 1])
    edges = None if edges is None else edges[kept]
    signals = cut_signals(recording, bounds, edges, "right", past_only=True)
    return signals, recording.order[rows[kept]]


def _due(recording: Recording, step: Any, align: Any) -> Ints:
    """Return the rows that get a value. Whether one does depends on no later row."""
    stride = 1 if step is None else count_or_duration("step", step)
    if one_of("align", align, ("start", "clock")) == "clock" and isinstance(stride, int):
        raise bad_option("align", align, "'start' unless step is a duration, such as '1min'")
    if isinstance(stride, int):
        positions = np.arange(len(recording.order)) - recording.firsts[recording.groups]
        return np.flatnonzero(positions % stride == 0)
    elapsed = recording.ticks() - recording.origins(stride, align)[recording.groups]
    is_due = np.diff((elapsed + recording.blur) // stride.value, prepend=0) != 0
    is_due[recording.firsts] = True
    return np.flatnonzero(is_due)

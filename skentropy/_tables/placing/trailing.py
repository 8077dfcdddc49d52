"""Place the windows of `RollingTransformer`, each of which ends at its own row."""

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np

from ..._batches.windows import Source
from ..._input.checks import bad_option, count_or_duration, one_of
from ..._typing import Ints
from .. import advice
from ..clocks.gaps import cut_signals
from ..clocks.recording import Recording
from ..reading.groups import runs
from .schedule import Schedule


def trailing_windows(
    recording: Recording, window: Any, step: Any, align: Any, least: int
) -> tuple[Mapping[Hashable, Source], Ints]:
    """Return each signal's windows of at least that many rows, and the table's row for each."""
    length, (rows, groups) = count_or_duration("window", window), _due(recording, step, align)
    if isinstance(length, int):
        starts, edges = np.maximum(rows + 1 - length, recording.groups.firsts[groups]), None
    else:
        clock = recording.needed_clock()
        edges = clock.ticks(rows)[:, None] - np.array([length.value, 0])
        starts = clock.search(groups, edges[:, 0], after=True, origins=edges[:, 1])
        advice.warn_of_summed_clock(recording, rows + 1 - starts)
    kept = rows + 1 - starts >= least
    bounds = np.column_stack([starts[kept], rows[kept] + 1])
    edges = None if edges is None else edges[kept]
    cut = cut_signals(recording, bounds, edges, closed_right=True, past_only=True)
    advice.warn_of_table(recording, least, bounds)
    advice.warn_of_gaps(recording, bounds, cut)
    return cut.signals, recording.table_rows(rows[kept])


def _due(recording: Recording, step: Any, align: Any) -> tuple[Ints, Ints]:
    """Return the rows that get a value, and their groups. No later row bears on which do."""
    stride = 1 if step is None else count_or_duration("step", step)
    if one_of("align", align, ("start", "clock")) == "clock" and isinstance(stride, int):
        raise bad_option("align", align, "'start' unless step is a duration, such as '1min'")
    firsts, sizes = recording.groups.firsts, recording.groups.sizes
    if isinstance(stride, int):
        numbers, groups = runs(np.zeros_like(sizes), -(-sizes // stride))
        return firsts[groups] + numbers * stride, groups
    clock, (rows, groups) = recording.needed_clock(), runs(firsts, sizes)
    numbers = Schedule.aligned(clock, stride.value, align).numbers(groups, clock.ticks(rows))
    is_due = np.diff(numbers, prepend=0) != 0
    is_due[firsts] = True
    return rows[is_due], groups[is_due]

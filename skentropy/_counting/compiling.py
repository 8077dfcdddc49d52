"""A kernel is compiled once the time that it would have saved reaches the time to compile it.

The saving is over what is already at hand: NumPy, or a more general kernel. The results are the
same. Savings add up over the processes that share a cache, so a script that is run again and again
gets to full speed too. All times are estimates for one laptop, of which only the ratios matter.
"""

import threading
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

import numpy as np

from .._batches.job import Job
from .._kernels.jit import is_ready
from .._typing import Ints

Function = TypeVar("Function", bound=Callable[..., Any])

PATIENCE = 1.0  # the saving that is asked for, as a multiple of the time to compile

# The kernels that something else can stand in for. The variants of one take about as long.
SECONDS_TO_COMPILE = {
    "describe": 0.7,
    "describe_rolling": 1.5,
    "tally_flags": 3.0,
    "summarise_one": 5.0,
    "find_resolutions": 2.5,
    "suspect_points": 3.0,
    "nearest_to_zero": 0.3,
    "moving_averages": 0.5,
    "straight_lines": 0.5,
    "self_apen": 0.6,
    "count_orderings": 1.4,
    "count_dispersions": 2.0,
    "sort_windows": 2.5,
    "match_ranges": 0.9,
    "sort_levels": 1.5,
    "level_ranges": 0.5,
    "count_pairs": 2.5,
    "count_per_template": 2.0,
    "count_in_squares": 3.0,
    "count_in_value_order": 4.5,
    "count_in_strips": 4.5,
    "carry_pairs": 0.7,
    "count_overlaps": 3.0,
    "count_sides": 2.5,
    "combine_sides": 2.0,
}

_saved: defaultdict[tuple[Any, ...], float] = defaultdict(float)
_changing_patience = threading.RLock()


def pays(job: Job, saving: float, *kernels: Any, instead_of: Any = None) -> bool:
    """Tell whether to run kernels that would save so many seconds now, and keep count if not.

    A large call does not wait for its saving to add up: its later chunks will be like this one.
    `instead_of` is a kernel that is needed otherwise, and may have to be compiled too.
    """
    if not (missing := tuple(each for each in kernels if not is_ready(each))):
        return True
    stored = missing[0].stored
    before = _saved[missing] if missing in _saved or not stored else stored.missed_savings()
    _saved[missing] = so_far = before + saving
    job.saved[missing] += saving
    by_the_end = max(so_far + job.saved[missing] * job.n_to_come, 0)
    spared = _cost(instead_of) if instead_of and not is_ready(instead_of) else 0
    if by_the_end + spared >= PATIENCE * sum(map(_cost, missing)):
        return True
    if stored:
        stored.note_missed_savings(before, so_far)
    return False


def _cost(kernel: Any) -> float:
    return SECONDS_TO_COMPILE[kernel.py_func.__name__]


def runnable(
    kernel: Function, job: Job, bounds: Ints, per_window: float, per_point: float
) -> Function:
    """Return a kernel, or its Python source, which takes that many seconds on these windows."""
    if is_ready(kernel):
        return kernel
    if pays(job, len(bounds) * per_window + int(np.diff(bounds).sum()) * per_point, kernel):
        return kernel
    return cast(Function, np.errstate(all="ignore")(cast(Any, kernel).py_func))


@contextmanager
def compiling_at_once() -> Iterator[None]:
    """Let every kernel pay, whatever it saves."""
    global PATIENCE
    with _changing_patience:
        usual, PATIENCE = PATIENCE, 0.0
        try:
            yield
        finally:
            PATIENCE = usual

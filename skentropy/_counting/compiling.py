"""Work without the compiler, until the work asked for would have paid for compiling.

Compiling takes seconds, and a small job in NumPy takes milliseconds. The results are the same.
"""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar, cast

import numpy as np

from .._batches.job import Job
from .._kernels.jit import is_ready

Function = TypeVar("Function", bound=Callable[..., Any])

# Less than compiling takes, since its result is cached and also serves later processes.
PATIENCE = 2.0  # seconds
_spent = 0.0


def has_paid(seconds: float) -> bool:
    """Tell whether the time spent without the compiler, and this much more, pays for compiling."""
    global _spent
    if _spent + seconds >= PATIENCE:
        _spent = math.inf
    return _spent == math.inf


def charged(function: Callable[..., Any], *arguments: Any) -> Any:
    """Call a function that stands in for a kernel, and add its time to that spent."""
    global _spent
    start = time.perf_counter()
    with np.errstate(all="ignore"):
        result = function(*arguments)
    _spent += time.perf_counter() - start
    return result


def runnable(kernel: Function, job: Job, per_window: float, per_point: float) -> Function:
    """Return a kernel, or its Python source, which takes about that many seconds."""
    if is_ready(kernel) or has_paid(job.n_windows * per_window + job.n_points * per_point):
        return kernel
    return cast(Function, partial(charged, cast(Any, kernel).py_func))

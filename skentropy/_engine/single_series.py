"""The path of one short, plain series, as `rolling().apply` asks for a million times.

The machinery of a batch costs ten times what such a count does. Everything unusual, including
every error and every undefined value, is left to the general path.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from .._counting.matcher import WIDENING
from .._input.numbers import REAL_KINDS
from .._interface.progress import progress
from .._kernels.signal.single_series import screen
from .._preparing.quality import warn_of_flags
from .._typing import Ints
from .first_calls import may_skip_compiler, screen_uncompiled
from .measure import Measure, Short

_LONGEST = 4096
_FLOAT = np.dtype(np.float64)

Built = TypeVar("Built", bound=Measure)


def remembered(build: Callable[..., Built]) -> Callable[..., Built]:
    """Spare a function that checks options and builds a measure from doing so in every call."""
    cached = lru_cache(maxsize=64, typed=True)(build)

    def recall(*options: Any) -> Built:
        try:
            return cached(*options)
        except TypeError:  # an option that cannot be hashed
            return build(*options)

    return recall


@lru_cache(maxsize=_LONGEST + 1)
def _bounds(length: int) -> Ints:
    return np.array([[0, length]], np.int64)


def lean_value(measure: Measure, series: dict[str, Any]) -> Any:
    """Return what `Measure.of_short` does, or None if the general path is needed."""
    plan = measure.lean_plan
    if plan is None:
        return None
    if measure.is_warm:
        return _value(measure, series, screen, *plan)
    if measure.is_plain_count and may_skip_compiler(series.values()):
        return _value(measure, series, screen_uncompiled, *plan)
    measure.is_warm = True
    with progress(1, measure.label, "window"):  # it may have to wait for the compiler
        return _value(measure, series, screen, *plan)


def _value(
    measure: Measure, series: dict[str, Any], screen: Any, r: float, relative: bool, wanted: int
) -> Any:
    shorts: list[Short] = []
    tallies = {}
    for x in series.values():
        if type(x) is not np.ndarray:
            if type(x) is not pd.Series or not isinstance(x.dtype, np.dtype):
                return None
            x = x.values
        if x.ndim != 1 or not 0 < x.size <= _LONGEST:
            return None
        if x.dtype is _FLOAT and x.flags.c_contiguous:
            points = x.view()
        elif x.dtype.kind in REAL_KINDS:
            points = x.astype(np.float64)
        else:
            return None
        points.setflags(False)
        bounds = _bounds(x.size)
        tolerance, mean, sd, unusual, tally = screen(points, bounds, r, relative, WIDENING, wanted)
        if unusual:
            return None
        if tally is not None:
            tallies[len(shorts)] = tally
        shorts.append(Short(points, bounds, tolerance, mean, sd, screen is screen_uncompiled))
    value = measure.of_short(*shorts)
    if tallies and value is not None:
        warn_of_flags(tallies, 1, lambda channel, window: list(series)[channel])
    return value

"""One short series without the machinery of a batch, which would cost ten times its count.

`rolling().apply` asks for that a million times. The counts and formulas are those of a batch.
Whatever is unusual comes out as NaN, and the batch then gives its value, warning or error.
"""

import math
from typing import Any

import numpy as np
import pandas as pd

from .._batches.job import INLINE
from .._batches.windows import bounds_of_one
from .._counting.compiling import runnable
from .._counting.one_series import OneSeries
from .._counting.routes import LONGEST_SINGLE
from .._input.numbers import REAL_KINDS
from .._kernels.signal.summary import summarise_one
from .._preparing import advice
from .._preparing.quality import flags_for, is_implausible
from .measure import Measure
from .options import Options


def allows_one_series(options: Options) -> bool:
    """Tell whether the options are plain enough."""
    return (
        options.are_default_but("m", "r", "r_unit", "undefined")
        and options.r_unit != "mad"
        and not is_implausible(options.r, options.r_unit)
    )


def is_short_series(x: Any) -> bool:
    """Tell whether this is a short array or pandas Series of numbers."""
    is_array = type(x) is np.ndarray or (type(x) is pd.Series and isinstance(x.dtype, np.dtype))
    return is_array and x.ndim == 1 and 0 < len(x) <= LONGEST_SINGLE and x.dtype.kind in REAL_KINDS


def evaluate_one(measure: Measure, arguments: dict[str, Any]) -> tuple[float, ...]:
    """Return a measure's values, and unless one is undefined warn of any quality flags."""
    options, tallies = measure.options, []
    series: list[OneSeries] = []
    wanted = measure.flags & flags_for(options.r_unit, False)
    for x in arguments.values():
        points = np.ascontiguousarray(x if type(x) is np.ndarray else x.values, np.float64).view()
        points.setflags(False)  # type: ignore[call-arg]  # as a keyword, it takes longer
        bounds = bounds_of_one(len(points))
        *summary, tally = runnable(summarise_one, INLINE, bounds, 5e-4, 0)(
            points, bounds, options.r[0], options.r_unit == "sd", wanted
        )
        if tally is not None:
            tallies.append((len(series), tally, 0))
        series.append(OneSeries(INLINE, points, bounds, *summary))
    values = measure.of_one_series(*series)
    if tallies and math.isfinite(sum(values)):
        advice.warn_of_values(
            tallies, 1, lambda k, _: list(arguments)[k], options.r, options.r_unit
        )
    return values

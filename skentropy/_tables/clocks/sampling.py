"""The clock of a signal that has only a sampling rate."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
import pandas as pd

from ..._input.checks import bad_option, is_number
from ..reading.groups import Groups
from .clock import Clock

_SECOND = 10**9  # ticks
_LARGEST_DENOMINATOR = 2**30  # so that its product with a row number fits in 64 bits


def sampling_period(rate: Any) -> Fraction:
    """Return the ticks from row to row. A float stands for the simplest fraction that it equals.

    So 173.61 Hz is 17361/100 and 1 / 60 Hz is a minute, and no error builds up over the rows.
    """
    if not is_number(rate) or not 1 / _SECOND <= rate <= _SECOND:
        raise bad_option("sampling_rate", rate, "one number of samples a second, from 1e-9 to 1e9")
    tolerance = 2.0**-24 if isinstance(rate, np.float32) else 2.0**-51
    fractions = (Fraction(float(rate)).limit_denominator(10**digits) for digits in range(30))
    exact = next(each for each in fractions if math.isclose(each, rate, rel_tol=tolerance))
    return (_SECOND / exact).limit_denominator(_LARGEST_DENOMINATOR)


def sampled_clock(period: Fraction, groups: Groups) -> Clock:
    """Time each group's rows from 0. Rounding down keeps a row on its own side of any edge."""
    longest = int(groups.sizes.max(initial=0))
    if longest * period >= 2**63:
        raise ValueError(
            f"At sampling_rate={float(_SECOND / period):g}, {longest} rows last over 292 years. "
            "Give the rate in Hz, which is samples a second."
        )
    whole, rest = divmod(period.numerator, period.denominator)
    rows = np.arange(longest, dtype=np.int64)
    ticks = rows * whole + rows * rest // period.denominator
    readings = np.concatenate([ticks[:0], *(ticks[:size] for size in groups.sizes.tolist())])
    times = pd.TimedeltaIndex(readings.view("m8[ns]"), copy=False)
    return Clock.of_times(times, groups, None, lambda: None)

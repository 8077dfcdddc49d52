"""SampEn of one short series, as `rolling().apply` asks for it a million times.

The batch machinery costs ten times what such a count does. This calls the same kernels without
it, and leaves everything unusual, including every error and warning, to the general path.
"""

from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from .._batches.job import INLINE
from .._batches.windows import Windows
from .._input.numbers import REAL_KINDS
from .._kernels.moments import describe
from .._kernels.tiles import DIRECT_LIMIT, pair_counter
from .matching import UNRANKED, WIDENING
from .options import check_options


@lru_cache(maxsize=64, typed=True)
def _is_plain(m: Any, r: Any, r_unit: Any, delay: Any, missing: Any, undefined: Any) -> bool:
    options = check_options(m, r, r_unit, delay, missing, undefined, bounded=True)
    return options.r_unit != "mad" and options.delay == 1 and not options.is_implausible()


def quick_sample_entropy(
    x: Any, m: Any, r: Any, r_unit: Any, delay: Any, missing: Any, undefined: Any
) -> float | None:
    """Return SampEn, or None if the general path is needed."""
    values = x.values if type(x) is pd.Series and isinstance(x.dtype, np.dtype) else x
    if type(values) is not np.ndarray or values.ndim != 1 or values.size > DIRECT_LIMIT:
        return None
    try:
        if values.dtype.kind not in REAL_KINDS or not _is_plain(
            m, r, r_unit, delay, missing, undefined
        ):
            return None
    except TypeError:  # an option that cannot be hashed
        return None
    window = Windows.single(values.astype(np.float64, copy=False))
    points, bounds = window.buffer, window.bounds
    summary, infinite, gap = describe(points, bounds)
    if infinite >= 0 or (gap >= 0 and missing != "skip"):
        return None
    tolerances = summary[2]
    tolerances[0] = float(r) * (tolerances.item() if r_unit == "sd" else 1.0) * WIDENING
    kernel = pair_counter(int(m), int(m))
    comparison = points, bounds, points, bounds, tolerances
    counts = kernel(comparison, UNRANKED, True, INLINE.halt, 0, 1)
    b, a = counts.item(0), counts.item(1)
    return float(np.log(b / a)) if a else None

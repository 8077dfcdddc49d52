"""Answer a new installation's first small calls in NumPy, long before the compiler would."""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from .._kernels.signal.moments import describe
from .._kernels.signal.quality import tally_flags
from .._kernels.signal.single_series import screen
from .._typing import Floats, Ints

_points_left = 30_000  # about half a second, after which compiling pays
_CALL = 100  # what a call costs besides, in points


@cache
def _is_on_disk() -> bool:
    folder = getattr(getattr(screen, "stats", None), "cache_path", None)
    return folder is not None and any(Path(folder).glob(f"*{screen.__qualname__}*.nbc"))


def may_skip_compiler(series: Iterable[Any]) -> bool:
    """Tell whether these series should be counted without the kernels, and charge for them."""
    global _points_left
    if getattr(screen, "signatures", True) or _is_on_disk():
        return False
    _points_left -= sum(getattr(x, "size", 0) + _CALL for x in series)
    return _points_left >= 0


def screen_uncompiled(
    points: Floats, bounds: Ints, r: float, relative: bool, widening: float, wanted: int
) -> tuple[Floats, float, float, bool, Floats | None]:
    """Do what `screen` does, by interpreting the same kernels."""
    with np.errstate(all="ignore"):
        if np.isnan(points).all():
            return points, 0.0, 0.0, True, None
        summary, infinite, _, flattened = _source(describe)(points, bounds)
        tolerances = r * summary[2] if relative else np.array([r])
        tally, seen = _source(tally_flags)(points, bounds, summary, tolerances, wanted)
    unusual = infinite >= 0 or flattened
    return tolerances * widening, summary[1, 0], summary[2, 0], unusual, tally if seen else None


def _source(kernel: Any) -> Any:
    return kernel.py_func


def pairs_uncompiled(points: Floats, bounds: Ints, tolerance: Floats, m: int) -> list[int]:
    """Return B and A of one series, a lag at a time."""
    n_templates, has_next = points.size - m, ~np.isnan(points[m:])
    b = a = 0
    for lag in range(1, n_templates):
        close = np.abs(points[lag:] - points[:-lag]) <= tolerance[0]
        matching = has_next[lag:] & has_next[:-lag]
        for k in range(m):
            matching &= close[k : k + n_templates - lag]
        b += int(np.count_nonzero(matching))
        a += int(np.count_nonzero(matching & close[m:]))
    return [b, a]

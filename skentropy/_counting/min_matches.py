"""Raise a tolerance until enough templates match."""

import numpy as np

from .._kernels.matching.brute_force import kth_distances
from .._typing import Floats
from .matcher import Matcher, templates_in


def tolerance_for_matches(
    matcher: Matcher, m: int, asked: Floats, steps: Floats | None, least: int
) -> Floats:
    """Return the larger of the tolerance asked for and the one at which A reaches `least`.

    It is NaN for a window that has fewer pairs of templates. On data in `steps`, the matches must
    also be there at the half step below the tolerance, from which the value is interpolated.
    """
    windows, margin = matcher.rows, np.zeros(len(asked)) if steps is None else steps / 2
    n_templates = templates_in(windows, m + 1)
    possible = n_templates * (n_templates - 1) // 2 >= least
    matcher.set_tolerance(np.maximum(asked - margin, 0))
    short = possible & (matcher.pairs((m,))[:, 0, 1] < least)
    tolerances = np.where(possible, asked, np.nan)
    if short.any():
        distances = kth_distances(windows.buffer, windows.bounds[short], m + 1, least)
        tolerances[short] = np.maximum(asked[short], distances + margin[short])
    return tolerances

"""Choose the m and r at which SampEn is most precise, as Lake did."""

import numpy as np

from ..._measures.sample import PLAIN_COUNTS, options_without_error
from ..._typing import Floats
from .choice import Choice, Grid, Rule
from .sampling import Sample


def median_efficiency(sample: Sample, grid: Grid) -> Floats:
    """Return the median over windows and channels, in the shape (m, r). NaN if half are NaN."""
    left_out = options_without_error(sample.transformer.se_method, vars(sample.transformer))
    cells = sample.over(grid, outputs="efficiency", **{k: PLAIN_COUNTS[k] for k in left_out})
    cells = cells[sample.has_enough_points][..., 0]
    medians = np.median(np.where(np.isnan(cells), np.inf, cells), axis=0)
    return np.where(np.isinf(medians), np.nan, medians)


def most_efficient(efficiency: Floats, grid: Grid, first_m: int, target: float) -> Choice | None:
    """Go down from `first_m` to the first m that meets the target, or else take the best cell.

    Return None if no cell is defined.
    """
    candidates = [m for m in reversed(grid.m) if m <= first_m] or [grid.m[0]]
    allowed = np.where(grid.allowed() & ~np.isnan(efficiency), efficiency, np.inf)
    rows = allowed[[grid.m.index(m) for m in candidates]]
    lowest = rows.min(axis=1)
    if np.isinf(lowest).all():
        return None
    if (lowest <= target).any():
        row = int(np.argmax(lowest <= target))
        rule = Rule.FIXED_M if grid.fixed_m else Rule.LOWERED if row else Rule.AR_ORDER
        if rule is Rule.AR_ORDER and candidates[0] != first_m:
            rule = Rule.M_GRID
    else:
        row, rule = int(lowest.argmin()), Rule.TARGET_MISSED
    return Choice(candidates[row], grid.r[rows[row].argmin()], rule)

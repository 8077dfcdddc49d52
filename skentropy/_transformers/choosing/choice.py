"""The cells that a search looks at, and what it decides."""

import enum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DEFAULT_M, DEFAULT_R = 2, 0.2


class Grid(NamedTuple):
    """Each m with each r, both ascending. The pick must have any `fixed_m`, and reach `min_r`."""

    m: tuple[int, ...]
    r: tuple[float, ...]
    min_r: float = 0.0
    fixed_m: int | None = None

    def allowed(self) -> NDArray[np.bool_]:
        """Tell which cells may be chosen, in the shape (m, r)."""
        return np.outer([self.fixed_m in (None, m) for m in self.m], np.array(self.r) >= self.min_r)


class Rule(enum.Enum):
    """What decided, in the words of the summary."""

    FIXED_M = "m was fixed, and r has the best efficiency at that m"
    AR_ORDER = "m follows the AR order, and r has the best efficiency at that m"
    M_GRID = "m_grid lacks the AR order, and r has the best efficiency at this m"
    LOWERED = "m was lowered from the AR order until the target was met"
    TARGET_MISSED = "no m that was tried meets the target, so the best efficiency was kept"
    LABELS = "the best AUC among the cells defined in nearly all windows"
    MOST_DEFINED = "the best AUC among the cells defined in the most windows"
    FALLBACK = "no cell could be judged, so a default was kept"


class Choice(NamedTuple):
    """A cell, and the rule that picked it."""

    m: int
    r: float
    rule: Rule


def with_reaching_r(r_values: tuple[float, ...], min_r: float) -> tuple[float, ...]:
    """Return the values of r, with one more if none reaches the step of the data."""
    return r_values if max(r_values) >= min_r else (*r_values, float(f"{1.5 * min_r:.1g}"))

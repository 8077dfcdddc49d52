"""The warnings of the transformers. They read a finished fit, and change nothing."""

import math
from typing import Any

import numpy as np

from .._messages.kinds import WarningKind
from .._messages.warning import warn
from .choosing.choice import Grid, Rule


def on_search(search: Any, rule: Rule, grid: Grid, *, is_extended: bool, hint: str) -> None:
    """Say where a fitted `ParamSearch` had to settle for less. `hint` is about the shape of X."""
    if is_extended:
        warn(
            WarningKind.GRID_BELOW_STEP,
            f"Every r of the grid gives a tolerance below the step of the data, so r={grid.r[-1]:g}"
            " was added. Give a larger r_grid, or record in finer steps.",
        )
    if rule is Rule.FALLBACK:
        _on_fallback(search, hint)
    if rule is Rule.MOST_DEFINED:
        warn(
            WarningKind.NO_CELL_DEFINED,
            "No m and r are defined in nearly all windows of each class, so the search compared "
            f"only those that come closest, and chose m={search.best_m_}, r={search.best_r_:g}. "
            "Longer windows would help, as would a larger r, a smaller m or min_matches.",
        )
    if rule is Rule.TARGET_MISSED:
        _on_missed_target(search, grid)
    if rule in (Rule.LOWERED, Rule.M_GRID, Rule.TARGET_MISSED) and not grid.fixed_m:
        _on_lowered_m(search, grid)


def _on_fallback(search: Any, hint: str) -> None:
    cause = "At least half the windows are constant, or have no match at any r"
    if not search.ar_m_:
        cause = "The windows are too short, or constant, for any autoregressive fit"
    elif hasattr(search, "scores_"):
        cause = "No m and r give a value in every class"
    warn(
        WarningKind.SEARCH_FELL_BACK,
        f"{cause}, so the search falls back on m={search.best_m_}, r={search.best_r_:g}. Longer "
        f"windows would help. {hint}".strip(),
    )


def _on_missed_target(search: Any, grid: Grid) -> None:
    table, exception, remedy = search.efficiency_, "", "Longer windows would help."
    tried = [grid.fixed_m] if grid.fixed_m else table.index <= max(search.ar_m_, grid.m[0])
    if (table.loc[tried] <= search.target).any(axis=None):
        limit = "half the step" if search.resolution else "the step"
        exception = (
            f", apart from some with r below {grid.min_r:.3g}. Those are excluded, since their "
            f"tolerance is below {limit} of the data, where only ties match"
        )
        remedy += "" if search.resolution else " With a resolution, r may be half as large."
    m, r = search.best_m_, search.best_r_
    scope = f" at m={m}" if grid.fixed_m else ""
    warn(
        WarningKind.TARGET_MISSED,
        f"No m and r meet the target efficiency of {search.target:g}{scope}{exception}. The best, "
        f"m={m} and r={r:g}, reaches {table.loc[m, r]:.3g} and is kept. {remedy}",
    )


def _on_lowered_m(search: Any, grid: Grid) -> None:
    """Warn, unless the caller's own m_grid ends at the pick."""
    m, order = search.best_m_, search.ar_m_
    if m >= min(order, grid.m[-1]):
        return
    choices = f"fix m={min(order, grid.m[-1])}"
    highest = max(each for each in grid.m if each <= order)
    reached = search.efficiency_.where(grid.allowed()).loc[highest].min()
    if highest > m and not np.isnan(reached):
        choices += f", relax target to {math.ceil(1000 * reached) / 1000:g}"
    warn(
        WarningKind.M_BELOW_AR_ORDER,
        f"The search chose m={m}, which is below the AR order of {order}. So short a template is "
        "more precise, but may miss the structure that tells classes apart. You can "
        f"{choices}, or choose by the labels with scoring='roc_auc'.",
    )

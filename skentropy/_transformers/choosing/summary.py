"""The few lines that say what a fitted search chose, and why."""

import textwrap
from typing import Any

import numpy as np

_NO_RULE = "not stored by the release that fitted this search; fit it again"
_WIDTH, _INDENT = 80, 14


def summary_of(search: Any, rule: str | None, left_out: dict[str, Any] | None) -> str:
    """Describe a fitted `ParamSearch`. `left_out` has the options that its efficiency ignores."""
    lines = {"AR orders": _ar_orders(search)}
    if hasattr(search, "scores_"):
        lines["AUC"] = f"{_at_pick(search, search.scores_)} in training, which is optimistic"
    else:
        verdict = "meets" if search.meets_target_ else "misses"
        lines["Efficiency"] = f"{_at_pick(search, search.efficiency_)}, which {verdict} the target"
    lines["Rule"] = rule or _NO_RULE
    if search.min_r_ > search._r_values[0]:
        lines["Excluded"] = f"r below {search.min_r_:.3g}, because of the resolution of the data"
    if left_out:
        options = ", ".join(f"{name}={value!r}" for name, value in left_out.items())
        lines["Left out"] = (
            f"{options}, which has no standard error unless se_method='jackknife'. transform still "
            "applies it"
        )
    wrapped = [
        textwrap.fill(
            text, _WIDTH, initial_indent=f"  {name}".ljust(_INDENT), subsequent_indent=" " * _INDENT
        )
        for name, text in lines.items()
    ]
    title = f"Chosen for sample entropy: m = {search.best_m_}, r = {search.best_r_:g}"
    return "\n".join([title, *wrapped])


def _ar_orders(search: Any) -> str:
    if search.ar_m_ is None:
        return "none, as the windows are too short or constant"
    high = np.percentile(search.ar_orders_, 95, method="higher")
    return f"{search.ar_m_} to {high} (5th to 95th percentile)"


def _at_pick(search: Any, table: Any) -> str:
    value = table.reindex(index=[search.best_m_], columns=[search.best_r_]).iloc[0, 0]
    return "undefined" if np.isnan(value) else f"{value:.3f}"

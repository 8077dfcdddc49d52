"""Notice rows that share subjects, when the caller has not said so."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._input.cells import columns_of, holds_series, is_frame
from .._messages.kinds import WarningKind
from .._messages.warning import warn
from .._tables.reading.frames import as_frame, plain
from .._typing import Ints

_SUBJECT = re.compile(
    r"(subj(ect)?|patient|participant|person|infant|animal|user)([ _.-]?(id|no|nr|number|code))?"
    r"|(record(ing)?|stay|case|pat|p)?[ _.-]?id",
    re.IGNORECASE,
)
_FEWEST_IDS = 6  # fewer values are more likely a category, such as a diagnosis
_BY_CHANCE = 1e-6
_MOST = 0.8
_WIDEST = 200  # a wider table holds the points of a series


def doubt_independence(X: Any, positive: NDArray[np.bool_]) -> None:
    """Warn if a column of X, or a level of its index, is evidently the id of a subject."""
    columns = dict(_plain_columns(X))
    names = list(columns)
    before_start = names[: names.index("start")] if {"start", "end"} <= set(names) else []
    clocks = [
        ticks
        for name, column in columns.items()
        if (ticks := _ticks(column, name in ("start", "end"))) is not None
    ]
    # The likeliest ids come first, so that the warning names the right one.
    for name in sorted(names, key=lambda name: not _SUBJECT.fullmatch(str(name))):
        ids = _repeated_ids(columns[name])
        if ids is None or name in ("start", "end"):
            continue
        is_named, is_key = bool(_SUBJECT.fullmatch(str(name))), name in before_start
        if _fixes_label(ids, positive, columns[name], is_key or is_named):
            sign = "the label never changes within one"
        elif any(_follow(ids, ticks, is_key) for ticks in clocks):
            sign = "the rows of each follow one another in time"
        elif is_named:
            sign = "its name is that of an id"
        else:
            continue
        warn(
            WarningKind.FORGOTTEN_GROUPS,
            f"groups was not given, but the {len(ids):,} rows seem to come from {ids.max() + 1:,} "
            f"subjects: {name!r} has that many values, and {sign}. A model can then score by "
            "recognising subjects, and the interval counts rows as independent. Pass that column "
            "as groups, or groups=range(len(y)) if the rows are independent after all.",
        )
        return


def _plain_columns(X: Any) -> Iterator[tuple[Hashable, pd.Series]]:
    if isinstance(X, pd.DataFrame | pd.Series):
        for level, name in enumerate(X.index.names):
            if name is not None:
                yield name, pd.Series(X.index.get_level_values(level))
    for name, column in columns_of(X) if is_frame(X) else ():
        if (X.shape[1] > _WIDEST and not _SUBJECT.fullmatch(str(name))) or holds_series(column):
            continue
        yield name, plain(as_frame(column).iloc[:, 0])


def _ticks(column: pd.Series, is_edge: bool) -> Any:
    """Return a column of times as numbers, or None for any other."""
    if column.isna().any():
        return None
    if column.dtype.kind in "mM":
        return ((column - column.min()) / pd.Timedelta("1s")).to_numpy(np.float64)
    return column.to_numpy(np.float64) if is_edge and column.dtype.kind in "iuf" else None


def _repeated_ids(column: pd.Series) -> Ints | None:
    """Number the values of a column that could hold ids, most of whose rows share theirs."""
    if column.dtype.kind in "bcmM" or column.isna().any():
        return None
    if column.dtype.kind == "f" and (np.modf(column.to_numpy(np.float64))[0] != 0).any():
        return None
    try:
        ids = pd.factorize(column)[0]
    except (TypeError, NotImplementedError):  # cells such as dicts
        return None
    return ids if ids.any() and (np.bincount(ids)[ids] > 1).mean() >= 0.5 else None


def _fixes_label(ids: Ints, positive: NDArray[np.bool_], column: pd.Series, is_id: bool) -> bool:
    """Tell whether each id has one label, which neither chance nor a good feature explains."""
    sizes, events = np.bincount(ids), np.bincount(ids, positive)
    if ((events > 0) & (events < sizes)).any():
        return False
    share = positive.mean()
    chance = np.logaddexp(sizes * np.log(share), sizes * np.log1p(-share)).sum()
    if is_id:
        return True
    if len(sizes) < _FEWEST_IDS or chance > np.log(_BY_CHANCE):
        return False
    if column.dtype.kind not in "iuf" or np.count_nonzero(np.diff(ids)) < len(sizes):
        return True
    # Scattered numbers that a cut or two divides by label are a feature.
    by_value = positive[np.argsort(column.to_numpy(np.float64))]
    return bool(np.count_nonzero(np.diff(by_value)) > 2)


def _follow(ids: Ints, ticks: Any, is_key: bool) -> bool:
    """Tell whether time goes on in like steps within each id, and not in the table as a whole."""
    order = np.lexsort([ticks, ids])
    steps = np.diff(ticks[order])[np.diff(ids[order]) == 0]
    if is_key:  # make_windows puts the ids of its groups before the windows' edges
        return bool((steps > 0).all())
    return len(steps) >= 20 and _are_even(steps) and not _are_even(np.diff(np.sort(ticks)))


def _are_even(steps: Any) -> bool:
    usual = np.median(steps)
    return bool(usual > 0 and (np.abs(steps - usual) <= usual / 4).mean() >= _MOST)

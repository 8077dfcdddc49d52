"""Find the ids of subjects in X, when `groups` was not given. This only serves a warning."""

import re
from collections.abc import Hashable, Iterator
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._input.cells import columns_of, holds_series, is_frame
from .._tables.reading.frames import as_frame, plain
from .._typing import Ints

_SUBJECT = re.compile(
    r"(subj(ect)?|patient|participant|person|infant|animal|user)([ _.-]?(id|no|nr|number|code))?"
    r"|(record(ing)?|stay|case|pat|p)?[ _.-]?id",
    re.IGNORECASE,
)
_FEWEST_IDS = 6  # fewer values are more likely a category, such as a diagnosis
_BY_CHANCE = 1e-6  # the chance at most that independent labels agree within every id
_WIDEST = 200  # a wider table holds the points of a series


def find_id_column(X: Any, positive: NDArray[np.bool_]) -> tuple[Hashable, int, str] | None:
    """Return a column or index level of X that holds subjects' ids, their number, and the sign."""
    columns = dict(_plain_columns(X))
    names = list(columns)
    # make_windows puts the ids of its groups before the windows' edges.
    before_start = names[: names.index("start")] if {"start", "end"} <= set(names) else []
    # The likeliest ids come first, so that the warning names the right one.
    for name in sorted(names, key=lambda name: not _SUBJECT.fullmatch(str(name))):
        if name in ("start", "end") or (ids := _repeated_ids(columns[name])) is None:
            continue
        if _has_one_label_each(ids, positive, columns[name]):
            return name, ids.max() + 1, "the label never changes within one"
        if name in before_start and _starts_differ(ids, columns["start"]):
            return name, ids.max() + 1, "each has its own series of windows"
        if _SUBJECT.fullmatch(str(name)):
            return name, ids.max() + 1, "its name is that of an id"
    return None


def _plain_columns(X: Any) -> Iterator[tuple[Hashable, pd.Series]]:
    if isinstance(X, pd.DataFrame | pd.Series):
        for level, name in enumerate(X.index.names):
            if name is not None:
                yield name, pd.Series(X.index.get_level_values(level))
    for name, column in columns_of(X) if is_frame(X) else ():
        if (X.shape[1] > _WIDEST and not _SUBJECT.fullmatch(str(name))) or holds_series(column):
            continue
        yield name, plain(as_frame(column).iloc[:, 0])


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


def _starts_differ(ids: Ints, starts: pd.Series) -> bool:
    """Tell whether these could be the starts of each id's windows."""
    try:
        return bool(pd.MultiIndex.from_arrays([ids, starts]).is_unique)
    except (TypeError, NotImplementedError):
        return False


def _has_one_label_each(ids: Ints, positive: NDArray[np.bool_], column: pd.Series) -> bool:
    """Tell whether each id has one label, which neither chance nor a good feature explains."""
    sizes, events = np.bincount(ids), np.bincount(ids, positive)
    if ((events > 0) & (events < sizes)).any():
        return False
    share = positive.mean()
    chance = np.logaddexp(sizes * np.log(share), sizes * np.log1p(-share)).sum()
    if len(sizes) < _FEWEST_IDS or chance > np.log(_BY_CHANCE):
        return False
    if column.dtype.kind not in "iuf" or np.count_nonzero(np.diff(ids)) < len(sizes):
        return True
    # If one or two thresholds on the values give the label, they are a predictor and no ids.
    by_value = positive[np.argsort(column.to_numpy(np.float64))]
    return bool(np.count_nonzero(np.diff(by_value)) > 2)

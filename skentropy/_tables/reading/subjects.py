"""Number the subjects of a table, and point out ids that look like one subject's."""

import unicodedata
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from ..._messages.kinds import WarningKind
from ..._messages.warning import warn
from ..._typing import Ints
from .frames import column_of, is_blank, plain, refuse_missing, run_starts

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def group_codes(frame: pd.DataFrame, by: list[Hashable]) -> Ints:
    """Number the groups in the order of their ids, whatever the dtype or the order of the rows."""
    columns = [column_of(frame, name, "by") for name in by]
    starts = run_starts(columns, len(frame))
    return np.repeat(codes_at(columns, starts), np.diff(starts, append=len(frame)))


def codes_at(columns: list[pd.Series], starts: Ints) -> Ints:
    """Number the combinations of these columns' ids in their order, for each run of like rows."""
    codes = np.zeros(len(starts), np.int64)
    for place, column in enumerate(columns):
        own, ids = pd.factorize(plain(column.iloc[starts]), sort=True)
        if (own < 0).any() or is_blank(ids.to_series()).any():
            refuse_missing(column, "subject id")
        _doubt_spelling(ids, column.name)
        codes = pd.factorize(codes * len(ids) + own, sort=True)[0] if place else own
    return codes.astype(np.int64, copy=False)


def _spelling(name: Any) -> str:
    text = unicodedata.normalize("NFKC", str(name)).translate(_INVISIBLE)
    return text.casefold().strip().rstrip(". ")


def _doubt_spelling(ids: pd.Index, column: Hashable) -> None:
    if ids.dtype.kind not in "OU":
        return
    seen: dict[str, Any] = {}
    pairs = [
        (first, name)
        for name in ids.tolist()
        if (first := seen.setdefault(_spelling(name), name)) is not name
    ]
    if pairs:
        # Escapes show what differs between two forms of one letter.
        shown = "; ".join(f"{first!a} and {name!a}" for first, name in pairs[:3])
        warn(
            WarningKind.SIMILAR_IDS,
            f"{len(pairs)} of the {len(ids)} ids in {column!r} differ from another only by letter "
            f"case, spaces, a trailing dot or Unicode form: {shown}. They count as separate "
            "subjects, so one person could be on both sides of a fold. If they are the same, "
            "spell them alike: ids.astype(str).str.normalize('NFKC').str.casefold()"
            r".str.strip('. \t\r\n\ufeff\u200b\u200e\u200f\u2060').",
        )

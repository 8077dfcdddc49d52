"""Number the subjects of a table, and point out ids that look like one subject's."""

import unicodedata
from collections.abc import Hashable
from typing import Any

import numpy as np
import pandas as pd

from .._interface.warning import warn_of_quality
from .._kernels.jit import Ints
from .frames import column_of, plain, refuse_missing

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def group_codes(frame: pd.DataFrame, by: list[Hashable]) -> Ints:
    """Number the groups in the order of their ids, whatever the dtype or the order of the rows."""
    return codes_of([column_of(frame, name, "by") for name in by], len(frame))


def codes_of(columns: list[pd.Series], n_rows: int) -> Ints:
    """Number the combinations of these columns' ids, in their order."""
    codes = np.zeros(n_rows, np.int64)
    for place, column in enumerate(columns):
        refuse_missing(column, "subject id")
        own, ids = pd.factorize(plain(column), sort=True)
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
        warn_of_quality(
            "subject_ids",
            f"{len(pairs)} of the {len(ids)} ids in {column!r} differ from another only by letter "
            f"case, spaces, a trailing dot or Unicode form: {shown}. They count as separate "
            "subjects, so one person could be on both sides of a fold. If they are the same, "
            "spell them alike: ids.astype(str).str.normalize('NFKC').str.casefold()"
            r".str.strip('. \t\r\n\ufeff\u200b\u200e\u200f\u2060').",
        )

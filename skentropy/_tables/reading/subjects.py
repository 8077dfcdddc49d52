"""Number the subjects of a table."""

from collections.abc import Hashable

import numpy as np
import pandas as pd

from ..._typing import Ints
from .. import advice
from .frames import column_of, is_blank, plain, refuse_missing, run_starts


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
        advice.warn_of_similar_ids(ids, column.name)
        codes = pd.factorize(codes * len(ids) + own, sort=True)[0] if place else own
    return codes.astype(np.int64, copy=False)

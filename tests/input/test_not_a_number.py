"""A NaN that is not null, as Arrow has them, is as missing as any other."""

import re

import numpy as np
import pandas as pd
import pytest

import skentropy as sk
from skentropy import evaluation


def arrow(values, encoded=False):
    array = pytest.importorskip("pyarrow").array(values)
    return pd.arrays.ArrowExtensionArray(array.dictionary_encode() if encoded else array)


KINDS = {
    "Arrow": arrow,
    "Arrow float32": lambda values: arrow(values.astype(np.float32)),
    "Arrow dictionary": lambda values: arrow(values, encoded=True),
    "nullable": lambda values: pd.arrays.FloatingArray(values, np.zeros(len(values), bool)),
}
ROWS = np.arange(40.0)


@pytest.fixture(params=KINDS.values(), ids=KINDS)
def spoiled(request):
    return lambda values: request.param(np.where(ROWS == 15, np.nan, values))


@pytest.mark.parametrize("column", ["t", "id"])
def test_in_times_and_ids(spoiled, column):
    data = pd.DataFrame({"t": ROWS, "id": ROWS // 20, "x": 1.0})
    data[column] = spoiled(data[column])
    with pytest.raises(ValueError, match=f"column '{column}' is missing in row 15") as error:
        sk.make_windows(data, 5, by="id", time="t", signals="x")
    assert len(eval(re.search(r"with (data.*)\.$", str(error.value))[1], {"data": data})) == 39


def test_in_labels_and_groups(spoiled):
    with pytest.raises(ValueError, match=r"label.*missing in row 15"):
        evaluation.roc_auc_ci(pd.Series(spoiled(ROWS % 2)), ROWS)
    with pytest.raises(ValueError, match="missing in row 15"):
        evaluation.roc_auc_ci(ROWS % 2, ROWS, groups=pd.Series(spoiled(ROWS // 4)))

"""Two spellings of one id are pointed out wherever subjects are named."""

import numpy as np
import pandas as pd
import pytest
from cohorts import LeanLogistic

from skentropy import DataQualityWarning, evaluation

ROWS = np.arange(120)
Y, SCORE = ROWS // 4 % 2, np.random.default_rng(0).normal(size=120)
KEYS, QUICK = {"by": "id", "time": "time"}, {"n_boot": 20, "random_state": 0}
ALARMS = {"score": "score", "horizon": "2h", "silence": "1h", "thresholds": 0}


def table(ids):
    return pd.DataFrame({"id": ids, "time": pd.to_timedelta(ROWS % 4, "h"), "score": SCORE})


CALLS = {
    "evaluate_roc": lambda f, ids: f(LeanLogistic(), SCORE[:, None], Y, groups=ids, **QUICK),
    "roc_auc_ci": lambda f, ids: f(Y, SCORE, groups=ids, **QUICK),
    "compare_roc": lambda f, ids: f(Y, SCORE, -SCORE, groups=ids, **QUICK),
    "added_information_test": lambda f, ids: f(None, SCORE, Y, groups=ids),
    "sepsis_utility": lambda f, ids: f(Y, SCORE > 0, groups=ids),
    "summarize_epochs": lambda f, ids: f(table(ids), **KEYS),
    "label_epochs": lambda f, ids: f(table(ids), table(ids)[3::4], **KEYS),
    "evaluate_alarms": lambda f, ids: f(table(ids), table(ids)[3::4], **KEYS, **ALARMS),
}


@pytest.mark.parametrize("name", CALLS)
@pytest.mark.parametrize(
    ("twin", "form"),
    [
        ("ZO\xcb", list),
        (" zo\xeb", np.array),
        ("zo\xeb.", pd.Series),
        ("zoe\u0308", pd.Categorical),
    ],
)
def test_two_spellings_bring_one_warning(name, twin, form):
    call, others = getattr(evaluation, name), [f"p{k}" for k in range(28)]
    CALLS[name](call, form(np.repeat(["zo\xeb", "zoe", *others], 4).tolist()))
    with pytest.warns(DataQualityWarning, match="differ from another only by") as caught:
        CALLS[name](call, form(np.repeat(["zo\xeb", twin, *others], 4).tolist()))
    assert [each.filename for each in caught] == [__file__]


def test_spellings_that_differ_between_the_tables():
    epochs = table("Ann")
    with pytest.warns(UserWarning, match="'Ann' and 'ann'|belong to no subject") as caught:
        evaluation.label_epochs(epochs, epochs[:1].assign(id="ann"), **KEYS)
    assert len(caught) == 2


def test_a_subject_may_have_several_keys():
    keys = pd.MultiIndex.from_arrays([ROWS // 40, ROWS // 4 % 10])
    assert evaluation.roc_auc_ci(Y, SCORE, groups=keys, **QUICK).n_groups == 30

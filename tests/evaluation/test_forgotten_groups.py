import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import skentropy as sk
from skentropy.evaluation import evaluate_roc

ROWS = np.arange(300)
IDS, MIXED = ROWS // 10, ROWS % 3 == 0
SORTED, HOURS = ROWS >= 150, pd.to_timedelta(ROWS, "h")
SHUFFLE = np.random.default_rng(0).permutation(300)


def evaluate(X, y, **options):
    return evaluate_roc(DummyClassifier(), X, y, n_boot=20, refit=False, **options)


def windows(name, **columns):
    table = pd.DataFrame({name: np.arange(3000) // 100, "x": np.sin(np.arange(3000)), **columns})
    return sk.make_windows(table, 10, by=name, signals="x", time="t" if columns else None)


SHARED = {
    "label by id": (pd.DataFrame({"who": IDS}), IDS % 2),
    "ids in order of label": (pd.DataFrame({"who": IDS}), SORTED),
    "shuffled text": (pd.DataFrame({"who": IDS[SHUFFLE].astype(str)}), SORTED[SHUFFLE]),
    "categories": (pd.DataFrame({"who": pd.Categorical(IDS)}), IDS % 2),
    "index": (pd.DataFrame({"x": ROWS}, pd.Index(IDS * 1.0, name="who")), IDS % 2),
    "windows": (windows("who"), MIXED),
    "shuffled windows": (windows("who").iloc[SHUFFLE], MIXED),
    "windows on one clock": (windows("who", t=pd.to_timedelta(np.arange(3000), "s")), MIXED),
    "name": (pd.DataFrame({"sex": IDS % 2, "Patient ID": IDS}), MIXED),
}


@pytest.mark.parametrize("name", SHARED)
def test_rows_that_share_subjects_are_pointed_out(name):
    X, y = SHARED[name]
    with pytest.warns(sk.DataQualityWarning, match="300 rows .* 30 subjects: '(who|Patient ID)'"):
        evaluate(X, y)
    evaluate(X, y, groups=range(300), random_state=0)


def test_a_pipeline_on_windows_from_polars(rng):
    pl = pytest.importorskip("polars")
    X = pl.DataFrame({"who": IDS.astype(str), "x": rng.normal(size=(300, 20))})
    model = make_pipeline(sk.MomentsTransformer(["sd"]), LogisticRegression())
    with pytest.warns(sk.DataQualityWarning, match="'who'.* label never changes") as caught:
        evaluate_roc(model, X, IDS % 2, n_boot=20)
    assert len(caught) == 1


@pytest.mark.parametrize("y", [SORTED, SORTED[SHUFFLE], ROWS >= 290])
def test_independent_rows_bring_no_warning(y, rng):
    X = pd.DataFrame(
        {
            "subject": ROWS,
            "start": 0,
            "end": 99,
            "age": rng.integers(20, 90, 300),
            "sex": rng.choice(["f", "m"], 300),
            "site_id": rng.integers(0, 12, 300),
            "copy": y * 1,
            "diagnosis": np.where(y, "ill", rng.choice(["well", "cured"], 300)),
            "grade": 10 * y + rng.integers(0, 10, 300),
            "rounded": (y + rng.normal(size=300)).round(1),
            "admitted": pd.Timestamp("2024") + HOURS,
            "week": ROWS // 168,
            "notes": [{"a": 1}] * 300,
        }
    )
    assert evaluate(X, y, random_state=0).n_groups is None
    assert evaluate(X.to_numpy(), y, random_state=0).n_groups is None


@pytest.mark.parametrize("start", [np.zeros(300, np.float16), [{"day": 1}] * 300])
def test_a_column_called_start_may_hold_anything(start):
    assert evaluate(pd.DataFrame({"ward": IDS, "start": start, "end": ROWS}), MIXED).auc > 0

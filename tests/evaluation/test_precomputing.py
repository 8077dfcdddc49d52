"""Steps that learn nothing are computed once, and nothing else is."""

import numpy as np
import pandas as pd
import pytest
from cohorts import plain_loop
from sklearn import config_context
from sklearn.base import clone
from sklearn.compose import make_column_selector, make_column_transformer
from sklearn.feature_selection import SelectKBest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import Pipeline, make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, Normalizer, StandardScaler

import skentropy as sk
from skentropy._transformers.base import MeasureTransformer
from skentropy._transformers.preprocessing.base import PreprocessingTransformer
from skentropy.evaluation import evaluate_roc

from support import assert_same

GROUPS = np.arange(60) // 2
Y = GROUPS % 2
POINTS = np.random.default_rng(0).normal(size=(60, 120)) * (1 + GROUPS[:, None] / 30)
FRAME = pd.DataFrame({"rr": list(POINTS), "age": GROUPS % 7 + 0.5}, index=np.arange(60)[::-1] // 2)
QUICK = {"groups": GROUPS, "n_boot": 20, "random_state": 0, "cv": 3}
SAMPEN, SD = sk.SampEnTransformer(1, 0.5), sk.MomentsTransformer(["sd"])
TRAINED = sk.SampEnTransformer(1, 0.6, r_unit="train_sd")


@pytest.fixture
def computed(monkeypatch):
    """The number of windows in each computation of a plain SampEn."""
    sizes, original = [], MeasureTransformer._transform

    def counted(self, panel):
        if type(self) is sk.SampEnTransformer and self.r_unit == "sd":
            sizes.append(len(panel))
        return original(self, panel)

    monkeypatch.setattr(MeasureTransformer, "_transform", counted)
    return sizes


def model_of(*steps):
    return make_pipeline(*steps, LogisticRegression())


def by_name():
    return make_column_transformer((StandardScaler(), make_column_selector("sampen")))


ONCE = {
    "plain": (POINTS, model_of(SAMPEN, StandardScaler())),
    "prepared": (POINTS, model_of("passthrough", sk.Detrender(), None, SAMPEN)),
    "union": (POINTS, model_of(Normalizer(), make_union(SAMPEN, SD))),
    "union with a learner": (POINTS, model_of(make_union(SAMPEN, TRAINED))),
    "nested": (POINTS, model_of(make_pipeline(SAMPEN, StandardScaler()))),
    "nested last": (POINTS, make_pipeline(sk.Detrender(), model_of(SAMPEN))),
    "one column": (FRAME, model_of(make_column_transformer((SAMPEN, "rr")), StandardScaler())),
    "passthrough": (
        FRAME,
        model_of(make_column_transformer((SAMPEN, ["rr"]), remainder="passthrough")),
    ),
    "columns with a learner": (
        FRAME,
        model_of(
            make_column_transformer(
                (make_pipeline(SAMPEN, StandardScaler()), ["rr"]),
                (StandardScaler(), ["age"]),
                (SD, []),
            )
        ),
    ),
    "names": (
        FRAME,
        model_of(sk.SampEnTransformer(1, 0.5).set_output(transform="pandas"), by_name()),
    ),
}


@pytest.mark.parametrize("output", ["default", "pandas", "polars"])
@pytest.mark.parametrize("name", ONCE)
@pytest.mark.slow
def test_leading_steps_are_computed_once(name, output, computed):
    pytest.importorskip("polars" if output == "polars" else "pandas")
    X, model = ONCE[name]
    before = repr(model)
    with config_context(transform_output=output):
        result = evaluate_roc(model, X, Y, **QUICK)
        assert (computed, result.n_refits) == ([60], 3)
        assert_same(result.scores, plain_loop(model, X, Y, result.folds), 1e-13)
    assert repr(model) == before
    assert not hasattr(SAMPEN, "n_channels_")


class Centred(sk.SampEnTransformer):
    def fit_transform(self, X, y=None):
        self.mean_ = super().fit_transform(X).mean()
        return self.transform(X)

    def transform(self, X):
        return super().transform(X) - self.mean_


class Backwards(Pipeline):
    def fit(self, X, y):
        return super().fit(X[:, ::-1] ** 2, y)


LEARNERS = {
    "train_sd": model_of(TRAINED),
    "search of parameters": model_of(sk.ParamSearch(target=0.5)),
    "subclass": model_of(Centred(1, 0.5)),
    "subclass of a pipeline": Backwards(model_of(SD).steps),
    "after a learner": model_of(SelectKBest(k=100), SAMPEN),
    "beside a plain step": model_of(make_union(SAMPEN, make_pipeline(StandardScaler(), SD))),
    "function of all rows": model_of(FunctionTransformer(lambda X: X - X.mean(axis=0)), SD),
    "columns chosen by value": model_of(make_column_transformer((SD, lambda X: X.std(0) > 1.5))),
    "search": GridSearchCV(model_of(SD), {"momentstransformer__outputs": [["sd"], ["mean"]]}, cv=2),
}


@pytest.mark.parametrize("name", LEARNERS)
@pytest.mark.slow
def test_whatever_may_learn_is_fitted_in_each_fold(name):
    result = evaluate_roc(LEARNERS[name], POINTS, Y, refit=False, **QUICK)
    assert_same(result.scores, plain_loop(LEARNERS[name], POINTS, Y, result.folds), 1e-13)


@pytest.mark.parametrize("step", [SAMPEN, TRAINED, make_union(SAMPEN, TRAINED), Centred(1, 0.5)])
def test_a_held_out_window_changes_no_other_score_of_its_fold(step):
    changed = np.vstack([3 * POINTS[:1].cumsum(axis=1), POINTS[1:]])
    a, b = (evaluate_roc(model_of(step), X, Y, refit=False, **QUICK) for X in (POINTS, changed))
    same = a.scores == b.scores
    assert same[1:].tolist() == (a.folds == a.folds[0])[1:].tolist()


def test_a_step_that_works_in_place_leaves_the_callers_rows_alone():
    X = POINTS.copy()
    evaluate_roc(model_of(Normalizer(copy=False), SD), X, Y, **QUICK)
    assert_same(X, POINTS, 0)


CROSS = sk.CrossApEn, sk.CrossSampEn  # they take no "train_sd"


def variants():
    """Each public transformer, also with the options that look at the data."""
    for kind in (getattr(sk, name) for name in sk.__all__):
        if isinstance(kind, type) and issubclass(
            kind, MeasureTransformer | PreprocessingTransformer
        ):
            step = kind(max) if kind is sk.WindowFunctionTransformer else kind()
            yield step
            for name, value in {"resolution": "auto", "r_unit": "train_sd"}.items():
                if name in step.get_params() and not (name == "r_unit" and kind in CROSS):
                    yield clone(step).set_params(**{name: value})


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("step", list(variants()), ids=repr)
def test_a_transformer_knows_whether_it_learns(step, rng):
    """The rows differ in scale and in their steps, so whatever is taken from others shows."""
    sizes = np.arange(1, 7)[:, None, None]
    X = 800 + sizes * (rng.normal(size=(6, 2, 300)).cumsum(axis=2) * 3).round()
    together, apart = clone(step).fit_transform(X)[4:], clone(step).fit(X[:2]).transform(X[4:])
    assert np.array_equal(together, apart, equal_nan=True) == step._learns_nothing()

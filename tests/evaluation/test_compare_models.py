import pickle
import pickletools

import numpy as np
import pytest
from cohorts import LeanLogistic, simulate
from sklearn.base import clone
from sklearn.dummy import DummyClassifier
from sklearn.model_selection import GroupKFold, GroupShuffleSplit, KFold, LeaveOneGroupOut
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import skentropy as sk
from skentropy.evaluation import compare_models, compare_roc, evaluate_roc

from released.scenarios import contents_of

X, ILL, GROUPS, _ = simulate(np.random.default_rng(0), "per subject", 30, "some")
QUICK = {"groups": GROUPS, "n_boot": 20}
MODELS = {
    "noise": make_pipeline(FunctionTransformer(lambda X: X[:, 2:]), LeanLogistic()),
    "all": LeanLogistic(),
}


@pytest.mark.parametrize("options", [{}, {"n_repeats": 2, "refit": False}, {"pos_label": False}])
def test_it_equals_the_loop(options):
    shared = {"n_boot": 20, "confidence": 0.9, "random_state": 3}
    found = compare_models(MODELS, X, ILL, groups=GROUPS, **shared, **options)
    loop = [evaluate_roc(m, X, ILL, groups=GROUPS, **shared, **options) for m in MODELS.values()]
    gain = compare_roc(loop[1], loop[0], **shared)
    pairs = zip([*found.results.values(), found.comparisons["all"]], [*loop, gain], strict=True)
    for ours, expected in pairs:
        np.testing.assert_equal(contents_of(ours), contents_of(expected))
    assert list(found.table.index) == list(MODELS)
    assert found.table.loc["noise"].isna().tolist() == [False] * 3 + [True] * 4
    assert found.table.loc["all"].to_dict() == {
        "auc": loop[1].fold_auc,
        "auc_ci_low": loop[1].ci_low,
        "auc_ci_high": loop[1].ci_high,
        "difference": loop[1].fold_auc - loop[0].fold_auc,
        "difference_ci_low": gain.ci_low,
        "difference_ci_high": gain.ci_high,
        "p_value": gain.p_value,
    }


@pytest.mark.parametrize(
    "options",
    [
        lambda: {},
        lambda: {"n_repeats": 2, "random_state": np.random.default_rng(0)},
        lambda: {"random_state": np.random.RandomState(0)},
        lambda: {"cv": GroupShuffleSplit(3, test_size=0.5, random_state=np.random.RandomState(0))},
        lambda: {"cv": GroupKFold(3).split(X, ILL, GROUPS)},
    ],
)
def test_every_model_gets_the_same_folds(options):
    twins = {name: LeanLogistic() for name in "abc"}
    found = compare_models(twins, X, ILL, refit=False, **QUICK, **options())
    for name in "bc":
        np.testing.assert_array_equal(found.results[name].folds, found.results["a"].folds)
        np.testing.assert_array_equal(found.results[name].scores, found.results["a"].scores)
        assert found.comparisons[name].difference == 0


def test_it_prints_pickles_and_is_drawn():
    found = compare_models(MODELS, X, ILL, random_state=0, **QUICK)
    row = "all    {:.3f} ({:.3f} to {:.3f})  {:+.3f} ({:+.3f} to {:+.3f})"
    assert str(found).splitlines()[2:4] == [
        row.format(*found.table.loc["all"]),
        "60 of 180 rows are True, in 10 of 30 subjects",
    ]
    stored = pickle.dumps(found)
    texts = {text for _, text, _ in pickletools.genops(stored) if isinstance(text, str)}
    assert {text for text in texts if "skentropy" in text} == {"skentropy.evaluation"}
    assert repr(pickle.loads(stored)) == repr(found)

    figure = pytest.importorskip("matplotlib.figure").Figure()
    display = sk.plotting.RocBandDisplay.from_results(found, ax=figure.subplots())
    assert [line.get_label().partition(":")[0] for line in display.lines_] == list(MODELS)


def test_pooled_scores_are_named_and_each_warning_comes_once():
    models = {"prior": DummyClassifier(), "all": LeanLogistic()}
    with pytest.warns(UserWarning, match="The folds differ") as caught:
        found = compare_models(models, X, ILL, cv=LeaveOneGroupOut(), refit=False, **QUICK)
    assert len(caught) == 1
    assert "scores are pooled" in str(found)
    with pytest.warns(sk.DataQualityWarning, match="both sides") as caught:
        compare_models(models, X, ILL, cv=KFold(3, shuffle=True, random_state=0), **QUICK)
    assert len(caught) == 1


def test_a_transformer_that_all_models_share_warns_once(rng):
    windows = rng.normal(size=(len(ILL), 200))
    windows[::4, 50] = 500
    model = make_pipeline(sk.SampEnTransformer(), LeanLogistic())
    with pytest.warns(sk.DataQualityWarning, match="A few points") as caught:
        compare_models({"a": model, "b": clone(model)}, windows, ILL, **QUICK)
    assert len(caught) == 1


def test_bad_input_names_the_model():
    for estimators in LeanLogistic(), list(MODELS.values()), {"only": LeanLogistic()}:
        with pytest.raises(ValueError, match="a dict of two or more classifiers"):
            compare_models(estimators, X, ILL)
    with pytest.raises(ValueError, match=r"estimators\['entropy'\].*predict_proba"):
        compare_models(MODELS | {"entropy": sk.SampEnTransformer()}, X, ILL)
    broken = make_pipeline(FunctionTransformer(lambda X: X[:, 9]), LeanLogistic())
    with pytest.raises(IndexError, match="from the model 'broken'"):
        compare_models(MODELS | {"broken": broken}, X, ILL, **QUICK)

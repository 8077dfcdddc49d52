"""Whatever the estimator, the scores are those of a plain loop over the folds."""

import warnings

import joblib
import numpy as np
import pandas as pd
import pytest
from cohorts import LeanLogistic, plain_loop
from scipy import sparse
from sklearn import config_context, get_config
from sklearn.ensemble import AdaBoostClassifier, StackingClassifier
from sklearn.exceptions import InconsistentVersionWarning
from sklearn.feature_selection import RFECV
from sklearn.frozen import FrozenEstimator
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression, RidgeClassifierCV
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.multiclass import OutputCodeClassifier
from sklearn.pipeline import make_pipeline, make_union
from sklearn.semi_supervised import LabelSpreading
from sklearn.svm import SVC
from sklearn.utils import all_estimators

from skentropy import DataQualityWarning, SampEnTransformer
from skentropy._messages import progress
from skentropy._messages.kinds import WarningKind
from skentropy._messages.warning import warn
from skentropy.evaluation import evaluate_roc

from support import assert_same

GROUPS = np.arange(120) // 4
ILL = GROUPS % 2
X = np.abs(ILL[:, None] + np.random.default_rng(0).normal(size=(120, 3)))
QUICK = {"groups": GROUPS, "n_boot": 20, "random_state": 0}


def seeded_classifiers():
    """Every classifier of scikit-learn that has a score and takes one column of labels."""
    inner = LogisticRegression()
    named = [("a", inner), ("b", LogisticRegression(fit_intercept=False))]
    for name, kind in all_estimators("classifier"):
        if name in ("ClassifierChain", "MultiOutputClassifier"):
            continue
        given = {"estimator": inner, "estimators": named, "voting": "soft", "random_state": 0}
        if name in ("AdaBoostClassifier", "BaggingClassifier"):
            del given["estimator"]
        given["final_estimator"] = inner
        given |= {"n_estimators": 10, "radius": 5, "min_categories": 9}
        accepted = kind.__init__.__code__.co_varnames
        with warnings.catch_warnings(action="ignore"):
            model = kind(**{key: value for key, value in given.items() if key in accepted})
        if hasattr(model, "predict_proba") or hasattr(model, "decision_function"):
            yield model


def check_classifier(model, labels):
    y = np.array(labels, object if isinstance(labels[0], str) else None)[ILL]
    result = evaluate_roc(model, X, y, cv=3, pos_label=labels[1], **QUICK)
    assert_same(result.scores, plain_loop(model, X, y, result.folds, labels[1]), 1e-12)
    assert result.ci_low <= result.fold_auc <= result.ci_high


@pytest.mark.filterwarnings("ignore")
@pytest.mark.slow
def test_some_of_all_classifiers(rng):
    models = list(seeded_classifiers())
    assert len(models) > 35
    for index in rng.choice(len(models), 8, replace=False):
        check_classifier(models[index], [(1, 2), ("well", "sepsis")][index % 2])


@pytest.mark.parametrize("labels", [(1, 2), (2, 1), (-1, 1), ("well", "sepsis"), (False, True)])
def test_class_weights_name_the_labels_as_given(labels):
    model, y = LogisticRegression(class_weight={labels[0]: 20, labels[1]: 1}), np.array(labels)[ILL]
    result = evaluate_roc(model, X, y, pos_label=labels[1], **QUICK)
    assert result.scores.mean() < 0.2
    assert_same(result.scores, plain_loop(model, X, y, result.folds, labels[1]))


def test_labels_that_a_classifier_cannot_take():
    expected = evaluate_roc(LogisticRegression(), X, ILL, **QUICK).scores
    assert_same(evaluate_roc(LogisticRegression(), X, ILL + 0.5, **QUICK).scores, expected)
    with pytest.raises(ValueError, match=r"learnt the classes \[1\] from the labels \[-1, 1\]"):
        evaluate_roc(LabelSpreading(), X, 2 * ILL - 1, **QUICK)


@pytest.mark.parametrize("routing", [False, True])
@pytest.mark.parametrize("model", [RidgeClassifierCV(), make_pipeline(RidgeClassifierCV())])
def test_with_and_without_metadata_routing(model, routing):
    with config_context(enable_metadata_routing=routing):
        result = evaluate_roc(model, X, ILL, **QUICK)
    assert_same(result.scores, plain_loop(model, X, ILL, result.folds))


class WatchedFolds(GroupKFold):
    """The rows of a subject come in fours, so the groups can be checked against them."""

    calls = 0

    def split(self, X, y=None, groups=None):
        WatchedFolds.calls += 1
        assert (groups % 2 == y).all()
        assert set(np.unique(groups, return_counts=True)[1]) == {4}
        return super().split(X, y, groups)


def search(model, **grid):
    return GridSearchCV(model, grid, cv=WatchedFolds(2), error_score="raise")


@pytest.mark.parametrize(
    ("model", "n_splits"),
    [
        (make_pipeline(RFECV(LogisticRegression(), cv=WatchedFolds(2)), LogisticRegression()), 2),
        (search(AdaBoostClassifier(), n_estimators=[3]), 2),
        (search(search(LogisticRegression(), tol=[1e-4]), refit=[True]), 8),
    ],
)
def test_inner_splitters_get_the_subjects(model, n_splits):
    WatchedFolds.calls = 0
    assert evaluate_roc(model, X, ILL, cv=2, **QUICK).fold_auc > 0.6
    assert WatchedFolds.calls == n_splits


def test_a_splitter_out_of_reach_is_named():
    model = AdaBoostClassifier(search(LogisticRegression(), tol=[1e-4]), n_estimators=2)
    with pytest.raises(ValueError, match="estimator__cv needs the groups"):
        evaluate_roc(model, X, ILL, **QUICK)


def test_a_frozen_search_is_left_as_it_is():
    fitted = GridSearchCV(LogisticRegression(), {"tol": [1e-4]}, cv=GroupKFold(3))
    frozen = FrozenEstimator(fitted.fit(X, ILL, groups=GROUPS))
    assert_same(evaluate_roc(frozen, X, ILL, **QUICK).scores, fitted.predict_proba(X)[:, 1])
    assert frozen.cv is fitted.cv


def test_a_classifier_that_shows_its_score_only_once_fitted():
    model = StackingClassifier([("a", LogisticRegression())], cv=2)
    result = evaluate_roc(model, X, ILL, refit=False, **QUICK)
    assert_same(result.scores, plain_loop(model, X, ILL, result.folds))
    with pytest.raises(ValueError, match="with predict_proba or decision_function"):
        evaluate_roc(OutputCodeClassifier(LogisticRegression(), random_state=0), X, ILL, **QUICK)


def test_progress_shows_only_to_someone_who_watches(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_PATIENCE", 0)
    evaluate_roc(LeanLogistic(), X, ILL, **QUICK)
    assert not capsys.readouterr().err
    monkeypatch.setattr(progress, "_someone_watches", lambda: True)
    evaluate_roc(LeanLogistic(), X, ILL, **QUICK)
    shown = capsys.readouterr().err
    assert all(word in shown for word in ("Folds", "/5 ", "Refits", "/10 ", "Band", "/20 "))


def test_containers_and_precomputed_kernels():
    expected = evaluate_roc(SVC(kernel="linear"), X, ILL, **QUICK).scores
    for table in (X.tolist(), sparse.coo_matrix(X), pd.DataFrame(X, index=GROUPS[::-1])):
        assert_same(evaluate_roc(SVC(kernel="linear"), table, ILL, **QUICK).scores, expected, 1e-6)
    assert_same(
        evaluate_roc(SVC(kernel="precomputed"), X @ X.T, ILL, **QUICK).scores, expected, 1e-6
    )
    with pytest.raises(ValueError, match="must be a square"):
        evaluate_roc(SVC(kernel="precomputed"), X, ILL, **QUICK)


class Doubting(LeanLogistic):
    def fit(self, X, y):
        warn(WarningKind.SPIKES, f"{WarningKind.SPIKES.value}.")
        return super().fit(X, y)


@pytest.mark.parametrize("backend", ["sequential", "threading", "loky"])
@pytest.mark.slow
def test_workers_give_the_same_result_and_one_warning(backend, tmp_path):
    np.save(tmp_path / "X.npy", np.asfortranarray(X.T))
    mapped = np.load(tmp_path / "X.npy", mmap_mode="r").T
    with joblib.parallel_config(backend), pytest.warns(DataQualityWarning) as caught:
        result = evaluate_roc(Doubting(), mapped, ILL, n_jobs=2, **QUICK)
    assert [each.filename for each in caught] == [__file__]
    expected = evaluate_roc(LeanLogistic(), X, ILL, **QUICK)
    assert_same([*result.scores, result.ci_low], [*expected.scores, expected.ci_low])


class Picky(LeanLogistic):
    """Warns, with a class that takes no message, of the number of its rows."""

    def fit(self, X, y):
        versions = {"current_sklearn_version": "2", "original_sklearn_version": "1"}
        warnings.warn(InconsistentVersionWarning(estimator_name=len(y), **versions), stacklevel=1)
        return super().fit(X, y)


@pytest.mark.parametrize("backend", ["sequential", "loky"])
@pytest.mark.slow
def test_an_estimator_warns_in_the_folds_and_not_in_the_refits(backend):
    with joblib.parallel_config(backend), pytest.warns(InconsistentVersionWarning) as caught:
        evaluate_roc(Picky(), X, ILL, n_jobs=2, **QUICK)
    assert sum(each.message.estimator_name for each in caught) == 4 * len(X)
    assert "from version 1 when using version 2" in str(caught[0].message)


@pytest.mark.slow
def test_workers_follow_the_filters_and_the_settings_of_the_caller():
    class Checking(Picky):
        def fit(self, X, y):
            assert get_config()["working_memory"] == 7
            return super().fit(X, y)

    warnings.filterwarnings("ignore", module=__name__)
    with config_context(working_memory=7):
        assert evaluate_roc(Checking(), X, ILL, n_jobs=2, **QUICK).n_refits == 10


@pytest.mark.slow
def test_a_sampler_before_an_inner_search_is_refused_with_the_remedy():
    pytest.importorskip("imblearn")
    from imblearn.ensemble import BalancedBaggingClassifier
    from imblearn.pipeline import make_pipeline
    from imblearn.under_sampling import RandomUnderSampler

    class Spy(LeanLogistic):
        def fit(self, X, y):
            self.seen_ = set(X[:, 0])
            return super().fit(X, y)

        def score(self, X, y):
            assert not self.seen_ & set(X[:, 0])
            return 0.0

    def search(model):
        return GridSearchCV(model, {}, cv=GroupKFold(2), error_score="raise")

    sampler, subjects = RandomUnderSampler(random_state=0), GROUPS[:, None] * 1.0
    for mixing in make_pipeline(sampler, search(Spy())), BalancedBaggingClassifier(search(Spy())):
        with pytest.raises(ValueError, match=r"resamples the rows but not.*inside the search"):
            evaluate_roc(mixing, subjects, ILL, **QUICK)
    for whole in search(make_pipeline(sampler, Spy())), make_pipeline(search(Spy())):
        assert np.isfinite(evaluate_roc(whole, subjects, ILL, **QUICK).scores).all()


def test_a_search_that_scores_the_wrong_class_is_pointed_out(rng):
    y = np.arange(100) % 2
    X = y[:, None] + rng.normal(size=(100, 2))
    search = GridSearchCV(LogisticRegression(), {"tol": [1e-4]}, scoring="recall", cv=2)
    evaluate_roc(search, X, y, refit=False, n_boot=10)
    with pytest.warns(UserWarning, match="scoring='recall' takes the label 1.*which is 2"):
        evaluate_roc(search, X, y + 1, refit=False, n_boot=10)


@pytest.mark.parametrize("backend", ["sequential", "threading", "loky"])
@pytest.mark.slow
def test_each_kind_of_warning_comes_once_from_the_transformers_in_the_folds(backend, rng):
    windows = rng.normal(size=(len(ILL), 200))
    windows[::4, 50], windows[1::9, 2:] = 500, np.nan
    entropy = make_union(SampEnTransformer(r_unit="train_sd"), SampEnTransformer(1))
    model = make_pipeline(entropy, SimpleImputer(), LeanLogistic())
    with joblib.parallel_config(backend), pytest.warns(UserWarning, match=".") as caught:
        evaluate_roc(model, windows, ILL, n_jobs=2, **QUICK)
    kinds = [each.message._kind for each in caught]
    assert {WarningKind.SPIKES, WarningKind.UNDEFINED} <= set(kinds)
    assert len(kinds) == len(set(kinds))

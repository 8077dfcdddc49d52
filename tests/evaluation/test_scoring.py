"""Whatever the fitted model, a higher score means that the event is more likely."""

import numpy as np
import pytest
from cohorts import plain_loop
from scipy.special import expit
from sklearn.base import clone
from sklearn.ensemble import IsolationForest, StackingClassifier
from sklearn.frozen import FrozenEstimator
from sklearn.linear_model import LinearRegression, LogisticRegression
from sklearn.model_selection import GridSearchCV
from sklearn.multiclass import OneVsOneClassifier, OneVsRestClassifier
from sklearn.pipeline import Pipeline, make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC, OneClassSVM

from skentropy.evaluation import evaluate_roc

from support import assert_same

QUICK = {"cv": 3, "n_boot": 20, "random_state": 0}


def search(first, *candidates, scoring="roc_auc"):
    return GridSearchCV(
        Pipeline([("last", first)]), {"last": list(candidates)}, cv=2, scoring=scoring
    )


@pytest.mark.parametrize("first", [LogisticRegression(), "passthrough"])
def test_a_search_may_pick_a_classifier_of_another_kind(first, rng):
    X = rng.normal(size=(120, 2))
    y = np.hypot(*X.T) > 1.2
    result = evaluate_roc(search(first, LogisticRegression(), SVC()), X, y, **QUICK)
    assert_same(result.scores, plain_loop(SVC(), X, y, result.folds))
    assert result.n_refits == 3
    with pytest.raises(ValueError, match=r"LinearRegression.*predict_proba or decision_function"):
        evaluate_roc(search(first, LinearRegression(), scoring="r2"), X, y, **QUICK)


def test_folds_that_pick_different_kinds_share_one_scale(rng):
    y = np.arange(90) % 2
    X = y[:, None] + rng.normal(size=(90, 2))

    def by_size(model, X, y):
        return hasattr(model, "predict_proba") == (len(y) < 25)

    model = search(LogisticRegression(), LogisticRegression(), SVC(), scoring=by_size)
    rows = np.arange(90)
    splits = [(rows[50:], rows[:50]), (rows[:60], rows[60:])]
    scores = evaluate_roc(model, X, y, **QUICK | {"cv": splits}).scores
    assert_same(scores[:50], LogisticRegression().fit(X[50:], y[50:]).predict_proba(X[:50])[:, 1])
    assert_same(scores[60:], expit(SVC().fit(X[:60], y[:60]).decision_function(X[60:])))


@pytest.mark.parametrize("labels", [(0, 1), (1, -1), ("normal", "anomaly")])
def test_an_outlier_detector_finds_the_rarer_class(labels, rng):
    is_odd = np.arange(150) % 10 == 0
    X, y = rng.normal(size=(150, 2)) * (1 + 20 * is_odd[:, None]), np.array(labels)[is_odd * 1]
    forest = IsolationForest(n_estimators=5, random_state=0)
    for model, event in (forest, 1), (make_pipeline(StandardScaler(), OneClassSVM()), 0):
        result = evaluate_roc(model, X, y, pos_label=labels[event], refit=False, **QUICK)
        assert result.fold_auc > 0.9


def test_outliers_that_are_not_rare_need_their_label(rng):
    is_odd = np.arange(120) % 12 < 7
    X = rng.normal(size=(120, 2)) * (1 + 20 * is_odd[:, None])
    forest, options = IsolationForest(n_estimators=5, random_state=0), {"refit": False, **QUICK}
    with pytest.raises(ValueError, match="Label them -1 and the others 1"):
        evaluate_roc(forest, X, is_odd, **options)
    assert evaluate_roc(forest, X, np.where(is_odd, -1, 1), **options).fold_auc > 0.9


def test_columns_for_pairs_of_classes_are_refused_with_the_remedy(rng):
    y, pairs = np.arange(90) % 3, SVC(decision_function_shape="ovo")
    X = rng.normal(size=(90, 3)) + 3 * np.eye(3)[y]
    searched = make_pipeline(StandardScaler(), search(SVC(), pairs, scoring=None))
    stacked = StackingClassifier([("a", LogisticRegression())], pairs, cv=2)
    for model in pairs, searched, stacked, FrozenEstimator(make_pipeline(clone(pairs)).fit(X, y)):
        with pytest.raises(ValueError, match="decision_function_shape='ovr'"):
            evaluate_roc(model, X, y, pos_label=2, **QUICK)
    by_class = clone(pairs).set_params(decision_function_shape="ovr")
    for model in by_class, OneVsRestClassifier(pairs), OneVsOneClassifier(pairs):
        assert evaluate_roc(model, X, y, pos_label=2, **QUICK).fold_auc > 0.9
    assert evaluate_roc(pairs, X, y == 2, **QUICK).fold_auc > 0.9

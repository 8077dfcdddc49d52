"""ROC areas, their intervals, and the folds."""

import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.ensemble import AdaBoostClassifier
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score, roc_curve
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    KFold,
    LeaveOneGroupOut,
)
from sklearn.svm import LinearSVC

import skentropy as sk
from skentropy._kernels.scores.roc import resampled_roc
from skentropy.evaluation import (
    compare_roc,
    evaluate_roc,
    roc_auc_ci,
)

from support import assert_same


@pytest.fixture
def study(rng):
    """Forty subjects with twenty rows each, whose label and level are their own."""
    groups = rng.permutation(np.repeat(np.arange(40), 20))
    y = (groups % 4 == 0) * 1
    return y, y + rng.normal(size=40)[groups] + rng.normal(0, 0.3, 800), groups


@pytest.mark.parametrize("digits", [8, 1, 0, -1])
def test_area_equals_scikit_learn_with_ties(study, digits):
    y, score, groups = study
    score = score.round(digits)
    result = roc_auc_ci(y, score, groups=groups, n_boot=200, random_state=0)
    assert result.auc == pytest.approx(roc_auc_score(y, score), abs=1e-14)
    assert result.ci_low <= result.auc <= result.ci_high


def test_each_resample_equals_scikit_learn_on_the_subjects_drawn(study, rng):
    y, score, groups = study
    order = np.argsort(-score)
    y, score, groups = y[order], score[order].round(1), groups[order]
    draws, grid = rng.integers(0, 40, (20, 40), np.uint32), np.linspace(0.0137, 0.99, 9)
    arrays = [a.astype(np.uint32) for a in (groups, y, np.append(np.diff(score) != 0, True))]
    for drawn, row in zip(draws, resampled_roc(draws, *arrays, grid), strict=True):
        rows = np.concatenate([np.flatnonzero(groups == subject) for subject in drawn])
        fpr, tpr, _ = roc_curve(y[rows], score[rows])
        assert_same(row, np.interp(grid, fpr, tpr))


def test_repeating_rows_adds_no_evidence_when_subjects_are_given(study):
    y, score, groups = study
    once = roc_auc_ci(y, score, groups=groups, random_state=0)
    again = roc_auc_ci(*np.tile([y, score], 5), groups=np.tile(groups, 5), random_state=0)
    assert_same([again.ci_low, again.ci_high], [once.ci_low, once.ci_high])
    by_row = roc_auc_ci(y, score, random_state=0)
    assert once.ci_high - once.ci_low > 3 * (by_row.ci_high - by_row.ci_low)
    curve = np.interp(once.band_fpr[1:], once.fpr, once.tpr)
    assert (once.band_low[1:] <= curve).all()
    assert (curve <= once.band_high[1:]).all()


def test_comparison_is_paired(study, rng):
    y, score, groups = study
    better = score + 0.2 * y
    result = compare_roc(y, better, score, groups=groups, random_state=0)
    assert_same(result.difference, roc_auc_score(y, better) - roc_auc_score(y, score))
    assert 0 < result.ci_low < result.difference < result.ci_high < 0.15
    same = compare_roc(y, score, np.exp(score), groups=groups)
    assert (same.ci_low, same.ci_high, same.p_value) == (0, 0, 1)
    assert "differ by +0.0" in str(result)


@pytest.mark.parametrize("estimator", [LogisticRegression(), LinearSVC(random_state=0)])
def test_scores_are_out_of_fold_and_subjects_stay_whole(study, estimator):
    y, score, groups = study
    X = score[:, None]
    result = evaluate_roc(estimator, X, y, groups=groups, n_boot=50, random_state=0)
    assert pd.Series(result.folds).groupby(groups).nunique().max() == 1
    assert pd.Series(y).groupby(result.folds).mean().tolist() == [0.25] * 5
    for fold in range(5):
        test = result.folds == fold
        model = estimator.fit(X[~test], y[~test])
        own = (
            model.predict_proba(X[test])[:, 1]
            if hasattr(model, "predict_proba")
            else model.decision_function(X[test])
        )
        assert_same(result.scores[test], own, 1e-6)
    assert_same(result.auc, roc_auc_score(y, result.scores))
    other = evaluate_roc(estimator, X, y, groups=groups, n_boot=50, random_state=1)
    assert (other.folds != result.folds).any()


@pytest.mark.parametrize("estimator", [LogisticRegression(), LinearSVC(random_state=0)])
@pytest.mark.parametrize("dtype", ["category", "string", object])
def test_text_labels(study, estimator, dtype):
    y, score, groups = study
    text = pd.Series(np.where(y, "AF", "normal")).astype(dtype)
    options = {"groups": [f"s{g:02d}" for g in groups], "n_boot": 50, "random_state": 0}
    named = roc_auc_ci(text, score, pos_label="AF", **options)
    assert named.auc == pytest.approx(roc_auc_score(y, score))
    assert "200 of 800 rows are 'AF'; 50 resamples of 40 subjects" in str(named)
    assert "600 of 800 rows are 'normal'" in str(roc_auc_ci(text, score, **options))
    folded = evaluate_roc(estimator, score[:, None], text, pos_label="AF", **options)
    assert np.corrcoef(folded.scores, score)[0, 1] > 0.8


def test_resamples_with_one_class_are_counted_and_explained(study):
    _, score, groups = study
    with pytest.warns(UserWarning, match="only 1 subjects"):
        result = roc_auc_ci(groups == 3, score, groups=groups, random_state=0)
    assert result.n_one_class / 2000 == pytest.approx((39 / 40) ** 40, abs=0.04)
    assert np.isfinite([result.ci_low, result.ci_high, *result.band_low]).all()
    assert f"{result.n_one_class} held one class" in str(result)


def test_complete_separation_gets_an_interval(study):
    result = roc_auc_ci(study[0], study[0], groups=study[2])
    assert 0.85 < result.ci_low < 0.95
    assert result.ci_high == 1


def test_bad_input(study):
    y, score, groups = study
    X, model = score[:, None], LogisticRegression()
    for call, message in [
        (lambda: roc_auc_ci(y * 0, score), r"only one class, \[0\]"),
        (lambda: roc_auc_ci(groups, score), "40 classes"),
        (lambda: roc_auc_ci(y, score[1:]), "y_score has 799 rows"),
        (lambda: roc_auc_ci(y, np.c_[score, score]), "predict_proba"),
        (lambda: roc_auc_ci(y, np.where(np.arange(800) == 5, np.nan, score)), "nan in row 5"),
        (lambda: roc_auc_ci([None, *y[1:]], score), "label.*missing in row 0"),
        (lambda: roc_auc_ci(y, score, groups=[*groups[:-1], None]), "id.*missing in row 799"),
        (lambda: roc_auc_ci(y, score, groups=y * 0), "only one subject"),
        (lambda: roc_auc_ci(y, score, pos_label="yes"), "pos_label='yes'"),
        (lambda: roc_auc_ci(y, score, confidence=95), "confidence=95"),
        (lambda: evaluate_roc(model, X, y * 0, groups=groups), "only one class"),
        (
            lambda: evaluate_roc(model, X, y, groups=groups % 3),
            r"fewer subjects \(3\) than folds \(5\)",
        ),
        (lambda: evaluate_roc(model, X, groups == 0, groups=groups), "at least two subjects"),
        (lambda: evaluate_roc(model, X, y, cv=[(np.arange(800), [0])]), "row on both sides"),
        (lambda: evaluate_roc(model, X, y, cv=[(np.arange(1, 800), [0])]), "both classes"),
        (lambda: evaluate_roc(model, X, y, cv=KFold(), n_repeats=2), "n_repeats needs"),
        (lambda: evaluate_roc(sk.SampEnTransformer(), X, y), "predict_proba or decision_function"),
    ]:
        with pytest.raises(ValueError, match=message):
            call()


def test_uneven_folds_are_measured_and_explained(study):
    y, score, groups = study
    X, options = score[:, None], {"n_boot": 50, "random_state": 0}
    with pytest.warns(UserWarning, match="useless model gets a ROC area of 0.00"):
        evaluate_roc(LogisticRegression(), X, y, groups=groups, cv=LeaveOneGroupOut(), **options)
    result = evaluate_roc(DummyClassifier(), X, groups % 20 < 7, groups=groups % 20, **options)
    assert "a useless model gets 0.37" in str(result)
    assert result.baseline_auc == pytest.approx(result.auc) == pytest.approx(0.37, abs=0.005)
    assert "a useless model gets 0.37" in str(result)
    boosted = AdaBoostClassifier(n_estimators=2, random_state=0)
    assert evaluate_roc(boosted, X, y, groups=groups, **options).baseline_auc == 0.5


def test_an_inner_search_gets_the_subjects(study):
    y, score, groups = study
    search = GridSearchCV(
        LogisticRegression(), {"tol": [1e-4, 1e-3]}, cv=GroupKFold(3), error_score="raise"
    )
    tuned, plain = (
        evaluate_roc(model, score[:, None], y, groups=groups, n_boot=50, random_state=0)
        for model in (search, search.estimator)
    )
    assert tuned.auc == pytest.approx(plain.auc, abs=0.01)


def test_series_in_different_orders_are_pointed_out(study):
    y, score, _ = map(pd.Series, study)
    with pytest.warns(UserWarning, match="same index in different orders"):
        roc_auc_ci(y, score.sort_values(), n_boot=50)

"""The area within folds, and intervals against their definitions and in simulation."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from cohorts import LeanLogistic, evaluate_with_truth, simulate
from scipy import stats
from scipy.special import expit, logit
from sklearn.dummy import DummyClassifier
from sklearn.metrics import average_precision_score, roc_auc_score
from sklearn.model_selection import LeaveOneGroupOut
from sklearn.neighbors import KNeighborsClassifier

from skentropy.evaluation import compare_roc, evaluate_roc, roc_auc_ci

from support import assert_same

QUICK = {"n_boot": 20, "random_state": 0}


def evaluate(cohort, model=None, **options):
    X, y, groups, _ = cohort
    return evaluate_roc(model or LeanLogistic(), X, y, **{"groups": groups, **QUICK, **options})


def share_in_order(y, scores, allowed):
    pairs = np.outer(y, ~y) & allowed
    return (np.sign(scores[:, None] - scores)[pairs].mean() + 1) / 2


def area_by_illness(y, scores, groups, allowed, kept=True):
    """Negative rows of subjects with events, and of the others, count by their shares."""
    ill = np.isin(groups, groups[y])
    kinds = [each & ~y & kept for each in (ill, ~ill) if (each & ~y).any()]
    areas = [share_in_order(y, scores, allowed & np.outer(y & kept, each)) for each in kinds]
    return np.average(areas, weights=np.sum(kinds, axis=1))


def jackknife_parts(y, scores, groups, allowed=None):
    """The variance and degrees of freedom of subjects with events, and of the others."""
    subjects, pairs = np.unique(groups), np.outer(y, ~y) * 1.0
    if allowed is None:
        areas = [roc_auc_score(y[groups != each], scores[groups != each]) for each in subjects]
    else:
        areas = [area_by_illness(y, scores, groups, allowed, groups != each) for each in subjects]
        pairs, of_ill = pairs * allowed, np.isin(groups, groups[y])
        for kind in of_ill & ~y, ~of_ill:
            pairs[:, kind] *= kind.sum() / max(pairs[:, kind].sum(), 1)
    others = [groups != each for each in subjects]
    weights = np.array([pairs.sum() - pairs[np.ix_(kept, kept)].sum() for kept in others])
    squares = (areas - np.mean(areas)) ** 2 * (len(areas) - 1) / len(areas)
    ill = np.isin(subjects, groups[y])
    return [
        (squares[side].sum(), weights[side].sum() ** 2 / (weights[side] ** 2).sum() - 1)
        for side in (ill, ~ill)
    ]


def assert_interval(result, area, parts):
    variance = sum(each for each, _ in parts)
    t = stats.t(variance**2 / sum(each**2 / df for each, df in parts))
    error = np.sqrt(variance) / (area * (1 - area))
    ends = expit(logit(area) + error * np.array(t.interval(0.95)))
    expected = [area, *ends, 2 * t.sf(abs(logit(area)) / error)]
    assert_same([result.estimate, result.ci_low, result.ci_high, result.p_value], expected, 1e-8)


@pytest.mark.parametrize("labels", ["unequal rows", "rare events"])
def test_the_interval_of_a_fixed_score_equals_its_definition(rng, labels):
    X, y, groups, _ = simulate(rng, labels, 20, "some")
    scores = X[:, 0].round(1)
    result = roc_auc_ci(y, scores, groups=groups, **QUICK)
    assert_interval(result, roc_auc_score(y, scores), jackknife_parts(y, scores, groups))
    assert result.average_precision == average_precision_score(y, scores)
    assert f"{result.average_precision:.3f} at a prevalence of {y.mean():.3f}" in str(result)


@pytest.mark.parametrize("labels", ["per subject", "rare events"])
def test_the_interval_of_a_model_equals_its_definition(rng, labels):
    X, y, groups, _ = cohort = simulate(rng, labels, 25, "none", 0.4)
    result = evaluate(cohort)
    folds = result.folds
    allowed = (folds[:, None] == folds) & (groups[:, None] != groups)
    area, falls = area_by_illness(y, result.scores, groups, allowed), np.zeros((5, 5))
    for k, other in np.argwhere(~np.eye(5, dtype=bool)):
        train = (folds != k) & (folds != other)
        new = LeanLogistic().fit(X[train], y[train]).decision_function(X)
        falls[k, other] = area - area_by_illness(
            y, np.where(folds == k, new, result.scores), groups, allowed
        )
    parts, covariance = jackknife_parts(y, result.scores, groups, allowed), (falls * falls.T).sum()
    assert covariance > 0
    if area < 0.5:
        covariance = max(covariance, min((falls**2).sum(), sum(each for each, _ in parts)))
    assert_interval(result, area, [*parts, (covariance, 4)])
    assert_same([result.fold_auc, result.auc], [area, roc_auc_score(y, result.scores)])
    assert str(result).startswith(f"ROC area {area:.3f} (95% CI")
    assert "by 10 refits" in str(result)

    fixed = evaluate(cohort, refit=False)
    assert_interval(fixed, area, parts)
    assert fixed.n_refits is None
    assert "Not refitted" in str(fixed)
    # Three folds of five hold too few rows for so many neighbours.
    crowded = KNeighborsClassifier(int(0.7 * len(y)))
    doubled, single = evaluate(cohort, crowded), evaluate(cohort, crowded, refit=False)
    assert "variance is doubled" in str(doubled)
    widths = [logit(each.ci_high) - logit(each.ci_low) for each in (doubled, single)]
    assert_same(widths[0], widths[1] * np.sqrt(2))


@pytest.mark.parametrize(("cv", "n_refits"), [(2, 0), (3, 3), (10, 45), (20, 45)])
def test_refits_are_bounded(rng, cv, n_refits):
    assert evaluate(simulate(rng, "per subject", 60), cv=cv).n_refits == n_refits


@pytest.mark.parametrize("labels", ["per subject", "rare events"])
def test_folds_of_one_subject_have_no_area_of_their_own(rng, labels):
    cohort = simulate(rng, labels, 20, "strong")
    with pytest.warns(UserWarning, match="there is no fold_auc"):
        result = evaluate(cohort, cv=LeaveOneGroupOut())
    assert np.isnan(result.fold_auc)
    assert result.ci_low < result.estimate == result.auc < result.ci_high
    assert "No fold holds both classes" in str(result)
    assert compare_roc(result, result).auc_a == result.auc


def test_two_models_are_compared_within_their_folds(rng):
    X, y, groups, _ = cohort = simulate(rng, "per subject", 40, "strong")
    less = cohort._replace(X=X[:, 2:])
    a, b = evaluate(cohort), pickle.loads(pickle.dumps(evaluate(less)))
    result = compare_roc(a, b, **QUICK)
    assert result.difference == a.fold_auc - b.fold_auc
    assert 0 < result.ci_low < result.difference < result.ci_high
    assert result.band_high[10] > result.band_low[10] > 0
    assert (result.average_precision_b, result.n_groups) == (b.average_precision, 40)
    assert str(compare_roc(y, a, b, groups=-groups, **QUICK)) == str(result)
    assert_same(compare_roc(b, a).ci_high, -result.ci_low)
    unrefitted = compare_roc(a, evaluate(less, refit=False))
    assert "Not refitted" in str(unrefitted)
    assert unrefitted.ci_low > result.ci_low
    same = compare_roc(a, a)
    assert (same.ci_low, same.ci_high, same.p_value) == (0, 0, 1)
    for arguments, options, message in [
        ((a, evaluate(less, random_state=1)), {}, "different folds"),
        ((a, evaluate(less, pos_label=False)), {}, "differ in their rows, labels or groups"),
        ((y, a, b.scores), {}, "both be scores, or both be results"),
        ((a, roc_auc_ci(y, b.scores)), {}, "both be scores, or both be results"),
        ((~y, a, b), {}, "not what evaluate_roc was given"),
        ((a, b), {"groups": groups // 2}, "not what evaluate_roc was given"),
    ]:
        with pytest.raises(ValueError, match=message):
            compare_roc(*arguments, **options)


def test_a_useless_feature_that_folds_learn_backwards_is_not_significant(rng):
    """Both classes have the same mean, so each fold's model slopes against its own test rows."""
    y = np.arange(100) % 2
    for n_repeats in 1, 1, 1, 1, 5, 10:
        x = rng.normal(size=100)
        x -= np.array([x[y == 0].mean(), x[y == 1].mean()])[y]
        options = {"n_repeats": n_repeats, **QUICK}
        result = evaluate_roc(LeanLogistic(), x[:, None], y, **options)
        assert result.fold_auc < 0.47 < 0.5 < result.ci_high
        constant = evaluate_roc(DummyClassifier(), x[:, None], y, **options)
        assert compare_roc(result, constant, **QUICK).ci_high > 0


def test_repeats_have_the_variance_of_one_partition_when_the_models_disagree(rng):
    """A second repeat with every score negated would cancel each subject's effect."""

    class Flipping(LeanLogistic):
        signs = iter([1] * 5 + [1] * 5 + [-1] * 5)

        def decision_function(self, X):
            return next(self.signs) * X[:, 0]

    cohort = simulate(rng, "per subject", 200, share=0.5)
    folds = cohort.groups % 5
    splits = [(np.flatnonzero(folds != k), np.flatnonzero(folds == k)) for k in range(5)]
    once, twice = (evaluate(cohort, Flipping(), cv=splits * k, refit=False) for k in (1, 2))
    assert twice.fold_auc == pytest.approx(0.5)
    assert twice.ci_high - twice.ci_low == pytest.approx(once.ci_high - once.ci_low, rel=0.05)


def test_every_fold_is_refitted_when_few_subjects_have_no_event(rng):
    groups = np.arange(500) // 20
    y = (groups > 1) & (rng.random(500) < 0.4)
    X = rng.normal(size=(500, 3))
    result = evaluate_roc(LeanLogistic(), X, y, groups=groups, **QUICK)
    assert result.n_refits == 10
    # Release 0.3.0 refitted one pair of folds, which cannot be set against these ten.
    evidence = result._evidence | {"version": 3, "falls": result._evidence["falls"][:1]}
    assert compare_roc(result, replace(result, _evidence=evidence), **QUICK).n_refits == 0


def test_near_one_the_interval_tends_to_that_of_separated_scores():
    groups = np.arange(300) // 10
    y = groups < 10
    scores = y + np.linspace(0, 0.5, 300)
    separated = roc_auc_ci(y, scores, groups=groups, **QUICK)
    scores[-1] = 1.01
    nearly = roc_auc_ci(y, scores, groups=groups, **QUICK)
    assert nearly.auc < 1
    assert nearly.ci_low == pytest.approx(separated.ci_low, abs=0.005)
    lopsided = np.append(np.arange(300), np.zeros(200, int))  # one subject has most of the events
    assert roc_auc_ci(y[lopsided], y[lopsided], groups=groups[lopsided]).ci_low < separated.ci_low


def test_separation_leaves_doubt_that_more_subjects_lessen(rng):
    lows = []
    for n in (20, 40, 100):
        X, y, groups, _ = cohort = simulate(rng, "per subject", n)
        result = evaluate(cohort._replace(X=X + 20 * y[:, None]))
        assert result.ci_low < result.fold_auc == result.ci_high == 1
        assert result.p_value < 0.01
        lows.append(result.ci_low)
        up, down = (roc_auc_ci(y, sign * y, groups=groups, **QUICK) for sign in (1, -1))
        assert_same([down.ci_low, down.ci_high], [0, 1 - up.ci_low])
        both = compare_roc(y, y, 2 * y, groups=groups, **QUICK)
        assert both.ci_low < 0 < both.ci_high
    assert 0.6 < lows[0] < lows[1] < lows[2]


@pytest.mark.parametrize(("labels", "signal"), [("per subject", "none"), ("rare events", "some")])
@pytest.mark.slow
def test_intervals_cover(rng, labels, signal):
    """With 150 runs, a true coverage of 95% is seen as 90% or more. The benchmark has many more."""
    errors, covered = [], []
    for _ in range(150):
        cohort = simulate(rng, labels, 40, signal)
        result, truth = evaluate_with_truth(cohort, random_state=rng)
        fixed = roc_auc_ci(cohort.y, cohort.X[:, 0], groups=cohort.groups, **QUICK)
        truths = (result, truth), (fixed, cohort.true_area(np.eye(4)[0]))
        errors.append(result.fold_auc - truth)
        covered.append([each.ci_low <= area <= each.ci_high for each, area in truths])
    assert abs(np.mean(errors)) < 3 * stats.sem(errors)
    assert all(0.9 <= share < 1 for share in np.mean(covered, axis=0))

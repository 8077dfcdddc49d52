"""Markers of who falls ill, other splitters, repeats, many classes, and the end of follow-up."""

import numpy as np
import pandas as pd
import pytest
from cohorts import LeanLogistic, marked, simulate
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import (
    GridSearchCV,
    GroupKFold,
    GroupShuffleSplit,
    KFold,
    LeaveOneGroupOut,
    PredefinedSplit,
    StratifiedGroupKFold,
    TimeSeriesSplit,
    cross_val_predict,
)
from sklearn.svm import SVC

import skentropy as sk
from skentropy.evaluation import (
    added_information_test,
    compare_roc,
    evaluate_roc,
    label_epochs,
    roc_auc_ci,
)

from support import assert_same

QUICK = {"n_boot": 20, "random_state": 0}


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("cv", [5, 10])
@pytest.mark.parametrize(("n", "n_ill"), [(30, 10), (89, 19)])
def test_a_feature_that_only_marks_who_falls_ill(n, n_ill, cv, uneven, rng):
    _, y, groups, _ = marked(rng, n, n_ill, uneven)
    X = np.isin(groups, groups[y])[:, None] * 1.0
    result = evaluate_roc(LeanLogistic(), X, y, groups=groups, cv=cv, **QUICK)
    assert result.fold_auc == pytest.approx(roc_auc_score(y, X), abs=0.001)
    assert f"{n_ill} of {n} subjects have events" in str(result)


def test_a_hold_out_is_a_fixed_score(rng):
    X, y, groups, _ = simulate(rng, "per subject", 60, "some")
    test = groups >= 30
    options = {"groups": groups, "cv": PredefinedSplit(test - 1), **QUICK}
    result, lesser = (evaluate_roc(LeanLogistic(), each, y, **options) for each in (X, X[:, 1:]))
    scores = LeanLogistic().fit(X[~test], y[~test]).decision_function(X[test])
    assert_same(result.scores, np.r_[np.full(180, np.nan), scores])
    assert result.folds.tolist() == (test - 1).tolist()
    assert (result.n_samples, result.n_groups, result.n_refits) == (180, 30, None)
    assert "too narrow" not in str(result)
    pairs = [
        (result, roc_auc_ci(y[test], scores, groups=groups[test], **QUICK)),
        (
            compare_roc(result, lesser, **QUICK),
            compare_roc(y[test], scores, lesser.scores[test], groups=groups[test], **QUICK),
        ),
    ]
    for ours, fixed in pairs:
        assert_same(
            [ours.ci_low, ours.ci_high, ours.p_value], [fixed.ci_low, fixed.ci_high, fixed.p_value]
        )


def test_later_patients_as_the_test(rng):
    X, y, groups, _ = simulate(rng, "per subject", 80, "some")
    result = evaluate_roc(LeanLogistic(), X, y, groups=groups, cv=TimeSeriesSplit(3), **QUICK)
    assert np.isnan(result.scores).tolist() == [True] * 120 + [False] * 360
    folds = [result.folds == k for k in range(3)]
    areas = [roc_auc_score(y[k], result.scores[k]) for k in folds]
    assert_same(
        result.estimate, np.average(areas, weights=[y[k].sum() * (~y[k]).sum() for k in folds])
    )
    assert result.n_refits is None


def test_rows_that_are_held_out_several_times(rng):
    X, y, groups, _ = simulate(rng, "per subject", 60, "some")
    cv = GroupShuffleSplit(4, test_size=0.3, random_state=0)
    result = evaluate_roc(LeanLogistic(), X, y, groups=groups, cv=cv, **QUICK)
    scores, areas, weights = pd.DataFrame(np.nan, range(360), range(4)), [], []
    for k, (train, test) in enumerate(cv.split(X, y, groups)):
        scores.loc[test, k] = own = (
            LeanLogistic().fit(X[train], y[train]).decision_function(X[test])
        )
        areas.append(roc_auc_score(y[test], own))
        weights.append(y[test].sum() * (~y[test]).sum())
    assert_same(result.scores, scores.mean(axis=1))
    assert_same(result.estimate, np.average(areas, weights=weights))


def test_a_subject_on_both_sides_warns(rng):
    X, y, groups, _ = simulate(rng, "per subject", 40, "some")
    with pytest.warns(sk.DataQualityWarning, match="subject on both sides"):
        evaluate_roc(LeanLogistic(), X, y, groups=groups, cv=KFold(shuffle=True, random_state=0))


def test_repeats_differ_and_steady_the_result(rng):
    X, y, groups, _ = simulate(rng, "unequal rows", 40, "some")

    def runs(**options):
        options = {"groups": groups, "n_boot": 20, "refit": False, **options}
        return [evaluate_roc(LeanLogistic(), X, y, random_state=k, **options) for k in range(12)]

    few, many = runs(n_repeats=2), runs(n_repeats=20)
    assert len({tuple(pd.factorize(each.folds)[0]) for each in few}) == 12
    assert np.std([each.estimate for each in many]) < 0.6 * np.std([each.estimate for each in few])
    assert many[0].n_repeats == 20
    assert compare_roc(few[0], few[0], n_boot=20).auc_a == few[0].estimate
    with pytest.raises(ValueError, match="different folds"):
        compare_roc(few[0], many[0])


def test_leaving_out_each_subject_is_no_evidence_of_an_area_below_a_half(rng):
    for _ in range(10):
        X, y, groups, _ = simulate(rng, "per subject", 20)
        with pytest.warns(UserWarning, match="folds differ"):
            result = evaluate_roc(
                LeanLogistic(), X / 100, y, groups=groups, cv=LeaveOneGroupOut(), **QUICK
            )
        assert result.auc < 0.2
        assert (result.ci_high, result.p_value) == (0.5, 1)


@pytest.mark.parametrize("stage", ["N2", "REM", "wake"])
def test_one_class_against_the_rest(stage, rng):
    codes, stages = rng.integers(0, 3, 300), ["N2", "REM", "wake"]
    X, y = np.eye(3)[codes] + rng.normal(size=(300, 3)), np.take(stages, codes)
    for model, method in (LogisticRegression(), "predict_proba"), (SVC(), "decision_function"):
        result = evaluate_roc(model, X, y, pos_label=stage, refit=False, **QUICK)
        plain = cross_val_predict(model, X, y, cv=PredefinedSplit(result.folds), method=method)
        assert_same(result.scores, plain[:, stages.index(stage)])
    assert_same(roc_auc_ci(y, X[:, 0], pos_label=stage).auc, roc_auc_score(y == stage, X[:, 0]))
    tests = [
        added_information_test(None, X, y, pos_label=stage),
        added_information_test(None, X, y == stage),
    ]
    assert tests[0].p_value == tests[1].p_value
    with pytest.raises(ValueError, match=r"3 classes.*pos_label="):
        evaluate_roc(model, X, y)


@pytest.fixture
def short_stays(rng):
    """The hazard is constant, and observation ends by chance."""
    onset, end = rng.exponential(400, 30_000), rng.lognormal(np.log(38), 0.5, 30_000)
    who, k = np.nonzero(6 * np.arange(60) < np.minimum(onset, end)[:, None])
    epochs = pd.DataFrame(
        {"id": who, "t": 6 * k, "end": end[who], "last": np.minimum(onset, end)[who]}
    )
    events = pd.DataFrame({"id": range(30_000), "t": onset})[onset < end]
    for table in epochs, events:
        for name in table.columns[1:]:
            table[name] = pd.to_timedelta(table[name], "h")
    return lambda **options: label_epochs(epochs, events, by="id", time="t", **options)


def test_the_end_of_follow_up_and_the_risk(short_stays):
    risk = 1 - np.exp(-24 / 400)
    both = short_stays(follow_up="end", follow_up_drops="both")
    assert both.label.mean() == pytest.approx(risk, abs=0.005)
    with pytest.warns(sk.DataQualityWarning, match="share of positives .* follow_up_drops='both'"):
        released = short_stays(follow_up="end")
    assert released.equals(short_stays(follow_up="end", follow_up_drops="negatives"))
    assert released.label.mean() > 1.3 * risk
    short_stays(follow_up="end", horizon="1h")
    with pytest.warns(sk.DataQualityWarning, match="because of the event"):
        short_stays(follow_up="last", follow_up_drops="both")
    with pytest.raises(ValueError, match="needs follow_up"):
        short_stays(follow_up_drops="both")


def test_what_each_rule_excludes_can_be_counted(short_stays):
    options = {"exclude_first": "7h", "follow_up": "end", "follow_up_drops": "both"}
    every = short_stays(keep_excluded=True, **options)
    assert every[every.excluded.isna()].drop(columns="excluded").equals(short_stays(**options))
    early = every.t < pd.Timedelta("7h")
    assert every.excluded.value_counts().to_dict() == {
        "exclude_after": 0,
        "exclude_first": early.sum(),
        "follow_up": (~early & (every.end - every.t < pd.Timedelta("24h"))).sum(),
    }


class Naming(GroupKFold):
    """A user's splitter, which holds out the subjects that it names and reads X."""

    def split(self, X, y, groups):
        assert np.shape(X)[1:] == (2,)
        held = np.isin(groups, self.names)
        yield tuple(np.flatnonzero(~held)), tuple(np.flatnonzero(held))


@pytest.mark.parametrize("kind", [int, str, ">i4"])
@pytest.mark.filterwarnings("ignore:.*subjects")
def test_a_splitter_of_your_own_sees_your_data_and_ids(kind, rng):
    number, seen = np.arange(200) // 10 + 1, []
    groups, X = number.astype(kind), rng.normal(size=(200, 2))

    class Inner(StratifiedGroupKFold):
        def split(self, X, y, groups):
            seen.extend(groups)
            return super().split(X, y, groups)

    outer = Naming()
    outer.names = np.arange(1, 5).astype(kind)
    model = GridSearchCV(LogisticRegression(), {}, cv=Inner(2))
    result = evaluate_roc(model, X, number % 2, groups=groups, cv=outer, **QUICK)
    assert np.isfinite(result.scores).tolist() == (number < 5).tolist()
    assert set(seen) == set(groups[number > 4])

"""An interval by subject for any metric."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from cohorts import simulate
from scipy import stats
from sklearn import metrics

from skentropy.evaluation import metric_ci

QUICK = {"n_boot": 50, "random_state": 0}


def test_the_interval_of_a_mean_is_students_on_the_subjects(rng):
    errors = rng.normal(size=(12, 1)) + rng.normal(size=(12, 30))
    y, groups = rng.normal(size=360), np.arange(360) // 30
    options = {"groups": groups, "n_boot": 20_000, "random_state": 0}
    result = metric_ci(lambda y, score: np.mean(score - y), y, y + errors.ravel(), **options)
    low, high = stats.ttest_1samp(errors.mean(axis=1), 0).confidence_interval()
    assert [result.ci_low, result.ci_high] == pytest.approx([low, high], abs=0.07 * (high - low))
    assert "20,000 resamples of 12 subjects" in str(result)


def test_scikit_learns_metrics_get_their_input_as_given(rng):
    X, y, groups, _ = simulate(rng, "rare events", 40, "some")
    risk, names = stats.norm.cdf(X[:, 0]), np.array(["well", "ill"])
    for metric, labels, scores in [
        (metrics.average_precision_score, y, risk),
        (metrics.brier_score_loss, pd.Series(y), pd.Series(risk)),
        (metrics.log_loss, y, np.c_[1 - risk, risk]),
        (partial(metrics.recall_score, pos_label="ill"), names[y * 1], names[(risk > 0.5) * 1]),
    ]:
        result = metric_ci(metric, labels, scores, groups=groups, **QUICK)
        assert result.ci_low < result.estimate == metric(labels, scores) < result.ci_high


def test_few_subjects_and_no_spread_warn(rng):
    groups = np.arange(200) // 10
    with pytest.warns(UserWarning, match="only 2 subjects"):
        result = metric_ci(
            metrics.roc_auc_score, groups < 2, rng.random(200), groups=groups, **QUICK
        )
    assert result.n_undefined > 0
    with pytest.warns(UserWarning, match="same value"):
        metric_ci(metrics.average_precision_score, groups < 9, groups < 9, groups=groups, **QUICK)


SUBJECTS = np.arange(300) // 6
ILL, NAMES, KINDS = SUBJECTS < 15, np.where(SUBJECTS < 15, "ill", "well"), SUBJECTS % 3


@pytest.mark.parametrize(
    ("metric", "labels", "scores", "hits", "trials"),
    [
        (metrics.recall_score, ILL, ILL, 15, 15),
        (metrics.recall_score, ILL * 1, np.ones(300), 15, 15),
        (partial(metrics.recall_score, pos_label="well"), NAMES, NAMES.astype(object), 35, 35),
        (lambda y, risk: np.mean(risk[y] > 0.5), ILL, 0.2 + ILL / 2, 15, 15),
        (lambda y, risk: np.mean(risk[y] > 0.5), ILL, 0.1 + ILL / 4, 0, 15),
        (metrics.accuracy_score, KINDS, KINDS, 50, 50),
        (metrics.accuracy_score, np.ones(300), np.ones(300), 50, 50),
        (metrics.zero_one_loss, ILL, ILL, 0, 50),
        (lambda y, p: np.mean(p.argmax(axis=1) == y), KINDS, np.eye(3)[KINDS], 50, 50),
    ],
)
def test_a_share_without_errors_gets_wilsons_interval(metric, labels, scores, hits, trials):
    result = metric_ci(metric, labels, scores, groups=SUBJECTS, n_boot=5, random_state=0)
    expected = stats.binomtest(hits, trials).proportion_ci(method="wilson")
    assert [result.ci_low, result.ci_high] == pytest.approx(list(expected))


def test_one_missed_row_does_not_raise_the_lower_end():
    alarms = ILL & (np.arange(300) > 0)
    result = metric_ci(lambda y, on: on[y].mean(), ILL, alarms, groups=SUBJECTS, **QUICK)
    assert 0.75 < result.ci_low < 0.81
    assert result.estimate < result.ci_high < 1


def test_the_brier_score_is_no_share_when_a_risk_is_0_or_1():
    y = np.arange(40) % 2
    risk = abs(y - np.tile([0, 0, 0.1, 0.1], 10))
    assert metric_ci(metrics.brier_score_loss, y, risk, **QUICK).ci_high < 0.01


def test_a_small_error_is_no_share_in_any_unit(rng):
    def error(y, risk):
        return np.abs(y - risk).mean()

    risk = ILL + rng.normal(0, 0.01, 300)
    plain = metric_ci(error, ILL, risk, groups=SUBJECTS, **QUICK)
    scaled = metric_ci(lambda y, risk: 1000 * error(y, risk), ILL, risk, groups=SUBJECTS, **QUICK)
    assert scaled.ci_high == pytest.approx(1000 * plain.ci_high)


@pytest.mark.parametrize(
    ("metric", "scores", "groups", "cause"),
    [
        ("recall", [0, 1, 1, 0], None, "a function"),
        (metrics.recall_score, [0, 1, 1], None, "3 rows"),
        (metrics.recall_score, [0, 1, np.nan, 1], None, "never held out"),
        (metrics.recall_score, [0, 1, 1, 1], [7] * 4, "one subject"),
        (metrics.confusion_matrix, [0, 1, 1, 1], None, "one finite number"),
    ],
)
def test_bad_input(metric, scores, groups, cause):
    with pytest.raises(ValueError, match=cause):
        metric_ci(metric, [0, 1, 0, 1], scores, groups=groups)

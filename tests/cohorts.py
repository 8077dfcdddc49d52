"""Simulated cohorts whose true ROC areas are known, and a classifier that is quick to fit."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit, ndtr
from sklearn.base import BaseEstimator, ClassifierMixin, clone

from skentropy.evaluation import evaluate_roc

SHIFTS = {"none": 0.0, "some": 0.7, "strong": 1.5}


class Cohort(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    groups: np.ndarray | None
    shift: np.ndarray

    def true_area(self, weights):
        """The area of a linear score on new subjects."""
        return ndtr(weights @ self.shift / np.sqrt(2 * weights @ weights))


def simulate(rng, labels, n_subjects, signal="none", share=0.35):
    """Four features, half subject and half noise. An event shifts the first two.

    `share` of the subjects have events, and `labels` is one of:

    - "per subject": six rows each, with the subject's label.
    - "unequal rows": the same with a lognormal number of rows, of median five.
    - "rare events": twenty rows each, of which three in a row are events.
    - "no groups": one row each.
    """
    ill = rng.permutation(n_subjects) < round(share * n_subjects)
    sizes = {"per subject": 6, "rare events": 20, "no groups": 1}.get(labels)
    sizes = sizes or np.ceil(rng.lognormal(np.log(5), 0.8, n_subjects)).astype(int)
    groups = np.repeat(np.arange(n_subjects), sizes)
    y = ill[groups]
    if labels == "rare events":
        since = np.arange(len(y)) % 20 - rng.integers(0, 18, n_subjects)[groups]
        y &= (since >= 0) & (since < 3)
    shift = SHIFTS[signal] * np.array([1, 1, 0, 0])
    noise = rng.normal(size=(n_subjects, 4))[groups] + rng.normal(size=(len(y), 4))
    X = noise / np.sqrt(2) + y[:, None] * shift
    return Cohort(X, y, None if labels == "no groups" else groups, shift)


def marked(rng, n_subjects, n_ill, uneven=False):
    """One feature marks who falls ill, with a little noise for each subject, and not when.

    Returns X, y, the subjects and the true area. An ill subject has 40 rows, of which the last four
    are events, or if `uneven` the last two to six.
    """
    subjects, ill = np.repeat(np.arange(n_subjects), 40), rng.permutation(n_subjects) < n_ill
    n_events = rng.integers(2, 7, n_subjects) if uneven else np.full(n_subjects, 4)
    y = ill[subjects] & (np.arange(len(subjects)) % 40 >= 40 - n_events[subjects])
    X = (2 * ill + rng.normal(size=n_subjects))[subjects, None]
    share_of_ill = 36 * n_ill / (36 * n_ill + 40 * (n_subjects - n_ill))
    return X, y, subjects, share_of_ill / 2 + (1 - share_of_ill) * ndtr(2 / np.sqrt(2))


def heavy_tailed(rng, n_ill, n_well, df, spread_of_sizes, subject_share):
    """Noise with a part from Student's t for each subject, whose rows are lognormal in number.

    Returns the noise, y and the subjects.
    """
    n = n_ill + n_well
    groups = np.repeat(np.arange(n), np.ceil(6 * rng.lognormal(0, spread_of_sizes, n)).astype(int))
    own, rest = rng.standard_t(df, n)[groups], rng.normal(size=len(groups))
    return np.sqrt(subject_share) * own + np.sqrt(1 - subject_share) * rest, groups < n_ill, groups


def ward(rng, n_subjects, n_hours=48):
    """Subjects differ in their level, and in how far it rises before their events."""
    ids, hours = np.divmod(np.arange(n_subjects * n_hours), n_hours)
    onsets = rng.integers(1, n_hours + 3, (n_subjects, 2))
    ill = rng.random(n_subjects) < 0.5
    soon = ((onsets[ids] - hours[:, None] - 1) // 6 == 0).any(axis=1) & ill[ids]
    level, rise = rng.normal(0, 0.5, n_subjects), rng.uniform(0, 2, n_subjects)
    risk = (level[ids] + rise[ids] * soon + rng.normal(size=len(ids))).round(1)
    events = {
        "id": np.flatnonzero(ill).repeat(2),
        "time": pd.to_timedelta(onsets[ill].ravel(), "h"),
    }
    return pd.DataFrame(
        {"id": ids, "time": pd.to_timedelta(hours, "h"), "risk": risk}
    ), pd.DataFrame(events)


class LeanLogistic(ClassifierMixin, BaseEstimator):
    """Logistic regression with a unit ridge, by a few Newton steps and with no checks."""

    def fit(self, X, y):
        self.classes_ = np.unique(y)
        design, event = np.column_stack([X, np.ones(len(X))]), y == self.classes_[1]
        weights, ridge = np.zeros(design.shape[1]), np.diag([1.0] * X.shape[1] + [0.0])
        for _ in range(5):
            p = expit(design @ weights)
            curvature = (design.T * (p * (1 - p))) @ design + ridge
            weights += np.linalg.solve(curvature, design.T @ (event - p) - ridge @ weights)
        self.coef_, self.intercept_ = weights[:-1], weights[-1]
        return self

    def decision_function(self, X):
        return X @ self.coef_ + self.intercept_


class MeanDifference(ClassifierMixin, BaseEstimator):
    """Projects on the difference between the classes' means. The labels are True and False."""

    def fit(self, X, y):
        self.coef_ = y @ X / y.sum() - ~y @ X / (~y).sum()
        return self

    def decision_function(self, X):
        return X @ self.coef_


def evaluate_with_truth(cohort, **options):
    """Cross-validate, and also return the mean area of the folds' models on new subjects."""
    X, y, groups, _ = cohort
    fitted = []

    class Recording(LeanLogistic):
        def fit(self, X, y):
            fitted.append(super().fit(X, y).coef_)
            return self

    result = evaluate_roc(Recording(), X, y, groups=groups, n_boot=20, **options)
    n_folds = result._evidence["held_out"][1].max() + 1  # the refits come after them
    return result, np.mean([cohort.true_area(each) for each in fitted[:n_folds]])


def plain_loop(model, X, y, folds, event=1):
    """Fit the whole model in each fold, and return its scores for the event."""
    scores = np.empty(len(y))
    for fold in np.unique(folds):
        test, train = np.flatnonzero(folds == fold), np.flatnonzero(folds != fold)
        rows = getattr(X, "iloc", X)
        fitted = clone(model).fit(rows[train], np.asarray(y)[train])
        column = list(fitted.classes_).index(event)
        if hasattr(fitted, "predict_proba"):
            scores[test] = fitted.predict_proba(rows[test])[:, column]
        else:
            scores[test] = fitted.decision_function(rows[test]) * (1 if column else -1)
    return scores

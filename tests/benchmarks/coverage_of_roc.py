"""How often ROC and alarm intervals cover, and the Wald test rejects. All data are simulated."""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn import set_config
from sklearn.neighbors import KNeighborsClassifier
from sklearn.tree import DecisionTreeClassifier

from skentropy.evaluation import (
    added_information_test,
    compare_roc,
    evaluate_alarms,
    evaluate_roc,
    roc_auc_ci,
)

sys.path.append(str(Path(__file__).resolve().parents[1]))

from cohorts import LeanLogistic, evaluate_with_truth, simulate, ward

from timing import header, row

# labels, subjects, signal, share of subjects with events
ROC_DESIGNS = [
    *(
        (labels, n, signal, 0.35)
        for labels in ("per subject", "rare events")
        for signal in ("none", "some")
        for n in (20, 40, 100)
    ),
    *(("unequal rows", 40, signal, 0.35) for signal in ("none", "some")),
    *(("no groups", 100, signal, 0.35) for signal in ("none", "some")),
    *(("per subject", 40, signal, 0.15) for signal in ("none", "some")),
    ("per subject", 40, "strong", 0.5),
]
# With no signal, where any classifier's true area is 0.5: nearest neighbours and a tree.
OTHER_CLASSIFIER_DESIGNS = [("per subject", 40, "none", 0.35), ("rare events", 40, "none", 0.35)]
# labels, subjects, share of subjects with events. One useless predictor is added, and then two.
WALD_DESIGNS = [
    (labels, n, share)
    for labels in ("per subject", "rare events", "unequal rows")
    for n, share in ((20, 0.5), (20, 0.2), (40, 0.35), (40, 0.1), (100, 0.35), (100, 0.05))
] + [("no groups", 40, 0.35), ("no groups", 100, 0.1)]
ALARM_SUBJECTS, ALARM_THRESHOLDS = (20, 40, 100), (0.5, 1.5, 2.5)

DESIGN = "Labels", "Subjects", "With events"
FEW_RESAMPLES = {"n_boot": 20}  # they serve the band only


def covers(result, truth):
    return result.ci_low <= truth <= result.ci_high


def roc_run(rng, design):
    """The second model, and the second fixed score, lack one of the two useful features."""
    cohort = simulate(rng, *design)
    X, y, options = cohort.X, cohort.y, {"groups": cohort.groups, **FEW_RESAMPLES}
    full, truth = evaluate_with_truth(cohort, random_state=rng)
    folds = [(np.flatnonzero(full.folds != k), np.flatnonzero(full.folds == k)) for k in range(5)]
    unrefitted = evaluate_roc(LeanLogistic(), X, y, cv=folds, refit=False, **options)
    less, lesser_truth = evaluate_with_truth(cohort._replace(X=X * [0, 1, 1, 1]), cv=folds)
    a, b = np.array([[1, 1, 0, 0], [0, 1, 1, 0]])
    return (
        full.auc - truth,
        full.fold_auc - truth,
        covers(full, truth),
        covers(compare_roc(full, less, **FEW_RESAMPLES), truth - lesser_truth),
        covers(roc_auc_ci(y, X @ a, **options), cohort.true_area(a)),
        covers(compare_roc(y, X @ a, X @ b, **options), cohort.true_area(a) - cohort.true_area(b)),
        covers(unrefitted, truth),
    )


def roc_table(runs):
    columns = "evaluate_roc", "compare_roc, models", "roc_auc_ci", "compare_roc, scores"
    header(*DESIGN, "Signal", "Bias of auc", "Bias of fold_auc", *columns, "refit=False")
    for index, design in enumerate(ROC_DESIGNS):
        rng, (labels, n, signal, share) = np.random.default_rng([100, index]), design
        means = np.mean([roc_run(rng, design) for _ in range(runs)], axis=0)
        biases = (f"{bias:+.3f}" for bias in means[:2])
        row(labels, n, round(n * share), signal, *biases, *(f"{100 * c:.1f}" for c in means[2:]))


def classifier_table(runs):
    models = KNeighborsClassifier(15), DecisionTreeClassifier(max_depth=3, random_state=0)
    header(*DESIGN, "15 neighbours", "A tree")
    for index, (labels, n, signal, share) in enumerate(OTHER_CLASSIFIER_DESIGNS):
        rng, covered = np.random.default_rng([200, index]), []
        for _ in range(runs):
            X, y, groups, _ = simulate(rng, labels, n, signal, share)
            options = {"groups": groups, "random_state": rng, **FEW_RESAMPLES}
            covered.append([covers(evaluate_roc(model, X, y, **options), 0.5) for model in models])
        row(labels, n, round(n * share), *(f"{100 * c:.1f}" for c in np.mean(covered, axis=0)))


def wald_table(runs):
    """A run in which the predictors separate the classes has no test, and is left out."""
    header(*DESIGN, "One useless predictor", "Two")
    for index, (labels, n, share) in enumerate(WALD_DESIGNS):
        rng, p_values = np.random.default_rng([300, index]), np.empty((runs, 2))
        for run in range(runs):
            X, y, groups, _ = simulate(rng, labels, n, "some", share)
            for count in (1, 2):
                test = added_information_test(X[:, :2], X[:, 2 : 2 + count], y, groups=groups)
                p_values[run, count - 1] = test.p_value
        rates = (p_values < 0.05).sum(axis=0) / np.isfinite(p_values).sum(axis=0)
        row(labels, n, round(n * share), *(f"{100 * rate:.1f}" for rate in rates))


def alarm_table(runs):
    """The truth is that of a very large ward. A run without an interval is left out."""
    names = "event_recall", "alarm_precision", "false_alarms_per_day", "median_lead_time"
    keys = {"by": "id", "time": "time", "score": "risk", "horizon": "6h", "silence": "3h"}

    def table(rng, n):
        return evaluate_alarms(*ward(rng, n), **keys, thresholds=ALARM_THRESHOLDS).table

    truths = table(np.random.default_rng(400), 100_000).set_index("threshold")
    header("Subjects", "Threshold", *names)
    for n in ALARM_SUBJECTS:
        rng = np.random.default_rng([400, n])
        for threshold, own in pd.concat(table(rng, n) for _ in range(runs)).groupby("threshold"):
            shares = []
            for name in names:
                low, high = (own[f"{name}_ci_{end}"].dropna() for end in ("low", "high"))
                truth = truths[name][threshold]
                shares.append(((low <= truth) & (truth <= high)).mean())
            row(n, threshold, *(f"{100 * share:.1f}" for share in shares))


def main():
    tables = {
        "roc": roc_table,
        "classifiers": classifier_table,
        "wald": wald_table,
        "alarms": alarm_table,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--only", choices=tables)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", UserWarning)  # of few subjects, and uneven folds
    set_config(assume_finite=True, skip_parameter_validation=True)  # only to save time
    for name in [arguments.only] if arguments.only else tables:
        tables[name](arguments.runs)


if __name__ == "__main__":
    main()

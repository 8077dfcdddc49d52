"""How often ROC and alarm intervals cover, and the Wald test rejects. All data are simulated."""

import argparse
import sys
import warnings
from itertools import product
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn import set_config
from sklearn.model_selection import GroupShuffleSplit, LeaveOneGroupOut, TimeSeriesSplit
from sklearn.neighbors import KNeighborsClassifier
from sklearn.tree import DecisionTreeClassifier

from skentropy.evaluation import (
    added_information_test,
    compare_roc,
    evaluate_alarms,
    evaluate_roc,
    metric_ci,
    roc_auc_ci,
)

sys.path.append(str(Path(__file__).resolve().parents[1]))

from cohorts import (
    LeanLogistic,
    MeanDifference,
    evaluate_with_truth,
    heavy_tailed,
    marked,
    simulate,
    ward,
)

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
# labels, subjects, repeats, and the numbers of features
REPEATS_DESIGNS = [
    ("no groups", 64, 5, [1]),
    *(("no groups", 100, n_repeats, [1, 2, 4, 40]) for n_repeats in (1, 10)),
    *(("per subject", 30, n_repeats, [1, 2, 4, 40]) for n_repeats in (1, 10)),
]
NEAR_ONE_SUBJECTS = (10, 20), (20, 20), (30, 70)  # with and without events
# degrees of freedom, SD of the log of a subject's rows, weight of the subject's part
TAILS = {"normal": (1e6, 0, 0.5), "heavy": (3, 0.8, 0.5), "very heavy": (2, 1.2, 0.8)}
ALARM_SUBJECTS, ALARM_THRESHOLDS = (20, 40, 100), (0.5, 1.5, 2.5)

DESIGN = "Labels", "Subjects", "With events"
FEW_RESAMPLES = {"n_boot": 20}  # they serve the band only


def fewer(runs):
    """For the designs that take longest."""
    return round(0.4 * runs)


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
        means = np.mean([roc_run(rng, design) for _ in range(fewer(runs))], axis=0)
        biases = (f"{bias:+.3f}" for bias in means[:2])
        row(labels, n, round(n * share), signal, *biases, *(f"{100 * c:.1f}" for c in means[2:]))


def classifier_table(runs):
    models = KNeighborsClassifier(15), DecisionTreeClassifier(max_depth=3, random_state=0)
    header(*DESIGN, "15 neighbours", "A tree")
    for index, (labels, n, signal, share) in enumerate(OTHER_CLASSIFIER_DESIGNS):
        rng, covered = np.random.default_rng([200, index]), []
        for _ in range(fewer(runs)):
            X, y, groups, _ = simulate(rng, labels, n, signal, share)
            options = {"groups": groups, "random_state": rng, **FEW_RESAMPLES}
            covered.append([covers(evaluate_roc(model, X, y, **options), 0.5) for model in models])
        row(labels, n, round(n * share), *(f"{100 * c:.1f}" for c in np.mean(covered, axis=0)))


def marker_table(runs):
    header("Subjects", "With events", "Events of each", "Folds", "Bias of fold_auc", "Coverage")
    designs = product([(30, 10), (89, 19)], (False, True), (5, 10))
    for index, ((n, n_ill), uneven, cv) in enumerate(designs):
        rng, found = np.random.default_rng([500, index]), []
        for _ in range(fewer(runs)):
            X, y, groups, truth = marked(rng, n, n_ill, uneven)
            options = {"groups": groups, "cv": cv, "random_state": rng, **FEW_RESAMPLES}
            result = evaluate_roc(LeanLogistic(), X, y, **options)
            found.append((result.fold_auc - truth, covers(result, truth)))
        bias, coverage = np.mean(found, axis=0)
        row(n, n_ill, "2 to 6" if uneven else 4, cv, f"{bias:+.3f}", f"{100 * coverage:.1f}")


def splitter_table(runs):
    """The truth is the mean area, on new subjects, of the models that gave the scores."""
    splitters = {
        "`n_repeats=5`": {"n_repeats": 5},
        "A hold-out of 40%": {"cv": GroupShuffleSplit(1, test_size=0.4, random_state=0)},
        "Ten hold-outs of 30%": {"cv": GroupShuffleSplit(10, test_size=0.3, random_state=0)},
        "`TimeSeriesSplit(2)`": {"cv": TimeSeriesSplit(2)},
        "Each subject left out": {"cv": LeaveOneGroupOut()},
    }
    header("Design", "Labels", "Signal", "Bias", "Coverage", "Wholly below 0.5")
    designs = product(splitters, ("per subject", "rare events"), ("none", "some"))
    for index, (name, labels, signal) in enumerate(designs):
        rng, found = np.random.default_rng([600, index]), []
        for _ in range(fewer(runs)):
            cohort = simulate(rng, labels, 60, signal)
            result, truth = evaluate_with_truth(cohort, random_state=rng, **splitters[name])
            found.append((result.estimate - truth, covers(result, truth), result.ci_high < 0.5))
        bias, *shares = np.mean(found, axis=0)
        row(name, labels, signal, f"{bias:+.3f}", *(f"{100 * share:.1f}" for share in shares))


def repeats_run(rng, labels, n, n_repeats, counts):
    """All features are useless. The rival model has one other, so the true difference is 0."""
    _, y, groups, _ = simulate(rng, labels, n)
    options = {"groups": groups, "n_repeats": n_repeats, "random_state": rng.integers(2**31)}

    def evaluated(count):
        X = rng.normal(size=(len(y), count))
        X += 0 if groups is None else rng.normal(size=(n, count))[groups]
        return evaluate_roc(MeanDifference(), X, y, **options, **FEW_RESAMPLES)

    rival, *models = map(evaluated, [1, *counts])
    differs = [not covers(compare_roc(each, rival, **FEW_RESAMPLES), 0) for each in models]
    return [
        [each.ci_high < 0.5 for each in models],
        [each.ci_low > 0.5 for each in models],
        differs,
    ]


def repeats_table(runs):
    header("Labels", "Subjects", "Repeats", "Features", "Below 0.5", "Above 0.5", "compare_roc")
    for index, design in enumerate(REPEATS_DESIGNS):
        rng = np.random.default_rng([900, index])
        missed = np.mean([repeats_run(rng, *design) for _ in range(fewer(runs))], axis=0)
        for count, shares in zip(design[-1], missed.T, strict=True):
            row(*design[:-1], count, *(f"{100 * share:.1f}" for share in shares))


def near_one_table(runs):
    """The score has an AUC of 0.94, and its threshold a sensitivity of 0.92. The rival has 0.9."""
    columns = "roc_auc_ci", "evaluate_roc", "compare_roc, scores", "Sensitivity"
    header("Subjects", "With events", "Tails", *columns)
    for index, ((n_ill, n_well), tails) in enumerate(product(NEAR_ONE_SUBJECTS, TAILS)):
        rng, found, (df, _, share) = np.random.default_rng([1001, index]), [], TAILS[tails]
        a, b = (heavy_tailed(rng, 300_000, 0, df, 0, share)[0] for _ in range(2))
        (shift, lesser), margin = np.quantile(a - b, [0.94, 0.9]), np.quantile(a, 0.08)
        for _ in range(fewer(runs)):
            noise, y, groups = heavy_tailed(rng, n_ill, n_well, *TAILS[tails])
            score, options = noise + shift * y, {"groups": groups, "random_state": rng}
            own = np.sqrt(share) * rng.standard_t(df, n_ill + n_well)[groups]
            rival = own + np.sqrt(1 - share) * rng.normal(size=len(y)) + lesser * y
            alarms, few = score > shift + margin, options | FEW_RESAMPLES
            sensitivity = metric_ci(lambda y, on: on[y].mean(), y, alarms, n_boot=300, **options)
            found.append(
                (
                    covers(roc_auc_ci(y, score, **few), 0.94),
                    covers(evaluate_roc(MeanDifference(), score[:, None], y, **few), 0.94),
                    covers(compare_roc(y, score, rival, **few), 0.04),
                    covers(sensitivity, 0.92),
                )
            )
        row(n_ill + n_well, n_ill, tails, *(f"{100 * c:.1f}" for c in np.mean(found, axis=0)))


def average_precision(y, scores):
    """scikit-learn's value, without its checks."""
    ordered = np.sort(-scores)
    n_above = np.searchsorted(ordered, -scores[y], "right")
    return np.mean(np.searchsorted(np.sort(-scores[y]), -scores[y], "right") / n_above)


METRICS = {
    "Sensitivity": lambda y, risk: np.mean(risk[y] > 0.3),
    "Average precision": average_precision,
    "Brier score": lambda y, risk: np.mean((y - risk) ** 2),
}


def metric_table(runs):
    """Each subject is ill by chance, and the truth is that of 200,000 subjects."""

    def draw(rng, labels, n):
        X, y, groups, _ = simulate(rng, labels, n, "some", max(rng.binomial(n, 0.35), 1) / n)
        return y, expit(0.7 * (X[:, 0] + X[:, 1]) - 1.1), groups

    header("Labels", "Subjects", *METRICS)
    for index, (labels, n) in enumerate(
        product(("per subject", "rare events", "unequal rows"), (20, 60))
    ):
        rng, found = np.random.default_rng([700, index]), []
        y, risk, _ = draw(rng, labels, 200_000)
        truths = {metric: metric(y, risk) for metric in METRICS.values()}
        for _ in range(fewer(runs)):
            y, risk, groups = draw(rng, labels, n)
            options = {"groups": groups, "n_boot": 500, "random_state": rng}
            found.append([covers(metric_ci(m, y, risk, **options), truths[m]) for m in truths])
        row(labels, n, *(f"{100 * share:.1f}" for share in np.mean(found, axis=0)))


def power_table(runs):
    """How often a feature is found to add to a strong one, in 60 subjects."""
    rng, found = np.random.default_rng(800), []
    for _ in range(fewer(runs)):
        X, y, groups, _ = simulate(rng, "per subject", 60, "some")
        X = X[:, :2] + np.outer(y, [0.8, 0])
        options = {"groups": groups, "random_state": 0, **FEW_RESAMPLES}
        results = [evaluate_roc(LeanLogistic(), each, y, **options) for each in (X, X[:, :1])]
        wald = added_information_test(X[:, :1], X[:, 1:], y, groups=groups)
        found.append((compare_roc(*results, **FEW_RESAMPLES).p_value, wald.p_value))
    header("compare_roc", "added_information_test")
    row(*(f"{100 * share:.0f}" for share in np.mean(np.less(found, 0.05), axis=0)))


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
        "marker": marker_table,
        "splitters": splitter_table,
        "repeats": repeats_table,
        "near-one": near_one_table,
        "metrics": metric_table,
        "power": power_table,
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

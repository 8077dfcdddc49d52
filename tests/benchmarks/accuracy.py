"""How well each set of features classifies the tasks of `tasks.py`, and how long it takes.

It needs the `accuracy` extra and the public recordings, and prints Markdown tables.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import warnings
from functools import partial
from pathlib import Path

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "RAYON_NUM_THREADS"):
    os.environ[variable] = "1"
TESTS = Path(__file__).resolve().parents[1]
sys.path += [str(TESTS), str(TESTS.parent / "examples")]

import kymora  # noqa: E402
import numpy as np  # noqa: E402
import pandas as pd  # noqa: E402
import pycatch22  # noqa: E402
from sklearn.base import clone  # noqa: E402
from sklearn.kernel_ridge import KernelRidge  # noqa: E402
from sklearn.metrics import roc_auc_score  # noqa: E402
from sklearn.pipeline import make_pipeline, make_union  # noqa: E402
from sklearn.preprocessing import FunctionTransformer, StandardScaler  # noqa: E402

import skentropy as sk  # noqa: E402

import tasks  # noqa: E402
from timing import best_times, header, row, seconds, times  # noqa: E402

TIMED = "Heart failure, 300", "Heart failure, 2,048"
PENALTIES = 1e2, 1e3, 1e4


def catch22(X):
    """With the mean and SD. It gives NaN for a flat window."""
    return np.nan_to_num([pycatch22.catch22_all(x, catch24=True)["values"] for x in X.tolist()])


def with_logs(statistics):
    """Tame the long tails, as an analyst would. The median change is often 0."""
    mean, sd, skew, kurtosis, rmssd, median_change = np.nan_to_num(statistics).T
    sizes = np.array([sd, rmssd, median_change]) + np.median(sd) / 100
    return np.column_stack([mean, skew, np.log(kurtosis + 3), *np.log(sizes)])


SIX = sk.MomentsTransformer(["mean", "sd", "skew", "kurtosis", "rmssd", "median_change"])
PLAIN, LOGS = (make_pipeline(SIX, FunctionTransformer(f)) for f in (np.nan_to_num, with_logs))
FEATURES = {
    "SampEn(2, 0.2 SD)": sk.SampEnTransformer(undefined="bound"),
    "Six statistics": PLAIN,
    "Six statistics, in logs": LOGS,
    "catch22": FunctionTransformer(catch22),
    "kymora": FunctionTransformer(lambda X: np.nan_to_num(kymora.extract_features(X, n_jobs=1))),
    "EntropyProfile": sk.EntropyProfile(),
    "Profile and statistics": make_union(sk.EntropyProfile(), PLAIN),
    "Profile and statistics in logs": make_union(sk.EntropyProfile(), LOGS),
}


def mean_auc(features, task):
    X, y, aucs = task.X, task.y, []
    if isinstance(features, FunctionTransformer):  # the peers learn nothing
        X, features = features.transform(X), FunctionTransformer()
    for train, test in task.folds():
        model = make_pipeline(clone(features), tasks.classifier()).fit(X[train], y[train])
        aucs.append(roc_auc_score(y[test], model.decision_function(X[test])))
    return np.mean(aucs)


def minirocket(python, X):
    """Its features, and its time."""
    with tempfile.TemporaryDirectory() as folder:
        np.save(given := f"{folder}/X.npy", X)
        command = [python, Path(__file__).with_name("minirocket.py"), given, f"{folder}/out.npy"]
        taken = float(subprocess.check_output(command))
        return np.load(command[-1]), taken


def best_ridge_auc(features, task):
    """It is favoured: its features are fitted on all windows, and the test folds pick a penalty."""
    scaled, signs = StandardScaler().fit_transform(features), 2.0 * task.y - 1
    kernel, aucs = (scaled @ scaled.T).astype(float), []
    for train, test in task.folds():
        targets = np.outer(signs[train] - signs[train].mean(), np.ones(len(PENALTIES)))
        ridge = KernelRidge(np.array(PENALTIES), kernel="precomputed")
        scores = ridge.fit(kernel[np.ix_(train, train)], targets).predict(kernel[test][:, train])
        aucs.append([roc_auc_score(task.y[test], each) for each in scores.T])
    return np.mean(aucs, axis=0).max()


def print_aucs(named_tasks, aeon):
    """Print a table, and return its means."""
    made = {name: make() for name, make in named_tasks.items()}
    methods = {name: partial(mean_auc, features) for name, features in FEATURES.items()}
    if aeon:
        methods["MiniRocket"] = lambda task: best_ridge_auc(minirocket(aeon, task.X)[0], task)
    header("Features", *made, "Mean")
    means = {}
    for name, method in methods.items():
        aucs = [method(task) for task in made.values()]
        means[name] = np.mean(aucs)
        row(name, *(f"{auc:.3f}" for auc in [*aucs, means[name]]))
    return pd.Series(means)


def print_times(aeon):
    """Print a table, and return the times for a window of the first length."""
    columns, widths = [], {}
    for name in TIMED:
        X = tasks.DEVELOPMENT[name]().X
        calls = {key: partial(each.fit_transform, X) for key, each in FEATURES.items()}
        taken, values = best_times(calls, rounds=7, patience=20)
        if aeon:
            runs = [minirocket(aeon, X) for _ in range(2)]
            values["MiniRocket"], taken["MiniRocket"] = runs[0][0], min(run[1] for run in runs)
        columns.append(pd.Series(taken) / len(X))
        widths = widths or {key: each.shape[1] for key, each in values.items()}
    header("Features", "Columns", "300 beats", "Against catch22", "2,048 beats", "Against catch22")
    for name, width in widths.items():
        cells = [(seconds(each[name]), times(each["catch22"] / each[name])) for each in columns]
        row(name, f"{width:,}", *cells[0], *cells[1])
    return columns[0]


def draw(aucs, taken, path):
    import matplotlib.pyplot as plt

    figure, ax = plt.subplots(figsize=(7.5, 4.4), layout="constrained")
    for name, auc in aucs.items():
        if name.startswith("Profile") and not name.endswith("logs"):
            continue  # it would hide its neighbours
        colour = "0.35" if name in ("catch22", "kymora", "MiniRocket") else "C0"
        point, is_below = (1e6 * taken[name], auc), name.startswith(("Entropy", "Six"))
        ax.plot(*point, "o", color=colour)
        offset = {"xytext": (0, -14 if is_below else 7), "textcoords": "offset points"}
        ax.annotate(name, point, ha="center", color=colour, **offset)
    ax.set(xscale="log", xlabel="µs for a window of 300 beats", ylabel="mean AUC on seven tasks")
    ax.xaxis.set_major_formatter("{x:,.0f}")
    ax.margins(0.13)
    ax.grid(alpha=0.3)
    figure.savefig(path, dpi=110)


def main():
    sections = ["development", "held_out", "times"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", default=sections, help=f"any of {sections}")
    parser.add_argument("--aeon", help="a Python that has aeon; without it, MiniRocket is left out")
    parser.add_argument("--plot", help="where to save the plot of AUC against time")
    given = parser.parse_args()
    if set(given.sections) - set(sections):
        parser.error(f"the sections are {sections}")
    if given.plot and not {"development", "times"} <= set(given.sections):
        parser.error("the plot needs the sections development and times")
    warnings.simplefilter("ignore")
    sk.precompile()
    taken = print_times(given.aeon) if "times" in given.sections else None
    aucs = print_aucs(tasks.DEVELOPMENT, given.aeon) if "development" in given.sections else None
    if "held_out" in given.sections:
        print_aucs(tasks.HELD_OUT, given.aeon)
    if given.plot:
        draw(aucs, taken, given.plot)


if __name__ == "__main__":
    main()

"""What choosing m and r gains on held-out subjects, and how long it takes.

    python tests/benchmarks/search.py accuracy
    python tests/benchmarks/search.py speed

Both use the development tasks of `tasks.py`. Each search is fitted on the training windows of each
fold. Beside an AUC stands the most common pick.
"""

import argparse
import sys
import time
import warnings
from collections import Counter
from pathlib import Path

import numpy as np
from sklearn.impute import SimpleImputer
from sklearn.model_selection import GridSearchCV, cross_validate
from sklearn.pipeline import Pipeline

import skentropy as sk

TESTS = Path(__file__).resolve().parents[1]
sys.path += [str(TESTS), str(TESTS.parent / "examples")]

from tasks import DEVELOPMENT, N_FOLDS, classifier  # noqa: E402

FEATURES = {
    "SampEn(2, 0.2)": sk.SampEnTransformer(),
    "By efficiency": sk.ParamSearch(),
    "By the labels": sk.ParamSearch(scoring="roc_auc"),
    "SampEn(2, 0.2), train_sd": sk.SampEnTransformer(r_unit="train_sd"),
    "By the labels, train_sd": sk.ParamSearch(scoring="roc_auc", r_unit="train_sd"),
}


def model_of(entropy):
    imputer = SimpleImputer(keep_empty_features=True)
    return Pipeline([("entropy", entropy), ("imputer", imputer), ("classifier", classifier())])


def held_out(entropy, task):
    """Return the mean AUC of the folds, and their most common m and r."""
    options = {"scoring": "roc_auc", "return_estimator": True, "error_score": "raise"}
    found = cross_validate(model_of(entropy), task.X, task.y, cv=task.folds(), **options)
    steps = [getattr(each[0], "best_estimator_", each[0]) for each in found["estimator"]]
    ((pick, _),) = Counter((step.m, step.r) for step in steps).most_common(1)
    return found["test_score"].mean(), pick


def accuracy():
    print("| Task |", " | ".join(FEATURES), "|\n|---|" + "---|" * len(FEATURES))
    areas = []
    for name, make in DEVELOPMENT.items():
        task = make()
        row = [held_out(entropy, task) for entropy in FEATURES.values()]
        areas.append([area for area, _ in row])
        print(
            f"| {name} |", " | ".join(f"{area:.3f} {pick}" for area, pick in row), "|", flush=True
        )
    print("| Mean |", " | ".join(f"{area:.3f}" for area in np.mean(areas, axis=0)), "|")


def seconds(estimator, task):
    start = time.process_time()
    estimator.fit(task.X, task.y)
    return time.process_time() - start


def speed():
    """Time one fit against GridSearchCV, with five folds, over the cells that the search counts."""
    sk.precompile()
    print("| Task | Cells | GridSearchCV, s | Search, s | Ratio | Ratio with max_windows=None |")
    print("|---|---|---|---|---|---|")
    for name, make in DEVELOPMENT.items():
        task = make()
        searches = [sk.ParamSearch(scoring="roc_auc", max_windows=n) for n in (200, None)]
        cells = searches[0].fit(task.X, task.y).scores_
        grid = {"entropy__m": list(cells.index), "entropy__r": list(cells.columns)}
        model = model_of(sk.SampEnTransformer(grid["entropy__m"]))
        model.fit(task.X, task.y)  # compiles
        # Both count the same cells, though all windows may have other AR orders than the sample.
        searches[1].set_params(m_grid=grid["entropy__m"])
        ours, with_all = (min(seconds(each, task) for _ in range(3)) for each in searches)
        peer = GridSearchCV(model, grid, scoring="roc_auc", cv=task.folds()[:N_FOLDS])
        theirs = seconds(peer, task)
        ratios = f"{theirs / ours:.0f} | {theirs / with_all:.0f}"
        print(f"| {name} | {cells.size} | {theirs:.1f} | {ours:.2f} | {ratios} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("table", choices=["accuracy", "speed"])
    warnings.simplefilter("ignore")  # the windows are as recorded, with bad beats and coarse steps
    {"accuracy": accuracy, "speed": speed}[parser.parse_args().table]()

"""How often a nominal 95% interval holds the mean over all runs. All data are simulated."""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np

import skentropy as sk
from skentropy.datasets import make_ar, make_logistic, make_mix

sys.path.append(str(Path(__file__).resolve().parents[1]))

from heartbeats import one_over_f
from timing import header, row

METHODS = "richman", "lake", "influence"


def process(maker, *parameters):
    return lambda rng, shape: maker(shape[1], *parameters, n_series=shape[0], random_state=rng)


PROCESSES = {
    "Gaussian": lambda rng, shape: rng.normal(size=shape),
    "Uniform": lambda rng, shape: rng.uniform(size=shape),
    "Student t, 5 df": lambda rng, shape: rng.standard_t(5, shape),
    "AR(1), 0.9": process(make_ar, 0.9),
    "MIX(0.4)": process(make_mix, 0.4),
    "Exponential": lambda rng, shape: rng.exponential(size=shape),
    "AR(2), 1 and -0.5": process(make_ar, [1, -0.5]),
    "Logistic 3.8, noisy": lambda rng, shape: (
        process(make_logistic, 3.8)(rng, shape) + rng.normal(0, 0.02, shape)
    ),
    # A window of a far longer series, so that it also drifts.
    "1/f": lambda rng, shape: one_over_f(8 * shape[1], shape[0], rng)[:, : shape[1]].copy(),
}


def coverage(X, method, r_unit):
    """An absolute r is 0.2 of the process's SD. An undefined interval counts as a miss."""
    r = 0.2 * X.std() if r_unit == "absolute" else 0.2
    stats = sk.sample_entropy_stats(X, 2, r, method=method, r_unit=r_unit, n_jobs=-1)
    mean = np.nanmean(stats.entropy)
    return 100 * np.mean((stats.ci_low <= mean) & (mean <= stats.ci_high))


def sampen(runs):
    rng = np.random.default_rng(0)
    columns = [(method, r_unit) for r_unit in ("sd", "absolute") for method in METHODS]
    header("Process", "N", *(f"{method}, {r_unit}" for method, r_unit in columns))
    for name, simulate in PROCESSES.items():
        for n in (300, 1000, 4096):
            X = simulate(rng, (runs, n))
            row(name, f"{n:,}", *(f"{coverage(X, *column):.1f}" for column in columns))


def covered(transformer, X):
    """The coverage of each value of a transformer. An undefined interval counts as a miss."""
    table = transformer.set_params(n_jobs=-1).fit_transform(X).reshape(len(X), -1, 3)
    values, low, high = np.moveaxis(table, -1, 0)
    mean = np.nanmean(values, axis=0)
    return 100 * np.mean((low <= mean) & (mean <= high), axis=0)


def others(runs):
    """Cross-SampEn is between two independent runs. A cell has the SD unit, then the absolute."""
    rng, ends, scales = np.random.default_rng(0), ("ci_low", "ci_high"), [2, 5, 10, 20]
    header("Process", "N", "ApEn", "Cross-SampEn", *(f"Scale {scale}" for scale in scales))
    for name, simulate in PROCESSES.items():
        for n in (1000, 4096):
            X = simulate(rng, (2 * runs, n)).reshape(runs, 2, n)
            cells = []
            for r_unit, unit in ("sd", 1), ("absolute", X.std()):
                usual = {"r": 0.2 * unit, "r_unit": r_unit}
                multiscale = sk.MultiscaleEntropyTransformer(
                    r=0.15 * unit, r_unit=r_unit, scales=scales, outputs=("mse", *ends)
                )
                cells.append(
                    [
                        *covered(sk.ApEnTransformer(outputs=("apen", *ends), **usual), X[:, 0]),
                        *covered(sk.CrossSampEn(outputs=("cross_sampen", *ends), **usual), X),
                        *covered(multiscale, X[:, 0]),
                    ]
                )
            row(
                name,
                f"{n:,}",
                *(f"{sd:.1f}, {fixed:.1f}" for sd, fixed in zip(*cells, strict=True)),
            )


def main():
    tables = {"sampen": sampen, "others": others}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables)
    parser.add_argument("--runs", type=int, default=1000)
    given = parser.parse_args()
    warnings.simplefilter("ignore", sk.UndefinedEntropyWarning)
    warnings.simplefilter("ignore", sk.DataQualityWarning)
    for name in [given.only] if given.only else tables:
        tables[name](given.runs)


if __name__ == "__main__":
    main()

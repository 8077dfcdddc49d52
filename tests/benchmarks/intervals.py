"""How often a nominal 95% interval holds the mean SampEn over all runs. All data are simulated."""

import argparse
import warnings

import numpy as np

import skentropy as sk
from skentropy.datasets import make_ar, make_logistic, make_mix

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
}


def coverage(X, method, r_unit):
    """An absolute r is 0.2 of the process's SD. An undefined interval counts as a miss."""
    r = 0.2 * X.std() if r_unit == "absolute" else 0.2
    stats = sk.sample_entropy_stats(X, 2, r, method=method, r_unit=r_unit, n_jobs=-1)
    mean = np.nanmean(stats.entropy)
    return 100 * np.mean((stats.ci_low <= mean) & (mean <= stats.ci_high))


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=1000)
    runs, rng = parser.parse_args().runs, np.random.default_rng(0)
    warnings.simplefilter("ignore", sk.UndefinedEntropyWarning)
    columns = [(method, r_unit) for r_unit in ("sd", "absolute") for method in METHODS]
    header("Process", "N", *(f"{method}, {r_unit}" for method, r_unit in columns))
    judged = []
    for name, simulate in PROCESSES.items():
        for n in (300, 1000, 4096):
            X = simulate(rng, (runs, n))
            cells = {column: coverage(X, *column) for column in columns}
            row(name, f"{n:,}", *(f"{cell:.1f}" for cell in cells.values()))
            judged += [
                cell for (method, _), cell in cells.items() if method == "influence" and n >= 1000
            ]
    print(f'\nFrom N = 1,000 up, "influence" covers {min(judged):.1f}% to {max(judged):.1f}%.')
    raise SystemExit(not 91 <= min(judged) <= max(judged) <= 98)


if __name__ == "__main__":
    main()

"""How often a nominal 95% interval holds the mean over all runs, or agrees with its neighbour.

All data are simulated, except in the table "real".
"""

import argparse
import sys
import warnings
from functools import partial
from pathlib import Path

import numpy as np

import skentropy as sk
from skentropy.datasets import make_ar, make_logistic, make_mix

TESTS = Path(__file__).resolve().parents[1]
sys.path += [str(TESTS), str(TESTS.parent / "examples")]

from heartbeats import one_over_f, timed  # noqa: E402
from recordings import ABSENT, DATA  # noqa: E402
from timing import header, row  # noqa: E402

METHODS = "richman", "lake", "influence", "jackknife"
ENDS, SCALES = ("ci_low", "ci_high"), [2, 5, 10, 20]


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


def sampen(runs, rng):
    columns = [(method, r_unit) for r_unit in ("sd", "absolute") for method in METHODS]
    header("Process", "N", *(f"{method}, {r_unit}" for method, r_unit in columns))
    for name, simulate in PROCESSES.items():
        for n in (300, 1000, 4096):
            X = simulate(rng, (runs, n))
            row(name, f"{n:,}", *(f"{coverage(X, *column):.1f}" for column in columns))


def ends_of(transformer, X):
    """Each value of a transformer, and the ends of its interval."""
    table = transformer.set_params(n_jobs=-1).fit_transform(X)
    return np.moveaxis(table.reshape(len(X), -1, 3), -1, 0)


def covered(transformer, X):
    """The percentages of all runs whose interval holds the mean, and that have an interval."""
    values, low, high = ends_of(transformer, X)
    mean = np.nanmean(values, axis=0)
    return 100 * np.mean([(low <= mean) & (mean <= high), low <= high], axis=1)


def of_other_measures(X, r_unit, se_method):
    """`covered` of ApEn, of cross-SampEn between two independent runs, and of each scale."""
    unit = np.nanstd(X) if r_unit == "absolute" else 1
    options = {"r_unit": r_unit, "se_method": se_method}
    apen = sk.ApEnTransformer(2, 0.2 * unit, outputs=("apen", *ENDS), **options)
    cross = sk.CrossSampEn(2, 0.2 * unit, outputs=("cross_sampen", *ENDS), **options)
    multiscale = sk.MultiscaleEntropyTransformer(
        2, 0.15 * unit, scales=SCALES, outputs=("mse", *ENDS), **options
    )
    return np.hstack([covered(apen, X[:, 0]), covered(cross, X), covered(multiscale, X[:, 0])])


def others(runs, rng):
    """By the influence method. A cell has the SD unit, then the absolute."""
    header("Process", "N", "ApEn", "Cross-SampEn", *(f"Scale {scale}" for scale in SCALES))
    for name, simulate in PROCESSES.items():
        for n in (1000, 4096):
            X = simulate(rng, (2 * runs, n)).reshape(runs, 2, n)
            cells = [of_other_measures(X, unit, "influence")[0] for unit in ("sd", "absolute")]
            row(name, f"{n:,}", *(f"{a:.1f}, {b:.1f}" for a, b in zip(*cells, strict=True)))


def lowest(found):
    """Of several `covered`, the lowest coverage among the intervals, and any undefined share."""
    holds, defined = np.moveaxis(found, 1, 0)
    lows, most_undefined = np.min(100 * holds / defined, axis=0), 100 - defined.min(axis=0)
    return [
        f"{low:.1f}" + f" ({undefined:.0f})" * bool(undefined >= 0.5)
        for low, undefined in zip(lows, most_undefined, strict=True)
    ]


def jackknife(runs, rng):
    """The other measures by the jackknife: the lowest over two lengths and two units of r."""
    header("Process", "ApEn", "Cross-SampEn", *(f"Scale {scale}" for scale in SCALES))
    for name, simulate in PROCESSES.items():
        found = []
        for n in (1000, 4096):
            X = simulate(rng, (2 * runs, n)).reshape(runs, 2, n)
            found += [of_other_measures(X, unit, "jackknife") for unit in ("sd", "absolute")]
        row(name, *lowest(found))


def with_gap(X, share, rng):
    """Each run loses one stretch of this share of its points, at a random place."""
    n = X.shape[-1]
    places = np.arange(n) - rng.integers(0, n * (1 - share) + 1, (*X.shape[:-1], 1))
    return np.where((places >= 0) & (places < share * n), np.nan, X)


def imperfect(runs, rng):
    """SampEn by the jackknife, the lower of two lengths. The step is a quarter of the SD."""
    header("Process", "10% missing", "A gap of 20%", "A gap of 50%", "Rounded", "Rounded times")
    sampen = partial(sk.SampEnTransformer, outputs=("sampen", *ENDS), se_method="jackknife")
    for name, simulate in PROCESSES.items():
        found = []
        for n in (1000, 4096):
            X = simulate(rng, (runs, n))
            X = 800 + 32 * (X - X.mean()) / X.std()
            gaps = [np.where(rng.random(X.shape) < 0.1, np.nan, X)]
            gaps += [with_gap(X, share, rng) for share in (0.2, 0.5)]
            cells = [covered(sampen(), each) for each in gaps]
            cells.append(covered(sampen(resolution=8), 8 * np.round(X / 8)))
            cells.append(covered(sampen(resolution=8, rounding="times"), timed(X, 8, rng)))
            found.append(np.hstack(cells))
        row(name, *lowest(found))


def agreement(transformer, windows):
    """The percentage of adjacent windows that differ by no more than their combined intervals."""
    values, low, high = (each.ravel() for each in ends_of(transformer, windows))
    half, subjects = (high - low) / 2, windows.subject.to_numpy()
    limits = np.hypot(half[1:], half[:-1])
    is_pair = (subjects[1:] == subjects[:-1]) & ~np.isnan(limits)
    return 100 * np.mean(np.abs(np.diff(values))[is_pair] <= limits[is_pair])


def real(runs, rng):
    """Every window of every subject, so nothing is random."""
    if not DATA.is_dir():
        return print(f"No real rows, since {ABSENT}.")
    from physionet import read_beats

    step = 1000 / 128
    times = {"resolution": step, "rounding": "times"}
    designs = [
        ("As recorded", 300, {}),
        ("As recorded", 4096, {}),
        ("As recorded, r = 12 ms", 4096, {"r": 12, "r_unit": "absolute"}),
        ("Masked", 300, {}),
        ("Masked", 4096, {}),
        ("Masked, with the resolution", 300, {"resolution": step}),
        ("Masked, with the resolution", 4096, {"resolution": step}),
        ("Masked, rounded times", 1000, times),
    ]
    header("Database", "Beats", "N", *METHODS[1:])
    for database in ("nsr2db", "chf2db"):
        beats = read_beats(DATA / f"{database}-rebuilt", "ecg")
        for name, n, options in designs:
            windows = sk.make_windows(beats, n, by="subject")
            if name.startswith("Masked"):
                windows = sk.ArtifactMasker(valid_range=(300, 2000)).fit_transform(windows)
            sampen = partial(sk.SampEnTransformer, outputs=("sampen", *ENDS), **options)
            cells = [
                f"{agreement(sampen(se_method=method), windows):.0f}"
                if method == "jackknife" or options is not times
                else ""
                for method in METHODS[1:]
            ]
            row(database, name, f"{n:,}", *cells)
    return None


def main():
    tables = {each.__name__: each for each in (sampen, real, imperfect, jackknife, others)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=tables)
    parser.add_argument("--runs", type=int, default=1000)
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    warnings.simplefilter("ignore", sk.UndefinedEntropyWarning)
    warnings.simplefilter("ignore", sk.DataQualityWarning)
    for name in [given.only] if given.only else tables:
        tables[name](given.runs, np.random.default_rng(given.seed))


if __name__ == "__main__":
    main()

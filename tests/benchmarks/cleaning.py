"""What masking and the correction for steps do, on labelled and on simulated beats."""

import sys
import warnings
from pathlib import Path

import numpy as np
from scipy.stats import spearmanr

import skentropy as sk

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import recordings
from timing import header, row

STEP = 1000 / 128
RULES = {
    "None": {"method": None},
    '`"percent"`': {"method": "percent"},
    '`"percent"`, `threshold=0.1`': {"method": "percent", "threshold": 0.1},
    '`"adaptive"`': {},
}


def artifacts():
    X, marked = recordings.ectopic_windows()
    reference = sk.sample_entropy(np.where(marked, np.nan, X))
    print(f"\n{len(X)} windows of VitalDB.")
    header("Rule", "Marked intervals caught", "Others lost", "Median error", "Off by over 0.1")
    for name, options in RULES.items():
        found = sk.find_artifacts(X, **options)
        errors = np.abs(sk.sample_entropy(np.where(found, np.nan, X)) - reference)
        shares = f"{found[marked].mean():.0%}", f"{found[~marked].mean():.2%}"
        row(name, *shares, f"{np.median(errors):.3f}", f"{np.mean(errors > 0.1):.0%}")


def steps():
    rng = np.random.default_rng(0)
    header("SD, ms", "SampEn, median error", "SampEn, rank correlation", "ApEn, median error")
    for low in (10, 20, 40, 80):
        X = np.array(
            [sk.datasets.make_ar(1000, a, random_state=rng) for a in rng.uniform(0.3, 0.95, 200)]
        )
        X = 1000 + X / X.std(axis=1, keepdims=True) * rng.uniform(low, 2 * low, (len(X), 1))
        cells = []
        for measure in sk.sample_entropy, sk.approximate_entropy:
            truth = measure(X)
            both = [measure(np.round(X / STEP) * STEP, resolution=q) for q in (None, "auto")]
            cells.append(" to ".join(f"{np.median(abs(each - truth)):.3f}" for each in both))
            cells.append(" to ".join(f"{spearmanr(each, truth).statistic:.2f}" for each in both))
        row(f"{low} to {2 * low}", *cells[:3])


if __name__ == "__main__":
    warnings.simplefilter("ignore", sk.DataQualityWarning)
    artifacts() if recordings.DATA.is_dir() else print(f"VitalDB is left out: {recordings.ABSENT}.")
    steps()

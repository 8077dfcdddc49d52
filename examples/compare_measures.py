"""How well each measure, alone and unfitted, separates the classes of three public databases.

They are PhysioNet's afdb (Moody and Mark), nsr2db and chf2db (Stein and Goldsmith), and the EEG of
the University of Bonn (Andrzejak et al. 2001).
"""

import argparse
import timeit
import warnings
from functools import partial

import numpy as np
import pandas as pd

import skentropy as sk

from bonn import read_segments
from physionet import read_beats

MEASURES = {
    "SampEn(2, 0.2 SD)": sk.SampEnTransformer(),
    'The same, `resolution="auto"`': sk.SampEnTransformer(resolution="auto"),
    "SampEn(1, 30 ms or units)": sk.SampEnTransformer(1, 30, r_unit="absolute"),
    "ApEn(2, 0.2 SD)": sk.ApEnTransformer(),
    "Fuzzy(2, 0.2 SD)": sk.FuzzyEnTransformer(),
    "Permutation(3)": sk.PermEnTransformer(),
    "Dispersion(2, 6 classes)": sk.DispEnTransformer(),
}


def fibrillation(beats, size):
    windows = sk.make_windows(beats, size, by="subject", signals=["rr", "af"])
    return windows.rr, windows.af.map(np.mean) > 0.5, windows.subject


def heart_failure(beats, size):
    windows = sk.make_windows(beats, size, by="subject", signals="rr")
    return sk.ArtifactMasker().fit_transform(windows.rr), windows.ill, windows.subject


def seizure(segments, size):
    return segments.eeg.map(lambda x: x[:size]), segments.state == "seizure", None


def cell(transformer, windows, ill, subjects):
    """The area of the defined values, an arrow for their way in illness, and the rest's share."""
    values = transformer.fit_transform(windows)[:, 0]
    kept = ~np.isnan(values)
    groups = None if subjects is None else subjects[kept]
    result = sk.evaluation.roc_auc_ci(ill[kept], values[kept], groups=groups, n_boot=20)
    area = f"{max(result.auc, 1 - result.auc):.2f} {'↑' if result.auc > 0.5 else '↓'}"
    area = f"({area})" if result.ci_low <= 0.5 <= result.ci_high else area
    return area + (f", {1 - kept.mean():.0%} NaN" if kept.mean() < 0.995 else "")


parser = argparse.ArgumentParser(description=__doc__)
for name in ("afdb", "nsr2db", "chf2db", "bonn"):
    parser.add_argument(name, help=f"where {name} is")
paths = parser.parse_args()
afdb = read_beats(paths.afdb, "qrs", "atr").assign(af=lambda beats: beats.rhythm == "AFIB")
hearts = pd.concat(
    read_beats(folder, "ecg").assign(ill=folder == paths.chf2db)
    for folder in (paths.nsr2db, paths.chf2db)
)
patients = read_segments(paths.bonn).query("state != 'healthy'")

# The measures are compared on the data as they come, whatever the warnings advise.
warnings.simplefilter("ignore", sk.DataQualityWarning)
warnings.simplefilter("ignore", sk.UndefinedEntropyWarning)
tasks = {
    f"{name}, {size:,}": task(table, size)
    for name, task, table, sizes in [
        ("Fibrillation", fibrillation, afdb, (256, 32)),
        ("Heart failure", heart_failure, hearts, (4096, 128)),
        ("Seizure", seizure, patients, (4096, 128)),
    ]
    for size in sizes
}
timed = np.stack(tasks["Seizure, 4,096"][0])
print("| Measure |", " | ".join(tasks), "| µs for 4,096 |\n" + "|---" * (len(tasks) + 2) + "|")
for name, transformer in MEASURES.items():
    cells = [cell(transformer, *task) for task in tasks.values()]
    taken = min(timeit.repeat(partial(transformer.fit_transform, timed), number=1, repeat=3))
    print(f"| {name} | {' | '.join(cells)} | {1e6 * taken / len(timed):,.0f} |", flush=True)

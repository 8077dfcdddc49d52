"""Test whether entropy adds to ordinary statistics in finding sleep apnea from RR intervals.

The data are nights of the Apnea-ECG Database (Penzel et al. 2000), with a row for each beat. They
name no subjects, and some subjects have several nights, so folds by night are a little optimistic.
"""

import argparse
from pathlib import Path

import numpy as np
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import skentropy as sk

from exports import numbers_in, read_text_columns, reading, row_name, subjects_of


def read_night(file):
    with reading(file):
        night = read_text_columns(file, ["time_second", "rr_ms", "apnea"]).apply(numbers_in)
        if len(bad := night.index[night.time_second.isna() | ~night.apnea.isin([0, 1])]):
            raise ValueError(f"{row_name(bad[0])} needs a time, and a label of 0 or 1.")
    return night


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", type=Path, help="CSV files: time_second, rr_ms, apnea")
nights = {name: read_night(file) for name, file in subjects_of(parser.parse_args().files).items()}

clock = {"time": "time_second", "time_unit": "s", "intervals": "ms", "max_gap": "3s"}
windows = sk.make_windows(nights, "5min", by="night", signals=["rr_ms", "apnea"], **clock)
# The label was cut like a signal, so it must be kept out of X.
X, y = sk.ArtifactMasker().fit_transform(windows[["rr_ms"]]), windows.apnea.map(np.nanmean) > 0.5
kept = sk.MomentsTransformer(["missing_share"]).fit_transform(X)[:, 0] <= 0.2
print(f"{kept.sum():,} of {len(kept):,} windows have lost at most a fifth.")

statistics = sk.MomentsTransformer(["mean", "sd", "skew", "kurtosis", "rmssd", "median_change"])
sets = {"statistics": statistics, "with the profile": make_union(statistics, sk.EntropyProfile())}
classifier = SimpleImputer(), StandardScaler(), LogisticRegression(max_iter=1000)
models = {name: make_pipeline(features, *classifier) for name, features in sets.items()}
options = {"groups": windows.night[kept], "random_state": 0}
print(comparison := sk.evaluation.compare_models(models, X[kept], y[kept], **options))

display = sk.plotting.RocBandDisplay.from_results(comparison)
display.ax_.set_title("Apnea in five minutes of RR intervals, out-of-fold by night")
display.figure_.savefig("apnea.png", dpi=100)
print("Saved apnea.png")

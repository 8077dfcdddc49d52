"""From raw exports of beat times, with dropouts and ectopic beats, to entropy features.

The files are those of the VitalDB Arrhythmia Database (Eun et al. 2025), one for each patient.
"""

import argparse
import sys
from pathlib import Path

import pandas as pd
from sklearn.pipeline import make_pipeline, make_union

import skentropy as sk

from exports import numbers_in, read_text_columns, reading, subjects_of


def read_export(file):
    with reading(file):
        table = read_text_columns(file, ["time_second", "beat_type"])
        # A row without a beat type marks noise, and is no beat.
        times = numbers_in(table.dropna(subset="beat_type").time_second)
    if n_untimed := times.isna().sum():
        print(f"{file}: left out {n_untimed} beats without a time.", file=sys.stderr)
    return times.dropna().to_frame()


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", type=Path, help="CSV files with time_second and beat_type")
files = subjects_of(parser.parse_args().files)

beats = pd.concat({name: read_export(file) for name, file in files.items()}, names=["patient"])
beats = beats.sort_values(["patient", "time_second"], kind="stable")
beats["rr"] = beats.groupby("patient").time_second.diff()

clock = {"time": "time_second", "time_unit": "s", "intervals": "s", "max_gap": "3s"}
windows = sk.make_windows(beats, "5min", by="patient", partial=0.9, **clock)
entropy = sk.SampEnTransformer(resolution="auto", rounding="times", min_present=0.8)
lost = sk.MomentsTransformer(["missing_share"])
both = make_union(entropy, lost).set_params(verbose_feature_names_out=False)
model = make_pipeline(sk.ArtifactMasker(), both)
features = pd.DataFrame(model.fit_transform(windows), columns=model.get_feature_names_out())

print(windows[["patient", "start"]].join(features).round(4).to_csv(index=False), end="")

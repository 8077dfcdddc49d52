"""From raw exports of beat times, with dropouts and ectopic beats, to entropy features.

The files are those of the VitalDB Arrhythmia Database (Eun et al. 2025), one for each patient.
"""

import argparse
from pathlib import Path

import pandas as pd
from sklearn.pipeline import make_pipeline, make_union

import skentropy as sk

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", type=Path, help="CSV files with time_second and beat_type")
files = parser.parse_args().files

# A row without a beat type marks noise, and is no beat.
read = {"usecols": ["time_second", "beat_type"], "dtype": {"time_second": float}}
beats = pd.concat({file.stem: pd.read_csv(file, **read) for file in files}, names=["patient"])
beats = beats.dropna(subset="beat_type").sort_values(["patient", "time_second"])
beats["rr"] = beats.groupby("patient").time_second.diff()

clock = {"time": "time_second", "time_unit": "s", "intervals": "s", "max_gap": "3s"}
windows = sk.make_windows(beats, "5min", by="patient", partial=0.9, **clock)
entropy = sk.SampEnTransformer(resolution="auto", min_present=0.8)
lost = sk.MomentsTransformer(["missing_share"])
both = make_union(entropy, lost, verbose_feature_names_out=False)
model = make_pipeline(sk.ArtifactMasker(), both)
features = pd.DataFrame(model.fit_transform(windows), columns=model.get_feature_names_out())

print(windows[["patient", "start"]].join(features).round(4).to_csv(index=False), end="")

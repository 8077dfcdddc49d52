"""From raw exports of beat times, with dropouts and ectopic beats, to entropy features.

The files are those of the VitalDB Arrhythmia Database (Eun et al. 2025), one for each patient.
"""

import argparse
import io
import sys
from pathlib import Path

import pandas as pd
from sklearn.pipeline import make_pipeline, make_union

import skentropy as sk


def read_export(file):
    """Read a file whatever its separator, or stop with a message that names it and the cause."""
    try:
        is_utf16 = file.read_bytes().startswith((b"\xff\xfe", b"\xfe\xff"))
        text = file.read_text("utf-16" if is_utf16 else "utf-8-sig", errors="replace")
        header = text.lstrip().partition("\n")[0]
        table = pd.read_csv(
            io.StringIO(text),
            sep=max(",;\t", key=header.count),
            index_col=False,
            skipinitialspace=True,
        )
        table.columns = table.columns.str.strip().str.lower().str.replace(" ", "_")
        if not {"time_second", "beat_type"} <= set(table) or table.empty:
            raise ValueError(
                "it needs a first line that names time_second and beat_type, and then a row for "
                f"each beat. It has {len(table)} rows under {header!r}."
            )
        return table[["time_second", "beat_type"]].astype({"time_second": float})
    except (OSError, ValueError) as error:
        sys.exit(f"{file} cannot be read as beat times: {error}")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", type=Path, help="CSV files with time_second and beat_type")
files = parser.parse_args().files

beats = pd.concat({file.stem: read_export(file) for file in files}, names=["patient"])
# A row without a beat type marks noise, and is no beat.
beats = beats.dropna(subset="beat_type").sort_values(["patient", "time_second"])
beats["rr"] = beats.groupby("patient").time_second.diff()

clock = {"time": "time_second", "time_unit": "s", "intervals": "s", "max_gap": "3s"}
windows = sk.make_windows(beats, "5min", by="patient", partial=0.9, **clock)
entropy = sk.SampEnTransformer(resolution="auto", min_present=0.8)
lost = sk.MomentsTransformer(["missing_share"])
both = make_union(entropy, lost).set_params(verbose_feature_names_out=False)
model = make_pipeline(sk.ArtifactMasker(), both)
features = pd.DataFrame(model.fit_transform(windows), columns=model.get_feature_names_out())

print(windows[["patient", "start"]].join(features).round(4).to_csv(index=False), end="")

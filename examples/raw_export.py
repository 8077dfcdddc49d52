"""From raw exports of beat times, with dropouts and ectopic beats, to entropy features.

The files are those of the VitalDB Arrhythmia Database (Eun et al. 2025), one for each patient.
"""

import argparse
import io
import re
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from sklearn.pipeline import make_pipeline, make_union

import skentropy as sk

COLUMNS = ["time_second", "beat_type"]


def names_in(line):
    return {cell.strip(' "').lower().replace(" ", "_") for cell in re.split("[,;\t]", line)}


def read_export(file):
    """Read a file however it was saved, or stop with a message that names it and the cause."""
    try:
        is_utf16 = file.read_bytes().startswith((b"\xff\xfe", b"\xfe\xff"))
        lines = file.read_text("utf-16" if is_utf16 else "utf-8-sig", errors="replace").splitlines()
        headers = [k for k, line in enumerate(lines[:100]) if set(COLUMNS) <= names_in(line)]
        if not headers:
            raise ValueError("no line names the columns time_second and beat_type.")
        table = pd.read_csv(
            io.StringIO("\n".join(lines[headers[0] :])),
            sep=max(",;\t", key=lines[headers[0]].count),
            dtype=str,
            index_col=False,
            skipinitialspace=True,
        )
        table.columns = table.columns.str.strip().str.lower().str.replace(" ", "_")
        if not set(COLUMNS) <= set(table) or table.empty:
            raise ValueError(f"it has {len(table)} rows under the header {lines[headers[0]]!r}.")
        # A row without a beat type marks noise, and is no beat.
        times = table.dropna(subset="beat_type").time_second
        if n_untimed := times.isna().sum():
            print(f"{file}: left out {n_untimed} beats without a time.", file=sys.stderr)
        times = times.dropna()
        if not times.str.contains(".", regex=False).any():
            times = times.str.replace(",", ".")
        seconds = pd.to_numeric(times, errors="coerce")
        if len(bad := times[~np.isfinite(seconds)]):
            row = f"row {bad.index[0] + 1} under the header"
            raise ValueError(f"{row} has the time {bad.iloc[0]!r}, which is no finite number.")
        return times.astype(float).to_frame()
    except pd.errors.ParserWarning:
        sys.exit(f"{file} has more cells in a row than in its header, as with decimal commas.")
    except (OSError, ValueError) as error:
        sys.exit(f"{file} cannot be read as beat times: {error}")


def patients_of(files):
    """Name each file by its stem, or by as much of its path as tells them all apart."""
    paths = list(dict.fromkeys(file.absolute() for file in files))
    for depth in range(1, max(len(path.parts) for path in paths)):
        named = {"/".join(path.with_suffix("").parts[-depth:]): path for path in paths}
        if len(named) == len(paths):
            return named
    return {path.as_posix(): path for path in paths}


warnings.simplefilter("error", pd.errors.ParserWarning)
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("files", nargs="+", type=Path, help="CSV files with time_second and beat_type")
files = patients_of(parser.parse_args().files)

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

"""The public recordings, which are not part of the project."""

import os
from pathlib import Path

import numpy as np

DATA = Path(os.environ.get("SKENTROPY_DATA", Path(__file__).resolve().parents[2] / "shared/data"))
ABSENT = f"the public recordings are not in {DATA}; set SKENTROPY_DATA to their folder"


def rr_series(folder=DATA):
    """The RR intervals, in seconds, of each subject of nsr2db."""
    import wfdb

    folder = Path(folder) / "nsr2db-rebuilt"
    names = (folder / "RECORDS").read_text().split()
    return [np.diff(wfdb.rdann(str(folder / name), "ecg").sample) / 128 for name in names]


def rr_records(series, length, count):
    """Records of real RR intervals, taken from each subject in turn, or else end to end."""
    per_subject = min(map(len, series)) // length
    if per_subject * len(series) < count:
        return np.concatenate(series)[: count * length].reshape(count, length)
    starts = [(k % len(series), k // len(series) * length) for k in range(count)]
    return np.array([series[subject][start : start + length] for subject, start in starts])


def santa_fe(folder=DATA):
    """Heart rate and chest volume."""
    return np.loadtxt(Path(folder) / "santa-fe-b.txt", comments="%")[:, :2].T

"""The public recordings, which are not part of the project."""

import os
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

DATA = Path(os.environ.get("SKENTROPY_DATA", Path(__file__).resolve().parents[2] / "shared/data"))
ABSENT = f"the public recordings are not in {DATA}; set SKENTROPY_DATA to their folder"


def rr_series(folder=DATA):
    """The RR intervals, in seconds, of each subject of nsr2db."""
    import wfdb

    folder = Path(folder) / "nsr2db-rebuilt"
    names = (folder / "RECORDS").read_text("utf-8").split()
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


def bonn(folder=DATA):
    """The 500 EEG segments, set by set."""
    with zipfile.ZipFile(Path(folder) / "bonn-eeg.zip") as archive:
        names = sorted(name for name in archive.namelist() if name.lower().endswith(".txt"))
        return np.array([archive.read(name).split() for name in names if "/" in name], float)


def strides(folder=DATA):
    """The left stride intervals of each walk, in seconds, by its name."""
    with zipfile.ZipFile(Path(folder) / "gaitndd-strides.zip") as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".ts"))
        return {name[:-3]: np.loadtxt(archive.open(name))[:, 1] for name in names}


def apnea_windows(folder=DATA, length=256):
    """The RR intervals of the nights of Apnea-ECG, in ms."""
    with zipfile.ZipFile(Path(folder) / "apnea-ecg-part.zip") as archive:
        names = sorted(name for name in archive.namelist() if name.endswith(".csv"))
        nights = [pd.read_csv(archive.open(name)).rr_ms.dropna().to_numpy(float) for name in names]
    return np.vstack([rr[: len(rr) // length * length].reshape(-1, length) for rr in nights])


def sinus_windows(folder=DATA, length=256):
    """VitalDB's readable windows of sinus intervals without an ectopic beat, in ms."""
    intervals = []
    with zipfile.ZipFile(Path(folder) / "vitaldb-arrhythmia-part.zip") as archive:
        for name in (name for name in archive.namelist() if name.startswith("Annotation")):
            beats = pd.read_csv(archive.open(name))
            clean = (
                (beats.rhythm_label == "N") & (beats.beat_type == "N") & ~beats.bad_signal_quality
            )
            for start in range(0, len(beats) - length, length):
                if clean[start : start + length + 1].all():
                    intervals.append(1000 * np.diff(beats.time_second[start : start + length + 1]))
    return np.array(intervals)


def ectopic_windows(folder=DATA):
    """VitalDB's readable windows of 256 sinus intervals, of which 1 to 26 touch an ectopic beat.

    Returns the intervals, and which of them the annotators' labels mark.
    """
    intervals, marks = [], []
    with zipfile.ZipFile(Path(folder) / "vitaldb-arrhythmia-part.zip") as archive:
        for name in (name for name in archive.namelist() if name.startswith("Annotation")):
            beats = pd.read_csv(archive.open(name))
            sinus = beats.rhythm_label.isin(["N", "SR-mPVC-BT", "SR-mPAC-BT"])
            readable = sinus & ~beats.bad_signal_quality & beats.beat_type.isin(list("NSV"))
            ectopic = beats.beat_type.isin(list("SV")).to_numpy()
            for start in range(0, len(beats) - 256, 256):
                rows = slice(start, start + 257)
                marked = ectopic[rows][1:] | ectopic[rows][:-1]
                if readable[rows].all() and 1 <= marked.sum() <= 26:
                    intervals.append(np.diff(beats.time_second[rows]))
                    marks.append(marked)
    return np.array(intervals), np.array(marks)

"""The classification tasks of the accuracy benchmark, with their classifier and folds.

The windows are as recorded, since the peers take no missing values. Features may be designed on
`DEVELOPMENT`. `HELD_OUT` only confirms a design that is finished.
"""

import io
import zipfile
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedGroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from bonn import read_segments
from icu_sepsis import read_stays
from physionet import read_beats
from recordings import DATA

MOST_WINDOWS, N_FOLDS, N_REPEATS = 2000, 5, 3


class Task(NamedTuple):
    X: np.ndarray  # (windows, time)
    y: np.ndarray
    subjects: np.ndarray

    def folds(self):
        """Five stratified folds of whole subjects, three times over."""
        splits = []
        for seed in range(N_REPEATS):
            order = np.random.default_rng(seed).permutation(self.subjects.max() + 1)
            splits += StratifiedGroupKFold(N_FOLDS).split(self.X, self.y, order[self.subjects])
        return splits


def classifier():
    model = LogisticRegression(max_iter=1000)
    penalty = {"alpha": 10} if hasattr(model, "alpha") else {"C": 0.1}  # scikit-learn 1.10 has 1/C
    return make_pipeline(StandardScaler(), model.set_params(**penalty))


def _cut(recordings, size):
    """Cut each (points, labels) into windows. Most of a window's points decide its label."""
    X, y, subjects = [], [], []
    for subject, (points, labels) in enumerate(recordings):
        n = len(points) // size
        X.append(np.asarray(points, float)[: n * size].reshape(n, size))
        y.append(np.broadcast_to(labels, len(points))[: n * size].reshape(n, size).mean(axis=1))
        subjects.append(np.full(n, subject))
    return _sampled(np.concatenate(X), np.concatenate(y) > 0.5, np.concatenate(subjects))


def _sampled(X, y, subjects):
    rows = np.sort(np.random.default_rng(0).permutation(len(X))[:MOST_WINDOWS])
    return Task(X[rows], y[rows], subjects[rows])


def _files(name):
    with zipfile.ZipFile(DATA / name) as archive:
        for member in sorted(archive.namelist()):
            yield Path(member).name, io.BytesIO(archive.read(member))


def fibrillation(size):
    beats = read_beats(DATA / "afdb-rebuilt", "qrs", "atr")
    return _cut([(own.rr, own.rhythm == "AFIB") for _, own in beats.groupby("subject")], size)


def eeg(event, other, size):
    """The database names no subjects, so a segment stands for one."""
    segments = read_segments(DATA / "bonn-eeg.zip")
    segments = segments[segments.state.isin([event, other])]
    return _cut(zip(segments.eeg, segments.state == event, strict=True), size)


def gait(size):
    walks = _files("gaitndd-strides.zip")
    return _cut([(np.loadtxt(file)[:, 1], "control" not in name) for name, file in walks], size)


@cache
def _hearts():
    return [
        (own.rr, database == "chf2db")
        for database in ("nsr2db", "chf2db")
        for _, own in read_beats(DATA / f"{database}-rebuilt", "ecg").groupby("subject")
    ]


def heart_failure(size):
    return _cut(_hearts(), size)


def apnea(size):
    """The copy names no subjects, so a night stands for one."""
    nights = [pd.read_csv(file) for _, file in _files("apnea-ecg-part.zip")]
    return _cut([(night.rr_ms, night.apnea) for night in nights], size)


def fibrillation_or_ectopy(size):
    """Readable windows that are all fibrillation, against those all of an ectopic rhythm."""
    X, y, subjects = [], [], []
    for subject, (_, file) in enumerate(_files("vitaldb-arrhythmia-part.zip")):
        beats = pd.read_csv(file).dropna(subset="beat_type")
        rhythm = beats.rhythm_label.astype(str).where(~beats.bad_signal_quality, "").to_numpy(str)
        is_af = np.char.find(rhythm, "AFIB") >= 0
        is_ectopic = np.char.startswith(rhythm, "SR-m")
        for start in range(0, len(beats) - size, size):
            rows = slice(start, start + size + 1)
            if is_af[rows].all() or is_ectopic[rows].all():
                X.append(1000 * np.diff(beats.time_second.to_numpy()[rows]))
                y.append(is_af[start])
                subjects.append(subject)
    return _sampled(np.array(X), np.array(y), np.array(subjects))


def sepsis(size):
    """Hourly heart rates up to a stay's first positive label, or up to a random hour of others."""
    rng, septic, others = np.random.default_rng(0), [], []
    for _, stay in read_stays(DATA / "sepsis-2019-setB-part.zip").groupby("patient"):
        labels = stay.SepsisLabel.to_numpy()
        end = labels.argmax() + 1 if labels.any() else rng.integers(len(stay)) + 1
        rates = stay.HR.iloc[max(end - size, 0) : end]
        if len(rates) == size and rates.count() >= 0.75 * size:
            filled = rates.interpolate(limit_direction="both").to_numpy()
            (septic if labels.any() else others).append(filled)
    X = np.array([*septic, *rng.permutation(others)][:MOST_WINDOWS])
    return Task(X, np.arange(len(X)) < len(septic), np.arange(len(X)))


DEVELOPMENT = {
    "Fibrillation, 32": partial(fibrillation, 32),
    "Seizure, 256": partial(eeg, "seizure", "between", 256),
    "Epileptic, 512": partial(eeg, "between", "healthy", 512),
    "Gait, 100": partial(gait, 100),
    "Heart failure, 300": partial(heart_failure, 300),
    "Heart failure, 2,048": partial(heart_failure, 2048),
    "Apnea, 256": partial(apnea, 256),
}
HELD_OUT = {
    "Fibrillation or ectopy, 64": partial(fibrillation_or_ectopy, 64),
    "Sepsis, 24": partial(sepsis, 24),
}

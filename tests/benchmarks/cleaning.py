"""How well artifacts, rounding and absent beats are handled, on real and on simulated beats."""

import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import spearmanr
from sklearn.metrics import roc_auc_score

import skentropy as sk

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

import heartbeats
import recordings
from timing import header, row

STEP = 1000 / 128
CORRECTIONS = {}, {"resolution": "auto"}, {"resolution": "auto", "rounding": "times"}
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


def good_data_lost():
    """These sets mark no bad points, so one within 10% of its window's median counts as good."""
    header("Data", "Windows", "Points masked", "Good points masked", "Most in one window")
    sets = {"Gait": list(recordings.strides().values()), "Apnea": list(recordings.apnea_windows())}
    for name, windows in sets.items():
        found = sk.find_artifacts(windows)
        good = [abs(x / np.median(x) - 1) < 0.1 for x in windows]
        lost = np.array([flags[own].sum() for flags, own in zip(found, good, strict=True)])
        shares = f"{np.hstack(found).mean():.2%}", f"{lost.sum() / np.hstack(good).sum():.3%}"
        row(name, len(windows), *shares, lost.max())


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


def rounded_times():
    rng, count = np.random.default_rng(2027), 1000
    is_calm = np.arange(2 * count) < count
    header("Process", "Hz", "As recorded", "`resolution`", 'With `rounding="times"`', "Spread")
    for process in heartbeats.PROCESSES:
        X = np.vstack([heartbeats.intervals(process, sd, rng, count=count) for sd in (22, 60)])
        truth = sk.sample_entropy(X)
        for rate in 128, 250:
            recorded = heartbeats.timed(X, 1000 / rate, rng)
            values = [sk.sample_entropy(recorded, **options) for options in CORRECTIONS]
            errors = [(each - truth)[is_calm] for each in values]
            cells = [
                f"{error.mean():+.2f}, {roc_auc_score(is_calm, each):.2f}"
                for error, each in zip(errors, values, strict=True)
            ]
            row(process, rate, *cells, " to ".join(f"{each.std():.2f}" for each in errors[1:]))
        print(f"Unrounded, the area is {roc_auc_score(is_calm, truth):.2f}.", file=sys.stderr)


def timed_again():
    X, rng = recordings.sinus_windows(), np.random.default_rng(2027)
    X = X[~sk.find_artifacts(X).any(axis=1)]
    header("SD, ms", "Windows", "As recorded", "`resolution`", 'With `rounding="times"`')
    for low, high in (10, 22), (22, 40), (40, 200):
        own = np.repeat(X[(low <= X.std(axis=1)) & (X.std(axis=1) < high)], 50, axis=0)
        # These times were rounded already, to 1/360 s, and the truth is what they give.
        truth = sk.sample_entropy(own, resolution="auto")
        recorded = heartbeats.timed(own, STEP, rng)
        values = [sk.sample_entropy(recorded, **options) for options in CORRECTIONS]
        row(f"{low} to {high}", len(own) // 50, *(f"{np.nanmean(v - truth):+.2f}" for v in values))


def absent_beats():
    # Without the dropouts, since each of those stands for several beats.
    series = [rr[rr < 2][:20_000] for rr in recordings.rr_series()]
    rng = np.random.default_rng(2027)
    beats = pd.concat(
        pd.DataFrame({"subject": k, "rr": rr, "t": rr.cumsum()}) for k, rr in enumerate(series)
    )

    def jittered(sd):
        return (beats.t + rng.normal(0, sd, len(beats))).groupby(beats.subject).cummax()

    clocks = {
        "Exact": beats.t,
        "Rounded to 0.1 s": beats.t.round(1),
        "Jitter of SD 20 ms": jittered(0.02),
        "Jitter of SD 100 ms": jittered(0.1),
        "Whole seconds": beats.t // 1,
        "Whole minutes": beats.t // 60 * 60,
    }
    options = {"by": "subject", "time": "t", "time_unit": "s", "intervals": "s"}
    print(f"\n{len(beats)} beats of {len(series)} subjects.")
    header("Timestamps", "1% are absent", "A third are absent", "None is absent")
    for name, times in clocks.items():
        cells = []
        for share in 0.01, 1 / 3, 0:
            absent = rng.random(len(beats)) < share
            windows = sk.make_windows(
                beats.assign(t=times)[~absent], "24h", partial=0.01, **options
            )
            marked = np.isnan(np.concatenate(windows.rr.tolist())).sum()
            cells.append(f"{marked / absent.sum():.0%}" if share else f"{marked} NaNs")
        row(name, *cells)


if __name__ == "__main__":
    warnings.simplefilter("ignore", sk.DataQualityWarning)
    warnings.simplefilter("ignore", sk.UndefinedEntropyWarning)
    for section in artifacts, good_data_lost, steps, rounded_times, timed_again, absent_beats:
        if recordings.DATA.is_dir() or section in (steps, rounded_times):
            section()
        else:
            print(f"{section.__name__} is left out: {recordings.ABSENT}.")

"""Tell heart failure from health by multiscale entropy, cross-validated by subject.

The data are the Normal Sinus Rhythm and Congestive Heart Failure RR Interval Databases of Stein
and Goldsmith (PhysioNet's nsr2db and chf2db).
"""

import argparse

import matplotlib.pyplot as plt
import pandas as pd
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skentropy import (
    MultiscaleEntropyTransformer,
    SampEnTransformer,
    make_windows,
    multiscale_entropy,
)
from skentropy.evaluation import compare_roc, evaluate_roc
from skentropy.plotting import RocBandDisplay

from physionet import read_beats

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("healthy", help="the folder of nsr2db")
parser.add_argument("failing", help="the folder of chf2db")
folders = parser.parse_args()
beats = pd.concat(
    [
        read_beats(folders.healthy, "ecg").assign(group="healthy"),
        read_beats(folders.failing, "ecg").assign(group="heart failure"),
    ]
)
# An impossible interval would inflate the SD, and so the tolerance.
beats = beats[beats.rr.between(300, 2000)]
windows = make_windows(beats, 20_000, by="subject")

results = {}
for name, transformer in [
    ("SampEn", SampEnTransformer(r=0.15)),
    ("20 scales", MultiscaleEntropyTransformer()),
]:
    model = make_pipeline(transformer, StandardScaler(), LogisticRegression())
    results[name] = evaluate_roc(
        model, windows, windows.group, groups=windows.subject, random_state=0
    )
    print(f"{name}: {results[name]}")
print(compare_roc(results["20 scales"], results["SampEn"]))

figure, (left, right) = plt.subplots(1, 2, figsize=(10.5, 4.8), layout="constrained")
for group, curves in multiscale_entropy(windows.rr).groupby(windows.group):
    left.plot(curves.median(), "o-", markersize=4, label=group)
    left.fill_between(curves.columns, curves.quantile(0.25), curves.quantile(0.75), alpha=0.15)
left.set(xlabel="scale, beats", ylabel="SampEn, median and quartiles", xticks=[1, 5, 10, 15, 20])
left.legend()
RocBandDisplay.from_results(results, ax=right)
figure.suptitle("Heart failure in chf2db against nsr2db, out-of-fold by subject")
figure.savefig("heart_failure.png", dpi=100)
print("Saved heart_failure.png")

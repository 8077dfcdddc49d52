"""Tell heart failure from health by multiscale entropy, cross-validated by subject.

The data are the Normal Sinus Rhythm and Congestive Heart Failure RR Interval Databases of Stein
and Goldsmith (PhysioNet's nsr2db and chf2db).
"""

import argparse
import warnings

import matplotlib.pyplot as plt
import pandas as pd
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from skentropy import (
    ArtifactMasker,
    DataQualityWarning,
    MultiscaleEntropyTransformer,
    make_windows,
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

# Each remedy is left out in turn on purpose, so the warnings that ask for it are known.
warnings.simplefilter("ignore", DataQualityWarning)
masked = ArtifactMasker().fit_transform(windows)
treatments = {
    "as recorded": (windows, {}),
    "resolution": (windows, {"resolution": "auto"}),
    "masked": (masked, {}),
    "masked, resolution": (masked, {"resolution": "auto"}),
    "masked, rounded times": (masked, {"resolution": "auto", "rounding": "times"}),
}
model = make_pipeline(SimpleImputer(), StandardScaler(), LogisticRegression())
results = {}
for treatment, (X, correction) in treatments.items():
    # Multiscale entropy learns nothing, so it can be computed before the folds are made.
    entropy = MultiscaleEntropyTransformer(min_block_present=0.8, **correction)
    curves = pd.DataFrame(entropy.fit_transform(X), columns=range(1, 21))
    for measure, features in ("SampEn", curves[[1]]), ("20 scales", curves):
        name = f"{measure}, {treatment}"
        results[name] = evaluate_roc(
            model, features, windows.group, groups=windows.subject, random_state=0
        )
        print(f"{name}: {results[name]}")
shown = {
    name: results[name] for name in ("20 scales, masked, rounded times", "20 scales, as recorded")
}
print(compare_roc(*shown.values()))

figure, (left, right) = plt.subplots(1, 2, figsize=(10.5, 4.8), layout="constrained")
for group, own in curves.groupby(windows.group):
    left.plot(own.median(), "o-", markersize=4, label=group)
    left.fill_between(own.columns, own.quantile(0.25), own.quantile(0.75), alpha=0.15)
left.set(
    xlabel="scale, beats",
    ylabel="SampEn of the cleaned beats, median and quartiles",
    xticks=[1, 5, 10, 15, 20],
)
left.legend()
RocBandDisplay.from_results(shown, ax=right)
figure.suptitle("Heart failure in chf2db against nsr2db, out-of-fold by subject")
figure.savefig("heart_failure.png", dpi=100)
print("Saved heart_failure.png")

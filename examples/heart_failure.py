"""Tell heart failure from health by entropy at many scales, cross-validated by subject.

The data are the Normal Sinus Rhythm and Congestive Heart Failure RR Interval Databases of Stein
and Goldsmith (PhysioNet's nsr2db and chf2db).
"""

import argparse
import warnings
from functools import partial

import matplotlib.pyplot as plt
import pandas as pd
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from skentropy import (
    ArtifactMasker,
    DataQualityWarning,
    EntropyProfile,
    MomentsTransformer,
    MultiscaleEntropyTransformer,
    make_windows,
)
from skentropy.evaluation import compare_models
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

evaluate = partial(
    compare_models, X=windows, y=windows.group, groups=windows.subject, random_state=0
)


def model(*steps):
    return make_pipeline(*steps, SimpleImputer(), StandardScaler(), LogisticRegression())


mask = ArtifactMasker()
statistics = MomentsTransformer(["mean", "sd", "skew", "kurtosis", "rmssd", "median_change"])
features = {
    "statistics": statistics,
    "profile": EntropyProfile(),
    "statistics and profile": make_union(statistics, EntropyProfile()),
}
added = evaluate({name: model(mask, each) for name, each in features.items()})
print(f"Does entropy add to ordinary statistics of the masked beats?\n{added}")

# Each remedy is left out in turn on purpose, so the warnings that ask for it are known.
warnings.simplefilter("ignore", DataQualityWarning)
corrected = {"resolution": "auto", "rounding": "times"}
treatments = {
    "as recorded": ([], {}),
    "resolution": ([], {"resolution": "auto"}),
    "masked": ([mask], {}),
    "masked, resolution": ([mask], {"resolution": "auto"}),
    "masked, rounded times": ([mask], corrected),
}
multiscale = partial(MultiscaleEntropyTransformer, min_block_present=0.8)
for scales in (1, 20):
    models = {
        name: model(*masking, multiscale(scales=scales, **correction))
        for name, (masking, correction) in treatments.items()
    }
    print(f"\nDoes cleaning help SampEn at {scales} scale{'s' * (scales > 1)}?\n{evaluate(models)}")

curves = make_pipeline(mask, multiscale(**corrected)).fit_transform(windows)
figure, (left, right) = plt.subplots(1, 2, figsize=(10.5, 4.8), layout="constrained")
for group, own in pd.DataFrame(curves, columns=range(1, 21)).groupby(windows.group):
    left.plot(own.median(), "o-", markersize=4, label=group)
    left.fill_between(own.columns, own.quantile(0.25), own.quantile(0.75), alpha=0.15)
left.set(
    xlabel="scale, beats",
    ylabel="SampEn of the cleaned beats, median and quartiles",
    xticks=[1, 5, 10, 15, 20],
)
left.legend()
RocBandDisplay.from_results(added, ax=right)
figure.suptitle("Heart failure in chf2db against nsr2db, out-of-fold by subject")
figure.savefig("heart_failure.png", dpi=100)
print("Saved heart_failure.png")

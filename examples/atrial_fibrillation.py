"""Detect atrial fibrillation from RR intervals, cross-validated by subject.

The data and its rhythm labels are the MIT-BIH Atrial Fibrillation Database of Moody and Mark
(PhysioNet's afdb, doi:10.13026/C2MW2D).
"""

import argparse
import warnings

from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

from skentropy import DataQualityWarning, MomentsTransformer, SampEnTransformer, make_windows
from skentropy.evaluation import compare_models
from skentropy.plotting import RocBandDisplay

from physionet import read_beats

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", help="the folder of afdb")
beats = read_beats(parser.parse_args().folder, "qrs", "atr")
beats["af"] = beats.rhythm == "AFIB"

# A window without a match is very irregular, so it gets SampEn's upper bound and stays in.
in_ms = {"r_unit": "absolute", "undefined": "bound"}
# Or the tolerance grows until there are matches, which COSEn allows for.
widening = {"r_unit": "absolute", "min_matches": 5}
features_by_size = {
    256: {
        "SampEn(2, 0.2 SD), 256 beats": SampEnTransformer(2, 0.2, undefined="bound"),
        "SampEn(1, 30 ms), 256 beats": SampEnTransformer(1, 30, **in_ms),
    },
    12: {
        "SampEn(2, 0.2 SD), 12 beats": SampEnTransformer(2, 0.2, undefined="bound"),
        "COSEn(1, 30 ms), 12 beats": SampEnTransformer(1, 30, outputs=["cosen"], **in_ms),
        "The same, 5 matches": SampEnTransformer(1, 30, outputs=["cosen"], **widening),
    },
}
# Sinus rhythm with ectopic beats has spikes and coarse steps, and is meant to stay as it is here.
warnings.simplefilter("ignore", DataQualityWarning)
results = {}
for size, features in features_by_size.items():
    windows = make_windows(beats, size, by="subject", signals=["rr", "af"])
    mostly_af = MomentsTransformer(["mean"]).fit_transform(windows.af)[:, 0] > 0.5
    models = {name: make_pipeline(each, LogisticRegression()) for name, each in features.items()}
    comparison = compare_models(
        models, windows[["rr"]], mostly_af, groups=windows.subject, random_state=0
    )
    print(comparison, end="\n\n")
    results |= comparison.results

display = RocBandDisplay.from_results(results)
display.ax_.set_title("Atrial fibrillation in afdb, out-of-fold by subject")
display.figure_.savefig("atrial_fibrillation.png", dpi=100)
print("Saved atrial_fibrillation.png")

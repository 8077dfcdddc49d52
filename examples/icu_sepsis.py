"""Rolling entropy of hourly vital signs in adult intensive care, evaluated by patient.

The data and its labels are from the PhysioNet/Computing in Cardiology Challenge 2019, by Reyna and
colleagues (doi:10.13026/v64v-d857). A label is 1 from six hours before the onset of sepsis.
"""

import argparse
import io
import sys
import warnings
import zipfile
from pathlib import Path

import pandas as pd
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from skentropy import (
    CrossSampEn,
    MomentsTransformer,
    RollingTransformer,
    SampEnTransformer,
    UndefinedEntropyWarning,
)
from skentropy.evaluation import compare_roc, evaluate_roc
from skentropy.plotting import RocBandDisplay

VITALS = ["HR", "MAP", "Resp"]


def read_stays(path):
    """Return a row for each hour of each stay, from a folder or a zip of .psv files."""
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            files = {
                name: archive.read(name)
                for name in archive.namelist()
                if Path(name).match("p*.psv")
            }
    else:
        files = {str(file): file.read_bytes() for file in Path(path).rglob("p*.psv")}
    if not files:
        sys.exit(
            f"{path} holds no .psv file. Give the folder or zip of the 2019 challenge's stays."
        )
    # One call to read_csv for each kind of header is far quicker than one for each file.
    rows = {}
    for name, content in files.items():
        header, *lines = content.decode("utf-8-sig").strip().splitlines()
        rows.setdefault(f"patient|{header}", []).extend(
            f"{Path(name).stem}|{line}" for line in lines
        )
    columns = ["patient", "ICULOS", "SepsisLabel", *VITALS]
    texts = (io.StringIO("\n".join([header, *lines])) for header, lines in rows.items())
    return pd.concat(
        [pd.read_csv(text, sep="|", usecols=columns) for text in texts], ignore_index=True
    )


def compare_features(features, hours):
    """Print and return the ROC areas of the entropies, the moments, and both."""
    entropies = features.filter(like="sampen").columns
    sets = {
        "entropy": features[entropies],
        "mean and SD": features.drop(columns=entropies),
        "both": features,
    }
    model = make_pipeline(SimpleImputer(strategy="median"), StandardScaler(), LogisticRegression())
    options = {"groups": hours.patient, "random_state": 0}
    results = {}
    for name, X in sets.items():
        results[name] = evaluate_roc(model, X, hours.SepsisLabel, **options)
        print(f"{name}: {results[name]}")
    scores = results["both"].scores, results["mean and SD"].scores
    print("What entropy adds:", compare_roc(hours.SepsisLabel, *scores, **options))
    return results


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", help="a folder or zip of .psv files")
    hours = read_stays(parser.parse_args().path)

    # Twenty-four points give few matches, so the templates are short and the tolerance wide.
    options = {"m": 1, "r": 0.5, "undefined": "bound"}
    union = make_union(
        SampEnTransformer(**options), CrossSampEn(**options), MomentsTransformer(["mean", "sd"])
    )
    rolling = RollingTransformer(
        union, 24, signals=VITALS, by="patient", time="ICULOS", min_periods=1
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UndefinedEntropyWarning)  # counted below, and imputed
        features = rolling.fit_transform(hours)  # learns nothing, so it may precede the folds
    print(f"{features.isna().mean(axis=None):.0%} of the features are undefined, and are imputed.")

    # No stay is picked by its length, which is known only at its end and gives the label away.
    print("\nEvery hour of every stay:")
    results = compare_features(features, hours)
    # A short window's entropy partly tells how short it is. This choice uses only the past.
    print("\nOnly the hours that have a full 24-hour window:")
    full = hours.groupby("patient").ICULOS.rank(method="first") >= 24
    compare_features(features[full], hours[full])

    display = RocBandDisplay.from_results(results)
    display.ax_.set_title("Sepsis in adult ICU stays, out-of-fold by patient")
    display.figure_.savefig("icu_sepsis.png", dpi=100)
    print("Saved icu_sepsis.png")


if __name__ == "__main__":
    main()

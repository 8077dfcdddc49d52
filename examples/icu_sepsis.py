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

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from sklearn.calibration import CalibrationDisplay
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss
from sklearn.model_selection import GroupKFold, cross_val_predict
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from skentropy import (
    CrossSampEn,
    EntropyProfile,
    MomentsTransformer,
    RollingTransformer,
    SampEnTransformer,
    UndefinedEntropyWarning,
)
from skentropy.evaluation import (
    compare_models,
    evaluate_alarms,
    label_epochs,
    sepsis_utility,
)
from skentropy.plotting import AlarmCurveDisplay, RocBandDisplay

VITALS = ["HR", "MAP", "Resp"]
MODEL = make_pipeline(SimpleImputer(), StandardScaler(), LogisticRegression())
KEYS = {"by": "patient", "time": "time", "horizon": "12h"}
SILENCE = "6h"
FALSE_ALARMS_PER_DAY = 0.5  # what the ward will bear, for each patient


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


def features_of(hours):
    """Return features of each hour's past 24 hours, and the sets of their columns to compare."""
    # Twenty-four points give few matches, so the templates are short and the tolerance wide.
    options = {"m": 1, "r": 0.5, "undefined": "bound"}
    transformers = (
        MomentsTransformer(["mean", "sd", "skew", "kurtosis", "rmssd", "median_change"]),
        make_union(SampEnTransformer(**options), CrossSampEn(**options)),
        EntropyProfile(),
    )
    past = {"signals": VITALS, "by": "patient", "time": "ICULOS", "min_periods": 1}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UndefinedEntropyWarning)  # they are counted, and imputed
        # Only the profile learns, and without labels: a typical SD. So this precedes the folds.
        parts = [RollingTransformer(each, 24, **past).fit_transform(hours) for each in transformers]
    statistics, sampen, profile = (list(part) for part in parts)
    return pd.concat(parts, axis=1), {
        "statistics": statistics,
        "statistics and SampEn": statistics + sampen,
        "profile": profile,
        "statistics and profile": statistics + profile,
    }


def compare_features(features, sets, hours):
    """Print and return the AUCs of each set of columns, on these hours."""
    models = {
        name: make_pipeline(make_column_transformer(("passthrough", columns)), MODEL)
        for name, columns in sets.items()
    }
    X, y = features.loc[hours.index], hours.SepsisLabel
    comparison = compare_models(models, X, y, groups=hours.patient, n_boot=200, random_state=0)
    print(comparison)
    return comparison.results


def alarms(hours, scores, thresholds=None):
    """Judge a monitor on the hours before any onset. Leaving intensive care ends the risk."""
    stays = hours.groupby("patient")
    # A stay that begins with a positive label has no known onset.
    table = hours.assign(score=scores)
    table = table[stays.SepsisLabel.transform("first") == 0]
    onsets = table[table.SepsisLabel == 1].groupby("patient").time.min() + pd.Timedelta("6h")
    events = onsets.reset_index()
    judged = label_epochs(table, events, **KEYS)
    return evaluate_alarms(
        judged, events, **KEYS, score="score", silence=SILENCE, thresholds=thresholds
    )


def choose_thresholds(X, hours):
    """Return the threshold that keeps to the false alarms, and that of the greatest utility."""
    y, patient = hours.SepsisLabel, hours.patient
    inner = {"cv": GroupKFold(3), "groups": patient, "method": "predict_proba"}
    scores = cross_val_predict(MODEL, X, y, **inner)[:, 1]
    candidates = np.quantile(scores, np.linspace(0.5, 0.98, 25))
    table = alarms(hours, scores, candidates).table
    utilities = [sepsis_utility(y, scores >= each, groups=patient) for each in candidates]
    bearable = table.threshold[table.false_alarms_per_day <= FALSE_ALARMS_PER_DAY]
    return bearable.min(), candidates[np.argmax(utilities)]


def report_monitor(X, hours, result):
    """Print what the monitor does on each fold, with thresholds chosen on the other folds."""
    trained = [result.folds != fold for fold in np.unique(result.folds)]
    chosen = np.array([choose_thresholds(X[rows], hours[rows]) for rows in trained])
    for_ward, for_utility = chosen[result.folds].T
    y, scores = hours.SepsisLabel, result.scores
    print(alarms(hours, scores - for_ward, thresholds=0))
    print(f"Utility {sepsis_utility(y, scores >= for_utility, groups=hours.patient):.3f}")
    print(
        f"Brier score {brier_score_loss(y, scores):.5f}, against {y.var(ddof=0):.5f} for the "
        "prevalence alone"
    )


def draw(hours, results):
    figure, axes = plt.subplots(1, 3, figsize=(14, 4.8), layout="constrained")
    RocBandDisplay.from_results(results, ax=axes[0])
    curves = {name: alarms(hours, result.scores) for name, result in results.items()}
    AlarmCurveDisplay.from_results(curves, ax=axes[1])
    for name, result in results.items():
        CalibrationDisplay.from_predictions(
            hours.SepsisLabel, result.scores, n_bins=10, strategy="quantile", name=name, ax=axes[2]
        )
    axes[2].set(xlim=(0, 0.04), ylim=(0, 0.04), xlabel="predicted risk", ylabel="observed risk")
    figure.suptitle("Sepsis in adult ICU stays, out-of-fold by patient")
    figure.savefig("icu_sepsis.png", dpi=100)
    print("\nSaved icu_sepsis.png")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("path", help="a folder or zip of .psv files")
    hours = read_stays(parser.parse_args().path)
    hours["time"] = pd.to_timedelta(hours.ICULOS, "h")

    features, sets = features_of(hours)
    print(f"{features.isna().mean(axis=None):.0%} of the features are undefined, and are imputed.")

    # No stay is picked by its length, which is known only at its end and gives the label away.
    print("\nEvery hour of every stay:")
    results = compare_features(features, sets, hours)
    for name in ("statistics", "statistics and profile"):
        print(f"\nA monitor on {name}, with scores less their fold's threshold:")
        report_monitor(features[sets[name]], hours, results[name])

    # A short window's entropy partly tells how short it is. This choice uses only the past.
    print("\nOnly the hours that have a full 24-hour window:")
    is_full = hours.groupby("patient").ICULOS.rank(method="first") >= 24
    compare_features(features, sets, hours[is_full])
    draw(hours, results)


if __name__ == "__main__":
    main()

"""Tell seizures from the EEG between them, by four entropies.

The data are the EEG segments of the University of Bonn (Andrzejak et al. 2001). They do not say
which subject a segment is from, so the folds cannot be by subject, and the AUCs are optimistic.
"""

import argparse

from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

import skentropy as sk

from bonn import read_segments

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("path", help="a zip file or a folder of the segments")
segments = read_segments(parser.parse_args().path)
patients = segments[segments.state != "healthy"]

# EEG is oversampled, so neighbouring templates match for that reason alone. They are left out.
lag = int(sk.suggest_delay(patients.eeg).median())
print(f"The autocorrelation has fallen after {lag} points.")
measures = {
    "SampEn": sk.SampEnTransformer(theiler=lag),
    "Fuzzy entropy": sk.FuzzyEnTransformer(),
    "Permutation entropy": sk.PermEnTransformer(),
    "Dispersion entropy": sk.DispEnTransformer(),
}
measures["All four"] = make_union(*measures.values())

models = {
    name: make_pipeline(transformer, StandardScaler(), LogisticRegression())
    for name, transformer in measures.items()
}
comparison = sk.evaluation.compare_models(models, patients, patients.state, random_state=0)
print(comparison)

display = sk.plotting.RocBandDisplay.from_results(comparison)
display.ax_.set_title("Seizures in the Bonn EEG, out-of-fold by segment")
display.figure_.savefig("eeg_seizures.png", dpi=100)
print("Saved eeg_seizures.png")

"""Choose m and r for real RR records as Lake did, and put error bars on SampEn.

The data are the Normal Sinus Rhythm RR Interval Database of Stein and Goldsmith (PhysioNet's
nsr2db).
"""

import argparse

from sklearn.pipeline import make_pipeline

from skentropy import ArtifactMasker, Detrender, ParamSearch, make_windows, sample_entropy_stats
from skentropy.plotting import EfficiencyMapDisplay

from physionet import read_beats

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("folder", help="the folder of nsr2db")
beats = read_beats(parser.parse_args().folder, "ecg")
cleaning = make_pipeline(ArtifactMasker(valid_range=(300, 2000)), Detrender())
records = cleaning.fit_transform(make_windows(beats, 4096, by="subject"))
step = 1000 / 128  # the beats were timed at 128 Hz

search = ParamSearch(m_grid=range(1, 11), resolution=step, n_jobs=-1).fit(records)
print(search.summary())
print(search.efficiency_.round(3).to_string())

for method in ("jackknife", "lake", "influence", "richman"):
    stats = sample_entropy_stats(
        records.rr[0], **search.best_params_, method=method, resolution=step
    )
    print(
        f"First record, {method}: {stats.entropy:.3f} ({stats.ci_low:.3f} to {stats.ci_high:.3f})"
    )

EfficiencyMapDisplay.from_estimator(search).figure_.savefig("efficiency_map.png", dpi=100)
print("Saved efficiency_map.png")

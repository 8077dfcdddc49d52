"""Check an installation that has no extra: the main job runs, and a plot says what it needs."""

from importlib.resources import files

from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline

import skentropy as sk

assert "site-packages" in sk.__file__
assert (files("skentropy") / "py.typed").is_file()

records = sk.datasets.make_sepsis_cohort(20, n_days=4, random_state=0).records
model = make_pipeline(sk.Detrender(), sk.SampEnTransformer(), LogisticRegression())
result = sk.evaluation.evaluate_roc(model, records, records.infant % 2, groups=records.infant)
assert 0 < result.auc < 1
try:
    sk.plotting.RocBandDisplay.from_results(result)
except ImportError as error:
    print(error)
else:
    raise SystemExit("matplotlib is installed, so this environment shows nothing.")

"""One small call of each public function, estimator and display, on the series that it is given."""

import numpy as np
import pandas as pd
from sklearn.base import clone
from sklearn.metrics import average_precision_score
from sklearn.naive_bayes import GaussianNB
from sklearn.pipeline import make_pipeline

import skentropy as sk
from skentropy import datasets, evaluation, plotting, theory

from views import TRANSFORMERS

SUBJECTS = np.arange(60) // 3
LABELS, SCORES = SUBJECTS % 2, np.sin(np.arange(60.0) ** 1.5)
QUICK = {"groups": SUBJECTS, "n_boot": 20, "random_state": 0}
BY_BED = {"by": "bed", "time": "t"}
EVENTS = pd.DataFrame({"bed": [0, 1], "t": pd.to_timedelta([30, 40], "h")})


def table_of(x):
    rows = np.arange(len(x))
    return pd.DataFrame({"bed": rows % 2, "t": pd.to_timedelta(rows // 2 * 10, "min"), "x": x})


def transform(transformer, x):
    X = x[:, None] if isinstance(transformer, sk.RollingTransformer) else x.reshape(1, 2, -1)
    return clone(transformer).fit_transform(X)


def axes():
    from matplotlib.figure import Figure  # pyplot is not safe in threads

    return Figure().subplots()


def alarms(x):
    table = table_of(x)
    return evaluation.evaluate_alarms(
        table, EVENTS, score="x", horizon="6h", silence="1h", **BY_BED
    )


def cross_validated(x, **options):
    model = make_pipeline(sk.MomentsTransformer(), GaussianNB())
    return evaluation.evaluate_roc(model, x.reshape(60, -1), LABELS, cv=3, **QUICK, **options)


def present(x):
    return x[~np.isnan(x)]


CALLS = {type(each).__name__: lambda x, each=each: transform(each, x) for each in TRANSFORMERS}
for name in """approximate_entropy ar_order cosen dispersion_entropy find_artifacts fuzzy_entropy
    multivariate_sample_entropy permutation_entropy quadratic_sample_entropy sample_entropy
    suggest_delay""".split():  # noqa: SIM905
    CALLS[name] = getattr(sk, name)
for name in set(datasets.__all__) - {"add_spikes", "make_sepsis_cohort", "make_surrogates"}:
    CALLS[name] = lambda x, name=name: getattr(datasets, name)(50)
CALLS |= {
    "correlation_dimension": lambda x: sk.correlation_dimension(x, 2, [0.2, 0.4]),
    "correlation_sum": lambda x: sk.correlation_sum(x, 2, [0.2, 0.4]),
    "cross_approximate_entropy": lambda x: sk.cross_approximate_entropy(x, x),
    "cross_sample_entropy": lambda x: sk.cross_sample_entropy(x, x[::-1]),
    "make_windows": lambda x: sk.make_windows(table_of(x), "6h", max_gap="1h", **BY_BED),
    "multiscale_entropy": lambda x: sk.multiscale_entropy(x, scales=2),
    "relative_consistency": lambda x: sk.relative_consistency(x, x[::-1], [2], [0.2, 0.3]),
    "sample_entropy_stats": lambda x: sk.sample_entropy_stats(x, method="influence"),
    "surrogate_test": lambda x: sk.surrogate_test(present(x), n_surrogates=20),
    "add_spikes": lambda x: datasets.add_spikes(present(x)),
    "make_sepsis_cohort": lambda x: datasets.make_sepsis_cohort(2, record_length=64),
    "make_surrogates": lambda x: datasets.make_surrogates(present(x)),
    "added_information_test": lambda x: evaluation.added_information_test(
        SCORES[:, None], SCORES[::-1, None], LABELS
    ),
    "compare_models": lambda x: evaluation.compare_models(
        dict.fromkeys("ab", GaussianNB()), SCORES[:, None], LABELS, cv=3, **QUICK
    ),
    "compare_roc": lambda x: evaluation.compare_roc(LABELS, SCORES, SCORES[::-1], **QUICK),
    "evaluate_alarms": alarms,
    "evaluate_roc": cross_validated,
    "label_epochs": lambda x: evaluation.label_epochs(table_of(x), EVENTS, **BY_BED),
    "metric_ci": lambda x: evaluation.metric_ci(average_precision_score, LABELS, SCORES, **QUICK),
    "roc_auc_ci": lambda x: evaluation.roc_auc_ci(LABELS, SCORES, **QUICK),
    "sepsis_utility": lambda x: evaluation.sepsis_utility(LABELS, SCORES > 0, groups=SUBJECTS),
    "summarize_epochs": lambda x: evaluation.summarize_epochs(table_of(x), **BY_BED),
    "gaussian_apen": lambda x: theory.gaussian_apen([1, 0.5], 1),
    "gaussian_sampen": lambda x: theory.gaussian_sampen([1, 0.5], 1),
    "iid_apen": lambda x: theory.iid_apen(),
    "iid_sampen": lambda x: theory.iid_sampen(),
    "markov_apen": lambda x: theory.markov_apen(),
    "spike_sampen": lambda x: theory.spike_sampen(),
}
DISPLAYS = {
    "AlarmCurveDisplay": lambda x: plotting.AlarmCurveDisplay(alarms(x)),
    "ArtifactDisplay": lambda x: plotting.ArtifactDisplay(x, sk.find_artifacts(x)),
    "EfficiencyMapDisplay": lambda x: plotting.EfficiencyMapDisplay(
        sk.ParamSearch(m_grid=[1, 2], r_grid=[0.3, 0.6], target=1).fit([x]).efficiency_
    ),
    "EntropyTrendDisplay": lambda x: plotting.EntropyTrendDisplay(pd.Series(x)),
    "RocBandDisplay": lambda x: plotting.RocBandDisplay(CALLS["roc_auc_ci"](x)),
    "ToleranceCurveDisplay": lambda x: plotting.ToleranceCurveDisplay([0.1, 0.2], x[:2]),
}
CALLS |= {name: lambda x, make=make: make(x).plot(ax=axes()) for name, make in DISPLAYS.items()}

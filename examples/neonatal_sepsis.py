"""Lake's sepsis study from end to end, on a simulated cohort.

The AUCs and alarms describe the simulation, and say nothing about real infants.
"""

import matplotlib.pyplot as plt
from sklearn.compose import make_column_transformer
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import StandardScaler

from skentropy import Detrender, MomentsTransformer, ParamSearch, SampEnTransformer
from skentropy.datasets import make_sepsis_cohort
from skentropy.evaluation import (
    added_information_test,
    compare_models,
    evaluate_alarms,
    label_epochs,
    summarize_epochs,
)
from skentropy.plotting import (
    AlarmCurveDisplay,
    EfficiencyMapDisplay,
    EntropyTrendDisplay,
    RocBandDisplay,
)

print("Simulating a cohort. The first run also compiles, which takes a while.\n")
# In records of 1,024 beats, SampEn is too imprecise at the AR order, and the search would lower m.
cohort = make_sepsis_cohort(record_length=2048, random_state=0)
records = Detrender().fit_transform(cohort.records)

# The search sees no labels, and each record's features come from that record alone.
search = ParamSearch().fit(records)
print(f"{len(cohort.infants)} simulated infants, with {len(records):,} records of RR intervals")
print(search.summary())

# The three inputs of the heart-rate-characteristics index, each with the tail that means illness.
tails = {"sampen": 0.1, "sd": 0.1, "asymmetry": 0.9}
union = make_union(search.best_estimator_, MomentsTransformer(["sd", "asymmetry"]))
features = records.drop(columns="rr")
features[list(tails)] = union.fit_transform(records)

keys = {"by": "infant", "time": "time"}
epochs = summarize_epochs(features, **keys, quantile=tails, min_rows=2)
# The study ends at a fixed age, so its last day is dropped whether or not an event followed.
end = {"follow_up": records.groupby("infant").time.max(), "follow_up_drops": "both"}
epochs = label_epochs(epochs, cohort.events, **keys, exclude_first="7D", origin="birth", **end)
events = cohort.events.merge(cohort.infants).assign(age=lambda table: table.time - table.birth)
watched = events[events.age > "7D"]

demographics = ["gestational_age", "birth_weight"]
added = {"demographics": [], "+ SampEn": ["sampen"], "+ SampEn, SD, asymmetry": list(tails)}
models = {
    name: make_pipeline(
        make_column_transformer((StandardScaler(), demographics + columns)), LogisticRegression()
    )
    for name, columns in added.items()
}
comparison = compare_models(models, epochs, epochs.label, groups=epochs.infant, random_state=0)
print(f"\nSepsis within 24 hours, on held-out infants:\n{comparison}")

wald = added_information_test(
    epochs[demographics], epochs.sampen, epochs.label, groups=epochs.infant
)
print(f"\nWhat SampEn adds: Wald chi-square {wald.statistic:.1f}, p = {wald.p_value:.1g}")

monitor = {"score": "risk", "horizon": "24h", "silence": "12h", **keys}
alarms = {
    name: evaluate_alarms(epochs.assign(risk=roc.scores), watched, **monitor)
    for name, roc in comparison.results.items()
}
# Each fold's threshold is the lowest with one false alarm in four days in the other folds.
full = comparison.results["+ SampEn, SD, asymmetry"]
margins = full.scores.copy()
for fold in range(5):
    others = epochs.assign(risk=full.scores)[full.folds != fold]
    table = evaluate_alarms(others, watched[watched.infant.isin(others.infant)], **monitor).table
    margins[full.folds == fold] -= table.threshold[table.false_alarms_per_day <= 0.25].min()
found = evaluate_alarms(epochs.assign(risk=margins), watched, **monitor, thresholds=0).table.iloc[0]
print("\nAlarms of the last model, at thresholds chosen on other infants:")
for column in ("event_recall", "alarm_precision", "false_alarms_per_day"):
    low, high = found[f"{column}_ci_low"], found[f"{column}_ci_high"]
    print(f"  {column:24} {found[column]:.2f} ({low:.2f} to {high:.2f})")

# The figure follows the first infant who has a positive epoch.
infant = epochs.infant[epochs.label == 1].iloc[0]
own = records[records.infant == infant]
outputs = ["sampen", "ci_low", "ci_high"]
bands = SampEnTransformer(**search.best_params_, outputs=outputs, se_method="jackknife")
trend = bands.set_output(transform="pandas").fit_transform(own).assign(age=own.time - own.birth)
event_ages = events.age[events.infant == infant]

figure, axes = plt.subplot_mosaic(
    "AC;BD", figsize=(13, 10), width_ratios=[3, 2], layout="constrained"
)
EfficiencyMapDisplay.from_estimator(search, ax=axes["A"])
EntropyTrendDisplay.from_features(
    trend, trend.columns[0], time="age", events=event_ages, ax=axes["B"]
)
RocBandDisplay.from_results(comparison, ax=axes["C"])
AlarmCurveDisplay.from_results(alarms, ax=axes["D"])
axes["D"].set_title("Alarms that stay silent for 12 hours")
axes["B"].set(xlabel=f"age of simulated infant {infant}, days", ylabel="SampEn", ylim=(0, None))
axes["C"].set_title("Sepsis within 24 hours, out-of-fold by infant")
figure.suptitle("Lake's study design on a simulated cohort")
figure.savefig("neonatal_sepsis.png", dpi=100)
print("\nSaved neonatal_sepsis.png")

"""What a user may have stored: estimators with their input, tables of windows, and results.

Each pickle holds its own input, so scenarios can be added or changed for later releases.
"""

import dataclasses
import warnings
from types import SimpleNamespace

import numpy as np
import pandas as pd
from sklearn.base import BaseEstimator, clone
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import average_precision_score
from sklearn.model_selection import PredefinedSplit
from sklearn.pipeline import make_pipeline

import skentropy as sk

ERRORS = ["se", "ci_low", "ci_high"]
JACKKNIFE = {"outputs": ERRORS, "se_method": "jackknife"}


def plain(value):
    """Reduce a value to dicts, lists, arrays and scalars, and say what held them."""
    library = type(value).__module__.partition(".")[0]
    if isinstance(value, pd.DataFrame):
        columns = [plain(column.to_numpy()) for _, column in value.items()]
        return {"frame": list(value), "index": plain(value.index.to_numpy()), "values": columns}
    if isinstance(value, pd.Series):
        return {"series": plain(value.to_frame())}
    if library == "polars":
        return {"polars": value.columns, "values": [plain(each.to_numpy()) for each in value]}
    if isinstance(value, np.ndarray) and value.dtype == object:
        return {"objects": plain(value.tolist())}
    return list(map(plain, value)) if isinstance(value, list | tuple) else value


def as_epochs(names, rate=100.0):
    """What skentropy reads of MNE's Epochs, so that a release is recorded without MNE."""
    channels = {"Fz": wave(140), "Cz": noise(140)}
    return SimpleNamespace(
        ch_names=names,
        events=None,
        info={"sfreq": rate, "bads": []},
        get_channel_types=lambda: ["eeg"] * len(names),
        get_data=lambda picks: np.stack([channels[names[k]].reshape(2, -1) for k in picks], axis=1),
    )


def as_given(X):
    """A dict stands for a polars frame, so that the pickle loads without polars."""
    if not isinstance(X, dict):
        return X
    import polars

    return polars.DataFrame({name: column.tolist() for name, column in X.items()})


def behaviour_of(estimator, X):
    """The output of a fitted estimator, its names and the public fitted attributes."""
    output = estimator.transform(as_given(X))
    if isinstance(estimator, sk.RollingTransformer):
        output = output.dropna(how="all")  # the index still says which rows have features
    names = [name for name in dir(estimator) if name.endswith("_") and name[0] != "_"]
    fitted = {name: getattr(estimator, name) for name in names if hasattr(estimator, name)}
    # A pipeline passes on the names of the step before, which an array does not carry.
    given = [f"in{k}" for k in range(X.shape[1])] if isinstance(X, np.ndarray) else None
    return {
        "output": plain(output),
        "names from those given": estimator.get_feature_names_out(given).tolist(),
        "names": estimator.get_feature_names_out().tolist(),
        **{
            name: plain(value)
            for name, value in fitted.items()
            if not isinstance(value, BaseEstimator)
        },
    }


def contents_of(result):
    """The public fields and properties of a result, and how it prints."""
    names = {*dir(result), *(field.name for field in dataclasses.fields(result))}
    public = {name: plain(getattr(result, name)) for name in sorted(names) if name[0] != "_"}
    return public | {"repr": repr(result), "str": str(result)}


def comparison_of(first, second):
    """What `compare_roc` makes of two results, but for the band, which is random."""
    contents = contents_of(sk.evaluation.compare_roc(first, second, n_boot=20, random_state=0))
    return {name: value for name, value in contents.items() if not name.startswith("band")}


def noise(n, start=0):
    """Irregular values from -1 to 1, from no random generator that could change."""
    return np.sin(np.arange(start + 100.0, start + 100 + n) ** 1.5).round(3)


def wave(n, start=0):
    """A trend, an oscillation and noise, so that lags and detrending both matter."""
    time = np.arange(n)
    return (5 + time / 300 + np.sin(time / 2.3) + noise(n, start) / 2).round(3)


def beats(n):
    """Intervals in whole milliseconds."""
    return np.round(600 + 35 * wave(n))


def cells_of(windows):
    cells = np.empty(len(windows), object)
    cells[:] = [*windows]
    return cells


def forms_of_x():
    cube = np.array([[wave(70, 500 * k), 2 * wave(70, 500 * k + 200)] for k in range(2)])
    ragged = [cube[0], cube[1, :, :60]]
    hr, bp = (cells_of([window[channel] for window in ragged]) for channel in range(2))
    # A plain column first and between, so that the channels' places are not their numbers.
    frame = pd.DataFrame({"age": [3.0, 4.0], "hr": hr, "bed": [8, 9], "bp": bp}, index=[7, 5])
    return {
        "table": cube[:, 0],
        "cube": cube,
        "list": list(hr),
        "blocks": ragged,
        "column": frame.hr,
        "frame": frame,
        "cells": frame.to_numpy(),
        "wide frame": pd.DataFrame(cube[:, 0], index=[7, 5]).add_prefix("t"),
        "nested lists": cube[:, 0].tolist(),
    }


def polars_frame():
    cube = forms_of_x()["cube"]
    return {"age": np.array([3.0, 4.0]), "hr": cube[:, 0], "bp": cube[:, 1]}


def on_forms(forms):
    for form, X in forms.items():
        estimators = {
            "sampen": sk.SampEnTransformer([1, 2], 0.5, r_unit="train_sd"),
            "function": sk.WindowFunctionTransformer(np.percentile, kw_args={"q": [25, 75]}),
            "search": sk.ParamSearch(m_grid=[1, 2], r_grid=[0.4, 0.7], max_order=3, target=1),
            "detrender": sk.Detrender(window=11),
            "masker": sk.ArtifactMasker("percent", threshold=0.15),
            "profile": sk.EntropyProfile(),
        }
        if form in ("cube", "blocks", "frame", "cells", "polars"):
            estimators["cross"] = sk.CrossSampEn(1, 0.5, pairs=[(1, 0)])
        for name, estimator in estimators.items():
            yield f"{name} on {form}", estimator, X


def on_beats():
    rr = beats(400)
    for early in (40, 130, 290):  # each is followed by its compensatory pause
        rr[early : early + 2] += [-250, 250]
    rr[[90, 333]] *= 2  # missed beats
    rr[250:252] = [300, 490]  # a false detection
    yield "adaptive masker", sk.ArtifactMasker(), rr.reshape(2, -1)
    yield "adaptive masker, lenient", sk.ArtifactMasker(threshold=0.5), rr.reshape(2, -1)

    clean = beats(600).reshape(3, -1)
    # Steps of 128 Hz, steps of 4 ms, and none.
    X = [np.round(clean[0] * 0.128) / 0.128, np.round(clean[1] / 4) * 4, clean[2] + noise(200)]
    auto = {"resolution": "auto"}
    for name, estimator in {
        "sampen": sk.SampEnTransformer(1, 0.3, outputs=["sampen", "cosen", *ERRORS], **auto),
        "influence": sk.SampEnTransformer(1, 0.3, outputs=ERRORS, se_method="influence", **auto),
        "apen": sk.ApEnTransformer(1, 0.3, outputs=["apen", *ERRORS], **auto),
        "cross": sk.CrossSampEn(1, 0.3, reference=X[0], outputs=["cross_sampen", "se"], **auto),
        "mse": sk.MultiscaleEntropyTransformer(1, 0.3, scales=2, outputs=["mse", "se"], **auto),
        "search": sk.ParamSearch(m_grid=[1, 2], r_grid=[0.1, 0.4], max_order=3, target=1, **auto),
        "mad": sk.SampEnTransformer(1, 0.3, r_unit="mad", **auto),
        "times": sk.SampEnTransformer(
            1, 0.3, outputs=["sampen", "cosen"], rounding="times", **auto
        ),
        "mse of times": sk.MultiscaleEntropyTransformer(1, 0.3, scales=2, rounding="times", **auto),
        "profile": sk.EntropyProfile(**auto),
        "jackknife": sk.SampEnTransformer(1, 0.3, rounding="times", **JACKKNIFE, **auto),
    }.items():
        yield f"{name} with resolution='auto'", estimator, X
    yield "resolution", sk.MomentsTransformer(["resolution"]), X


def monitor(*gaps):
    """A row each second, but for the absent ones of each (first, number). Two values are NaN."""
    seconds = np.arange(300 + sum(number for _, number in gaps))
    hr = wave(seconds.size)
    hr[[20, 21]] = np.nan
    absent = np.concatenate([np.arange(first, first + number) for first, number in gaps])
    return pd.DataFrame({"t": seconds, "x": hr}).drop(absent).reset_index(drop=True)


def beat_times(*gaps):
    """Beats with their times, and a pause of each (beat, seconds) that no interval shows."""
    rr = beats(300)
    steps = rr / 1000
    for beat, seconds in gaps:
        steps[beat] += seconds
    return pd.DataFrame({"t": steps.cumsum().round(3), "x": rr})


GRID = {"time": "t", "time_unit": "s", "max_gap": "1s"}
BEATS = {"time": "t", "time_unit": "s", "max_gap": "1.5s"}


def windows_with_gaps():
    dropouts = beats(300)
    dropouts[[60, 110, 220]] = [2400, 9000, 300_000]
    long_gap = monitor((70, 2), (150, 400))
    return {
        "short gaps on a grid": sk.make_windows(monitor((40, 1), (90, 2), (200, 7)), 150, **GRID),
        "gaps between beats": sk.make_windows(
            beat_times((50, 1.1), (95, 2.7), (210, 9.3)), 150, **BEATS
        ),
        "long gaps": sk.make_windows(monitor((70, 257), (480, 256)), 150, **GRID),
        "windows of time that cut a long gap": sk.make_windows(long_gap, "450s", "120s", **GRID),
        "dropouts": sk.make_windows(
            pd.DataFrame({"x": dropouts}), 150, intervals="ms", max_gap="2s"
        ),
    }


def after(editor):
    """Features that show whether the gaps still mean the same after an edit."""
    return make_pipeline(editor, sk.SampEnTransformer(1, 0.4, delay=2))


def on_stored_windows():
    shares = sk.MomentsTransformer(["missing_share", "n_present"])
    estimators = {
        "missing share": shares,
        "missing share after an edit": make_pipeline(sk.Detrender("linear"), shares),
        "min_present=0.3": sk.SampEnTransformer(1, 0.4, min_present=0.3),
        "min_present=0.5": sk.SampEnTransformer(1, 0.4, min_present=0.5),
        "min_present=0.96": sk.SampEnTransformer(1, 0.4, min_present=0.96),
        "delay": sk.SampEnTransformer([1, 2], 0.4, delay=3),
        "delay beyond a long gap's NaNs": sk.SampEnTransformer(1, 0.8, delay=70),
        "drop": sk.SampEnTransformer(1, 0.4, delay=2, missing="drop"),
        "lake": sk.SampEnTransformer(1, 0.4, delay=2, outputs=ERRORS),
        "influence": sk.SampEnTransformer(1, 0.4, delay=2, outputs=ERRORS, se_method="influence"),
        "apen": sk.ApEnTransformer(1, 0.4, delay=2, outputs=["apen", *ERRORS]),
        "multiscale": sk.MultiscaleEntropyTransformer(
            1, 0.4, scales=3, delay=2, outputs=["mse", *ERRORS]
        ),
        "partial blocks": sk.MultiscaleEntropyTransformer(
            1, 0.4, scales=[4], method="refined", min_block_present=0.5
        ),
        "profile": sk.EntropyProfile(),
        "changes": sk.MomentsTransformer(["rmssd", "median_change", "kurtosis"]),
        "jackknife": sk.SampEnTransformer(1, 0.4, **JACKKNIFE),
        "jackknife of apen": sk.ApEnTransformer(1, 0.4, **JACKKNIFE),
        "linear trend": sk.Detrender("linear"),
        "moving average": sk.Detrender(window=11),
        "sampen after a linear trend": after(sk.Detrender("linear")),
        "sampen after a moving average": after(sk.Detrender(window=11)),
    }
    for gaps, windows in windows_with_gaps().items():
        for name, estimator in estimators.items():
            yield f"{name} on {gaps}", clone(estimator), windows


def on_rolling_windows():
    tables = {
        "a grid": (monitor((40, 1), (90, 5), (190, 300)), GRID),
        "beat times": (beat_times((40, 1.1), (90, 6.3), (190, 300.4)), BEATS),
    }
    inner = {
        "missing share": sk.MomentsTransformer(["missing_share"]),
        "delay": sk.SampEnTransformer(1, 0.4, delay=3),
        "sliding": sk.SampEnTransformer(1, 0.4, r_unit="train_sd"),
        "linear trend": after(sk.Detrender("linear")),
    }
    for clock, (table, options) in tables.items():
        # The window of time first spans the long gap, and then its start moves through it.
        for window in (100, "350s"):
            for name, transformer in inner.items():
                rolling = sk.RollingTransformer(
                    transformer, window, step=3, min_periods=30, **options
                )
                yield f"{name} over {window} of {clock}", rolling, table
    rolling = sk.RollingTransformer(sk.EntropyProfile(), "5s", step="3s", sampling_rate=20)
    yield "profile at a sampling rate", rolling, pd.DataFrame({"x": wave(300)})


def fitted(scenarios):
    stored = {}
    for name, estimator, X in scenarios:
        estimator.fit(as_given(X))
        stored[name] = estimator, X, behaviour_of(estimator, X)
    return stored


def on_epochs():
    epochs = as_epochs(["Fz", "Cz"])
    estimator = sk.SampEnTransformer(1, 0.5, r_unit="train_sd").fit(epochs)
    return estimator, estimator.transform(epochs)


def results():
    evaluation, x, rows = sk.evaluation, wave(200), np.arange(72)
    groups, is_event = rows // 6, noise(72, 900) > 0.3
    X = np.column_stack([is_event + 1.5 * noise(72), is_event / 2 + noise(72, 300)])
    y = np.where(is_event, "sick", "healthy")
    settings = {"n_boot": 20, "random_state": 0}
    by_subject = settings | {"groups": groups}

    def cross_validated(column, **options):
        """With one predictor, every refit would rank the rows alike, and so add no variance."""
        predictors = np.column_stack(
            [X[:, column], *noise(216, 2000 + 500 * column).reshape(3, -1)]
        )
        return evaluation.evaluate_roc(
            LogisticRegression(), predictors, y, **{"cv": 3, **by_subject, **options}
        )

    hold_out = PredefinedSplit(np.where(groups < 6, -1, 0))
    models = {
        "refitted": [cross_validated(column) for column in range(2)],
        "fixed": [cross_validated(column, refit=False) for column in range(2)],
        "repeated": [cross_validated(column, n_repeats=2) for column in range(2)],
        "held out": [cross_validated(column, cv=hold_out) for column in range(2)],
    }
    scores = pd.DataFrame({"bed": groups, "t": pd.to_timedelta(rows % 6, "h"), "risk": X[:, 0]})
    events = pd.DataFrame({"bed": [0, 3, 4, 7, 9], "t": pd.to_timedelta([4, 5, 3, 6, 30], "h")})
    stored = {
        "statistics": sk.sample_entropy_stats(x, method="influence"),
        "statistics of two": sk.sample_entropy_stats(x.reshape(2, -1), 1),
        "surrogates": sk.surrogate_test(x, n_surrogates=9, random_state=0),
        "consistency": sk.relative_consistency(x, noise(200), [1, 2], [0.3, 0.5]),
        "roc of rows": evaluation.roc_auc_ci(is_event, X[:, 0], **settings),
        "roc of subjects": evaluation.roc_auc_ci(y, X[:, 0], **by_subject),
        "roc of a refitted model": models["refitted"][0],
        "roc of a fixed model": models["fixed"][0],
        "roc of repeats": models["repeated"][0],
        "roc of a hold-out": models["held out"][0],
        "metric": evaluation.metric_ci(average_precision_score, is_event, X[:, 0], **by_subject),
        "comparison of scores": evaluation.compare_roc(y, *X.T, **by_subject),
        "comparison of models": evaluation.compare_roc(*models["refitted"], **settings),
        "table of models": evaluation.compare_models(
            {"rough": LogisticRegression(tol=0.1), "usual": LogisticRegression()},
            X,
            y,
            **by_subject,
        ),
        "wald": evaluation.added_information_test(X[:, :1], X[:, 1:], y, groups=groups),
        "alarms": evaluation.evaluate_alarms(
            scores,
            events,
            by="bed",
            time="t",
            score="risk",
            horizon="3h",
            silence="2h",
            thresholds=[0, 1],
        ),
    }
    return {
        "results": {name: (result, contents_of(result)) for name, result in stored.items()},
        "pairs": {name: (pair, comparison_of(*pair)) for name, pair in models.items()},
    }


def everything():
    """The contents of each pickle, by its name."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sk.UndefinedEntropyWarning)
        return {
            "forms": fitted(on_forms(forms_of_x())),
            "polars": fitted(on_forms({"polars": polars_frame()})),
            "beats": fitted(on_beats()),
            "windows": fitted(on_stored_windows()),
            "rolling": fitted(on_rolling_windows()),
            "epochs": on_epochs(),
            "results": results(),
        }

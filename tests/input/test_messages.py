"""Messages stay short, and an absurd request is refused before any work."""

import numpy as np
import pandas as pd
import pytest
from sklearn.naive_bayes import GaussianNB

import skentropy as sk
from skentropy import evaluation

X = np.sin(np.arange(900.0) ** 2)
TABLE = pd.DataFrame({"id": "a", "t": pd.to_timedelta(np.arange(900), "s"), "x": X})
WINDOWS = sk.make_windows(TABLE, 300, by="id", time="t")


@pytest.mark.parametrize(
    ("given", "advice"),
    [
        (WINDOWS.iloc[0], r"windows\.iloc\[\[0\]\]"),
        (next(WINDOWS.itertuples()), r"windows\.iloc\[\[0\]\]"),
        (WINDOWS.iloc[0].to_dict(), r"pd\.DataFrame\(\[X\]\)"),
        (dict(enumerate(WINDOWS.x)), r"list\(X\.values\(\)\)"),
        (WINDOWS[["id", "x"]].iloc[0], "a series among plain numbers|text and not a number"),
        (pd.Series([1.0, X]), "a series among plain numbers"),
    ],
)
def test_one_row_or_a_dict_of_windows(given, advice):
    fitted = sk.SampEnTransformer().fit(WINDOWS)
    for call in (fitted.transform, sk.ArtifactMasker().fit, sk.MomentsTransformer().fit_transform):
        with pytest.raises((TypeError, ValueError), match=advice) as caught:
            call(given)
        assert len(str(caught.value)) < 400


@pytest.mark.parametrize(
    "call",
    [
        lambda x: sk.sample_entropy(X, x),
        lambda x: sk.sample_entropy(X, r_unit=x),
        lambda x: sk.sample_entropy({"x": x}),
        lambda x: sk.sample_entropy(WINDOWS.iloc[0]),
        lambda x: sk.sample_entropy(WINDOWS.iloc[0].tolist()),
        lambda x: sk.SampEnTransformer(r=[x]).fit(WINDOWS),
        lambda x: sk.make_windows(TABLE, x),
        lambda x: sk.make_windows(TABLE, 5, time=x),
        lambda x: sk.make_windows(TABLE, 5, by=x),
        lambda x: sk.make_windows(TABLE, 5, signals=x),
        lambda x: sk.make_windows(TABLE, 5, signals=[x]),
        lambda x: sk.make_windows({"x": {"y": x}}, 5),
        lambda x: sk.make_windows(WINDOWS.drop(columns=["start", "end"]), 2, signals="x"),
        lambda x: sk.make_windows(WINDOWS[["x"]].assign(y=1), 2, time="x"),
        lambda x: sk.CrossSampEn(pairs=[(x, 0)]).fit(np.ones((2, 2, 9))),
        lambda x: sk.WindowFunctionTransformer(lambda _: [x, "a"]).fit_transform(WINDOWS),
    ],
)
@pytest.mark.parametrize("x", [X, X.tolist(), pd.Series(X)], ids=["array", "list", "Series"])
def test_no_message_prints_a_whole_array(call, x):
    with pytest.raises((TypeError, ValueError)) as caught:
        call(x)
    assert len(str(caught.value)) < 400


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: sk.make_windows(TABLE, "5min", "1us", time="t"),
            "899,000,001 windows.*10,000,000",
        ),
        (lambda: sk.make_windows(X + 2, "5min", "1ns", intervals="s"), "windows.*10,000,000"),
        (
            lambda: evaluation.summarize_epochs(TABLE, by="id", time="t", every="1us"),
            "epochs.*10,000,000",
        ),
        (lambda: sk.multiscale_entropy(X, scales=10**8), "100,000,000 values of scales.*10,000"),
        (lambda: sk.MultiscaleEntropyTransformer(scales=range(1, 10**9)).fit([X]), "999,999,999"),
        (lambda: sk.surrogate_test(X, n_surrogates=10**9), "1000000000.*10000000"),
        (lambda: sk.surrogate_test(X, n_surrogates=10**7), "9,000,000,000 points.*2,000,000,000"),
        (lambda: sk.datasets.make_ar(10**12, 0.5), "points.*2,000,000,000"),
        (lambda: evaluation.roc_auc_ci([0, 1] * 9, X[:18], n_boot=10**12), "n_boot.*10000000"),
        (
            lambda: evaluation.evaluate_roc(
                GaussianNB(), X[:18, None], [0, 1] * 9, n_repeats=10**6
            ),
            "5,000,000 folds.*10,000",
        ),
        (lambda: sk.datasets.make_sepsis_cohort(every="1us"), "records.*10,000,000.*every"),
        (lambda: sk.datasets.make_sepsis_cohort(record_length=10**9), "intervals.*2,000,000,000"),
    ],
)
def test_an_absurd_request_is_refused_with_its_number_and_the_limit(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_long_silence_makes_no_request_absurd():
    table = TABLE.assign(t=TABLE.t + pd.Timedelta("30000D") * (np.arange(900) // 450))
    assert len(sk.make_windows(table, "1s", time="t")) == 900
    assert (
        len(evaluation.summarize_epochs(table, by="id", time="t", every="1s", lookback="1s")) == 900
    )


@pytest.mark.parametrize(
    "call", [sk.sample_entropy, sk.SampEnTransformer().fit, lambda x: sk.make_windows(x, 5)]
)
def test_grouped_data_are_pointed_to_agg(call, rng):
    groups = pd.DataFrame({"id": np.arange(400) // 200, "x": rng.normal(size=400)}).groupby("id")
    for grouped in groups, groups.x, groups.x.rolling(9), groups.obj.x.expanding():
        with pytest.raises(TypeError, match=r"several series.*\.agg\(sample_entropy\)"):
            call(grouped)

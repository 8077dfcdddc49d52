import numpy as np
import pandas as pd
import pytest
from sklearn.compose import make_column_transformer
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer, KBinsDiscretizer, StandardScaler

import skentropy as sk

import naive
from support import allow_doubts, allow_undefined, assert_mostly_defined, assert_same, peak_bytes

pytestmark = allow_undefined
KEYS = {"by": "id", "time": "time"}


@pytest.fixture
def table(rng):
    """Interleaved subjects at irregular times, shuffled, with gaps and a repeated index."""
    n = 300
    time = pd.Timestamp("2024-01-01") + pd.to_timedelta(rng.choice(2000, n, replace=False), "min")
    hr = np.where(rng.random(n) < 0.05, np.nan, rng.normal(size=n))
    ids = rng.choice(["a", "b", "c"], n)
    ids[0] = "z"
    return pd.DataFrame(
        {"id": ids, "time": time, "hr": hr, "bp": rng.normal(size=n)}, index=rng.integers(0, 50, n)
    )


@pytest.mark.parametrize(
    ("window", "min_periods", "least"),
    [(30, None, 30), (30, 10, 10), ("9h", None, 1), ("9h", 20, 20)],
)
def test_each_row_gets_its_own_past(table, window, min_periods, least):
    rolling = sk.RollingTransformer(
        sk.SampEnTransformer(1, 0.5), window, min_periods=min_periods, **KEYS
    )
    result = rolling.fit_transform(table)
    assert result.index.equals(table.index)
    assert list(result) == ["hr__sampen_m1_r0.5", "bp__sampen_m1_r0.5"]
    expected = []
    for row in table.itertuples():
        past = table[(table.id == row.id) & (table.time <= row.time)].sort_values("time")
        past = past.tail(30) if window == 30 else past[past.time > row.time - pd.Timedelta(window)]
        expected.append(naive.sampen(past.hr.to_numpy(), 1, 0.5) if len(past) >= least else np.nan)
    assert_mostly_defined(expected)
    assert_same(result.iloc[:, 0], expected)


def composites():
    entropy, mean = sk.SampEnTransformer(1, 0.5), sk.MomentsTransformer(["mean"])
    return [
        make_union(entropy, sk.CrossSampEn(1, 0.5), sk.ApEnTransformer(1, delay=2), mean),
        make_pipeline(sk.Detrender(window=5), make_union(entropy, mean)),
        make_column_transformer((entropy, ["hr"]), (mean, "bp")),
        make_pipeline(sk.Detrender("linear"), entropy).set_output(transform="pandas"),
    ]


@pytest.mark.parametrize("transformer", composites())
def test_composites_equal_make_windows(table, transformer):
    table = table.sort_values(["id", "time"])
    result = sk.RollingTransformer(transformer, 25, **KEYS).fit_transform(table)
    windows = sk.make_windows(table[table.id != "z"], 25, 1, **KEYS)[["hr", "bp"]]
    assert_same(
        result[table.groupby("id").cumcount().to_numpy() >= 24], transformer.fit_transform(windows)
    )


@allow_doubts
@pytest.mark.parametrize("transformer", composites())
@pytest.mark.parametrize("window", [25, "8h"])
def test_later_rows_never_change_earlier_features(table, transformer, window, rng):
    rolling = sk.RollingTransformer(transformer, window, **KEYS)
    early = (table.time <= table.time.median()).to_numpy()
    changed = table.assign(hr=np.where(early, table.hr, rng.normal(50, 9, len(table))))
    before, after = rolling.fit_transform(table), rolling.fit_transform(changed)
    assert before[early].notna().any().all()
    assert_same(after[early], before[early], 0)
    assert_same(rolling.fit_transform(table[early]), before[early], 0)
    assert not after[~early].equals(before[~early])


@pytest.mark.parametrize("window", [10, "9h"])
@pytest.mark.parametrize(
    ("step", "align"), [(1, "start"), (7, "start"), ("2h", "start"), ("2h", "clock")]
)
def test_a_step_leaves_out_rows_and_changes_none(table, window, step, align):
    table = table.reset_index(drop=True)
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["mean"]), window, **KEYS)
    every_row = rolling.fit_transform(table)
    due = []
    for _, own in table.sort_values("time").groupby("id"):
        if isinstance(step, int):
            due += list(own.index[::step])
        else:
            times = own.time if align == "clock" else own.time - own.time.iloc[0]
            due += list(times.dt.floor(step).drop_duplicates().index)
    stepped = rolling.set_params(step=step, align=align).fit_transform(table)
    assert_same(stepped, every_row.loc[due].reindex(table.index), 0)
    early = table.time < table.time.median()
    assert_same(rolling.transform(table[early]), stepped[early], 0)


def test_fit_transform_runs_each_step_once(table):
    calls = []
    spy = FunctionTransformer(lambda X: calls.append(len(X)) or X, feature_names_out="one-to-one")
    inner = make_pipeline(spy, sk.MomentsTransformer(["mean"]))
    rolling = sk.RollingTransformer(inner, "9h", **KEYS)
    result = rolling.fit_transform(table)
    assert calls == [300]
    assert_same(result, rolling.transform(table), 0)


def test_sparse_output_becomes_dense(table):
    inner = make_pipeline(sk.MomentsTransformer(["mean"]), KBinsDiscretizer(2, strategy="uniform"))
    result = sk.RollingTransformer(inner, 10).fit_transform(table[["bp"]].to_numpy())
    means = table.bp.rolling(10).mean()[9:]
    assert_same(result[9:, 1], means > (means.min() + means.max()) / 2)


def test_other_transformers_see_an_ordinary_frame(table):
    def ranges(windows):
        doubled = pd.concat([windows, windows.iloc[::-1]])[: len(windows)].copy()
        return doubled.map(np.ptp)

    spread = FunctionTransformer(ranges, feature_names_out="one-to-one")
    table = table.sort_values("time")
    result = sk.RollingTransformer(spread, 5, signals="bp").fit_transform(table)
    assert_same(result.bp, table.bp.rolling(5).max() - table.bp.rolling(5).min())


def test_in_a_cross_validated_pipeline(rng):
    ids = np.repeat(np.arange(12), 80)
    y = ids % 2
    table = pd.DataFrame(
        {"id": ids, "x": np.where(y, np.sin(np.arange(960)), rng.normal(size=960))}
    )
    rolling = sk.RollingTransformer(sk.SampEnTransformer(), 60, by="id", min_periods=10)
    model = make_pipeline(rolling, SimpleImputer(), StandardScaler(), LogisticRegression())
    assert (
        cross_val_score(
            model,
            table,
            y,
            groups=ids,
            cv=GroupKFold(2, shuffle=True, random_state=0),
            scoring="roc_auc",
        ).min()
        > 0.85
    )


def test_arrays_series_and_polars(table):
    pl = pytest.importorskip("polars")
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["mean"]), 3)
    expected = table[["bp"]].rolling(3).mean()
    for X, kind in (
        (table[["bp"]].to_numpy(), np.ndarray),
        (table.bp, pd.DataFrame),
        (pl.DataFrame({"bp": table.bp.to_numpy()}), pl.DataFrame),
    ):
        result = rolling.fit(X).transform(X)
        assert type(result) is kind
        assert_same(result, expected)
    assert rolling.transform(X[:0]).shape == (0, 1)
    assert np.isnan(rolling.fit_transform(table.bp[:2])).all(axis=None)


def test_overlapping_windows_are_not_copied(rng):
    table = pd.DataFrame({"x": rng.normal(size=12_000)})
    rolling = sk.RollingTransformer(
        make_union(sk.SampEnTransformer(), sk.MomentsTransformer()), 1000
    )
    assert peak_bytes(rolling.fit_transform, table) < 11_000 * 1000 * 8 / 10


def test_masking_first_is_bounded_in_memory_and_keeps_to_the_window(rng):
    rr = 800 + 40 * sk.datasets.make_ar(12_000, 0.8, random_state=0)
    rr[rng.choice(12_000, 100)] *= 2
    inner = make_pipeline(sk.ArtifactMasker(), sk.SampEnTransformer(1))
    rolling = sk.RollingTransformer(inner, 500)
    assert peak_bytes(rolling.fit_transform, rr[:, None]) < 11_500 * 500 * 8 / 3
    for row in (499, 5000):
        window = rr[row - 499 : row + 1]
        expected = naive.sampen(np.where(sk.find_artifacts(window), np.nan, window), 1)
        assert_mostly_defined([expected])
        assert_same(rolling.transform(rr[row - 499 : row + 99, None])[499], expected)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"window": 0}, "window=0"),
        ({"min_periods": 6}, "min_periods=6"),
        ({"transformer": sk.sample_entropy}, "a transformer of windows"),
        ({"transformer": sk.Detrender()}, "Follow it with"),
        ({"step": 0}, "step=0"),
        ({"step": 2, "align": "clock"}, "unless step is a duration"),
        ({"window": "1h", "time": None}, "A duration needs times"),
    ],
)
def test_bad_options(table, options, message):
    rolling = sk.RollingTransformer(sk.SampEnTransformer(), 5, **KEYS).set_params(**options)
    with pytest.raises(ValueError, match=message):
        rolling.fit_transform(table)


def test_slips_are_pointed_out(table):
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["mean"]), 500, **KEYS)
    with pytest.warns(sk.UndefinedEntropyWarning, match="No window has 500 rows"):
        rolling.fit_transform(table)
    with pytest.warns(UserWarning, match=r"\['ill'\] were taken as signals"):
        rolling.fit(table.assign(ill=(table.id == "a") * 1))
    with pytest.raises(ValueError, match="y has 301"):
        rolling.fit(table, np.zeros(301))

"""Checks that every transformer must pass."""

import pickle
import pickletools

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from sklearn.base import BaseEstimator, clone
from sklearn.compose import ColumnTransformer
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, cross_val_score
from sklearn.pipeline import make_pipeline, make_union
from sklearn.utils import estimator_checks as checks

import skentropy as sk

from support import allow_undefined, assert_same

REFERENCE = np.random.default_rng(1).normal(size=300)
FEATURES = [
    sk.SampEnTransformer(),
    sk.SampEnTransformer([1, 2], [0.3, 0.5], outputs=["sampen", "se"], r_unit="train_sd"),
    sk.ApEnTransformer(),
    sk.CrossSampEn(reference=REFERENCE),
    sk.CrossApEn(reference=REFERENCE, correction="bias0"),
    sk.MultiscaleEntropyTransformer(r=0.4, scales=3),
    sk.FuzzyEnTransformer(),
    sk.PermEnTransformer(),
    sk.DispEnTransformer(),
    sk.MultivariateSampEn(),
    sk.WindowFunctionTransformer(max),
    sk.MomentsTransformer(),
    sk.EntropyProfile(),
    sk.ParamSearch(r_grid=[0.3, 0.6], target=0.5),
    sk.ParamSearch(scoring="roc_auc", r_grid=[0.3, 0.6]),
]
WINDOWED = [
    *FEATURES,
    sk.Detrender(),
    sk.Detrender("butterworth"),
    sk.ArtifactMasker(None, markers=[0.5]),
]
ROLLING = [sk.RollingTransformer(sk.SampEnTransformer(1, 0.5), 8, min_periods=1)]


def name(estimator):
    return type(estimator).__name__


def rows_depend_on_each_other(estimator):
    if not isinstance(estimator, sk.RollingTransformer):
        return {}
    return {
        "check_methods_sample_order_invariance": "a row's window is the rows before it",
        "check_methods_subset_invariance": "a row taken alone has lost its past",
    }


# scikit-learn's data has a few columns, which makes windows too short for anything.
tiny_windows = pytest.mark.filterwarnings(
    "ignore:(.*Longer windows would help|Equal points|There are fewer templates)"
)


def test_every_estimator_is_checked():
    public = {getattr(sk, name) for name in sk.__all__}
    estimators = {c for c in public if isinstance(c, type) and issubclass(c, BaseEstimator)}
    assert estimators == set(map(type, WINDOWED + ROLLING))


@allow_undefined
@tiny_windows
@checks.parametrize_with_checks(
    WINDOWED + ROLLING, expected_failed_checks=rows_depend_on_each_other
)
def test_scikit_learn_checks(estimator, check):
    check(estimator)


@allow_undefined
@tiny_windows
@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize("estimator", WINDOWED + ROLLING, ids=name)
@pytest.mark.parametrize(
    "check",
    [
        checks.check_set_output_transform,
        checks.check_set_output_transform_pandas,
        checks.check_global_output_transform_pandas,
        checks.check_set_output_transform_polars,
        checks.check_global_set_output_transform_polars,
        checks.check_get_feature_names_out_error,
        checks.check_transformer_get_feature_names_out,
        checks.check_transformer_get_feature_names_out_pandas,
        checks.check_dataframe_column_names_consistency,
    ],
)
def test_checks_that_are_called_by_name(estimator, check):
    check(name(estimator), estimator)


@pytest.fixture
def X(rng):
    """Twelve windows of noise and twelve smoother ones."""
    noise = rng.normal(size=(24, 300))
    return np.vstack([noise[:12], signal.lfilter([1], [1, -0.9], noise[12:])])


Y = np.repeat([0, 1], 12)


@pytest.mark.parametrize("estimator", WINDOWED, ids=name)
@pytest.mark.slow
def test_invariance_on_windows_of_real_length(estimator, X, rng):
    before = X.copy()
    fitted = clone(estimator).fit(X, Y)
    state = pickle.dumps(fitted)
    expected = fitted.transform(X)
    assert np.isfinite(expected).all()
    assert np.ptp(expected, axis=0).all()
    assert pickle.dumps(fitted) == state
    order = rng.permutation(len(X))
    assert_same(fitted.transform(X[order]), expected[order], 0)
    assert_same(np.vstack([fitted.transform(row[None]) for row in X]), expected, 0)
    assert_same(clone(estimator).fit_transform(X, Y), expected, 0)
    assert_same(fitted.fit(X, Y).transform(X), expected, 0)
    assert_same(pickle.loads(state).transform(X), expected, 0)
    assert_same(fitted.set_params(n_jobs=2).transform(np.tile(X, (9, 1)))[-24:], expected, 0)
    assert len(fitted.get_feature_names_out()) == expected.shape[1]
    np.testing.assert_array_equal(X, before)


@pytest.mark.parametrize("estimator", WINDOWED + ROLLING, ids=name)
def test_pickles_name_only_public_classes(estimator, X):
    given = [X.T] if estimator in ROLLING else [X, Y]
    texts = [text for _, text, _ in pickletools.genops(pickle.dumps(clone(estimator).fit(*given)))]
    assert {text for text in texts if str(text).startswith("skentropy")} == {"skentropy"}


@pytest.mark.parametrize("estimator", FEATURES, ids=name)
@pytest.mark.parametrize("library", ["pandas", "polars"])
@pytest.mark.slow
def test_every_input_form_gives_the_same(estimator, X, library):
    pl = pytest.importorskip("polars")
    estimator = clone(estimator).set_output(transform=library)
    expected = estimator.fit_transform(X, Y)
    plain = list(expected.columns)
    cells = pd.DataFrame({"age": 3, "hr": list(X), "id": "a"}, index=np.arange(24) * 2)
    for form, prefix in [
        (pd.DataFrame(X), ""),
        (pl.DataFrame(X, orient="row"), ""),
        (list(X), ""),
        (X.tolist(), ""),
        (X[:, None], "x0__"),
        (list(X[:, None]), "x0__"),
        (cells.to_numpy(), "x0__"),
        (cells, "hr__"),
        (cells.hr, "hr__"),
        (pl.DataFrame({"age": Y, "hr": X.tolist()}), "hr__"),
        (pl.DataFrame({"hr": X}), "hr__"),
    ]:
        output = estimator.fit(form, Y).transform(form)
        assert type(output).__module__.startswith(library)
        assert_same(output, np.asarray(expected), 0)
        prefix += "reference__" * (bool(prefix) and "Cross" in name(estimator))
        prefix *= "Multivariate" not in name(estimator)
        assert list(output.columns) == [prefix + column for column in plain]
        assert len(estimator.transform(X[:0, None] if isinstance(form, list) else form[:0])) == 0
    if library == "pandas":
        assert estimator.fit_transform(cells, Y).index.equals(cells.index)


@pytest.mark.parametrize("estimator", FEATURES, ids=name)
@pytest.mark.slow
def test_in_composites(estimator, X):
    alone = clone(estimator).fit_transform(X, Y)
    frame = pd.DataFrame({"hr": list(X), "age": np.arange(24.0)})
    columns = ColumnTransformer(
        [("one", estimator, "hr"), ("many", estimator, ["hr"])], remainder="passthrough"
    ).set_output(transform="pandas")
    assert_same(columns.fit_transform(frame, Y), np.c_[alone, alone, frame.age])
    assert columns.get_feature_names_out()[0].startswith(("one__hr__", "one__multivariate"))
    assert_same(make_union(estimator, estimator).fit_transform(frame, Y), np.c_[alone, alone])

    model = make_pipeline(clone(estimator), LogisticRegression())
    step = model.steps[0][0]
    search = GridSearchCV(
        model, {f"{step}__missing": ["skip", "drop"]}, cv=3, n_jobs=2, error_score="raise"
    )
    scores = search.fit(frame, Y).cv_results_["mean_test_score"]
    assert_same(scores, [cross_val_score(model, list(X), Y, cv=3).mean()] * 2)


def test_entropy_tells_noise_from_structure(X):
    model = make_pipeline(sk.Detrender(), sk.SampEnTransformer(), LogisticRegression())
    assert cross_val_score(model, X, Y, cv=3, scoring="roc_auc").mean() > 0.9


@pytest.mark.parametrize("estimator", WINDOWED, ids=name)
def test_progress_bar(estimator, X, capsys):
    clone(estimator).fit_transform(X, Y)
    assert not capsys.readouterr().err
    clone(estimator).set_params(verbose=True).fit_transform(X, Y)
    assert "24/24" in capsys.readouterr().err

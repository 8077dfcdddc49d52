import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from skentropy.evaluation import added_information_test

from support import assert_same


@pytest.fixture
def study(rng):
    groups = rng.integers(0, 60, 900)
    X = pd.DataFrame(
        rng.normal(size=(900, 4)) + rng.normal(size=(60, 4))[groups], columns=list("abcd")
    )
    y = rng.random(900) < expit(X.a + 0.3 * X.c - 1 + rng.normal(size=60)[groups])
    return X.assign(b=1200 + 300 * X.b), y, groups


@pytest.mark.parametrize("grouped", [True, False])
def test_equals_statsmodels(study, grouped):
    sm = pytest.importorskip("statsmodels.api")
    X, y, groups = study
    result = added_information_test(
        X[["a", "b"]], X[["c", "d"]], y, groups=groups if grouped else None
    )
    options = (
        {"cov_type": "cluster", "cov_kwds": {"groups": groups}} if grouped else {"cov_type": "HC0"}
    )
    fit = sm.Logit(y.astype(float), sm.add_constant(X)).fit(disp=0, **options)
    wald = fit.wald_test("c = 0, d = 0", scalar=True)
    assert_same(
        [result.statistic, result.df, result.p_value], [wald.statistic, 2, wald.pvalue], 1e-7
    )
    assert_same(result.coefficients, np.c_[fit.params, fit.bse, fit.tvalues, fit.pvalues], 1e-7)
    assert result.coefficients.index.tolist() == ["intercept", *"abcd"]
    assert f"Wald chi-square {result.statistic:.2f} on 2 df" in str(result)


def test_units_labels_and_forms_do_not_matter(study):
    X, y, groups = study
    expected = added_information_test(X.a, X.c, y, groups=groups)
    text = np.where(y, "case", "control")
    other = added_information_test(
        X.a.to_numpy() * 1e-8, list(X.c + 1e5), text, groups=groups.astype(str)
    )
    assert other.statistic == pytest.approx(expected.statistic)
    assert "Log odds of 'control'" in str(other)
    assert other.coefficients.index.tolist() == ["intercept", "base_x0", "added_x0"]
    assert added_information_test(None, X.a, y).p_value < 1e-9


@pytest.mark.parametrize("kind", ["complete", "partial"])
def test_separation_is_explained(study, kind):
    X, y, groups = study
    added = y + 0.01 * X.c if kind == "complete" else y & (groups < 5)
    with pytest.warns(UserWarning, match="separate the classes"):
        result = added_information_test(X.a, added, y, groups=groups)
    assert np.isnan([result.statistic, result.p_value]).all()
    assert "separate the classes" in str(result)


def test_bad_predictors_are_named(study):
    X, y, groups = study
    for added, message in [
        ((2 * X.a).rename("twice"), "'twice' is constant, or a combination"),
        (X.c * 0 + 3, "'c' is constant"),
        (X.c.mask(X.index == 4), "Column 'c' of X_added holds nan in row 4"),
        (pd.Series("f", X.index, name="sex"), "Column 'sex' of X_added holds 'f'"),
        (X[[]], "0 columns"),
    ]:
        with pytest.raises(ValueError, match=message):
            added_information_test(X.a, added, y, groups=groups)

"""ar_order and ParamSearch."""

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_validate
from sklearn.pipeline import make_pipeline

import skentropy as sk
from skentropy._measures.autoregressive import lagged_products, levinson
from skentropy.datasets import make_ar

from support import allow_undefined, assert_same

AR3 = [0.5, -0.3, 0.4]


def test_coefficients_equal_statsmodels():
    statsmodels = pytest.importorskip("statsmodels.tsa.stattools")
    x = make_ar(1000, AR3, random_state=0) + 7
    fits = levinson(lagged_products(x - x.mean(), 8)[None])
    for order, ((coefficients,), _) in enumerate(fits, 1):
        assert_same(coefficients, statsmodels.levinson_durbin(x, order)[1])


@pytest.mark.parametrize("coefficients", [[0.7], AR3, [0.4, -0.2, 0.1, 0.1, -0.3]])
def test_the_order_is_recovered(coefficients):
    orders = sk.ar_order(800 + make_ar(4096, coefficients, n_series=50, random_state=0))
    assert orders.dtype == np.int64
    assert np.mean(orders == len(coefficients)) >= 0.9


def test_order_limits():
    x = make_ar(2000, AR3, random_state=0)
    assert sk.ar_order(x, max_order=2) <= 2
    assert type(sk.ar_order(np.insert(x, 500, np.nan))) is int
    with pytest.warns(sk.UndefinedEntropyWarning, match="2 of 3.*autoregressive"):
        assert_same(sk.ar_order([x, x[:4], np.ones(99)]), [3, np.nan, np.nan])


@pytest.fixture(scope="module")
def X():
    return make_ar(1500, AR3, n_series=9, random_state=0)


@allow_undefined
def test_the_map_is_the_median_efficiency(X):
    search = sk.ParamSearch(target=0.2).fit(X)
    assert search.ar_orders_.tolist() == sk.ar_order(X).tolist()
    assert search.efficiency_.index.tolist() == [1, 2, 3, 4]
    assert search.efficiency_.columns[[0, -1]].tolist() == [0.01, 0.8]
    for (m, r), value in search.efficiency_.unstack().swaplevel().items():
        median = np.median(np.nan_to_num(sk.sample_entropy_stats(X, m, r).efficiency, nan=np.inf))
        assert_same(value, median if np.isfinite(median) else np.nan)
    assert search.efficiency_.isna().any(axis=None)
    assert search.best_params_ == {"m": 3, "r": search.efficiency_.loc[3].idxmin()}
    assert (search.ar_m_, search.meets_target_) == (3, True)
    assert_same(search.transform(X)[:, 0], sk.sample_entropy(X, **search.best_params_))
    assert search.get_feature_names_out().tolist() == [f"sampen_m3_r{search.best_r_}"]


def test_m_is_lowered_only_as_far_as_needed(X):
    lowest = sk.ParamSearch(target=1).fit(X).efficiency_.min(axis=1)
    assert lowest.is_monotonic_increasing
    for m in 1, 2, 3:
        assert sk.ParamSearch(target=lowest[m]).fit(X).best_m_ == m
    with pytest.warns(UserWarning, match="No m and r meet the target.*Longer windows would help"):
        missed = sk.ParamSearch(target=lowest[1] / 2).fit(X)
    assert (missed.best_m_, missed.meets_target_) == (1, False)
    with pytest.warns(UserWarning, match="No m and r meet"):
        assert sk.ParamSearch(4, target=lowest[3]).fit(X).best_m_ == 4
    assert sk.ParamSearch(m_grid=[5, 2], target=1).fit(X).best_m_ == 2


def test_m_comes_from_the_low_end_of_all_channels(X):
    frame = pd.DataFrame({"a": list(X), "b": list(make_ar(1500, 0.8, n_series=9, random_state=1))})
    search = sk.ParamSearch(r_grid=[0.3], target=1).fit(frame)
    assert (len(search.ar_orders_), search.ar_m_) == (18, 1)
    assert search.transform(frame).shape == (9, 2)


def test_the_sample_of_windows_is_seeded(X):
    maps = [sk.ParamSearch(1, max_windows=3, random_state=seed).fit(X) for seed in (0, 0, 1)]
    assert len(maps[0].ar_orders_) == 3
    assert maps[0].efficiency_.equals(maps[1].efficiency_)
    assert not maps[0].efficiency_.equals(maps[2].efficiency_)


def test_windows_too_short_for_any_fit_give_the_defaults(rng):
    with pytest.warns(UserWarning, match="too short.*falls back on m=2, r=0.2.*make_windows"):
        search = sk.ParamSearch().fit(rng.normal(size=(30, 4)))
    assert (search.best_params_, search.ar_m_, search.meets_target_) == (
        {"m": 2, "r": 0.2},
        None,
        False,
    )


def test_the_map_and_the_features_share_the_trained_unit(X):
    X = X * np.linspace(1, 2, len(X))[:, None]
    tolerance = 0.4 * np.sqrt(X.var(axis=1).mean())
    expected = sk.sample_entropy_stats(X, 1, tolerance, r_unit="absolute")
    search = sk.ParamSearch(1, r_grid=[0.4], r_unit="train_sd", target=1).fit(X)
    assert_same(search.efficiency_.loc[1, 0.4], np.median(expected.efficiency))
    assert_same(search.transform(X)[:, 0], expected.entropy)


def test_an_absolute_unit_needs_a_grid(X):
    with pytest.raises(ValueError, match="r_grid"):
        sk.ParamSearch(r_unit="absolute").fit(X)


def test_each_fold_chooses_from_its_own_training_windows(X):
    X = np.vstack([X[:6], make_ar(1500, 0.8, n_series=2, random_state=1)])
    model = make_pipeline(sk.ParamSearch(r_grid=[0.3, 0.5], target=1), LogisticRegression())
    folds = [([0, 1, 2, 3], [6, 7]), ([4, 5, 6, 7], [0, 1])]
    fitted = cross_validate(model, X, np.arange(8) % 2, cv=folds, return_estimator=True)[
        "estimator"
    ]
    assert [pipeline[0].best_m_ for pipeline in fitted] == [3, 1]


def test_the_fallback_stays_on_the_grids_given(rng):
    with pytest.warns(UserWarning, match="no match at any r.*falls back on m=5, r=0.02"):
        search = sk.ParamSearch(m_grid=[6, 5], r_grid=[0.01, 0.02]).fit(rng.normal(size=(5, 100)))
    assert search.best_params_ == {"m": 5, "r": 0.02}

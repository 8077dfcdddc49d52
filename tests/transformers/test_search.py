"""ar_order, and ParamSearch by efficiency."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_validate
from sklearn.pipeline import make_pipeline

import skentropy as sk
from skentropy._measures.autoregressive import lagged_products, levinson
from skentropy.datasets import make_ar

from bonn import read_segments
from support import allow_doubts, allow_undefined, assert_same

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


@pytest.mark.filterwarnings("ignore:The search chose m")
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


def test_a_lowered_m_brings_a_warning_whose_remedies_work(X):
    with pytest.warns(UserWarning, match="m=[12], which is below the AR order of 3") as caught:
        search = sk.ParamSearch(target=0.04).fit(X)
    (message,) = (str(each.message) for each in caught)
    assert len(message.split()) <= 60
    assert "fix m=3" in message
    assert "scoring='roc_auc'" in message
    assert "lowered" in search.summary()
    relaxed = float(re.search(r"relax target to ([\d.]+),", message)[1])
    assert relaxed < search.efficiency_.loc[3].min() + 0.001
    assert sk.ParamSearch(target=relaxed).fit(X).best_m_ == 3


def test_a_missed_target_does_not_hide_the_lowered_m(X):
    with pytest.warns(UserWarning, match="No m and r meet|below the AR order") as caught:
        search = sk.ParamSearch(target=0.001).fit(X)
    assert len(caught) == 2
    assert "misses the target" in search.summary()


def test_an_m_that_the_caller_kept_low_brings_no_warning(X):
    assert "m was fixed" in sk.ParamSearch(1).fit(X).summary()
    assert "m_grid lacks the AR order" in sk.ParamSearch(m_grid=[1, 2]).fit(X).summary()
    with pytest.warns(UserWarning, match="m=2, which is below the AR order of 3.*fix m=3, or"):
        sk.ParamSearch(m_grid=[2, 5]).fit(X)


@pytest.mark.slow
def test_the_seizure_eeg_loses_its_order_aloud(data):
    segments = read_segments(data / "bonn-eeg.zip")
    X = [x[:1000] for x in segments.eeg[segments.state != "healthy"]]
    with pytest.warns(UserWarning, match="m=1, which is below the AR order of 4"):
        sk.ParamSearch().fit(X)


def test_the_summary(X):
    search = sk.ParamSearch(target=0.2)
    with pytest.raises(NotFittedError):
        search.summary()
    printed = search.fit(X).summary()
    assert printed.splitlines() == [
        f"Chosen for sample entropy: m = 3, r = {search.best_r_}",
        f"  AR orders   3 to {max(sk.ar_order(X))} (5th to 95th percentile)",
        f"  Efficiency  {search.efficiency_.loc[3].min():.3f}, which meets the target",
        "  Rule        m follows the AR order, and r has the best efficiency at that m",
    ]
    assert search.set_params(m=1, target=1e-3, scoring="roc_auc").summary() == printed


def test_it_takes_every_option_of_its_transformer():
    own, theirs = (inspect.signature(c).parameters for c in (sk.ParamSearch, sk.SampEnTransformer))
    shared = theirs.keys() - {"m", "r"}
    assert {name: own.get(name) for name in shared} == {name: theirs[name] for name in shared}


OPTIONS = [
    {"resolution": 0.25, "rounding": "times"},
    {"theiler": 20},
    {"templates": "disjoint"},
    {"min_matches": 100},
    {"delay": 2, "r_unit": "mad", "missing": "drop", "undefined": "bound", "min_present": 0.5},
    {"outputs": ["cosen", "ci_low"], "confidence": 0.8, "se_method": "influence"},
]


@allow_doubts
@pytest.mark.parametrize("scoring", ["efficiency", "roc_auc"])
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_its_options_reach_the_transformer(options, scoring, X):
    X = np.round(4 * X[:, :400] + 100) / 4
    search = sk.ParamSearch(2, scoring=scoring, r_grid=[0.3, 0.5], target=1, **options)
    features = search.fit_transform(X, np.arange(len(X)) % 2)
    expected = sk.SampEnTransformer(**search.best_params_, **options)
    assert np.isfinite(features).all()
    assert_same(features, expected.fit_transform(X), 0)
    assert search.best_estimator_.get_params() == expected.get_params()


@pytest.mark.parametrize(
    "option", [{"rounding": "times"}, {"theiler": 20}, {"templates": "disjoint"}], ids=str
)
def test_an_option_without_an_error_is_left_out_of_the_efficiency(option, X):
    plain = sk.ParamSearch(2, r_grid=[0.3, 0.5], resolution=0.25, target=1).fit(np.round(4 * X) / 4)
    search = clone(plain).set_params(**option).fit(np.round(4 * X) / 4)
    assert search.efficiency_.equals(plain.efficiency_)
    ((name, value),) = option.items()
    assert f"{name}={value!r}, which has no standard error" in search.summary()
    assert "standard error" not in plain.summary()


def test_the_least_r_allows_for_the_unit_without_timing_noise(X):
    X = np.round(X)
    search = sk.ParamSearch(1, resolution=1, rounding="times", target=1).fit(X)
    assert_same(search.min_r_, 0.5 / np.sqrt(X.var(axis=1).min() - 1 / 6), 1e-8)


def test_options_that_exclude_each_other_are_refused_in_fit(X):
    with pytest.raises(ValueError, match="needs the step of the clock"):
        sk.ParamSearch(rounding="times").fit(X)
    with pytest.raises(ValueError, match="scoring must be one of 'efficiency', 'roc_auc'"):
        sk.ParamSearch(scoring="accuracy").fit(X)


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

"""ParamSearch(scoring="roc_auc")."""

from functools import partial
from itertools import combinations

import numpy as np
import pandas as pd
import pytest
from sklearn.impute import SimpleImputer
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.model_selection import GridSearchCV, GroupKFold
from sklearn.pipeline import make_pipeline
from sklearn.utils import get_tags

import skentropy as sk
from skentropy.datasets import make_ar
from skentropy.evaluation import evaluate_roc

from support import allow_doubts, allow_undefined, assert_same

by_labels = partial(sk.ParamSearch, scoring="roc_auc")
GRID = {"m_grid": [1, 2, 3], "r_grid": [0.3, 0.5, 0.8]}


def classes_of(*coefficients, n=20, length=300, seed=0):
    """An AR process for each class."""
    X = [make_ar(length, a, n_series=n, random_state=seed + k) for k, a in enumerate(coefficients)]
    return np.vstack(X), np.repeat(np.arange(len(coefficients)), n)


def separation(y, values):
    """The AUC in its better direction, averaged over the pairs of classes by their precision."""
    pairs = list(combinations(np.unique(y), 2))
    aucs = [roc_auc_score(y[k], values[k]) for k in (np.isin(y, pair) for pair in pairs)]
    weights = [1 / sum(1 / np.sum(y == each) for each in pair) for pair in pairs]
    return 0.5 + np.average(np.abs(np.subtract(aucs, 0.5)), weights=weights)


def expected_map(search, X, y, **options):
    table = search.scores_
    features = sk.SampEnTransformer(list(table.index), list(table.columns), **options)
    return np.reshape([separation(y, each) for each in features.fit_transform(X).T], table.shape)


def model_of(search):
    return make_pipeline(search, SimpleImputer(), LogisticRegression())


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"r_unit": "mad"},
        {"r_unit": "absolute"},
        {"r_unit": "train_sd"},
        {"theiler": 10, "delay": 2},
        {"templates": "disjoint"},
        {"min_matches": 200},
        {"outputs": ["cosen"]},
    ],
    ids=str,
)
def test_the_map_is_the_auc_of_the_transformer(options):
    X, y = classes_of(0.5, 0.55, length=400)
    search = by_labels(**GRID, **options).fit(X + 50, y)
    expected = expected_map(search, X + 50, y, **options)
    assert_same(search.scores_, expected)
    assert_same(search.scores_.loc[search.best_m_, search.best_r_], expected.max())
    assert np.ptp(expected) > 0.02


@allow_doubts
@pytest.mark.parametrize("rounding", ["values", "times"])
def test_the_map_is_corrected_for_rounding(rounding):
    X, y = classes_of(0.5, 0.55, length=600)
    X, options = np.round(3 * X), {"resolution": 1, "rounding": rounding}
    search = by_labels(**GRID, **options).fit(X, y)
    assert_same(search.scores_, expected_map(search, X, y, **options))


def test_it_finds_the_lag_that_tells_the_classes_apart():
    X, y = classes_of(0, [0, 0, 0.5], length=500)
    search = by_labels().fit(X, y)
    assert (search.ar_m_, search.meets_target_) == (1, None)
    assert search.best_m_ >= 3
    new, labels = classes_of(0, [0, 0, 0.5], length=500, seed=10)
    assert separation(labels, search.transform(new)) > 0.95
    assert separation(labels, sk.sample_entropy(new)) < 0.75
    assert by_labels(2).fit(X, y).best_m_ == 2


def test_each_search_has_only_its_own_map():
    X, y = classes_of(0.5, 0.6)
    search = by_labels(**GRID, target=1).fit(X, y)
    score = search.scores_.max(axis=None)
    assert f"AUC         {score:.3f} in training, which is optimistic" in search.summary()
    with pytest.raises(AttributeError, match="only after a fit with scoring='efficiency'"):
        search.efficiency_  # noqa: B018
    assert get_tags(search).target_tags.required
    search.set_params(scoring="efficiency").fit(X, y)
    assert not hasattr(search, "scores_")
    assert not get_tags(search).target_tags.required
    assert search.efficiency_.equals(sk.ParamSearch(**GRID, target=1).fit(X).efficiency_)


def test_labels_of_any_type_and_either_direction():
    X, y = classes_of(0.5, 0.55)
    expected = by_labels(**GRID).fit(X, y).scores_
    text = np.where(y, "ill", "well")
    forms = [1 - y, y == 1, y + 0.5, y[:, None], text, text.tolist(), pd.DataFrame({"y": y})]
    forms += [pd.Series(text, index=y, dtype=kind) for kind in ("category", "string")]
    for labels in [*forms, pd.Series(y, dtype="Int64"), y.astype(">i4")]:
        assert_same(by_labels(**GRID).fit(X, labels).scores_, expected)


@pytest.mark.parametrize(
    ("y", "message"),
    [
        (None, "requires y to be passed.*scoring='efficiency'"),
        ([0, 1], r"6 windows, and y has shape \(2,\)"),
        (np.eye(6), r"y has shape \(6, 6\)"),
        (["a"] * 6, "only one class, 'a'"),
        ([0, 1, np.nan, 0, 1, 0], r"missing for 1 of 6 windows \(first: window 2\)"),
        (["a", "b", np.nan, None, "a", "b"], "missing for 2 of 6"),
        (pd.array([True, False, None] * 2), "missing for 2 of 6"),
        (np.ma.masked_equal([0, 1, 9] * 2, 9), "missing for 2 of 6"),
        (np.linspace(0, 1, 6), "looks continuous"),
        ([61, 45, 70, 61, 38, 52], "looks continuous"),
        (pd.Series(list(np.eye(6))), "a series in each row"),
    ],
)
def test_labels_that_are_no_classes_are_refused(y, message, rng):
    with pytest.raises(ValueError, match=message):
        by_labels().fit(rng.normal(size=(6, 100)), y)


def test_several_classes_are_compared_in_pairs():
    X, y = classes_of(0.5, 0.4, 0.6)
    X, y = X[8:], y[8:]
    search = by_labels(**GRID).fit(X, y)
    assert_same(search.scores_, expected_map(search, X, y))


def test_one_mistyped_label_hardly_moves_the_map():
    X, y = classes_of(0.5, 0.7, n=60)
    true, mistyped = (by_labels(**GRID).fit(X, each).scores_ for each in (y, np.r_[7, y[1:]]))
    assert (true - mistyped).abs().max(axis=None) < 0.03


@allow_undefined
def test_each_channel_counts_in_its_own_direction():
    (first, y), (second, _) = classes_of(0.5, 0.6), classes_of(0.6, 0.5, seed=5)
    frame = pd.DataFrame({"a": list(first), "b": list(second), "off": list(first * np.nan)})
    search = by_labels(**GRID).fit(frame, y)
    each = [expected_map(search, X, y) for X in (first, second)]
    assert_same(search.scores_, np.mean(each, axis=0))
    assert search.transform(frame).shape == (40, 3)


def test_a_rare_class_is_sampled_whole():
    X, y = classes_of(0.2, 0.9, n=200, length=100)
    search = by_labels(**GRID, max_windows=10).fit(X[:203], y[:203])
    assert len(search.ar_orders_) == 13
    assert search.scores_.max(axis=None) == 1
    assert len(by_labels(**GRID, max_windows=None).fit(X[:203], y[:203]).ar_orders_) == 203


def test_of_perfect_cells_the_one_with_the_widest_margin_wins():
    X, y = classes_of(0, 0.9)
    search = by_labels(m_grid=[1, 2], r_grid=[0.1, 0.2, 0.5, 0.8]).fit(X, y)
    perfect = [cell for cell, score in search.scores_.stack().items() if score == 1]
    assert len(perfect) > 4
    best = max(perfect, key=lambda cell: np.corrcoef(y, sk.sample_entropy(X, *cell))[0, 1] ** 2)
    assert (search.best_m_, search.best_r_) == best != perfect[0]


@allow_undefined
@pytest.mark.parametrize(("undefined", "share"), [("nan", 0.95), ("bound", 0.95), ("raise", 1)])
@pytest.mark.slow
def test_a_cell_must_be_defined_in_nearly_all_windows_of_each_class(undefined, share):
    X, y = classes_of(0.9, 0, n=100, length=60)
    X, y = X[:120], y[:120]
    search = by_labels(undefined=undefined).fit(X, y)
    n_partly_defined = 0
    for m, r in pd.MultiIndex.from_product(search.scores_.axes):
        values, score = sk.sample_entropy(X, m, r), search.scores_.loc[m, r]
        defined = ~np.isnan(values)
        assert np.isnan(score) == (min(defined[y == 0].mean(), defined[y == 1].mean()) < share)
        if not np.isnan(score):
            values = sk.sample_entropy(X, m, r, undefined=undefined)
            signs = np.nan_to_num(np.sign(values[y == 0, None] - values[y == 1]))
            assert_same(score, 0.5 + abs(signs.mean()) / 2)
            n_partly_defined += not defined.all()
    assert bool(n_partly_defined) == (share < 1)


def test_bounds_do_not_let_the_lengths_choose(rng):
    X, y = [rng.normal(size=60 + 10 * (k % 2)) for k in range(40)], np.arange(40) % 2
    assert separation(y, sk.sample_entropy(X, 4, 0.01, undefined="bound")) == 1
    search = by_labels(undefined="bound").fit(X, y)
    assert search.scores_.max(axis=None) < 0.9


@pytest.mark.parametrize("options", [{}, {"min_present": 0.5}, {"missing": "propagate"}], ids=str)
def test_windows_that_can_have_no_value_are_left_out(options):
    X, y = classes_of(0.5, 0.55)
    X[:8, 100 if options else 2 :] = np.nan
    search = by_labels(**GRID, **options).fit(X, y)
    assert_same(search.scores_, by_labels(**GRID).fit(X[8:], y[8:]).scores_)


@allow_undefined
def test_with_no_cell_defined_enough_the_closest_is_taken():
    X, y = classes_of(0.5, 0.55, length=40)
    with pytest.warns(UserWarning, match=r"No m and r are defined in nearly all.*m=2, r=0.2\."):
        search = by_labels(m_grid=[2, 3], r_grid=[0.1, 0.2]).fit(X, y)
    assert "defined in the most windows" in search.summary()
    X[y == 1] = np.nan
    with pytest.warns(UserWarning, match="a value in every class.*falls back on m=2, r=0.2"):
        search = by_labels().fit(X, y)
    assert search.scores_.isna().all(axis=None)
    assert "undefined" in search.summary()


def test_the_pick_reaches_the_resolution(rng):
    """Below the step SampEn counts ties, which tell only that the amplitudes differ."""
    y = np.arange(40) % 2
    X = np.round(rng.normal(size=(40, 500)) * np.where(y, 4, 5)[:, None])
    search = by_labels().fit(X, y)
    assert search.scores_.loc[1, 0.01] == 1
    assert np.mean(search.best_r_ * X.std(axis=1) >= 1) >= 0.9
    assert f"r below {search.min_r_:.3g}" in search.summary()
    corrected = by_labels(resolution=1).fit(X, y)
    assert corrected.min_r_ == pytest.approx(search.min_r_ / 2)
    assert corrected.best_r_ >= corrected.min_r_


def test_in_a_rolling_transformer():
    X, y = classes_of(0, [0, 0, 0.6], n=3, length=1200)
    table = pd.DataFrame({"bed": np.repeat(np.arange(6), 1200), "hr": X.ravel()})
    rolling = sk.RollingTransformer(by_labels(**GRID), 400, by="bed", step=100)
    labels = np.repeat(y, 1200)
    features = rolling.fit_transform(table, labels).dropna()
    assert features.columns[0].startswith("hr__sampen_m3")
    score = rolling.transformer_.scores_.max(axis=None)
    assert_same(separation(labels[features.index], features.to_numpy()), score)
    with pytest.raises(ValueError, match="requires y"):
        rolling.fit(table)


def test_in_a_grid_search():
    X, y = classes_of(0, [0, 0, 0.6], n=12)
    grid = {"paramsearch__scoring": ["efficiency", "roc_auc"]}
    model = model_of(sk.ParamSearch(**GRID, target=1))
    found = GridSearchCV(model, grid, scoring="roc_auc", cv=3, error_score="raise").fit(X, y)
    assert found.best_params_ == {"paramsearch__scoring": "roc_auc"}
    assert found.best_score_ > 0.9


def test_evaluate_roc_shows_it_only_training_labels(monkeypatch):
    X, y = classes_of(0.5, 0.6, length=150)
    rows = {window.tobytes(): row for row, window in enumerate(X)}
    subjects, calls = np.arange(40) // 2, []
    fit, transform = sk.ParamSearch.fit, sk.ParamSearch.transform

    def recording_fit(self, windows, labels):
        self.seen = [rows[window.tobytes()] for window in windows]
        assert labels.tolist() == y[self.seen].tolist()
        return fit(self, windows, labels)

    def recording_transform(self, windows):
        given = [rows[window.tobytes()] for window in windows]
        if given != self.seen:
            calls.append((set(subjects[self.seen]), set(subjects[given])))
        return transform(self, windows)

    monkeypatch.setattr(sk.ParamSearch, "fit", recording_fit)
    monkeypatch.setattr(sk.ParamSearch, "transform", recording_transform)
    evaluate_roc(model_of(by_labels(**GRID)), X, y, groups=subjects, cv=GroupKFold(5))
    assert len(calls) >= 5
    assert all(fitted.isdisjoint(scored) for fitted, scored in calls)
    assert set().union(*(scored for _, scored in calls)) == set(subjects)


@allow_undefined
@pytest.mark.slow
def test_on_shuffled_labels_the_auc_is_a_half(rng):
    """A search that has seen every label, as the control, does find something."""
    X, y = classes_of(0.3, 0.7, length=100)
    honest, leaky = [], []
    for seed in range(40):
        labels, options = rng.permutation(y), {"refit": False, "n_boot": 2, "random_state": seed}
        for areas, step in (
            (honest, by_labels()),
            (leaky, by_labels().fit(X, labels).best_estimator_),
        ):
            areas.append(evaluate_roc(model_of(step), X, labels, **options).fold_auc)
    assert abs(np.mean(honest) - 0.5) < 3 * np.std(honest) / np.sqrt(40) < 0.07
    assert np.mean(leaky) > 0.6

"""Standard errors and intervals."""

import dataclasses
import math

import numpy as np
import pytest
from scipy import stats

import skentropy as sk
from skentropy._batches.job import Job
from skentropy._batches.windows import Windows
from skentropy._counting.matcher import Matcher
from skentropy.datasets import make_ar

import naive
from support import allow_doubts, allow_undefined, assert_same, draw

METHODS = ["lake", "richman", "influence"]


@pytest.mark.parametrize("delay", [1, 3])
@pytest.mark.parametrize("missing", ["skip", "drop"])
def test_lake_and_richman_equal_their_definitions(delay, missing, rng):
    x = draw(rng, 260, "periodic", 0.05) + rng.normal(0, 0.15, 260)
    kept = x if missing == "skip" else x[~np.isnan(x)]
    tol = naive.tolerance(x, 0.3)
    a, b = naive.counts(kept, 2, tol, delay)
    entropy, se = naive.entropy(a, b), naive.lake_se(kept, 2, tol, delay)
    assert se > math.sqrt((1 - a / b) / a)
    options = {"r": 0.3, "delay": delay, "missing": missing, "confidence": 0.9}
    half = stats.norm.ppf(0.95) * se
    expected = [
        entropy,
        a,
        b,
        a / b,
        se,
        entropy - half,
        entropy + half,
        max(se, se / entropy),
        tol,
    ]
    assert_same(dataclasses.astuple(sk.sample_entropy_stats(x, **options)), expected)
    richman = sk.sample_entropy_stats(x, method="richman", **options)
    assert_same([richman.ci_low, richman.ci_high], naive.richman_interval(a, b, 0.9))
    influence = sk.sample_entropy_stats(x, method="influence", **options)
    assert (influence.a, influence.b) == (a, b)


@allow_doubts
def test_richman_is_undefined_where_it_leaves_the_unit_interval():
    with pytest.warns(sk.UndefinedEntropyWarning, match=r"leaves \(0, 1\]"):
        result = sk.sample_entropy_stats([0, 0, 0, 1, 0, 2, 0, 3], 1, method="richman")
    assert (result.a, result.b) == (1, 10)
    assert np.isnan([result.ci_low, result.ci_high]).all()
    assert result.entropy == pytest.approx(math.log(10))


def test_k_has_its_closed_form_on_a_constant_series():
    """Two different pairs of n templates overlap unless their ends are all more than m apart."""
    n, m = 3000, 2
    matcher = Matcher(Job(2), Windows.single(np.zeros(n + m)))
    matcher.set_tolerance(np.zeros(1))
    i, j = np.triu_indices(n, 1)
    near = np.minimum(j + m, n - 1) - np.maximum(i - m, 0) + 1 - np.maximum(j - i - 2 * m - 1, 0)
    expected = (math.comb(n, 2) - (n - near) * (n - near - 1) // 2 - 1).sum()
    assert expected > 2**32
    assert matcher.overlaps(m, 1)[1].tolist() == [[expected, expected]]


@pytest.mark.parametrize(
    ("options", "gaps"),
    [({}, 0), ({"r_unit": "absolute", "r": 0.4}, 0), ({"r_unit": "mad"}, 0), ({"delay": 3}, 0.1)],
)
@pytest.mark.parametrize("skewed", [False, True])
def test_influence_intervals_cover_as_they_claim(options, gaps, skewed, rng):
    X = (
        rng.exponential(size=(500, 1000))
        if skewed
        else make_ar(1000, 0.8, n_series=500, random_state=rng)
    )
    X[rng.random(X.shape) < gaps] = np.nan
    result = sk.sample_entropy_stats(X, method="influence", **options)
    mean = result.entropy.mean()
    assert 0.9 <= np.mean((result.ci_low < mean) & (mean < result.ci_high)) <= 0.985
    assert np.sqrt(np.mean(result.se**2)) == pytest.approx(result.entropy.std(), rel=0.2)


@allow_undefined
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("r_unit", ["sd", "mad"])
def test_transformer_columns_equal_single_calls(method, r_unit, rng):
    X = [draw(rng, n, "noise", 0.02) for n in (400, 0, 3, 90, 700)] + [np.ones(50)]
    outputs = ["ci_high", "sampen", "se", "ci_low", "efficiency"]
    options = {"confidence": 0.8, "delay": 2, "r_unit": r_unit}
    transformer = sk.SampEnTransformer(
        [2, 1], [0.3, 0.6], outputs=outputs, se_method=method, **options
    )
    table = transformer.set_output(transform="pandas").fit_transform(X)
    assert not np.isinf(table).any(axis=None)
    for m, r in (2, 0.6), (1, 0.3):
        single = [sk.sample_entropy_stats(x, m, r, method=method, **options) for x in X]
        assert_same(table[f"sampen_m{m}_r{r}"], [each.entropy for each in single])
        for field in "se", "ci_low", "ci_high", "efficiency":
            assert_same(
                table[f"sampen_m{m}_r{r}_{field}"], [getattr(each, field) for each in single]
            )
    assert table.iloc[[0, 4]].notna().all(axis=None)
    assert table["sampen_m1_r0.3_se"].iloc[-1] == 0


@pytest.mark.parametrize("method", METHODS)
def test_a_bound_has_no_standard_error(method):
    with pytest.warns(sk.UndefinedEntropyWarning, match="too few matches for a standard error"):
        result = sk.sample_entropy_stats(np.arange(12), r=0.01, method=method, undefined="bound")
    assert result.entropy == pytest.approx(math.log(45))
    assert np.isnan([result.se, result.ci_low, result.ci_high, result.efficiency]).all()


def test_disjoint_templates_have_no_standard_error():
    with pytest.raises(ValueError, match="overlapping templates only"):
        sk.SampEnTransformer(outputs=["se"], templates="disjoint").fit([[1, 2]])

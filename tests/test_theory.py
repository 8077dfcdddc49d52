"""Theory against closed forms, long simulations and the papers."""

from functools import partial

import numpy as np
import pytest
from scipy import integrate, special, stats

import skentropy as sk
from skentropy import datasets, theory

from papers import pincus
from support import allow_doubts, assert_same

N = 100_000


def test_closed_forms():
    radii = np.array([0.05, 0.2, 1])
    gaussian = -np.log(special.erf(radii / 2))
    assert_same(theory.iid_sampen(radii), gaussian, 1e-6)
    assert_same(theory.gaussian_sampen([1, 0, 0, 0], 3, radii), gaussian, 1e-9)
    assert_same(theory.gaussian_apen([1, 0, 0], 2, radii), theory.iid_apen(radii), 0.002)
    assert_same(
        theory.iid_sampen(radii, stats.uniform(), r_unit="absolute"),
        -np.log(2 * radii - radii**2),
        1e-6,
    )
    assert theory.markov_apen() == pytest.approx(0.27279, abs=5e-6)
    assert theory.spike_sampen(0.2, 0.5) == pytest.approx(1.835, abs=5e-4)


def test_theorem_1_equals_direct_integration():
    rho, r = 0.8, 0.3
    nodes, weights = special.roots_hermitenorm(30)
    spread, total = np.sqrt(1 - rho**2), 0
    for x, outer in zip(nodes, weights, strict=True):
        w = np.linspace(x - r, x + r, 41)[:, None]
        offsets = np.abs(rho * (x - w) + spread * nodes)
        inner = special.ndtr((r - offsets) / spread) - special.ndtr((-r - offsets) / spread)
        density = stats.norm.pdf(w)
        chance = integrate.simpson(density * inner, axis=0) / integrate.simpson(density, axis=0)
        total -= outer * weights @ np.log(chance) / (2 * np.pi)
    assert theory.gaussian_apen([1, rho], 1, r) == pytest.approx(total, abs=0.002)


@pytest.mark.parametrize(
    "law",
    [
        stats.norm(3, 2),
        stats.uniform(),
        stats.expon(),
        stats.gamma(3),
        stats.poisson(9),
        stats.geom(1e-4),
    ],
)
@allow_doubts
def test_independent_points(law, rng):
    x = law.rvs(N, random_state=rng)
    assert sk.sample_entropy(x, 2, 0.4) == pytest.approx(theory.iid_sampen(0.4, law), abs=0.015)
    assert sk.approximate_entropy(x, 1, 0.4) == pytest.approx(theory.iid_apen(0.4, law), abs=0.015)


@pytest.mark.parametrize("m", [1, 2])
def test_gaussian_processes(m):
    x = datasets.make_ar(2 * N, [1, -0.5], random_state=0)
    correlations = [1, 2 / 3, 1 / 6]
    assert sk.sample_entropy(x, m, 0.4) == pytest.approx(
        theory.gaussian_sampen(correlations, m, 0.4), abs=0.01
    )
    assert sk.approximate_entropy(x, m, 0.4) == pytest.approx(
        theory.gaussian_apen(correlations, m, 0.4), abs=0.01
    )


@pytest.mark.parametrize("transitions", [None, [[0.9, 0.1], [0.4, 0.6]]])
def test_markov_chains(transitions):
    x = datasets.make_markov_chain(N, transitions, random_state=0)
    assert sk.approximate_entropy(x) == pytest.approx(theory.markov_apen(transitions), abs=0.01)


@allow_doubts
def test_spikes_lower_sampen_unless_the_unit_is_the_mad(rng):
    X = rng.normal(size=(40, 4096))
    spiked = datasets.add_spikes(X, 0.5, random_state=rng)
    means = [
        sk.sample_entropy(Y, 3, r_unit=unit).mean()
        for Y, unit in ((X, "sd"), (spiked, "sd"), (spiked, "mad"))
    ]
    assert_same(means, [2.190, theory.spike_sampen(0.2, 0.5), 2.182], 0.01)


def test_table_1_of_pincus(rng):
    rows = list(pincus.table_1(rng))
    assert len(rows) == 16
    for *system, published, measured in rows:
        assert (np.abs(np.subtract(published, measured)) <= [0.06, 0.025, 0.025]).all(), system


@pytest.mark.parametrize(
    ("p", "r", "published", "mean", "sd"),
    [
        (0.1, 0.18, 0.436, 0.508, 0.043),
        (0.4, 0.18, 1.455, 1.400, 0.037),
        (0.8, 0.18, 1.801, 1.765, 0.018),
        (0.1, 0.05, 0.463, 0.458, 0.038),
        (0.9, 0.05, 0.505, 0.497, 0.020),
    ],
)
def test_published_mix_values(p, r, published, mean, sd):
    runs = pincus.apen(datasets.make_mix(1000, p, n_series=300, random_state=0), r)
    assert abs(runs.mean() - mean) < sd / 2
    assert abs(runs.mean() - published) < 3 * sd


def test_correlation_dimension_of_mix_and_of_noise():
    radii = np.geomspace(0.02, 0.05, 4)
    mix, noise = (datasets.make_mix(N, p, random_state=0) for p in (0.4, 1))
    assert_same(sk.correlation_dimension([mix, noise], 2, radii), [0, 2], 0.15)


def test_relative_consistency():
    x, y = (datasets.make_mix(1000, p, random_state=0) for p in (0.1, 0.9))
    result = sk.relative_consistency(x, y, [1, 2], [0.04, 0.5])
    assert result.consistent
    assert "holds" in str(result)
    assert_same(
        result.table.iloc[2], [2, 0.04, *(v := sk.sample_entropy([x, y], 2, 0.04)), v[0] - v[1]]
    )
    assert not sk.relative_consistency(x, y, 2, [0.02, 0.5], measure="apen").consistent
    with pytest.warns(sk.UndefinedEntropyWarning):
        assert not sk.relative_consistency(x, y[:2], 2, 0.2).consistent


def test_surrogates_reject_chaos_and_keep_their_level_on_linear_noise(rng):
    chaos = datasets.make_gaussian_logistic(500, random_state=rng)
    result = sk.surrogate_test(
        chaos, partial(sk.approximate_entropy, m=1), alternative="less", random_state=0
    )
    assert result.value == sk.approximate_entropy(chaos, 1)
    assert result.p_value == 1 / 201
    assert_same(
        [result.mean, result.sd],
        [result.surrogate_values.mean(), result.surrogate_values.std(ddof=1)],
    )
    assert "over 200 surrogates" in str(result)
    noise = datasets.make_ar(200, 0.5, n_series=200, random_state=rng)
    p_values = np.array(
        [sk.surrogate_test(x, n_surrogates=39, random_state=rng).p_value for x in noise]
    )
    assert 0.03 <= np.mean(p_values <= 0.1) <= 0.17


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: theory.iid_sampen(0), "r=0"),
        (lambda: theory.iid_sampen(0.2, stats.cauchy()), "no finite SD"),
        (lambda: theory.iid_apen(0.2, stats.t), "with its parameters"),
        (lambda: theory.gaussian_sampen([0.9, 0.8, 0.7]), "from lag 0 to 2"),
        (lambda: theory.gaussian_apen([1, 0.9, -0.9]), "positive definite"),
    ],
)
def test_bad_options(call, message):
    with pytest.raises(ValueError, match=message):
        call()

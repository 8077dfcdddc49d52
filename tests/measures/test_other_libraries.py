"""Other libraries as oracles, on float64 data without ties."""

import numpy as np
import pytest

import skentropy as sk

import naive
from support import assert_same

pytestmark = pytest.mark.filterwarnings("ignore")


@pytest.fixture(params=[150, 1200])
def x(request, rng):
    noise = rng.normal(size=request.param + 1)
    return noise[1:] + 0.8 * noise[:-1]


@pytest.mark.parametrize("m", [2, 3])
def test_antropy(x, m):
    antropy = pytest.importorskip("antropy")
    tolerance = 0.4 * float(x.std())
    assert_same(sk.sample_entropy(x, m, 0.4), antropy.sample_entropy(x, m, tolerance))
    assert_same(sk.approximate_entropy(x, m), antropy.app_entropy(x, m))


@pytest.mark.parametrize("delay", [1, 3])
def test_entropyhub(x, delay):
    hub = pytest.importorskip("EntropyHub")
    assert_same(sk.sample_entropy(x, delay=delay), hub.SampEn(x, m=2, tau=delay)[0][-1])
    assert_same(sk.approximate_entropy(x, delay=delay), hub.ApEn(x, m=2, tau=delay)[0][-1])
    measure = hub.MSobject("SampEn", m=2, tau=delay, r=0.5 * x.std())
    assert_same(sk.multiscale_entropy(x, r=0.5, scales=3, delay=delay), hub.MSEn(x, measure, 3)[0])


# Where the manual says that no call gives a library's number, its reason must give that number.


def matches(x, y, length, tolerance):
    """Whether each template of x matches each of y, the last ones included."""
    first, second = (naive.templates(series, length)[1] for series in (x, y))
    return naive.match_matrix(first, second, tolerance)


def test_tsfresh_counts_the_last_template_in_b(x):
    calculators = pytest.importorskip("tsfresh.feature_extraction.feature_calculators")
    a, b = (np.triu(matches(x, x, length, 0.2 * x.std()), 1).sum() for length in (3, 2))
    assert_same(calculators.sample_entropy(x), np.log(b / a))


def test_entropyhub_crosses_raw_series_with_the_last_template_in_b(x, rng):
    hub, y = pytest.importorskip("EntropyHub"), rng.normal(0.5, 2, x.size)
    a, b = (matches(x, y, length, 0.2).sum() for length in (3, 2))
    assert_same(hub.XSampEn(x, y, r=0.2)[0][-1], np.log(b / a))


def test_entropyhub_leaves_unmatched_templates_out_of_cross_apen(x, rng):
    hub, y = pytest.importorskip("EntropyHub"), rng.normal(size=x.size)
    shares = [matches(y, x, length, 0.2).mean(axis=1) for length in (2, 3)]
    shorter, longer = (np.log(each[each > 0]).sum() / each.size for each in shares)
    assert_same(hub.XApEn(x, y, r=0.2)[0][-1], shorter - longer)


def test_entropyhub_cuts_composite_offsets_to_the_shortest(x):
    hub, length = pytest.importorskip("EntropyHub"), (x.size - 2) // 3
    blocks = [x[offset : offset + 3 * length].reshape(-1, 3).mean(axis=1) for offset in range(3)]
    expected = np.mean([naive.sampen(each, 2, 0.6, "absolute") for each in blocks])
    assert_same(hub.cMSEn(x, hub.MSobject("SampEn", r=0.6), 3)[0][-1], expected)


def test_neurokit_takes_every_other_point_for_a_composite_scale_of_two(x):
    neurokit = pytest.importorskip("neurokit2")
    expected = np.mean([naive.sampen(x[offset::2], 2, 0.6, "absolute") for offset in range(2)])
    theirs = neurokit.entropy_multiscale(x, [1, 2], 2, 0.6, method="CMSEn")[1]["Value"]
    assert_same(theirs[1], expected)

"""Other libraries as oracles, on float64 data without ties."""

import pytest

import skentropy as sk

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

"""Values that others published, on their own inputs."""

import numpy as np
import pytest

import skentropy as sk
from skentropy._batches.job import Job
from skentropy._batches.windows import Windows
from skentropy._counting.matcher import Matcher

import recordings
from support import allow_doubts


@pytest.mark.parametrize(
    ("m", "sampen", "a", "b", "k_a", "k_b", "sd_cp", "physionet_sd_cp"),
    [
        (1, 2.224817, 6291, 58203, 549064, 41347296, 0.004598, 0.004640),
        (2, 2.197225, 699, 6291, 11950, 849980, 0.007246, 0.007540),
        (3, 2.155202, 81, 699, 276, 15454, 0.016933, 0.017693),
        (4, 2.315008, 8, 81, 2, 316, 0.033150, 0.033150),
    ],
)
@pytest.mark.usefixtures("on_both_routes")
def test_physionet_sampentest(data, m, sampen, a, b, k_a, k_b, sd_cp, physionet_sd_cp):
    x = np.loadtxt(data / "physionet-sampen/sampentest.txt")
    assert sk.sample_entropy(x, m) == pytest.approx(sampen, abs=5e-7)
    stats = sk.sample_entropy_stats(x, m)
    assert (stats.a, stats.b) == (a, b)
    assert stats.se * stats.cp == pytest.approx(sd_cp, abs=5e-7)
    assert stats.se * stats.cp == pytest.approx(physionet_sd_cp, rel=0.05)
    matcher = Matcher(Job(), Windows.single(x))
    matcher.set_tolerance(np.array([stats.tolerance]))
    assert matcher.overlaps(m, 1)[1].tolist() == [[k_b, k_a]]


def test_physionet_sampentest_has_no_match_at_m5(data):
    x = np.loadtxt(data / "physionet-sampen/sampentest.txt")
    with pytest.warns(sk.UndefinedEntropyWarning, match="no two templates match"):
        stats = sk.sample_entropy_stats(x, 5)
    assert (stats.a, stats.b) == (0, 8)
    assert np.isnan([stats.entropy, stats.se, stats.ci_low, stats.ci_high]).all()


@allow_doubts
@pytest.mark.slow
def test_physionet_long_record(data):
    x = np.loadtxt(data / "physionet-sampen/test.txt")[:100_000]
    published = [2.585857, 2.373165, 2.210238, 2.095717, 1.978219, 1.878340, 1.681759, 3.178054]
    values = sk.SampEnTransformer(range(1, 9), 0.2, r_unit="absolute").fit_transform([x])
    np.testing.assert_allclose(values[0], published, atol=5e-7)
    assert sk.sample_entropy(x, 2, 0.2, r_unit="absolute") == values[0, 1]


@pytest.mark.filterwarnings("ignore:Most successive values")  # one block has a dropout of 6 s
def test_santa_fe(data):
    heart, chest = recordings.santa_fe(data)[:, :8000].reshape(2, 32, 250)
    values = sk.cross_sample_entropy(heart, chest, m=1)
    assert values[0] == pytest.approx(-np.log(1228 / 6901), abs=1e-14)
    assert np.isfinite(values).all()
    with pytest.warns(sk.UndefinedEntropyWarning, match="32 of 32.*correction="):
        sk.cross_approximate_entropy(heart, chest, m=1)


def test_wikipedia_apen():
    value = sk.approximate_entropy([85, 80, 89] * 17, 2, 3, r_unit="absolute")
    assert value == pytest.approx(-1.09965e-5, abs=1e-10)

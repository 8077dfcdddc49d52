"""Standard errors of ApEn, cross-SampEn and multiscale entropy. All data are simulated."""

from functools import partial

import numpy as np
import pytest

import skentropy as sk
from skentropy._batches.job import INLINE
from skentropy._batches.windows import Windows
from skentropy._counting.sorting import Sorted
from skentropy._kernels.variance.apen_neighbours import neighbour_summer
from skentropy.datasets import make_ar, make_mix

from support import allow_doubts, allow_undefined, assert_same, draw

ERRORS = ("se", "ci_low", "ci_high")


def apen(**options):
    return sk.ApEnTransformer(outputs=("apen", *ERRORS), **options)


def cross(**options):
    return sk.CrossSampEn(outputs=("cross_sampen", *ERRORS), **options)


def mse(scales=(4,), **options):
    return sk.MultiscaleEntropyTransformer(scales=scales, outputs=("mse", *ERRORS), **options)


def simulated(rng, kind="correlated"):
    if kind == "skewed":
        return rng.exponential(size=(400, 1000))
    return make_ar(1000, 0.7, n_series=400, random_state=rng)


def assert_covers(table):
    value, se, low, high = table.T
    assert 0.9 <= np.mean((low < value.mean()) & (value.mean() < high)) <= 0.985
    assert np.sqrt(np.mean(se**2)) == pytest.approx(value.std(), rel=0.2)


@pytest.mark.parametrize("kind", ["correlated", "skewed"])
@pytest.mark.parametrize(
    "transformer",
    [
        apen(),
        apen(r_unit="mad", delay=2),
        apen(r_unit="absolute", r=0.3, epsilon=0.5),
        mse(),
        mse(method="composite", r_unit="absolute", r=0.3),
        mse(method="refined", delay=2),
    ],
    ids=lambda transformer: "".join(repr(transformer).split())[:70],
)
def test_intervals_of_one_series_cover(transformer, kind, rng):
    X = simulated(rng, kind)
    X[rng.random(X.shape) < 0.01] = np.nan
    assert_covers(transformer.fit_transform(X))


@pytest.mark.parametrize("r_unit", ["sd", "mad", "absolute"])
@pytest.mark.parametrize("second", ["alike", "skewed", "dependent", "given"])
@pytest.mark.slow
def test_intervals_of_two_series_cover(second, r_unit, rng):
    X, Y = simulated(rng), simulated(rng, second)
    if second == "given":
        assert_covers(cross(reference=Y[0, :600], r_unit=r_unit).fit_transform(X))
    else:
        Y = X + 0.3 * Y if second == "dependent" else Y
        assert_covers(cross(r_unit=r_unit).fit_transform(np.stack([X, Y], axis=1)))


def test_values_that_recur_widen_the_interval_of_two_series(rng):
    """MIX's sine has levels 0.19 apart, so the slightest shift decides whether they match."""
    X = make_mix(2000, 0.4, n_series=600, random_state=rng).reshape(300, 2, -1)
    assert_covers(cross().fit_transform(X))


def test_intervals_of_multiscale_cross_entropy_cover(rng):
    X = np.stack([simulated(rng), simulated(rng)], axis=1)
    assert_covers(mse(measure="cross_sampen").fit_transform(X))


@pytest.mark.parametrize(
    "transformer",
    [sk.SampEnTransformer(outputs=("sampen", *ERRORS), se_method="influence"), apen(), mse([2])],
    ids=["sampen", "apen", "mse"],
)
def test_intervals_cover_on_stepped_data(transformer, rng):
    """Between two steps a count stands still, but the corrected value moves with the SD."""
    X = np.round(make_ar(1000, 0.85, n_series=400, random_state=rng) * 3)
    assert_covers(transformer.set_params(resolution=1).fit_transform(X))


@allow_undefined
@pytest.mark.parametrize("r_unit", ["sd", "mad", "absolute"])
@pytest.mark.parametrize("delay", [1, 3])
def test_scale_one_is_sampen(r_unit, delay, rng):
    X = [draw(rng, n, "noise", 0.02) for n in (400, 0, 3, 90, 700)]
    options = {"m": [1, 2], "r": 0.4, "r_unit": r_unit, "delay": delay, "confidence": 0.8}
    plain = sk.SampEnTransformer(outputs=("sampen", *ERRORS), se_method="influence", **options)
    assert_same(mse([1], **options).fit_transform(X), plain.fit_transform(X))


@allow_doubts
@allow_undefined
@pytest.mark.parametrize("make", [apen, cross, mse])
def test_a_window_has_its_own_errors_in_any_unit(make, rng):
    X = [[draw(rng, n, "noise", 0.02) for _ in "xy"] for n in (400, 0, 3, 90, 700)]
    X = [np.array(window) for window in X] + [np.ones((2, 50))]
    transformer = make(m=[2, 1], r=[0.3, 0.6], delay=2).set_output(transform="pandas")
    table = transformer.fit_transform(X)
    assert table.iloc[[0, 4]].notna().all(axis=None)
    assert table.iloc[1].isna().all()
    assert not np.isinf(table).any(axis=None)
    assert_same(table.iloc[5], 0, 1e-7)
    assert_same(transformer.transform([1000 * X[4] + 5]), table.iloc[[4]], 1e-7)
    plain = type(transformer)(**transformer.get_params() | {"outputs": transformer.outputs[:1]})
    assert_same(table.iloc[:, ::4], plain.fit_transform(X))
    first = table.columns[0]
    assert table.columns[1:4].tolist() == [f"{first}_{output}" for output in ERRORS]


@pytest.mark.parametrize("m", [1, 3])
@pytest.mark.parametrize("kind", ["noise", "ties"])
def test_sums_over_matches_equal_their_definition(m, kind, rng):
    x, tol = draw(rng, 200, kind, 0.05), 0.35
    weights, windows = rng.random((2, 200)), Windows.single(x)
    points = np.lib.stride_tricks.sliding_window_view(np.r_[x, [np.nan] * m], m + 1)
    close = np.abs(points[:, None] - points[None]) <= tol
    shorter, longer = (close[..., :k].all(-1) & ~np.eye(200, dtype=bool) for k in (m, m + 1))
    theirs = shorter * weights[0] - longer * weights[1]
    sums = INLINE.run(
        neighbour_summer(m),
        windows.buffer,
        windows.bounds,
        Sorted(windows).order,
        weights,
        np.array([tol]),
    )
    assert_same(sums, [theirs.sum(1), ((theirs + theirs.T) ** 2).sum(1)])


def test_the_complexity_index_follows_the_scales(rng):
    outputs = ["complexity_index", "se", "mse"]
    transformer = sk.MultiscaleEntropyTransformer(scales=2, outputs=outputs)
    table = transformer.set_output(transform="pandas").fit_transform(rng.normal(size=(2, 900)))
    ends = [name.removeprefix("mse_m2_r0.15_") for name in table]
    assert ends == ["s1_se", "s1", "s2_se", "s2", "complexity_index"]
    assert_same(table.iloc[:, 4], table.iloc[:, 1] + table.iloc[:, 3])


def test_other_measures_have_no_error(rng):
    with pytest.raises(ValueError, match="measure='permen' has no standard error"):
        mse(measure="permen").fit(rng.normal(size=(1, 50)))


@allow_doubts
@pytest.mark.parametrize("resolution", [None, "auto"])
@pytest.mark.parametrize(
    "transformer",
    [partial(sk.SampEnTransformer, outputs=ERRORS, se_method="influence"), apen, cross, mse],
    ids=["sampen", "apen", "cross", "mse"],
)
def test_the_error_with_a_mad_of_whole_numbers_is_the_same_in_any_unit(
    transformer, resolution, rng
):
    ms = np.round(800 + 20 * rng.normal(size=(30, 2, 300)))
    errors = transformer(r=0.5, r_unit="mad", resolution=resolution)
    expected = errors.fit_transform(ms)
    assert np.isfinite(expected).all()
    from_times = np.diff(np.cumsum(ms / 1000, axis=-1), prepend=0)
    for same in ms / 1000, ms * (1 / 60_000), 0.1 * ms - 3.3, from_times:
        assert_same(errors.fit_transform(same), expected, 1e-8)

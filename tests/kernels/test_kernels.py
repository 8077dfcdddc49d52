"""Every path of the kernel gives the naive counts, exactly."""

import numpy as np
import pytest

from skentropy._batches.job import LONG_WINDOW, Job
from skentropy._batches.sorting import Sorted
from skentropy._batches.windows import Windows
from skentropy._counting.matching import Matcher
from skentropy._input.sources import SeriesList
from skentropy._kernels import band
from skentropy._kernels.tiles import DIRECT_LIMIT

import naive
from support import KINDS, draw


def matcher_for(tolerances, rows, columns=None, n_threads=0, **options):
    columns = None if columns is None else SeriesList(columns).load()
    matcher = Matcher(Job(n_threads), SeriesList(rows).load(), columns, **options)
    matcher.set_tolerance(np.array(tolerances, float))
    return matcher


def a_tolerance(rng, x):
    """Zero, or a distance that occurs in the series, so that some pairs lie exactly on it."""
    distances = np.abs(np.diff(x[~np.isnan(x)]))
    if not distances.size or rng.random() < 0.1:
        return 0.0
    return float(np.quantile(distances, rng.choice([0.1, 0.5, 0.9]), method="lower"))


def boundary_lengths(m):
    """Both sides of each lane and tile, with and without the overlap, and of the direct limit."""
    lane = 64 - m
    edges = [lane * k + overlap for k in (*range(1, 10), 16) for overlap in (0, m)]
    edges += [m + 1, 16, 512, DIRECT_LIMIT]
    return sorted({0, *(edge + step for edge in edges for step in (-1, 0, 1))})


@pytest.mark.parametrize("kind", KINDS)
def test_sort_equals_numpy(kind, rng):
    series = [draw(rng, n, kind) for n in (0, 1, 2, 16, 17, 33, 500, 5000)]
    series.append(np.array([-1.7e308, 1.7e308, 0.0, -0.0, 5e-324, 1e-323] * 20))
    series.append(rng.integers(0, 50, 200) * 5e-324)
    for x in series:
        points = Sorted(Windows.single(x))
        np.testing.assert_array_equal(points.values[: x.size], np.sort(x))
        np.testing.assert_array_equal(x[points.order], np.sort(x))
        np.testing.assert_array_equal(points.ranks[points.order], np.arange(x.size))


@pytest.mark.parametrize("m", [1, 2, 3, 10, 32])
def test_pair_counts_at_every_boundary(m, rng):
    series = [draw(rng, n, gaps=gaps) for n in boundary_lengths(m) for gaps in (0, 0.02)]
    tolerances = [a_tolerance(rng, x) for x in series]
    expected = [naive.counts(x, m, tol)[::-1] for x, tol in zip(series, tolerances, strict=True)]
    assert np.count_nonzero(expected) > len(series) / 2
    np.testing.assert_array_equal(matcher_for(tolerances, series).pairs((m,))[:, 0], expected)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("gaps", [0, 0.03, 0.5])
def test_many_m_in_one_pass(kind, gaps, rng):
    m_values = (10, 1, 4, 2)
    for n in (9, 150, 900):
        x = draw(rng, n, kind, gaps)
        tol = a_tolerance(rng, x)
        expected = [naive.counts(x, m, tol)[::-1] for m in m_values]
        np.testing.assert_array_equal(
            matcher_for([tol], [x], n_threads=3).pairs(m_values)[0], expected
        )


@pytest.mark.parametrize("m", [1, 2, 32])
def test_cross_and_per_template_counts_at_every_boundary(m, rng):
    lengths = boundary_lengths(m)
    for n_rows, n_columns in zip(rng.permutation(lengths), lengths, strict=True):
        x, y = np.split(draw(rng, n_rows + n_columns, gaps=rng.choice([0, 0.02])), [n_rows])
        tol = a_tolerance(rng, np.r_[x, y])
        matcher = matcher_for([tol, tol], [y, x], [x, y], n_threads=int(n_rows % 3))
        np.testing.assert_array_equal(
            matcher.pairs((m,))[:, 0], [naive.cross_counts(x, y, m, tol)[::-1]] * 2
        )
        for need_next in (False, True):
            words = matcher.per_template(m, need_next=need_next)[y.size :]
            for length, counts in ((m, words & 0xFFFFFFFF), (m + 1, words >> 32)):
                starts, points = naive.templates(x, m + 1 if need_next else length)
                targets = naive.templates(y, m + 1 if need_next else length)[1]
                expected = np.zeros(x.size, int)
                expected[starts] = naive.match_matrix(points[:, :length], targets, tol).sum(axis=1)
                np.testing.assert_array_equal(counts, expected)


@pytest.fixture
def band_calls(monkeypatch):
    calls, original = [], band.band_counter
    monkeypatch.setattr(band, "band_counter", lambda *m: calls.append(m) or original(*m))
    return calls


@pytest.mark.parametrize(
    ("n", "kind", "gaps", "tol", "uses_band"),
    [
        (LONG_WINDOW - 1, "noise", 0, 0.1, False),
        (LONG_WINDOW, "noise", 0, 0.1, True),
        (LONG_WINDOW + 1, "ties", 0.1, 0.0, True),
        (LONG_WINDOW + 1, "two values", 0, 0.5, True),
        (LONG_WINDOW + 1, "noise", 0, 3.0, False),
    ],
)
def test_both_sides_of_the_band(n, kind, gaps, tol, uses_band, band_calls, rng):
    x = draw(rng, n, kind, gaps)
    assert tuple(matcher_for([tol], [x]).pairs((2,))[0, 0, ::-1]) == naive.counts_by_lag(x, 2, tol)
    assert bool(band_calls) == uses_band


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("m_values", [(1,), (2,), (2, 3)])
def test_band_equals_tiles(kind, m_values, band_calls, rng):
    x = draw(rng, 60_000, kind)
    tol = np.nanquantile(np.abs(x - rng.permutation(x)), 0.05)
    by_tiles = matcher_for([tol, tol], [x, x[:0]]).pairs(m_values)[:1]
    assert not band_calls
    np.testing.assert_array_equal(matcher_for([tol], [x], n_threads=2).pairs(m_values), by_tiles)
    assert band_calls
    assert by_tiles.all()


def test_sort_of_a_window_too_long_for_cache(rng):
    x = draw(rng, 140_000, "outliers", 0.01)
    np.testing.assert_array_equal(x[Sorted(Windows.single(x)).order], np.sort(x))


@pytest.mark.parametrize("n", [100, 1000, LONG_WINDOW])
def test_a_nan_tolerance_matches_nothing(n, rng):
    matcher = matcher_for([np.nan], [draw(rng, n, "ties")], sort=n > 100)
    assert not matcher.pairs((2,)).any()
    assert not matcher.per_template(2).any()


def test_lag_count_agrees_with_the_matrix(rng):
    x = draw(rng, 300, "walk", 0.05)
    assert naive.counts_by_lag(x, 2, 1.0) == naive.counts(x, 2, 1.0) != (0, 0)


@pytest.mark.parametrize("seed", range(60))
def test_overlaps_equal_pairs_of_pairs(seed):
    rng = np.random.default_rng(seed)
    m, delay = [(1, 1), (2, 1), (3, 1), (7, 1), (32, 1), (2, 3), (1, 64), (2, 40), (1, 300)][
        seed % 9
    ]
    n = m * delay + int(rng.choice([2, 30, 63, 65, 510, 514, 700]))
    x = draw(rng, n, ["walk", "periodic", "noise", "ties"][seed % 4])
    tol = a_tolerance(rng, x)
    while naive.counts(x, m, tol, delay)[1] > 2000:  # the reference is quadratic in the matches
        x[rng.random(n) < 0.1 / m] = np.nan
    counts, overlaps = matcher_for(
        [tol, tol], [x[::-1], x], n_threads=seed % 4, sort=True
    ).overlaps(m, delay)
    assert tuple(counts[1, ::-1]) == naive.counts(x, m, tol, delay)
    assert tuple(overlaps[1, ::-1]) == naive.overlaps(x, m, tol, delay)


def test_overlaps_of_a_dense_matrix():
    x = np.zeros(70)
    assert tuple(matcher_for([0], [x], sort=True).overlaps(5, 1)[1][0]) == naive.overlaps(x, 5, 0)

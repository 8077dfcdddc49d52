"""Every path of the kernel gives the naive counts, exactly."""

import numpy as np
import pytest
from counting import a_tolerance, matcher_for

from skentropy._batches.job import LONG_WINDOW
from skentropy._batches.windows import Windows
from skentropy._counting import sorting
from skentropy._counting.sorting import Sorted
from skentropy._input.sources import SeriesList
from skentropy._kernels.matching.time_order import DIRECT_LIMIT
from skentropy._kernels.variance.lake_short import REACHES

import naive
from support import KINDS, draw


def boundary_lengths(m):
    """Both sides of each lane and tile, with and without the overlap, and of the direct limit."""
    lane = 64 - m
    edges = [lane * k + overlap for k in (*range(1, 10), 16) for overlap in (0, m)]
    edges += [m + 1, 16, 512, DIRECT_LIMIT]
    return sorted({0, *(edge + step for edge in edges for step in (-1, 0, 1))})


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.usefixtures("on_both_routes")
def test_sort_equals_numpy(kind, rng):
    series = [draw(rng, n, kind) for n in (0, 1, 2, 16, 17, 33, 500, 5000)]
    series.append(np.array([-1.7e308, 1.7e308, 0.0, -0.0, 5e-324, 1e-323] * 20))
    series.append(rng.integers(0, 50, 200) * 5e-324)
    for x in series:
        points = Sorted(Windows.single(x))
        np.testing.assert_array_equal(points.values[: x.size], np.sort(x))
        np.testing.assert_array_equal(x[points.order], np.sort(x))
        np.testing.assert_array_equal(points.ranks[points.order], np.arange(x.size))


@pytest.mark.parametrize("offset", [0, 1e9, 2.0**52])
@pytest.mark.parametrize("kind", KINDS)
def test_ranges_in_numpy_equal_the_kernel_s(kind, offset, uncompiled, rng):
    """A tolerance that equals a difference may be rounded either way when added to a point."""
    x, y = (
        [offset + draw(rng, n, kind) for n in sizes] for sizes in ([90, 0, 7, 300], [40, 5, 0, 200])
    )
    tolerances = np.array([[a_tolerance(rng, each) for each in x] for _ in range(5)])
    tolerances = np.r_[tolerances, np.outer([0, 0.1, 0.7, np.inf, np.nan], np.ones(4))]

    def ranges():
        rows, columns = (Sorted(SeriesList(each).load()) for each in (x, y))
        found = [rows.ranges_in(each, tolerances).reshape(-1, 2).copy() for each in (rows, columns)]
        return [each * (each[:, :1] < each[:, 1:]) for each in found]  # any empty range will do

    with uncompiled():
        in_numpy = ranges()
    np.testing.assert_equal(in_numpy, ranges())


@pytest.mark.parametrize("n_levels", [1, 2, 30, 170, 171, 175, 300])
def test_the_counting_sort_equals_the_general_one(n_levels, rng, monkeypatch):
    """At 289 points, it takes up to 171 levels, of which the missing points are one."""
    levels = np.r_[0.0, np.nan, rng.normal(size=300)][:n_levels]
    series = [np.resize(levels, n) for n in (1, 0, 289, 289)]
    series[2] = rng.permutation(series[2])
    series[3][series[3] == 0] = -0.0
    windows = SeriesList(series).load()
    monkeypatch.setattr(sorting, "has_few_levels", lambda points: True)
    ours = Sorted(windows)
    monkeypatch.setattr(sorting, "has_few_levels", lambda points: False)
    general = Sorted(windows)
    assert (ours._level_stops is not None) == (n_levels <= 171)
    np.testing.assert_array_equal(ours.values, general.values)
    np.testing.assert_array_equal(ours.n_present, general.n_present)
    for tolerance in (0.0, 0.3, np.inf, np.nan):
        each = np.full(4, tolerance)
        np.testing.assert_array_equal(
            ours.ranges_in(ours, each[None]), general.ranges_in(general, each[None])
        )


@pytest.mark.parametrize("m", [1, 2, 3, 10, 32])
@pytest.mark.slow
@pytest.mark.usefixtures("on_both_routes")
def test_pair_counts_at_every_boundary(m, rng):
    series = [draw(rng, n, gaps=gaps) for n in boundary_lengths(m) for gaps in (0, 0.02)]
    tolerances = [a_tolerance(rng, x) for x in series]
    expected = [naive.counts(x, m, tol)[::-1] for x, tol in zip(series, tolerances, strict=True)]
    assert np.count_nonzero(expected) > len(series) / 2
    np.testing.assert_array_equal(matcher_for(tolerances, series).pairs((m,))[:, 0], expected)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("gaps", [0, 0.03, 0.5])
@pytest.mark.usefixtures("on_both_routes")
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
@pytest.mark.slow
@pytest.mark.usefixtures("on_both_routes")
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


def test_sort_of_a_window_too_long_for_cache(rng):
    x = draw(rng, 140_000, "outliers", 0.01)
    np.testing.assert_array_equal(x[Sorted(Windows.single(x)).order], np.sort(x))


@pytest.mark.parametrize("n", [100, 1000, LONG_WINDOW])
@pytest.mark.slow
@pytest.mark.usefixtures("on_both_routes")
def test_a_nan_tolerance_matches_nothing(n, rng):
    matcher = matcher_for([np.nan], [draw(rng, n, "ties")])
    assert not matcher.pairs((2,)).any()
    assert not matcher.per_template(2).any()


def test_lag_count_agrees_with_the_matrix(rng):
    x = draw(rng, 300, "walk", 0.05)
    assert naive.counts_by_lag(x, 2, 1.0) == naive.counts(x, 2, 1.0) != (0, 0)


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.usefixtures("on_both_routes")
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
    counts, overlaps = matcher_for([tol, tol], [x[::-1], x], n_threads=seed % 4).overlaps(m, delay)
    assert tuple(counts[1, ::-1]) == naive.counts(x, m, tol, delay)
    assert tuple(overlaps[1, ::-1]) == naive.overlaps(x, m, tol, delay)


def test_overlaps_of_a_dense_matrix():
    x = np.zeros(70)
    assert tuple(matcher_for([0], [x]).overlaps(5, 1)[1][0]) == naive.overlaps(x, 5, 0)


@pytest.mark.parametrize("reach", sorted({edge + step for edge in REACHES for step in (0, 1)}))
@pytest.mark.slow
def test_overlaps_on_both_sides_of_each_reach(reach, rng):
    x = draw(rng, 700, "ties", 0.03)
    tol = a_tolerance(rng, x)
    while naive.counts(x, 1, tol, reach)[1] > 2000:
        x[rng.random(x.size) < 0.1] = np.nan
    counts, overlaps = matcher_for([tol], [x]).overlaps(1, reach)
    assert tuple(counts[0, ::-1]) == naive.counts(x, 1, tol, reach)
    assert tuple(overlaps[0, ::-1]) == naive.overlaps(x, 1, tol, reach) != (0, 0)

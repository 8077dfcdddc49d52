"""Each route gives the naive counts, and is chosen only where it pays."""

import numpy as np
import pytest
from counting import a_tolerance, matcher_for

from skentropy._batches.job import INLINE, LONG_WINDOW
from skentropy._counting import routes
from skentropy._counting.routes import Processor, Route
from skentropy._kernels.matching import long_window, range_counting, value_order

import naive
from support import KINDS, draw


@pytest.fixture
def used(monkeypatch):
    """The routes that have been chosen, other than time order."""
    chosen, original = set(), routes.choose_route

    def spy(*arguments):
        route = original(*arguments)
        chosen.update({route} - {Route.TIME_ORDER})
        return route

    monkeypatch.setattr(routes, "choose_route", spy)
    return chosen


@pytest.fixture
def slow_tiles(monkeypatch):
    monkeypatch.setattr(routes, "this_processor", lambda: Processor(1e12, 1e12, 1, 1))


@pytest.fixture(
    params=[Route.NUMPY, Route.TIME_ORDER, Route.VALUE_ORDER, Route.LONG_WINDOW], ids=str
)
def each_route(request, monkeypatch):
    """Send short windows, which the reference can count, down one route."""
    monkeypatch.setattr(routes, "choose_route", lambda *_: request.param)
    monkeypatch.setattr(long_window, "MAX_STRIP", value_order.TILE + 45)


def naive_matches(x, y, m, tol, need_next):
    matches = np.zeros(x.size, np.int64)
    for length, shift in (m, 0), (m + 1, 32):
        starts, points = naive.templates(x, m + 1 if need_next else length)
        targets = naive.templates(y, m + 1 if need_next else length)[1]
        matches[starts] += naive.match_matrix(points[:, :length], targets, tol).sum(axis=1) << shift
    return matches


def check_every_count(x, y, m, tol, n_threads=0):
    matcher = matcher_for([tol], [x], None if y is None else [y], n_threads)
    expected = naive.counts(x, m, tol) if y is None else naive.cross_counts(x, y, m, tol)
    assert tuple(matcher.pairs((m,))[0, 0, ::-1]) == expected
    for need_next in (False, True):
        np.testing.assert_array_equal(
            matcher.per_template(m, need_next=need_next),
            naive_matches(x, x if y is None else y, m, tol, need_next),
        )


@pytest.mark.usefixtures("each_route")
@pytest.mark.parametrize("m", [1, 2, value_order.MAX_ORDERED_M])
def test_counts_at_every_boundary(m, rng):
    edges = [m + 1, value_order.GROUP, 64 - m, 64, value_order.TILE, 300, 2 * value_order.TILE, 900]
    lengths = sorted({edge + step for edge in edges for step in (-1, 0, 1)})
    for n, n_other in zip(lengths, rng.permutation(lengths), strict=True):
        for gaps in (0, 0.03):
            x, y = np.split(draw(rng, n + n_other, gaps=gaps), [n])
            tol = a_tolerance(rng, np.r_[x, y])
            check_every_count(x, None, m, tol, n % 3)
            check_every_count(x, y, m, tol, n % 3)


@pytest.mark.usefixtures("each_route")
@pytest.mark.parametrize("kind", KINDS)
def test_counts_of_every_kind_of_data(kind, rng):
    for m, gaps in (1, 0.1), (2, 0), (2, 0.5), (2, 1):
        x, y = np.split(draw(rng, 1500, kind, gaps), [800])
        tol = a_tolerance(rng, x)
        check_every_count(x, None, m, tol)
        check_every_count(x, y, m, tol)
        check_every_count(draw(rng, 300, kind), y, m, tol)


@pytest.mark.usefixtures("each_route")
@pytest.mark.parametrize("m", [1, 2])
@pytest.mark.parametrize("tol", [np.nan, np.inf])
def test_tolerances_that_match_nothing_and_everything(m, tol, rng):
    for kind in ("noise", "two values"):
        x, y = np.split(draw(rng, 900, kind, 0.02), [500])
        check_every_count(x, None, m, tol)
        check_every_count(x, y, m, tol)


@pytest.mark.parametrize(
    ("route", "m_values"),
    [
        (Route.NUMPY, (1, 3)),
        (Route.DIRECT, (2,)),
        (Route.TIME_ORDER, (1, 3)),
        (Route.VALUE_ORDER, (2,)),
        (Route.RANGE_COUNTING, (1,)),
    ],
    ids=str,
)
@pytest.mark.parametrize("kind", KINDS)
def test_tolerances_that_share_their_tables(route, m_values, kind, rng, monkeypatch):
    monkeypatch.setattr(routes, "choose_route", lambda *_: route)
    monkeypatch.setattr(routes, "_MOST_LAYERS", 4)
    lengths = [0, 1, 2, 3, *(range_counting.TILE + np.arange(3)), 2 * range_counting.TILE + 1, 240]
    series = [draw(rng, n, kind) for n in lengths + [600] * (route is not Route.DIRECT)]
    series.append(np.full(9, np.nan))
    tolerances = [[a_tolerance(rng, x) for x in series] for _ in range(3)]
    tolerances += [[each] * len(series) for each in (np.nan, np.inf, 0, 1e-300)]
    counts = matcher_for([], series).pairs_at(m_values, np.array(tolerances))
    assert counts[..., ::-1].tolist() == [
        [[list(naive.counts(x, m, each[k])) for each in tolerances] for m in m_values]
        for k, x in enumerate(series)
    ]


@pytest.mark.parametrize(
    ("n", "kind", "m", "n_layers", "route"),
    [
        (100, "noise", 1, 2, Route.DIRECT),
        (100, "noise", 1, 3, Route.RANGE_COUNTING),
        (100, "noise", 2, 8, Route.TIME_ORDER),
        (LONG_WINDOW, "noise", 1, 3, Route.LONG_WINDOW),
        (range_counting.MAX_POINTS, "ties", 1, 3, Route.RANGE_COUNTING),
        (range_counting.MAX_POINTS + 1, "ties", 1, 3, Route.LONG_WINDOW),
    ],
)
def test_the_route_for_several_tolerances(n, kind, m, n_layers, route, used, rng):
    x, tolerances = draw(rng, n, kind, 0), np.geomspace(0.01, 0.5, n_layers)
    counts = matcher_for([], [x]).pairs_at((m,), tolerances[:, None])[0, 0]
    assert tuple(counts[-1, ::-1]) == naive.counts_by_lag(x, m, 0.5)
    assert used == {route} - {Route.TIME_ORDER}


@pytest.mark.usefixtures("slow_tiles")
def test_a_sweep_keeps_the_windows_of_a_batch_apart(used, rng):
    series = [draw(rng, n, gaps=0.02) for n in (3000, 0, 1, 2000, 2, 2500, 700)]
    tolerances = [a_tolerance(rng, x) for x in series[:-1]] + [np.nan]
    matcher, cases = matcher_for(tolerances, series), list(zip(series, tolerances, strict=True))
    expected = [naive.counts(x, 2, tol)[::-1] for x, tol in cases]
    np.testing.assert_array_equal(matcher.pairs((2,))[:, 0], expected)
    expected = np.concatenate([naive_matches(x, x, 2, tol, False) for x, tol in cases])
    np.testing.assert_array_equal(matcher.per_template(2), expected)
    assert used == {Route.VALUE_ORDER}


@pytest.mark.usefixtures("slow_tiles")
@pytest.mark.parametrize(
    ("n", "m", "kernels"),
    [
        (routes.SHORTEST_VALUE_ORDER - 1, 2, set()),
        (routes.SHORTEST_VALUE_ORDER, 2, {Route.VALUE_ORDER}),
        (routes.SHORTEST_VALUE_ORDER, value_order.MAX_ORDERED_M + 1, set()),
        (LONG_WINDOW - 1, 2, {Route.VALUE_ORDER}),
        (LONG_WINDOW, 2, {Route.LONG_WINDOW}),
        (LONG_WINDOW, value_order.MAX_ORDERED_M + 1, set()),
    ],
)
def test_both_sides_of_each_limit(n, m, kernels, used, rng):
    x = np.round(draw(rng, n, "noise", 0.01), 1)
    assert tuple(matcher_for([0.7], [x]).pairs((m,))[0, 0, ::-1]) == naive.counts_by_lag(x, m, 0.7)
    assert used == kernels


@pytest.mark.usefixtures("slow_tiles")
@pytest.mark.parametrize("extra", [0, 1])
def test_both_sides_of_the_longest_sweep(extra, used, rng):
    x, y = np.split(
        np.round(draw(rng, 200 + value_order.MAX_POINTS + extra, "noise", 0.01), 2), [200]
    )
    counts = matcher_for([0.5, 0.5], [x, y], [y, x]).pairs((2,))[:, 0, ::-1]
    np.testing.assert_array_equal(counts, [naive.cross_counts(x, y, 2, 0.5)] * 2)
    assert bool(used) == (not extra)


@pytest.mark.parametrize(
    ("n", "kind", "tol", "m_values", "kernels"),
    [
        (8000, "noise", 0.1, (2,), {Route.VALUE_ORDER}),
        (8000, "noise", 0.1, (1, 2), set()),
        (8000, "noise", 5.0, (10,), set()),
        (LONG_WINDOW, "noise", 0.1, (2, 1), {Route.LONG_WINDOW}),
        (LONG_WINDOW, "noise", 2.0, (10, 1, 4, 2), set()),
        (LONG_WINDOW, "noise", 5.0, (10,), set()),
        (LONG_WINDOW, "two values", 5.0, (2,), {Route.LONG_WINDOW}),
    ],
)
def test_order_is_used_only_where_it_pays(n, kind, tol, m_values, kernels, used, rng):
    x = draw(rng, n, kind, 0.01)
    counts = matcher_for([tol], [x]).pairs(m_values)[0]
    assert tuple(counts[-1, ::-1]) == naive.counts_by_lag(x, m_values[-1], tol)
    assert used == kernels


@pytest.mark.usefixtures("slow_tiles")
@pytest.mark.parametrize("kind", KINDS)
def test_band_equals_tiles_on_a_long_window(kind, used, rng):
    x = draw(rng, 70_000, kind, 0.01)
    tol = np.nanquantile(np.abs(x - rng.permutation(x)), 0.05)
    tiled = matcher_for([tol, tol], [x, x[:0]])
    pairs, matches = tiled.pairs((2,))[:1], tiled.per_template(2)
    assert pairs.all()
    assert not used
    banded = matcher_for([tol], [x], n_threads=2)
    np.testing.assert_array_equal(banded.pairs((2,)), pairs)
    np.testing.assert_array_equal(banded.per_template(2), matches)
    assert used == {Route.LONG_WINDOW}


@pytest.mark.parametrize("kernels", [set(), {Route.VALUE_ORDER}])
@pytest.mark.parametrize("n_others", [0, 2])
def test_counts_at_several_tolerances_at_once(kernels, n_others, used, monkeypatch, rng):
    tiles = 1e12 if kernels else 0
    monkeypatch.setattr(routes, "this_processor", lambda: Processor(tiles, tiles, 1, 1))
    series = [np.round(draw(rng, n, "noise", gaps), 1) for n, gaps in ((1500, 0.02), (1100, 0))]
    own, *others = np.array([[0.3, 0.2], [0.1, 0.25], [0.35, np.nan]])[: 1 + n_others]
    found = matcher_for([9, 9], series, n_threads=2).per_template_and_pairs((1, 2), own, others)
    for m, (matches, pairs) in zip((1, 2), found, strict=True):
        expected = [naive_matches(x, x, m, tol, True) for x, tol in zip(series, own, strict=True)]
        np.testing.assert_array_equal(matches, np.concatenate(expected))
        assert pairs[..., ::-1].tolist() == [
            [list(naive.counts(x, m, each[k])) for each in others] for k, x in enumerate(series)
        ]
    assert used == kernels


def test_a_range_past_the_end_names_no_rank():
    """The rows may outnumber the columns, in whose directory both ends are looked up."""
    cells, ranges = np.empty((4, 1), np.uint32), np.arange(1, 7, dtype=np.uint32)
    INLINE.run(long_window.gather, np.array([2], np.uint32), ranges, 2, cells)
    assert cells.ravel().tolist() == [5, 6, 0, 0]


@pytest.mark.parametrize(
    "route", ["NUMPY", "DIRECT", "TIME_ORDER", "VALUE_ORDER", "LONG_WINDOW", "ROLLING"]
)
def test_every_route_on_the_same_input(route, rng, monkeypatch):
    forced = iter([Route[route]])
    monkeypatch.setattr(routes, "choose_route", lambda *_: next(forced, Route.DIRECT))
    x = draw(rng, 200, "ties", 0.02)
    assert tuple(matcher_for([0.1], [x]).pairs((2,))[0, 0, ::-1]) == naive.counts(x, 2, 0.1)
    assert next(forced, None) is None

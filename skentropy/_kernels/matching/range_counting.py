"""Count the matches at m = 1 without meeting the pairs, at several tolerances at once.

A template and its next point are a point in the plane, and its matches lie in a square around it.
B counts the pairs that are close in the first coordinate, which sorting alone tells. A counts those
that are close in the second, less the ones among them that are far apart in the first.

For that, the templates are put in the order of their first points, so that the ones far below any
of them are a prefix. Both coordinates are *levels*, the ranks of the window's distinct values. The
templates are tabulated a tile at a time: entry l of the table tells of those whose second level is
below l, with a bit for each one in the tile and, above the bits, the number before the tile. The
difference of two entries then gives the count for any prefix that ends in the tile.
"""

from typing import NamedTuple

import numpy as np

from ..._typing import Floats, Ints, Ranks
from ..jit import helper, kernel, signed, unsigned
from ..simd.vectors import SEARCH_STEP, borrowed, popcount_word
from .time_order import Fields

TILE = 48
MAX_POINTS = 2 ** (63 - TILE) - 1  # their number must fit above the bits


class Workspace(NamedTuple):
    """What is known of one window, by rank, by template or by level.

    The last four have a *layer* for each tolerance. A level matches those from its low to just
    below its high, and the templates of its prefix lie far below it. A cursor is a layer's place in
    a loop that all layers go through side by side.
    """

    levels: Floats
    level_of_rank: Ranks
    first: Ranks
    second: Ranks
    n_first_below: Ranks
    n_second_below: Ranks
    increments: Ints
    table: Ints
    lows: Ranks
    highs: Ranks
    prefixes: Ranks
    cursors: Ints


def workspace(longest: int, n_layers: int) -> Fields:
    """Allocate the fields of a `Workspace`."""
    size = longest + 2
    lines = np.empty(size), *np.empty((5, size), np.uint32), *np.empty((2, size), np.int64)
    return *lines, *np.empty((3, n_layers, size), np.uint32), np.empty(n_layers, np.int64)


@kernel
def count_in_squares(sorted_windows: Fields, tolerances: Floats, room: Fields) -> Ints:
    """Return B and A in the shape (windows, layers, 2).

    It takes the bounds and the results of `sort_windows`, and tolerances as (windows, layers).
    """
    bounds, values, order, ranks, n_present = borrowed(sorted_windows)
    own, n_layers = borrowed(Workspace(*room)), tolerances.shape[1]
    counts, offset = np.empty((len(bounds), n_layers, 2), np.int64), 0
    for window in range(len(bounds)):
        stop, n = offset + bounds[window, 1] - bounds[window, 0], n_present[window]
        n_levels = _find_levels(own, values[offset + SEARCH_STEP * window :], n)
        n_templates = _list_templates(own, order[offset : offset + n], ranks[offset:stop], n_levels)
        offset = stop

        _find_ranges(own, tolerances[window], n_levels)
        for layer in range(n_layers):
            b, a, own.cursors[layer] = 0, 0, n_templates
            if n_templates and not np.isnan(tolerances[window, layer]):
                b, a = _find_prefixes(own, layer, n_levels)
                own.cursors[layer] = own.n_first_below[own.highs[layer, 0]]  # the first with one
            counts[window, layer, 0], counts[window, layer, 1] = b, a
        for left in range(0, n_templates, TILE):
            _tabulate(own, left, n_templates, n_levels)
            for layer in range(n_layers):
                counts[window, layer, 1] -= _count_far(own, layer, left, n_templates)
    return counts


@helper
def _find_levels(own: Workspace, values: Floats, n: int) -> int:
    """List the distinct ones of n sorted values, and the level of each rank. Count the levels."""
    level = 0
    for rank in range(n):
        own.levels[unsigned(level)], own.level_of_rank[rank] = values[rank], level
        level += values[rank + 1] != values[rank]  # a NaN follows the last
    return level


@helper
def _list_templates(own: Workspace, order: Ranks, ranks: Ranks, n_levels: int) -> int:
    """List both levels of the templates that have a next point, and return their number."""
    for level in range(n_levels + 1):
        own.n_first_below[level] = own.n_second_below[level] = own.increments[level] = 0
    n = 0
    for rank in range(order.size):
        following, level = unsigned(order[rank] + 1), own.level_of_rank[rank]
        if following < unsigned(ranks.size) and ranks[following] < order.size:
            second = own.level_of_rank[ranks[following]]
            own.first[unsigned(n)], own.second[unsigned(n)] = level, second
            own.n_second_below[unsigned(second + 1)] += 1
            n += 1
        own.n_first_below[unsigned(level + 1)] = n
    below = 0
    for level in range(n_levels + 1):
        below += own.n_second_below[level]
        own.n_second_below[level] = below
    return n


@helper
def _find_ranges(own: Workspace, tolerances: Floats, n_levels: int) -> None:
    """Fill in the lows and highs, by the same rounded difference as every other route.

    Each step moves a lower or an upper level on. It waits for the step before, so the layers take
    turns, and it has no branch.
    """
    for layer in range(tolerances.size):
        own.cursors[layer] = 0
    for step in range(2 * n_levels):
        for layer in range(tolerances.size):
            lower = unsigned(own.cursors[layer])
            upper = unsigned(step) - lower
            own.highs[layer, lower], own.lows[layer, upper] = upper, lower
            is_far = own.levels[upper] - own.levels[lower] > tolerances[layer]
            own.cursors[layer] += is_far | (signed(upper) == n_levels)


@helper
def _find_prefixes(own: Workspace, layer: int, n_levels: int) -> tuple[int, int]:
    """Fill them in. Return the pairs that are close in the first level, and in the second."""
    lows, prefixes = own.lows[layer], own.prefixes[layer]
    firsts, seconds, far_first, far_second = own.n_first_below, own.n_second_below, 0, 0
    for level in range(n_levels):
        prefixes[level] = prefix = firsts[lows[level]]
        far_first += signed(firsts[level + 1] - firsts[level]) * prefix
        far_second += signed(seconds[level + 1] - seconds[level]) * seconds[lows[level]]
    n = signed(firsts[n_levels])
    return n * (n - 1) // 2 - far_first, n * (n - 1) // 2 - far_second


@helper
def _tabulate(own: Workspace, left: int, n_templates: int, n_levels: int) -> None:
    """Fill in the table of the tile that starts at that template, after those before it."""
    for bit in range(TILE if left else 0):
        own.increments[own.second[unsigned(left - TILE + bit)]] += (1 << TILE) - (1 << bit)
    for bit in range(min(TILE, n_templates - left)):
        own.increments[own.second[unsigned(left + bit)]] += 1 << bit
    entry = own.table[0] = 0
    for level in range(n_levels):
        entry += own.increments[level]
        own.table[level + 1] = entry


@helper
def _count_far(own: Workspace, layer: int, left: int, n_templates: int) -> int:
    """Count the close second levels in each prefix that ends in this tile."""
    lows, highs, prefixes = own.lows[layer], own.highs[layer], own.prefixes[layer]
    start, stop = own.cursors[layer], n_templates
    if left + TILE < n_templates:  # up to the last one that matches the next tile's first
        stop = own.n_first_below[highs[own.first[unsigned(left + TILE)]]]
    first, second, n_far = own.first[start:stop], own.second[start:stop], 0
    for template in range(first.size):
        close = own.table[highs[second[template]]] - own.table[lows[second[template]]]
        in_prefix = (1 << prefixes[first[template]] - left) - 1
        n_far += (close >> TILE) + popcount_word(close & in_prefix)
    own.cursors[layer] = max(start, stop)
    return n_far

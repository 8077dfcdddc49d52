"""Fuzzy entropy's sums in N log N time, for m = 2, n = 2 and local means.

The weight ``2**-(u - v)**2`` is the integral of the product of two narrower bells, at u and at v.
So a sum over pairs is a product of sums of bells, which the trapezoid rule gives on a coarse grid.

Less their mean, two points are one number. Three points a, b and c add up to 0, so the largest
difference between two templates is that in c exactly when those in a and b have one sign. A merge
sort by b, of templates in order of a, meets each such pair once. So it goes round all three.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types

from ..._typing import Floats, Ints
from ..jit import allocating_helper, helper, kernel, signed, summing_helper, unsigned
from ..simd.vectors import (
    LANES,
    WORD,
    address,
    empty_vectors,
    instruction,
    is_raised,
    splat,
    store,
    zero_vectors,
)
from .fuzzy import fill_templates, halved

FEWEST_TEMPLATES = 1500  # below this, visiting every pair is quicker

_SPACING, _REACH = 0.3, 16  # with this many nodes on each side, the rule is exact to 1e-13
_NODES = 2 * _REACH + LANES  # a bell starts at a whole vector
_BELL = ir.VectorType(ir.DoubleType(), _NODES)
_WIDEST = 2.0**13  # tolerances
_AREA = _SPACING * math.sqrt(4 * math.log(2) / math.pi)


@kernel
def sum_gaussian_weights(
    buffer: Floats, bounds: Ints, tolerances: Floats, halt: Ints, part: int, n_parts: int
) -> Floats:
    """Return each window's sums at both lengths, or zeros where the pairs must be visited."""
    sums = np.zeros((2, len(bounds)))
    for window in range(part, len(bounds), n_parts):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        if x.size < FEWEST_TEMPLATES:
            continue
        shorter, longer = np.empty((2, x.size)), np.empty((3, x.size))
        n = fill_templates(x, tolerances[window] * math.sqrt(math.log(2)), True, shorter, longer)
        widest = 1.0
        for k in range(3):
            for i in range(n):
                widest = max(widest, abs(longer[k, i]), abs(shorter[0, i]))
        if n >= FEWEST_TEMPLATES and widest < _WIDEST:
            of_two, of_three = _sums(shorter[0, :n], longer, widest, halt)
            if min(of_two, of_three) > n:  # or the cut tails of the bells would show
                sums[0, window], sums[1, window] = of_two, of_three
    return sums


class _Bells(NamedTuple):
    """Each template's bell and the node at which it starts; their sum so far; and the products."""

    heights: Floats
    firsts: Ints
    grid: Floats
    products: Floats


@allocating_helper
def _sums(halves: Floats, points: Floats, widest: float, halt: Ints) -> tuple[float, float]:
    n = halves.size
    bells = _Bells(
        empty_vectors(n * _NODES // LANES).view(np.float64),
        np.empty(n, np.int64),
        zero_vectors(signed(2 * widest / _SPACING + _NODES) // LANES + 2).view(np.float64),
        zero_vectors(_NODES // LANES).view(np.float64),
    )
    _draw(halves, widest, bells)
    of_two = _all_pairs(bells)

    # Whole numbers that add up to 0 exactly, and differ in their lowest bits if nowhere else.
    keys, scale = np.empty((3, n), np.int64), 2.0**59 / (widest * n)
    order, merged = np.empty(n + 1, np.int64), np.empty(n + 1, np.int64)
    for i in range(n):
        for k in range(2):
            keys[k, i] = signed(points[k, i] * scale) * 2 * n + i
        keys[2, i], order[i] = -keys[0, i] - keys[1, i], i
    order[n] = merged[n] = 0  # read, but never taken
    for turn in range(4):  # the first only sorts
        if turn:
            _draw(points[(turn + 1) % 3, :n], widest, bells)
        run = 1
        while run < n and not is_raised(halt):
            _merge(keys[turn % 3], order, merged, run, bells, turn > 0)
            order, merged, run = merged, order, 2 * run
    return of_two, _taken(bells.products)


@helper
def _all_pairs(bells: _Bells) -> float:
    heights, firsts, grid, products = bells
    for i in range(firsts.size):
        _multiply(grid, firsts[i], heights, i * _NODES, products)
        _add(grid, firsts[i], heights, i * _NODES)
    _clear(grid, 0, grid.size)
    return _taken(products)


@helper
def _merge(keys: Ints, order: Ints, merged: Ints, run: int, bells: _Bells, counts: bool) -> None:
    """Merge neighbouring runs. Each template of the second meets the first one's before it."""
    heights, firsts, grid, products = bells
    for start in range(0, keys.size, 2 * run):
        middle, stop = min(start + run, keys.size), min(start + 2 * run, keys.size)
        left, right = start, middle
        for place in range(start, stop):
            one, other = unsigned(order[unsigned(left)]), unsigned(order[unsigned(right)])
            is_left = (right == stop) | ((left < middle) & (keys[one] < keys[other]))
            i = merged[unsigned(place)] = one if is_left else other
            if counts and is_left:
                _add(grid, firsts[i], heights, signed(i) * _NODES)
            elif counts:
                _multiply(grid, firsts[i], heights, signed(i) * _NODES, products)
            left, right = left + is_left, right + (not is_left)
        if counts and (middle - start) * _NODES > grid.size:
            _clear(grid, 0, grid.size)
        elif counts:
            for place in range(start, middle):
                _clear(grid, firsts[order[place]], _NODES)


@helper
def _draw(values: Floats, widest: float, bells: _Bells) -> None:
    heights, firsts = bells.heights, bells.firsts
    for i in range(values.size):
        place = (values[i] + widest) / _SPACING + _REACH
        firsts[i] = (signed(place) + 1 - _REACH) // LANES * LANES
        for node in range(_NODES):
            heights[unsigned(i * _NODES + node)] = firsts[i] + node - place
    for node in range(heights.size):
        heights[node] = halved(2 * _SPACING**2 * heights[node] ** 2)


def _loaded(builder: Any, values: Any, index: Any) -> Any:
    return builder.load(address(builder, values, index, _BELL), align=8)


@instruction(types.void, None, types.int64, None, types.int64)
def _add(builder: Any, grid: Any, first: Any, bells: Any, start: Any) -> None:
    """Add a bell to the grid."""
    total = builder.fadd(_loaded(builder, grid, first), _loaded(builder, bells, start))
    builder.store(total, address(builder, grid, first, _BELL), align=8)


@instruction(types.void, None, types.int64, None, types.int64, None)
def _multiply(builder: Any, grid: Any, first: Any, bells: Any, start: Any, products: Any) -> None:
    """Add the products of a bell and the grid to those so far."""
    product = builder.fmul(_loaded(builder, grid, first), _loaded(builder, bells, start))
    total = builder.fadd(_loaded(builder, products, WORD(0)), product)
    builder.store(total, address(builder, products, WORD(0), _BELL), align=8)


@helper
def _clear(grid: Floats, first: int, count: int) -> None:
    for node in range(first, first + count, LANES):
        store(grid, node, splat(0))


@summing_helper
def _taken(products: Floats) -> float:
    """Return the integral, and start another."""
    total = 0.0
    for node in range(_NODES):
        total, products[node] = total + products[node], 0.0
    return total * _AREA

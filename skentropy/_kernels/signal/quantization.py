"""Find the resolution of a window, its *step*, from the changes between successive points.

Changes, unlike values, keep their steps when a slow trend has been taken out. A step is *exact* if
the changes are its multiples, and *blurred* if they only lie near them: after a second rounding, as
to whole milliseconds, or after detrending. Sizes are shares of the window's spread.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats, Ints
from ..jit import helper, kernel, signed, summing_helper, unsigned
from ..simd.vectors import INFINITE, from_ordinal, to_ordinal

NOISE = 2e-4  # a smaller change is a repeat, but for floating-point rounding
_MOST_CHANGES = 512  # are looked at
# Without repeats, a few changes may be multiples of something by chance, so more is asked of them.
_LEAST_CHANGES, _LEAST_WITHOUT_REPEATS = 3, 6
_EXACT, _EXACT_WITHOUT_REPEATS = 0.02, 0.001  # how far from a multiple a change may lie, in steps
_MOSTLY = 0.9  # of the changes must fit, which leaves room for a few edited beats
_MOST_DIVISOR = 8  # a short window may lack a change of just one step

# The search for a blurred step goes down from the coarsest that leaves several levels in use.
_LEAST_SPAN, _COARSEST = 2.7, 1 / 0.55  # in steps, and in spreads
_FINEST = 30 * NOISE  # a finer step would change no entropy
_SCAN = 1.05  # from one trial step to the next; three multiples then stay within a sixth of a step
_ABOVE_EXACT = 2.2  # up to twice an exact step, the changes gather at multiples anyway
_MULTIPLES = 3  # further ones would need a closer guess of the step
_ROUNDED_AGAIN = 0.8  # the most blur that a second rounding causes, in its own steps
_TREND_BLUR = 0.035  # how far a trend moves from point to point
_LEAST_DETRENDED_SCORE = 0.6

# What counts as changes that gather at multiples. A change scores 1 on one, and -1 between two.
_LEAST_SCORE = 0.3
_BEYOND_CHANCE = 3.2  # times the root of their number: 5.5 SDs of the sum on continuous data
# Ectopic beats and oscillations also favour one size of change. Rounding differs in three ways:
_EACH_WAY, _SINGLE_STEPS = 0.2, 0.04  # single steps go up and down, and are a part of all moves
_REPEATS_PER_STEP = 0.15  # they come among repeats
_MOST_STILL = 0.75  # and the moves are not rare events in a signal that otherwise drifts
_ON_GRID = 1e-3  # in steps; changes that lie so near a multiple are scored together


@kernel
def find_resolutions(buffer: Floats, bounds: Ints, spreads: Floats) -> Floats:
    """Return each window's step, or 0 where its values are continuous."""
    steps, scratch = np.empty(len(bounds), np.float64), np.empty((4, _MOST_CHANGES), np.float64)
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        steps[window] = resolution_of(x, spreads[window], _FINEST, scratch)
    return steps


@kernel
def have_broken_ties(buffer: Floats, bounds: Ints, spreads: Floats) -> NDArray[np.bool_]:
    """Tell which windows have changes that are tiny but not 0, and none that are merely small."""
    found = np.empty(len(bounds), np.bool_)
    for window in range(len(bounds)):
        x, n_tiny, n_small = buffer[bounds[window, 0] : bounds[window, 1]], 0, 0
        tiny, small, later = NOISE * spreads[window], _FINEST * spreads[window], x[1:]
        for i in range(min(later.size, _MOST_CHANGES)):
            size = abs(later[i] - x[i])
            n_tiny += (size > 0) & (size <= tiny)
            n_small += (size > tiny) & (size < small)
        found[window] = n_tiny > 0 and not n_small
    return found


@summing_helper.or_else(lambda x: np.fmax.reduce(x) - np.fmin.reduce(x))
def span_of(x: Floats) -> float:
    """Return the highest point less the lowest, of which there must be one."""
    low, high = INFINITE, -INFINITE  # as integers, since a minimum of floats does not vectorise
    for i in range(x.size):
        is_missing, ordinal = np.isnan(x[i]), to_ordinal(x[i])
        low = min(low, INFINITE if is_missing else ordinal)
        high = max(high, -INFINITE if is_missing else ordinal)
    return from_ordinal(high) - from_ordinal(low)


@helper
def resolution_of(x: Floats, spread: float, finest: float, scratch: Floats) -> float:
    """Return one window's step, or 0, from as many changes as a row of `scratch` holds.

    `scratch` has four rows. A blurred step is sought down to the share `finest` of the spread.
    """
    if not spread > 0:
        return 0.0
    n_changes, n_repeats, smallest = _gather_changes(x, spread, scratch[0], scratch[1])
    if n_changes < (_LEAST_CHANGES if n_repeats > 1 else _LEAST_WITHOUT_REPEATS):
        return 0.0
    changes, span = scratch[0, :n_changes], span_of(x) / spread
    exact, slack = 0.0, _EXACT if n_repeats > 1 else _EXACT_WITHOUT_REPEATS
    for divisor in range(1, _MOST_DIVISOR + 1):
        step, n_fitting = _fit(changes, smallest / divisor, np.inf, slack)
        # Two levels are states and not steps, so the points must span two steps and two changes.
        if n_fitting >= _MOSTLY * n_changes and span > max(1.9 * step, 1.2 * smallest):
            exact = step
            break

    step, best, best_score = min(span / _LEAST_SPAN, _COARSEST), 0.0, 0.0
    finest = max(_ABOVE_EXACT * exact, finest, _FINEST)
    n_distinct = _merge_equal(changes, np.float64(exact), span, scratch) if step > finest else 0
    distinct, counts = scratch[1, :n_distinct], scratch[2, :n_distinct]
    while step > finest:
        score = _score(distinct, counts, n_changes, n_repeats, step)
        if score < best_score:
            break
        best, best_score = step if score else 0.0, score
        step /= _SCAN
    for most in range(_MULTIPLES, 4 * _MULTIPLES if best else 0, _MULTIPLES):
        # Each round comes close enough for more multiples.
        best = _fit(changes, best, 1.0 * most, 0.4)[0]
    score = _score(distinct, counts, n_changes, n_repeats, best) if best else 0.0
    blur = best * (1 - score) / 4  # the mean distance of a change from its multiple
    rounded_again = blur < _ROUNDED_AGAIN * exact
    detrended = blur < _TREND_BLUR and score > _LEAST_DETRENDED_SCORE and exact < _TREND_BLUR / 2
    if score and detrended:  # a nearly periodic series fits the first multiples only
        n_near, n_all = _fit(changes, best, 12.0, 0.25)[1], _fit(changes, best, 12.0, 0.5)[1]
        detrended = n_near > 0.8 * n_all
    return spread * (best if score and (rounded_again or detrended) else exact)


def _gather_in_numpy(x: Floats, spread: float, changes: Floats, _: Floats) -> Any:
    every = np.diff(x) / spread
    moves = np.flatnonzero(np.abs(every) > NOISE)[: changes.size]
    changes[: moves.size] = every[moves]
    seen = every[: moves[-1]] if moves.size == changes.size else every
    smallest = np.abs(every[moves]).min(initial=np.inf)
    return moves.size, np.count_nonzero(np.abs(seen) <= NOISE), smallest


@helper.or_else(_gather_in_numpy)
def _gather_changes(
    x: Floats, spread: float, changes: Floats, spare: Floats
) -> tuple[int, int, float]:
    """Fill in the first changes that are no repeats. Count both kinds, and give the smallest."""
    n_changes = n_repeats = start = 0
    while start < x.size - 1 and n_changes < changes.size:
        # So few that all would fit, which spares the loops a branch.
        part = x[start : start + 1 + changes.size - n_changes]
        for i in range(part.size - 1):
            spare[i] = (part[i + 1] - part[i]) / spread
            n_repeats += abs(spare[i]) <= NOISE
        for i in range(part.size - 1):
            changes[unsigned(n_changes)] = spare[i]
            n_changes += abs(spare[i]) > NOISE
        start += part.size - 1
    smallest = INFINITE
    for i in range(n_changes):
        smallest = min(smallest, to_ordinal(abs(changes[i])))
    return n_changes, n_repeats, from_ordinal(smallest)


def _fit_in_numpy(changes: Floats, step: float, most: float, slack: float) -> Any:
    errors, multiples, fits = _residual(changes, 1 / step, most, slack)
    return step * (1 + (errors @ multiples) / (multiples @ multiples)), np.count_nonzero(fits)


@summing_helper.or_else(_fit_in_numpy)
def _fit(changes: Floats, step: float, most: float, slack: float) -> tuple[float, int]:
    """Return the least-squares step of the changes near its multiples, and how many those are."""
    products, squares, count = 0.0, 0.0, 0
    for i in range(changes.size):
        error, multiple, fits = _residual(changes[i], 1 / step, most, slack)
        products, squares, count = products + error * multiple, squares + multiple**2, count + fits
    return step * (1 + products / squares), count


@helper
def _residual(change: Any, inverse: float, most: float, slack: float) -> tuple[Any, Any, Any]:
    """Return how far a change lies from its multiple, the multiple if it fits or 0, and if it does.

    The distance is rounded so that sums of them are exact, and so the same in any order.
    """
    size = np.abs(change) * inverse
    multiple = np.floor(size + 0.5)
    fits = (np.abs(size - multiple) < slack) & (multiple <= most)
    return np.floor((size - multiple) * 2.0**36 + 0.5) * 2.0**-36, multiple * fits, fits


def _merge_in_numpy(changes: Floats, step: float, span: float, scratch: Floats) -> int:
    half, sizes = int(min(scratch.shape[1] / 2, span / step + 2)), changes * (1 / step)
    multiples = np.floor(sizes + 0.5)
    on_grid = (np.abs(sizes - multiples) < _ON_GRID) & (np.abs(multiples) < half)
    _, last, counts = np.unique(multiples[on_grid][::-1], return_index=True, return_counts=True)
    distinct = np.concatenate([changes[on_grid][::-1][last], changes[~on_grid]])
    scratch[1, : distinct.size], scratch[2] = distinct, 1
    scratch[2, : counts.size] = counts
    return distinct.size


@helper.or_else(_merge_in_numpy)
def _merge_equal(changes: Floats, step: float, span: float, scratch: Floats) -> int:
    """List the changes and their counts in rows 1 and 2, as one for each multiple of the step.

    Return the length of that list. Row 3 is for each change's multiple, or 0 if it has none.
    """
    distinct, counts, places = scratch[1], scratch[2], scratch[3]
    half, inverse, n_distinct = int(min(counts.size / 2, span / step + 2)), 1 / step, 0
    for i in range(changes.size):
        multiple = np.floor(changes[i] * inverse + 0.5)
        on_grid = (abs(changes[i] * inverse - multiple) < _ON_GRID) & (abs(multiple) < half)
        places[i] = multiple + half if on_grid else 0.0
    for place in range(2 * half):
        counts[place] = 0
    for i in range(changes.size):
        place = unsigned(signed(places[i]))
        distinct[place], counts[place] = changes[i], counts[place] + 1
    n_others = counts[0]
    for place in range(1, 2 * half):
        count = counts[place]
        distinct[unsigned(n_distinct)], counts[unsigned(n_distinct)] = distinct[place], count
        n_distinct += count > 0
    for i in range(changes.size if n_others else 0):
        if not places[i]:
            distinct[n_distinct], counts[n_distinct] = changes[i], 1
            n_distinct += 1
    return n_distinct


def _moves_in_numpy(changes: Floats, counts: Floats, step: float) -> Any:
    closeness, multiple = _nearest(changes, 1 / step)
    moved = counts * (multiple != 0) * (np.abs(multiple) <= _MULTIPLES)
    return closeness @ moved, moved.sum()


@summing_helper.or_else(_moves_in_numpy)
def _moves(changes: Floats, counts: Floats, step: float) -> tuple[float, float]:
    """Return the summed closeness of the changes near the first multiples, and their number."""
    moves = n_moves = 0.0
    for i in range(changes.size):
        (closeness, multiple), count = _nearest(changes[i], 1 / step), counts[i]
        count = count if (multiple != 0) & (abs(multiple) <= _MULTIPLES) else 0.0
        moves, n_moves = moves + count * closeness, n_moves + count
    return moves, n_moves


@helper
def _nearest(change: Any, inverse: float) -> tuple[Any, Any]:
    """Return how close a change lies to a multiple, from 1 down to -1, and that multiple."""
    multiple = np.floor(change * inverse + 0.5)
    return 1 - 4 * np.abs(change * inverse - multiple), multiple


@helper
def _score(changes: Floats, counts: Floats, n_changes: int, n_repeats: int, step: float) -> float:
    """Rate how closely the changes gather at a step's first multiples, or give 0 if they do not."""
    moves, n_moves = _moves(changes, counts, step)
    if not moves > max(_LEAST_SCORE * n_moves, _BEYOND_CHANCE * np.sqrt(n_moves)):
        return 0.0
    still = n_still = n_single = n_up = 0.0
    for i in range(changes.size):
        closeness, multiple = _nearest(changes[i], 1 / step)
        count = counts[i] * (multiple == 0)
        still, n_still = still + count * closeness, n_still + count
        n_single += counts[i] * (abs(multiple) == 1)
        n_up += counts[i] * (multiple == 1)
    like_rounding = (
        still + n_repeats > _LEAST_SCORE * (n_still + n_repeats)
        and min(n_up, n_single - n_up) >= max(_EACH_WAY * n_single, _SINGLE_STEPS * n_moves)
        and n_still + n_repeats >= _REPEATS_PER_STEP * n_single
        and n_still <= _MOST_STILL * n_changes
    )
    return moves / n_moves if like_rounding else 0.0

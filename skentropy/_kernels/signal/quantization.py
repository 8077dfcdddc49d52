"""Find the resolution of a window, its *step*, from the changes between successive points.

Changes, unlike values, keep their steps when a slow trend has been taken out. A step is *exact* if
the changes are its multiples, and *blurred* if they only lie near them: after a second rounding, as
to whole milliseconds, or after detrending. Sizes are shares of the window's spread.
"""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import helper, kernel, summing_helper, unsigned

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


@kernel
def find_resolutions(buffer: Floats, bounds: Ints, spreads: Floats) -> Floats:
    """Return each window's step, or 0 where its values are continuous."""
    steps, scratch = np.empty(len(bounds)), np.empty(_MOST_CHANGES)
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        steps[window] = resolution_of(x, spreads[window], _FINEST, scratch)
    return steps


@helper
def span_of(x: Floats) -> float:
    """Return the highest point less the lowest."""
    low, high = np.inf, -np.inf
    for i in range(x.size):
        low, high = x[i] if x[i] < low else low, x[i] if x[i] > high else high
    return high - low


@helper
def resolution_of(x: Floats, spread: float, finest: float, scratch: Floats) -> float:
    """Return one window's step, or 0, from as many changes as `scratch` holds.

    A blurred step is sought down to the share `finest` of the spread.
    """
    if not spread > 0:
        return 0.0
    n_changes = n_repeats = 0
    smallest = np.inf
    for i in range(x.size - 1):
        change = (x[i + 1] - x[i]) / spread
        n_repeats += abs(change) <= NOISE
        if abs(change) > NOISE:
            scratch[unsigned(n_changes)], smallest = change, min(smallest, abs(change))
            n_changes += 1
            if n_changes == scratch.size:
                break
    if n_changes < (_LEAST_CHANGES if n_repeats > 1 else _LEAST_WITHOUT_REPEATS):
        return 0.0
    changes, span = scratch[:n_changes], span_of(x) / spread
    exact, slack = 0.0, _EXACT if n_repeats > 1 else _EXACT_WITHOUT_REPEATS
    for divisor in range(1, _MOST_DIVISOR + 1):
        step, n_fitting = _fit(changes, smallest / divisor, np.inf, slack)
        # Two levels are states and not steps, so the points must span two steps and two changes.
        if n_fitting >= _MOSTLY * n_changes and span > max(1.9 * step, 1.2 * smallest):
            exact = step
            break

    step, best, best_score = min(span / _LEAST_SPAN, _COARSEST), 0.0, 0.0
    while step > max(_ABOVE_EXACT * exact, finest, _FINEST):
        score = _score(changes, n_repeats, step)
        if score < best_score:
            break
        best, best_score = step if score else 0.0, score
        step /= _SCAN
    for most in range(_MULTIPLES, 4 * _MULTIPLES if best else 0, _MULTIPLES):
        best = _fit(changes, best, most, 0.4)[0]  # each round is close enough for more multiples
    score = _score(changes, n_repeats, best) if best else 0.0
    blur = best * (1 - score) / 4  # the mean distance of a change from its multiple
    rounded_again = blur < _ROUNDED_AGAIN * exact
    detrended = blur < _TREND_BLUR and score > _LEAST_DETRENDED_SCORE and exact < _TREND_BLUR / 2
    if score and detrended:  # a nearly periodic series fits the first multiples only
        n_near, n_all = _fit(changes, best, 12, 0.25)[1], _fit(changes, best, 12, 0.5)[1]
        detrended = n_near > 0.8 * n_all
    return spread * (best if score and (rounded_again or detrended) else exact)


@summing_helper
def _fit(changes: Floats, step: float, most: float, slack: float) -> tuple[float, int]:
    """Return the least-squares step of the changes near its multiples, and how many those are."""
    products, squares, count, inverse = 0.0, 0.0, 0, 1 / step
    for i in range(changes.size):
        size = abs(changes[i]) * inverse
        multiple = np.floor(size + 0.5)
        fits = (abs(size - multiple) < slack) & (multiple <= most)
        products += size * multiple if fits else 0.0
        squares += multiple * multiple if fits else 0.0
        count += fits
    return step * products / squares, count


@summing_helper
def _score(changes: Floats, n_repeats: int, step: float) -> float:
    """Rate how closely the changes gather at a step's first multiples, or give 0 if they do not."""
    n_moves = n_single = n_up = n_still = moves = 0.0
    still, inverse = float(n_repeats), 1 / step
    for i in range(changes.size):
        multiple = np.floor(changes[i] * inverse + 0.5)
        closeness = 1 - 4 * abs(changes[i] * inverse - multiple)
        is_still = 1.0 if multiple == 0 else 0.0
        moved = (1.0 if abs(multiple) <= _MULTIPLES else 0.0) - is_still
        moves, still = moves + closeness * moved, still + closeness * is_still
        n_moves, n_still = n_moves + moved, n_still + is_still
        n_single += 1.0 if abs(multiple) == 1 else 0.0
        n_up += 1.0 if multiple == 1 else 0.0
    gathered = moves > max(_LEAST_SCORE * n_moves, _BEYOND_CHANCE * np.sqrt(n_moves))
    like_rounding = (
        still > _LEAST_SCORE * (n_still + n_repeats)
        and min(n_up, n_single - n_up) >= max(_EACH_WAY * n_single, _SINGLE_STEPS * n_moves)
        and n_still + n_repeats >= _REPEATS_PER_STEP * n_single
        and n_still <= _MOST_STILL * changes.size
    )
    return moves / n_moves if gathered and like_rounding else 0.0

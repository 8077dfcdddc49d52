"""Find the step in which a window was recorded, from the changes between successive points.

Changes, unlike values, keep their steps when a slow trend has been taken out.
"""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import helper, kernel, summing_helper, unsigned

NOISE = 2e-4  # a change below this share of the spread is a repeat, but for rounding
_MOST_CHANGES = 512

_FINEST = 30 * NOISE  # a blurred step below this share of the spread would change nothing
_TREND_BLUR = 0.035  # how far a trend moves from point to point, as a share of the spread
_SCAN = 1.05
_MULTIPLES = 3


@kernel
def find_resolutions(buffer: Floats, bounds: Ints, spreads: Floats) -> Floats:
    """Return each window's step, or 0 where its values are continuous."""
    steps, scratch = np.empty(len(bounds)), np.empty(_MOST_CHANGES)
    for window in range(len(bounds)):
        steps[window] = resolution_of(
            buffer[bounds[window, 0] : bounds[window, 1]], spreads[window], _FINEST, scratch
        )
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
    if n_changes < (3 if n_repeats > 1 else 6):
        return 0.0
    changes, span = scratch[:n_changes], span_of(x) / spread
    exact = 0.0
    for divisor in range(1, 9):  # a short window may lack a change of just one step
        step, n_fitting = _fit(
            changes, smallest / divisor, np.inf, 0.02 if n_repeats > 1 else 0.001
        )
        if n_fitting >= 0.9 * n_changes and span > max(1.9 * step, 1.2 * smallest):
            exact = step
            break

    # A second rounding, or a detrender, leaves each change only near a multiple of the step.
    step, best, best_score = min(span / 2.7, 1 / 0.55), 0.0, 0.0
    while step > max(2.2 * exact, finest, _FINEST):
        score = _score(changes, n_repeats, step)
        if score < best_score:
            break
        best, best_score = step if score else 0.0, score
        step /= _SCAN
    for most in range(_MULTIPLES, 4 * _MULTIPLES if best else 0, _MULTIPLES):
        best = _fit(changes, best, most, 0.4)[0]
    score = _score(changes, n_repeats, best) if best else 0.0
    blur = best * (1 - score) / 4
    rounded_again = blur < 0.8 * exact
    detrended = blur < _TREND_BLUR and score > 0.6 and exact < _TREND_BLUR / 2
    if score and detrended:  # a nearly periodic series fits the first multiples only
        detrended = _fit(changes, best, 12, 0.25)[1] > 0.8 * _fit(changes, best, 12, 0.5)[1]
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
        # This averages 0 on continuous data, with an SD of 0.58.
        closeness = 1 - 4 * abs(changes[i] * inverse - multiple)
        is_still = 1.0 if multiple == 0 else 0.0
        moved = (1.0 if abs(multiple) <= _MULTIPLES else 0.0) - is_still
        moves, still = moves + closeness * moved, still + closeness * is_still
        n_moves, n_still = n_moves + moved, n_still + is_still
        n_single += 1.0 if abs(multiple) == 1 else 0.0
        n_up += 1.0 if multiple == 1 else 0.0
    gathered = moves > max(0.3 * n_moves, 3.2 * np.sqrt(n_moves)) and still > 0.3 * (
        n_still + n_repeats
    )
    # Ectopic beats and oscillations also favour one size of change, but not as rounding does:
    # up and down alike, among repeats, and as a good part of all that happens.
    like_rounding = (
        min(n_up, n_single - n_up) >= max(0.2 * n_single, 0.04 * n_moves)
        and n_still + n_repeats >= 0.15 * n_single
        and n_still <= 0.75 * changes.size
    )
    return moves / n_moves if gathered and like_rounding else 0.0

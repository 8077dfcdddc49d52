"""Turn each template into a pattern, and take the Shannon entropy of the patterns."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from ..._typing import Floats, Ints
from ..jit import allocating_helper, helper, kernel, unsigned
from ..simd.vectors import LANE_BITS, falls_and_ties, popcount_word

# The rows of a result.
ENTROPY, N_TEMPLATES, N_TIED = range(3)
N_EMPTY = N_TIED  # in dispersion entropy, the classes between two edges that hold no point

_TIE = 1e-9
_BLOCK = LANE_BITS - 2  # the templates of three points that one word of bits covers


@cache
def ordering_counter(m: int, weighted: bool) -> Callable[..., Floats]:
    """Return a kernel for permutation entropy, whose result has the shape (3, windows).

    Points tie if they differ by one part in 1e9, of their size and of the window's SD, or by no
    more than the window's entry in `floors`.
    """
    n_orderings = math.factorial(m)
    in_bits = m == 3 and not weighted

    @helper
    def ordering(x: Floats, start: int, delay: int, least: float, most: float) -> tuple[int, bool]:
        """Return the template's number, or -1 at a gap, and whether it has a tie."""
        pattern, tied, complete = 0, False, True
        for i in range(m - 1):
            first, pattern = x[unsigned(start + i * delay)], pattern * (m - i)
            slack = abs(first) * _TIE
            slack = slack if slack < most else most
            slack = slack if slack > least else least
            for j in range(i + 1, m):
                fall = first - x[unsigned(start + j * delay)]
                pattern += fall > slack
                tied |= abs(fall) <= slack
                complete &= not np.isnan(fall)
        return pattern if complete else -1, tied & complete

    def count_orderings(
        buffer: Floats, bounds: Ints, delay: int, sds: Floats, floors: Floats
    ) -> Floats:
        result = np.empty((3, len(bounds)), np.float64)
        tallies = np.empty(n_orderings if in_bits else 0, np.float64)
        for window in range(len(bounds)):
            x, sd = buffer[bounds[window, 0] : bounds[window, 1]], sds[window]
            n, n_tied = max(0, x.size - (m - 1) * delay), 0
            if in_bits:
                done, n_tied = _tally_triples(x, delay, floors[window], _TIE * sd, tallies)
                for i in range(done, n):
                    pattern, tied = ordering(x, i, delay, floors[window], _TIE * sd)
                    tallies[pattern] += pattern >= 0
                    n_tied += tied
                result[ENTROPY, window], result[N_TEMPLATES, window] = _shannon(tallies)
            else:
                patterns, weights = (
                    np.empty(n, np.int64),
                    np.empty(n if weighted else 0, np.float64),
                )
                for i in range(n):
                    patterns[i], tied = ordering(x, i, delay, floors[window], _TIE * sd)
                    n_tied += tied
                for i in range(n if weighted else 0):
                    total = squares = 0.0
                    for k in range(1, m):
                        step = (x[unsigned(i + k * delay)] - x[i]) / (sd if sd else 1.0)
                        total, squares = total + step, squares + step * step
                    weights[i] = squares - total * total / m
                result[ENTROPY, window], result[N_TEMPLATES, window] = _of_patterns(
                    patterns, weights, n_orderings
                )
            result[N_TIED, window] = n_tied
        return result

    return kernel(count_orderings, m, weighted)


def _triples_in_numpy(
    x: Floats, delay: int, least: float, most: float, tallies: Floats
) -> tuple[int, int]:
    n = max(0, x.size - 2 * delay)
    first, second, third = (x[k * delay :][:n] for k in range(3))
    earlier = np.array([first, first, second])
    falls = earlier - [second, third, third]
    slack = np.fmax(np.fmin(np.abs(earlier) * _TIE, most), least)
    complete = ~np.isnan(falls).any(axis=0)
    tallies[:] = np.bincount(((2, 2, 1) @ (falls > slack))[complete], minlength=tallies.size)
    return n, int(np.count_nonzero((np.abs(falls) <= slack).any(axis=0) & complete))


@helper.or_else(_triples_in_numpy)
def _tally_triples(
    x: Floats, delay: int, least: float, most: float, tallies: Floats
) -> tuple[int, int]:
    """Tally the orderings of three points in whole blocks. Return where they end, and the ties."""
    done = n_tied = n = one = two = last = last_one = last_two = 0
    latest = x.size - 2 * delay - LANE_BITS  # the last block overlaps the one before
    while done < (latest + _BLOCK if latest >= 0 else 0):
        start = min(done, latest)
        near, near_tie, has_near = falls_and_ties(x, start, delay, _TIE, least, most)
        far, far_tie, has_far = falls_and_ties(x, start, 2 * delay, _TIE, least, most)
        falls, last_tie = near >> 1, near_tie >> 1  # of the last step
        if delay > 1:
            falls, last_tie, _ = falls_and_ties(x, start + delay, delay, _TIE, least, most)
        complete = has_near & has_far & (1 << _BLOCK) - (1 << done - start)
        # The first point lies above at least one of the others, or both.
        above_one, above_two = (near | far) & complete, near & far & complete
        n, last = n + popcount_word(complete), last + popcount_word(falls & complete)
        one, last_one = one + popcount_word(above_one), last_one + popcount_word(falls & above_one)
        two, last_two = two + popcount_word(above_two), last_two + popcount_word(falls & above_two)
        n_tied += popcount_word((near_tie | last_tie | far_tie) & complete)
        done = start + _BLOCK
    tallies[1], tallies[3], tallies[5] = last - last_one, last_one - last_two, last_two
    tallies[0], tallies[2], tallies[4] = (
        n - one - tallies[1],
        one - two - tallies[3],
        two - last_two,
    )
    return done, n_tied


@kernel
def count_dispersions(
    buffer: Floats, bounds: Ints, delay: int, summary: Floats, edges: Floats, m: int
) -> Floats:
    """Return a result in the shape (3, windows). `edges` part the classes, in SDs."""
    result, n_classes, longest = np.empty((3, len(bounds)), np.float64), edges.size + 1, 0
    for window in range(len(bounds)):
        longest = max(longest, bounds[window, 1] - bounds[window, 0])
    scores, lines = np.empty(longest, np.float64), np.empty((2, longest), np.int64)
    classes, patterns = lines[0], lines[1]
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        n, mean, sd = max(0, x.size - (m - 1) * delay), summary[1, window], summary[2, window]
        for i in range(x.size):
            # A point on an edge goes to the upper class, in any unit.
            scores[i] = (x[i] - mean) / (sd if sd else np.inf) + 1e-9
            classes[i] = -1 if np.isnan(scores[i]) else 0
        n_empty, n_above_last = 0, -1
        for edge in edges:
            n_above = 0
            for i in range(x.size):
                is_above = scores[i] >= edge
                classes[i], n_above = classes[i] + is_above, n_above + is_above
            n_empty, n_above_last = n_empty + (n_above == n_above_last), n_above
        result[N_EMPTY, window] = n_empty
        for i in range(n):
            patterns[i] = classes[i]
        for k in range(delay, m * delay, delay):
            later = classes[k:]
            for i in range(n):
                missing = patterns[i] | later[i] < 0
                patterns[i] = -1 if missing else patterns[i] * n_classes + later[i]
        result[ENTROPY, window], result[N_TEMPLATES, window] = _of_patterns(
            patterns[:n], scores[:0], n_classes**m
        )
    return result


@allocating_helper
def _of_patterns(patterns: Ints, weights: Floats, n_possible: int) -> tuple[float, float]:
    """Return the entropy and the number of the patterns other than -1. `weights` may be empty."""
    size = 64
    while size < 2 * patterns.size:
        size *= 2
    # With more possible patterns than that, only those that occur get a place, by their hash.
    hashed = n_possible > size
    if not (hashed or weights.size):  # whole numbers are quicker to add to, time after time
        counts = np.zeros(n_possible + 1, np.int64)
        for i in range(patterns.size):
            counts[unsigned(patterns[i] + 1)] += 1
        return _shannon(counts[1:])
    tallies = np.zeros(size if hashed else n_possible)
    owners, n_templates = np.zeros(size if hashed else 0, np.int64), 0
    for i in range(patterns.size):
        place = patterns[i]
        if place < 0:
            continue
        if hashed:
            place = ((place ^ place >> 29) * 0x2545F4914F6CDD1D >> 24) & (size - 1)
            while owners[place] and owners[place] != patterns[i] + 1:
                place = (place + 1) & (size - 1)
            owners[place] = patterns[i] + 1
        tallies[unsigned(place)] += weights[i] if weights.size else 1.0
        n_templates += 1
    return _shannon(tallies)[0], n_templates


@helper
def _shannon(tallies: Floats | Ints) -> tuple[float, float]:
    total = entropy = 0.0
    for tally in tallies:
        total += tally
    for tally in tallies:
        if tally > 0:
            entropy += tally / total * math.log(total / tally)
    return entropy, total

"""Find the points of a series of beat intervals, or of rates, that cannot be the heart's rhythm."""

import numpy as np
from numpy.typing import NDArray

from ..._typing import Floats, Ints
from ..jit import helper, kernel, unsigned

NO_RULE, ADAPTIVE, PERCENT = range(3)

_SPAN = 11  # the points of a local median
_CONTEXT = 151  # the deviations that say how much the rhythm itself varies
_FACTOR, _QUANTILE = 4.0, 0.75  # a bad beat deviates by so many times that quantile of them
# Shares of that limit: the jump into a bad beat, and the pause after an early one, which is less.
_ABRUPT, _REBOUND = 0.9, 0.35
LEAST_DEVIATION = 0.06  # by default
# The jumps around a long run, as shares. At an end of the window only one can be seen, and it must
# be nearly that of a missed beat.
_RUN_JUMP, _LONE_JUMP = 0.2, 0.75


@kernel
def suspect_points(
    buffer: Floats, bounds: Ints, rule: int, least: float, limits: Floats, markers: Floats
) -> NDArray[np.bool_]:
    """Return a flag for each point, packed. `limits` are the lowest and the highest valid value.

    The rule sees only the valid points present, as if they were consecutive.
    """
    n_points = longest = 0
    for window in range(len(bounds)):
        length = bounds[window, 1] - bounds[window, 0]
        n_points, longest = n_points + length, max(longest, length)
    flags, found = np.empty(n_points, np.bool_), np.empty(longest, np.bool_)
    valid, deviations = np.empty(longest + _SPAN, np.float64), np.empty(longest + _SPAN, np.float64)
    low, high, offset = limits[0], limits[1], 0
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        own = flags[offset : offset + x.size]
        offset += x.size
        for i in range(x.size):
            own[i] = (x[i] < low) | (x[i] > high)
        for marker in markers:
            for i in range(x.size):
                own[i] |= abs(x[i] - marker) <= 1e-7 * abs(marker)  # it may have been a float32
        if rule == NO_RULE:
            continue
        n = 0
        for i in range(x.size):
            valid[i] = x[i]
            n += not (own[i] | np.isnan(x[i]))
        if n < x.size:
            n = 0
            for i in range(x.size):
                valid[unsigned(n)] = x[i]
                n += not (own[i] | np.isnan(x[i]))
        if n < 3:
            continue

        _local_medians(valid, n, deviations)
        if rule == PERCENT:
            for i in range(n):
                found[i] = abs(valid[i] - deviations[i]) > least * deviations[i] * (1 + 1e-9)
        else:
            for i in range(n):
                deviations[i] = _excess(valid[i], deviations[i])
            _adaptive(valid[:n], deviations[:n], least, found[:n])
            _long_runs(valid[:n], deviations[:n], max(least, _RUN_JUMP), found[:n])
        if n == x.size:
            for i in range(n):
                own[i] = found[i]
        else:
            n = 0
            for i in range(x.size):
                if not (own[i] | np.isnan(x[i])):
                    own[i] = found[unsigned(n)]
                    n += 1
    return flags


@helper
def _ordered(a: float, b: float) -> tuple[float, float]:
    return a if a < b else b, a if a > b else b


@helper
def _local_medians(x: Floats, n: int, medians: Floats) -> None:
    """Take the median of the eleven points nearest to each. Both arrays have room for eleven."""
    for i in range(n, _SPAN):
        x[i] = np.inf if i % 2 else 0.0
    half, n_spans = _SPAN // 2, max(n, _SPAN) - _SPAN + 1
    centred = medians[half:]
    for i in range(n_spans):
        # The six lowest so far, in order. With no branch, many spans go through at once.
        first = second = third = fourth = fifth = sixth = np.inf
        for k in range(_SPAN):
            first, rest = _ordered(first, x[unsigned(i + k)])
            second, rest = _ordered(second, rest)
            third, rest = _ordered(third, rest)
            fourth, rest = _ordered(fourth, rest)
            fifth, rest = _ordered(fifth, rest)
            sixth, rest = _ordered(sixth, rest)
        centred[i] = sixth
    for i in range(half):
        medians[i], centred[n_spans + i] = centred[0], centred[n_spans - 1]


@helper
def _excess(value: float, other: float) -> float:
    """Return the difference over the smaller, so that rates and intervals give the same size."""
    return (value - other) / _ordered(value, other)[0]


@helper
def _stands_out(size: float, least: float, deviations: Floats, place: int) -> bool:
    """Tell whether this exceeds both `least` and a multiple of the deviations around the place."""
    if not size > least * (1 + 1e-9):  # a tie must fall the same way in any unit
        return False
    width = min(_CONTEXT, deviations.size)
    start = min(max(place - width // 2, 0), deviations.size - width)
    smaller, limit = 0, size / (_FACTOR * (1 + 1e-9))
    for i in range(width):
        smaller += abs(deviations[unsigned(start + i)]) < limit
    return smaller >= _QUANTILE * width


@helper
def _adaptive(x: Floats, deviations: Floats, least: float, found: NDArray[np.bool_]) -> None:
    for i in range(x.size):
        found[i] = abs(deviations[i]) > least
    start = 0
    while start < x.size:
        stop = start + 1
        if found[unsigned(start)]:
            found[start], sign, stop = False, np.sign(deviations[start]), start
            while stop < x.size and _stands_out(sign * deviations[stop], least, deviations, stop):
                found[stop] = False
                stop += 1
            # A deceleration builds up or fades. A bad beat begins and ends with a jump.
            first, last = start, stop - 1
            while 0 < first <= last and not _stands_out(
                sign * _excess(x[first], x[first - 1]) / _ABRUPT, least, deviations, first
            ):
                first += 1
            while first <= last < x.size - 1 and not _stands_out(
                sign * _excess(x[last], x[last + 1]) / _ABRUPT, least, deviations, last
            ):
                last -= 1
            for i in range(first, last + 1):
                found[i] = True
            # An early beat takes along the pause after it, however slight.
            is_pause = first > 0 and found[first - 1] and sign * deviations[first - 1] < 0
            if first <= last < x.size - 1 and not is_pause:
                rebound = -sign * deviations[last + 1]
                if _stands_out(rebound / _REBOUND, least, deviations, last):
                    found[last + 1] = True
                    stop += stop == last + 1 and not _stands_out(rebound, least, deviations, stop)
        start = max(stop, start + 1)


@helper
def _median(x: Floats) -> float:
    """Return the median of positive points to about seven digits, by bisection."""
    low = high = x[0]
    for i in range(x.size):
        low, high = min(low, x[i]), max(high, x[i])
    while high > low * (1 + 1e-7):
        middle, n_below = np.sqrt(low) * np.sqrt(high), 0
        if not low < middle < high:
            break
        for i in range(x.size):
            n_below += x[i] < middle
        low, high = (low, middle) if 2 * n_below > x.size else (middle, high)
    return low


@helper
def _long_runs(x: Floats, deviations: Floats, least: float, found: NDArray[np.bool_]) -> None:
    """Flag the runs between two jumps that are so long that the local median follows them."""
    shortest, longest = _SPAN // 2 + 1, x.size // 4
    before, usual = -1, 0.0
    for start in range(x.size):
        if found[start]:
            continue
        level, before = x[unsigned(before if before >= 0 else start)], start
        low, high = _ordered(level, x[start])
        if high <= low * (1 + least):
            continue
        jump = _excess(x[start], level)
        if not _stands_out(abs(jump), least, deviations, start):
            continue
        is_first_jump = usual == 0
        if is_first_jump:
            usual = _median(x)
        is_lone, sign, first = abs(jump) > _LONE_JUMP * (1 + 1e-9), np.sign(jump), start
        is_return = abs(_excess(x[start], usual)) < abs(_excess(level, usual))
        if is_return:  # to the usual level, so the run can only be the start of the window
            if not (is_lone and is_first_jump):
                continue
            first, level, sign = 0, x[start], -sign
        # Every point of a run lies beyond the level next to it.
        stop = last = first
        total = count = 0.0
        while stop < x.size and stop - first <= longest:
            if not found[stop]:
                if not sign * _excess(x[stop], level) > least / 2 * (1 + 1e-9):
                    break
                last, total, count = stop, total + _excess(x[stop], usual), count + 1
            stop += 1
        if is_return:
            is_run = stop == start
        elif stop < x.size:
            is_run = _stands_out(sign * _excess(x[last], x[stop]), least, deviations, last)
        else:
            is_run = is_lone
        if not (is_run and (shortest <= stop - first or is_return) and stop - first <= longest):
            continue
        # The run itself must be odd, and more so than that level.
        offset = sign * total / count
        if offset > abs(_excess(level, usual)) and _stands_out(offset, least, deviations, first):
            for i in range(first, stop):
                found[i] = True
            before = stop if stop < x.size else start

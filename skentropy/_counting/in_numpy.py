"""The counting method in plain NumPy, for jobs that are too small to wait for the compiler.

1. Sort the columns, so that those within the tolerance of a row's point are a range of ranks.
2. Take 64 consecutive columns as the bits of a word. Entry k of a table has the bits of those with
   a rank below k, so the ones that match a row's point are the difference of two entries.
3. Two templates match if their points do: AND the words of successive rows, each shifted one more.

Each step takes and gives the arrays of its kernel, so it can be compiled without the others.
"""

from typing import Any

import numpy as np

from .._batches.windows import Windows, bounds_of
from .._kernels.matching.packed import pack, unpack
from .._kernels.simd.vectors import SEARCH_STEP
from .._typing import Floats, Ints, Ranks

_PLACES = np.arange(64)


def sort_windows(
    buffer: Floats, bounds: Ints, values: Floats, order: Ranks, ranks: Ranks, n_present: Ints
) -> None:
    """Do what the kernel of this name does."""
    windows = Windows(buffer, bounds)
    values[:] = np.nan
    for window, (start, stop) in enumerate(bounds_of(windows.lengths).tolist()):
        x, padding = windows.points(window), SEARCH_STEP * window
        order[start:stop] = ascending = x.argsort(kind="stable")
        values[start + padding : stop + padding] = x[ascending]
    positions = windows.positions()
    ranks[np.arange(order.size) - positions + order] = positions
    n_present[:] = windows.totals_in_buffer(~np.isnan(buffer))


@np.errstate(all="ignore")
def match_ranges(
    values: Floats,
    ranks: Ranks,
    bounds: Ints,
    targets: Floats,
    target_bounds: Ints,
    tolerances: Floats,
    same: bool,
    ranges: Ints,
) -> None:
    """Do what the kernel of this name does."""
    own, theirs = (bounds_of(np.diff(each)[:, 0] + SEARCH_STEP) for each in (bounds, target_bounds))
    padded = Windows(values, own)
    first, last = padded.each_point(theirs[:, 0]), padded.each_point(theirs[:, 1] - 1)
    tolerance, stretches = padded.each_point(tolerances), np.hstack([own, theirs]).tolist()
    is_empty = np.isnan(values + tolerance)
    side: Any
    ends = []
    for side, is_before, limit in (
        ("left", np.less, -tolerance),
        ("right", np.less_equal, tolerance),
    ):
        keys, end = values + limit, np.empty(values.size, np.int64)
        for start, stop, left, right in stretches:
            end[start:stop] = targets[left:right].searchsorted(keys[start:stop], side)
        end = np.minimum(first + end, last)
        # The kernel rounds the difference and not the sum, so a few ends must be sought again.
        follows = is_before(targets[end - 1] - values, limit) | (end == first)
        wrong = np.flatnonzero((is_before(targets[end] - values, limit) | ~follows) & ~is_empty)
        if wrong.size:
            found = first[wrong]
            for power in reversed(range(targets.size.bit_length())):
                tried = np.minimum(found + (2**power - 1), last[wrong])
                found += (tried + 1 - found) * is_before(
                    targets[tried] - values[wrong], limit[wrong]
                )
            end[wrong] = found
        ends.append(end - first)
    by_rank = np.where(is_empty, 0, pack(*ends))
    ranges[:] = by_rank[np.repeat(own[:, 0], np.diff(bounds)[:, 0]) + ranks]


def count_matches(
    rows: Windows, columns: Windows, ranks: Ranks, layers: Ranks, m: int, need_next: bool
) -> Ints:
    """Return the packed matches of the template at each row's point, as `template_counter` does.

    `ranks` are those of the columns. The result has a row for each layer of the rows' ranges.
    """
    rows, columns = rows.packed(), columns.packed()
    starts, stops = columns.bounds.T
    first = rows.each_point(starts)
    # Past the last row come m empty ranges.
    ends = np.zeros((len(layers), 2, first.size + m), np.intp)
    ends[..., : first.size] = layers.reshape(len(layers), -1, 2).swapaxes(1, 2) + first
    entries = np.where(np.isnan(columns.buffer), 0, columns.each_point(starts + 1) + ranks)

    n = first.size
    shorter, longer = np.zeros((2, len(layers), n), np.uint32)
    for left in range(0, columns.sizes()[1], 64 - m):  # words overlap by a template's m points
        taken = starts[:, None] + left + _PLACES
        in_word = np.where(taken < stops[:, None], entries.take(taken, mode="clip"), 0)
        table = np.zeros(ranks.size + 1, np.uint64)
        table[in_word] = np.uint64(1) << _PLACES.astype(np.uint64)
        table.cumsum(out=table)
        owned: Any = np.uint64(2 ** (64 - m) - 1)
        if need_next:
            owned = rows.each_point((table[stops] - table[starts]) >> np.uint64(m))
        for layer, (low, high) in enumerate(ends):
            words = table.take(high, mode="clip")
            words -= table.take(low, mode="clip")
            matching = words[:n] & owned
            for k in range(1, m + 1):
                if k == m:
                    shorter[layer] += np.bitwise_count(matching)
                words >>= np.uint64(1)
                matching &= words[k : n + k]
            longer[layer] += np.bitwise_count(matching)

    # Row k + i belongs to the template of row k only while it is in the same window.
    n_left = rows.each_point(rows.lengths) - rows.positions()
    has_next = (n_left > m) & ~np.isnan(np.append(rows.buffer, np.zeros(m))[m:])
    takes_part = has_next if need_next else n_left >= m
    return pack(shorter.astype(np.int64) * takes_part, longer.astype(np.int64) * has_next)


def count_pairs(
    rows: Windows, columns: Windows | None, ranks: Ranks, layers: Ranks, m: int
) -> Ints:
    """Return B and A as (windows, layers, 2), within the rows or between them and the columns."""
    found = count_matches(rows, rows if columns is None else columns, ranks, layers, m, True)
    totals = rows.packed().totals_in_buffer
    counts = np.array([[totals(each) for each in unpack(matches)] for matches in found])
    if columns is None:  # each pair was met twice, and each template that took part met itself
        counts = (counts - np.array([[totals(matches > 0)] for matches in found])) // 2
    return counts.transpose(2, 0, 1)

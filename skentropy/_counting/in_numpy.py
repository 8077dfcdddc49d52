"""The counting method in plain NumPy, for jobs that are too small to wait for the compiler.

1. Sort the columns, so that those within the tolerance of a row's point are a range of ranks.
2. Take 64 consecutive columns as the bits of a word. Entry k of a table has the bits of those with
   a rank below k, so the ones that match a row's point are the difference of two entries.
3. Two templates match if their points do: AND the words of successive rows, each shifted one more.
"""

import numpy as np

from .._batches.windows import Windows
from .._kernels.matching.packed import pack, unpack
from .._typing import Floats, Ints


def count_matches(
    rows: Windows, columns: Windows, tolerances: Floats, m: int, need_next: bool
) -> Ints:
    """Return the packed matches of the template at each row's point, as `template_counter` does.

    The tolerances have the shape (layers, windows), and the result has a row for each layer.
    """
    rows, columns = rows.packed(), columns.packed()
    order = np.lexsort([columns.buffer, columns.each_point(np.arange(len(columns)))])
    ordered = columns.buffer[order]
    layers = [_ranges(rows, ordered, columns.bounds, each) for each in tolerances]
    first, stop = rows.each_point(columns.bounds[:, 0]), rows.each_point(columns.bounds[:, 1])
    positions, is_present = columns.positions()[order], ~np.isnan(ordered)
    # Row k + i belongs to the template of row k only while it is in the same window.
    n, n_left = rows.buffer.size, rows.each_point(rows.lengths) - rows.positions()
    has_next = (n_left > m) & ~np.isnan(np.append(rows.buffer, np.zeros(m))[m:])

    shorter, longer = np.zeros((2, len(layers), n), np.int64)
    table = np.zeros(order.size + 1, np.uint64)
    for left in range(0, columns.sizes()[1], 64 - m):  # words overlap by a template's m points
        inside = is_present & (positions >= left) & (positions < left + 64)
        np.cumsum(inside.astype(np.uint64) << (positions - left).astype(np.uint64), out=table[1:])
        starts = np.uint64(2 ** (64 - m) - 1)
        if need_next:
            starts = starts & (table[stop] - table[first]) >> np.uint64(m)
        for layer, (low, high) in enumerate(layers):
            words = np.append(table[high] - table[low], np.zeros(m, np.uint64))
            matching = words[:n] & starts
            for k in range(1, m):
                matching &= words[k : n + k] >> np.uint64(k)
            shorter[layer] += np.bitwise_count(matching)
            longer[layer] += np.bitwise_count(matching & words[m:] >> np.uint64(m))
    return pack(shorter * (has_next if need_next else n_left >= m), longer * has_next)


def _ranges(rows: Windows, ordered: Floats, bounds: Ints, tolerances: Floats) -> tuple[Ints, Ints]:
    """Bisect for the ranks that each point matches, by the same rounded difference as a kernel."""
    first, last = rows.each_point(bounds[:, 0]), rows.each_point(bounds[:, 1]) - 1
    ends, tolerance = [], rows.each_point(tolerances)
    padded = np.append(ordered, np.nan)
    for is_before, limit in ((np.less, -tolerance), (np.less_equal, tolerance)):
        end = first.copy()
        for power in reversed(range(int(np.diff(bounds).max(initial=0)).bit_length())):
            tried = np.minimum(end + (2**power - 1), last)
            end += (tried + 1 - end) * is_before(padded[tried] - rows.buffer, limit)
        ends.append(end)
    return ends[0], ends[1]


def count_pairs(rows: Windows, columns: Windows | None, tolerances: Floats, m: int) -> Ints:
    """Return B and A as (windows, layers, 2), within the rows or between them and the columns."""
    layers = count_matches(rows, rows if columns is None else columns, tolerances, m, True)
    totals = rows.packed().totals_in_buffer
    counts = np.array([[totals(each) for each in unpack(matches)] for matches in layers])
    if columns is None:  # each pair was met twice, and each template that took part met itself
        counts = (counts - np.array([[totals(matches > 0)] for matches in layers])) // 2
    return counts.transpose(2, 0, 1)

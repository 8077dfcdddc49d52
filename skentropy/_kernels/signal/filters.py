"""Block means, moving averages and straight lines of windows with gaps. Results are packed."""

import numpy as np

from ..._typing import Floats, Ints
from ..jit import helper, kernel, signed, unsigned

# The high bits of a NaN that mark it as part of a gap. `_batches/gaps.py` explains the low ones.
GAP_TAG, GAP_MASK = 0x7FFA_5E00 << 32, 0x7FFF_FFFF << 32


@kernel
def block_means(
    buffer: Floats, bounds: Ints, scale: int, offset: int, least: int, blocks: Ints
) -> Floats:
    """Return the means of consecutive blocks, laid out by `blocks`. Each needs `least` points."""
    means = np.empty(blocks[-1, 1], np.float64)
    for window in range(len(bounds)):
        point = bounds[window, 0] + offset
        for block in range(blocks[window, 0], blocks[window, 1]):
            total = 0.0
            for step in range(scale):
                total += buffer[unsigned(point + step)]
            gapped = np.isnan(total)
            mean = _gapped_mean(buffer[point : point + scale], least) if gapped else total / scale
            means[unsigned(block)] = mean
            point += scale
    return means


@helper
def _gapped_mean(block: Floats, least: int) -> float:
    """Return the mean of the points present, or NaN, or the longest gap in the block."""
    total, n, hole = 0.0, 0, 0
    for i in range(block.size):
        bits = signed(np.float64(block[i]).view(np.int64))
        if bits & GAP_MASK == GAP_TAG:
            hole = max(hole, bits & 0x7FFF_FFFF_FFFF_FFFF)
        elif not np.isnan(block[i]):
            total, n = total + block[i], n + 1
    if hole:
        return np.int64(hole).view(np.float64)
    return total / n if n >= least else np.nan


@kernel
def nearest_to_zero(buffer: Floats, bounds: Ints) -> Floats:
    """Return each window's point of least magnitude. Taking it off the others loses no digit."""
    origins = np.empty(len(bounds), np.float64)
    for window in range(len(bounds)):
        origins[window] = np.inf
        for value in buffer[bounds[window, 0] : bounds[window, 1]]:
            if abs(value) < abs(origins[window]):
                origins[window] = value
    return origins


@kernel
def moving_averages(buffer: Floats, bounds: Ints, reach: int) -> Floats:
    """Return the mean of the points present within `reach` of each point of packed windows.

    A running sum would never forget a huge value. So each sum joins the end of one block of that
    width to the start of the next, and nothing is subtracted.
    """
    means = np.empty(buffer.size, np.float64)
    for window in range(len(bounds)):
        start, stop = bounds[window, 0], bounds[window, 1]
        half, n = min(reach, stop - start), 0
        for i in range(start, start + half):
            n += not np.isnan(buffer[i])
        for block in range(start, stop, 2 * half + 1):
            end, total = min(block + 2 * half + 1, stop), 0.0
            for i in range(block + half, block - half - 1, -1):
                total += buffer[i] if start <= i < stop and not np.isnan(buffer[i]) else 0.0
                if i + half < end:
                    means[i + half] = total
            total = 0.0
            for centre in range(block, end):
                if centre + half < stop and not np.isnan(buffer[centre + half]):
                    total, n = total + (centre > block) * buffer[centre + half], n + 1
                n -= centre - half > start and not np.isnan(buffer[centre - half - 1])
                means[centre] = (means[centre] + total) / n
    return means


@kernel
def straight_lines(buffer: Floats, bounds: Ints) -> Floats:
    """Return the least-squares line through the points present of packed windows of mean 0."""
    lines = np.empty(buffer.size, np.float64)
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        n = middle = products = squares = np.float64(0)  # which Python too can divide by
        for i in range(x.size):
            if not np.isnan(x[i]):
                n, middle = n + 1, middle + i
        middle /= n
        for i in range(x.size):
            if not np.isnan(x[i]):
                products, squares = (
                    products + (i - middle) * x[i],
                    squares + (i - middle) * (i - middle),
                )
        slope = products / squares if squares else 0.0
        for i in range(x.size):
            lines[bounds[window, 0] + i] = slope * (i - middle)
    return lines

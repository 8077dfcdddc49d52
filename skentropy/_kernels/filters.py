"""Block means, moving averages and straight lines of windows with gaps. Results are packed."""

import numpy as np

from .jit import Floats, Ints, kernel, unsigned


@kernel
def block_means(buffer: Floats, bounds: Ints, scale: int, offset: int, blocks: Ints) -> Floats:
    """Return the means of consecutive blocks, laid out by `blocks`. A gap spoils its block."""
    means = np.empty(blocks[-1, 1], np.float64)
    for window in range(len(bounds)):
        point = bounds[window, 0] + offset
        for block in range(blocks[window, 0], blocks[window, 1]):
            total = 0.0
            for step in range(scale):
                total += buffer[unsigned(point + step)]
            means[unsigned(block)] = total / scale
            point += scale
    return means


@kernel
def moving_averages(buffer: Floats, bounds: Ints, reach: int) -> Floats:
    """Return the mean of the points present within `reach` of each point of packed windows."""
    means = np.empty(buffer.size, np.float64)
    for window in range(len(bounds)):
        start, stop = bounds[window, 0], bounds[window, 1]
        half = min(reach, stop - start)
        total, n = 0.0, 0
        for centre in range(start - half, stop):
            if centre + half < stop and not np.isnan(buffer[centre + half]):
                total, n = total + buffer[centre + half], n + 1
            if centre - half > start and not np.isnan(buffer[centre - half - 1]):
                total, n = total - buffer[centre - half - 1], n - 1
            if centre >= start:
                means[centre] = total / n
    return means


@kernel
def straight_lines(buffer: Floats, bounds: Ints) -> Floats:
    """Return the least-squares line through the points present of packed windows of mean 0."""
    lines = np.empty(buffer.size, np.float64)
    for window in range(len(bounds)):
        x = buffer[bounds[window, 0] : bounds[window, 1]]
        n = middle = products = squares = 0.0
        for i in range(x.size):
            if not np.isnan(x[i]):
                n, middle = n + 1, middle + i
        middle /= n
        for i in range(x.size):
            if not np.isnan(x[i]):
                products, squares = products + (i - middle) * x[i], squares + (i - middle) ** 2
        slope = products / squares if squares else 0.0
        for i in range(x.size):
            lines[bounds[window, 0] + i] = slope * (i - middle)
    return lines

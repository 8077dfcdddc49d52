"""Count within the m + 1 sets of templates that share no point."""

from collections.abc import Iterator

import numpy as np

from .._batches.layouts import by_phase
from .._batches.windows import Windows
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options
from .._typing import Floats
from .matcher import Matcher
from .sampen import count_grid, template_pairs


def _sets(windows: Windows, m: int, delay: int) -> Iterator[Windows]:
    return (by_phase(windows, delay, m + 1, skip) for skip in range(m + 1))


def disjoint_entropy(
    chunk: Diagnostics, windows: Windows, options: Options, unit: Floats
) -> Floats:
    """Return -ln of the mean A/B over the sets with B > 0, in the shape (windows, m, r)."""
    ratios, n_sets = np.zeros((2, len(unit), len(options.m), len(options.r)))
    for index, m in enumerate(options.m):
        for each in _sets(windows, m, options.delay):
            counts = count_grid(Matcher(chunk.job, each), Options((m,), options.r), unit)
            b, a = counts[:, 0, :, 0], counts[:, 0, :, 1]
            ratios[:, index] += a / np.maximum(b, 1)
            n_sets[:, index] += b > 0
    return np.log(n_sets / ratios)


def disjoint_pairs(windows: Windows, options: Options) -> Floats:
    """Count the pairs of templates that could match, in the shape (windows, m, 1)."""
    each_m = [
        np.sum([template_pairs(each, (m,)) for each in _sets(windows, m, options.delay)], axis=0)
        for m in options.m
    ]
    return np.concatenate(each_m, axis=1)

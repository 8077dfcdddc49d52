"""Measures that turn each template into a word, and take the Shannon entropy of the words."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from .._batches.layouts import joined
from .._batches.windows import Windows
from .._counting.sampen import template_pairs
from .._input.checks import flag
from .._kernels.entropy.patterns import ENTROPY, N_TEMPLATES
from .._typing import Floats
from .diagnostics import Diagnostics
from .options import Options
from .scalable import Basis, EntropyAt, ScalableMeasure, Versions


class PatternMeasure(ScalableMeasure):
    """It has no tolerance. A subclass supplies `n_possible` and `count_patterns`."""

    def __init__(self, options: Options, normalize: Any) -> None:
        super().__init__(options)
        self.normalize = flag("normalize", normalize)

    @abstractmethod
    def n_possible(self, m: int) -> int:
        """Count the different words."""

    @abstractmethod
    def count_patterns(self, chunk: Diagnostics, basis: Basis, windows: Windows, m: int) -> Floats:
        """Return each window's entropy and its number of templates."""

    def labels(self) -> list[str]:
        """Name each m."""
        return [f"m{m}" for m in self.options.m]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return 0.1 * len(self.options.m)

    def possible(self, channels: list[Windows]) -> Floats:
        """Count the pairs of templates, in the shape (windows, m, 1)."""
        return template_pairs(self.phased(channels[0]), tuple(m - 1 for m in self.options.m))

    def counter(self, chunk: Diagnostics, basis: Basis, versions: Versions) -> EntropyAt:
        """Prepare to count the words."""
        windows = joined([self.phased(each) for (each,) in versions])

        def entropy_at(options: Options, unit: Floats) -> Floats:
            entropy = np.empty((len(unit), len(options.m), 1))
            for index, m in enumerate(options.m):
                result = self.count_patterns(chunk, basis, windows, m)
                entropy[:, index, 0] = np.where(result[N_TEMPLATES] > 1, result[ENTROPY], np.nan)
                entropy[:, index] /= math.log(self.n_possible(m)) if self.normalize else 1
            return entropy

        return entropy_at

"""Measures that turn each template into a pattern, and take the Shannon entropy of those."""

import math
from abc import abstractmethod
from typing import Any

import numpy as np

from .._batches.layouts import joined
from .._batches.windows import Windows
from .._input.checks import flag
from .._kernels.entropy.patterns import ENTROPY, N_TEMPLATES
from .._kernels.signal.quality import FEW_TEMPLATES
from .._typing import Floats
from .diagnostics import Diagnostics
from .options import Options
from .scalable import Basis, ScalableMeasure, Versions


class PatternMeasure(ScalableMeasure):
    """It has no tolerance. A subclass supplies `n_patterns` and `count_patterns`."""

    def __init__(self, options: Options, normalize: Any) -> None:
        super().__init__(options)
        self.normalize = flag("normalize", normalize)

    @abstractmethod
    def n_patterns(self, m: int) -> int:
        """Count the different patterns of m points."""

    @abstractmethod
    def count_patterns(
        self, diagnostics: Diagnostics, basis: Basis, windows: Windows, m: int, delay: int
    ) -> Floats:
        """Return a row of the windows' entropies, and one of their numbers of templates."""

    def labels(self) -> list[str]:
        """Name each m."""
        return [f"m{m}" for m in self.options.m]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return 0.1 * len(self.options.m)

    def possible_pairs(self, channels: list[Windows], m_values: tuple[int, ...]) -> Floats:
        """Count the pairs of templates, which need no next point."""
        return super().possible_pairs(channels, tuple(m - 1 for m in m_values))

    def entropy(self, diagnostics: Diagnostics, basis: Basis, versions: Versions) -> Floats:
        """Return the values in the shape (windows, m, 1)."""
        # Any delay longer than the windows leaves no template, so one stands for all.
        delay = min(self.options.delay, versions[0][0].sizes()[1] + 1)
        windows = joined([each for (each,) in versions], gap=delay)
        entropy = np.empty((len(windows), len(basis.m), 1))
        for index, m in enumerate(basis.m):
            result = self.count_patterns(diagnostics, basis, windows, m, delay)
            n, possible = result[N_TEMPLATES], np.full(len(windows), float(self.n_patterns(m)))
            is_few = (n > 1) & (n < possible) & (basis.prepared[0].sd > 0)
            diagnostics.flag(FEW_TEMPLATES, is_few, n, possible)
            entropy[:, index, 0] = np.where(n > 1, result[ENTROPY], np.nan)
            entropy[:, index] /= math.log(self.n_patterns(m)) if self.normalize else 1
        return entropy

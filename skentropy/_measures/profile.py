"""A fixed set of entropies of a window, across scales and tolerances."""

from dataclasses import replace
from itertools import pairwise

import numpy as np

from .._batches.layouts import coarse_grained, differences, with_plain_short_gaps, with_wide_breaks
from .._batches.windows import Windows
from .._engine.diagnostics import Diagnostics
from .._engine.measure import Measure
from .._engine.options import Options, r_label
from .._engine.scalable import Basis, ScalableMeasure
from .._engine.undefined import UndefinedReason
from .._preparing.prepared import PreparedWindows
from .._typing import Floats
from .dispersion import DispersionEntropy
from .permutation import PermutationEntropy
from .sample import SampleEntropy

SCALES = (1, 2, 4, 8, 16, 32)
FEWEST_BLOCKS = 16  # an entropy of fewer is mostly noise
# In a typical window's SD. They reach from nearly equal points to all but the outliers.
SHARED_R = (0.06, 0.2, 0.6, 2.0)
SHARED_R_OF_CHANGES = (0.03, 0.1, 0.3, 1.0, 3.0)
_OWN_R, _CLASSES, _MIN_BLOCK_PRESENT = 0.2, 4, 0.5
_PERMEN = -2  # among the columns of a scale


def _changes_of(x: PreparedWindows) -> PreparedWindows:
    return PreparedWindows(x.job, differences(x.windows), channel=x.channel, first=x.first)


class Spreads(Measure):
    """What a profile learns from: a window's length, its SD, and the SD of its changes."""

    title, flags, needs_positions = "The spread", 0, True

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return ["length", "sd", "changes_sd"]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return 0.2

    def compute(self, diagnostics: Diagnostics, x: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, 3)."""
        return np.column_stack([x.windows.lengths, x.sd, _changes_of(x).sd])


class Profile(Measure):
    """Sample, permutation and dispersion entropy, of a window's changes and at each scale.

    The shared tolerances have a row for each channel, in the unit of the data.
    """

    # Spikes, ties and repeats are part of what it describes, so it has no quality flags.
    title, flags, needs_positions = "The entropy profile", 0, True

    def __init__(
        self, options: Options, scales: list[int], tolerances: Floats, of_changes: Floats
    ) -> None:
        super().__init__(options)
        self.scales, self.tolerances, self.of_changes = scales, tolerances, of_changes
        self.sampen = SampleEntropy(replace(options, m=(1,), undefined="bound"))
        self.permen = {delay: PermutationEntropy(Options(m=(3,), delay=delay)) for delay in scales}
        self.dispen = DispersionEntropy(Options(m=(2,)), _CLASSES)

    def columns(self) -> list[str]:
        """Name the values of a window."""

        def names(shared: tuple[float, ...]) -> list[str]:
            tolerances = [*(f"shared{r_label(r)}" for r in shared), f"r{_OWN_R}"]
            return [*(f"sampen_m1_{r}" for r in tolerances), "permen_m3", f"dispen_m2_c{_CLASSES}"]

        return [
            *(f"{name}_changes" for name in names(SHARED_R_OF_CHANGES)),
            *(f"{name}_s{scale}" for scale in self.scales for name in names(SHARED_R)),
            *(f"permen_m3_delay{delay}" for delay in self.scales[1:]),
        ]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return 5 if self.options.resolution is None else 8

    def compute(self, diagnostics: Diagnostics, x: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, columns)."""
        changes, points = _changes_of(x), x.windows
        if x.has_missing:  # or one absent beat would void a whole block, or a long template
            points = with_plain_short_gaps(points)
        by_scale = [
            self._entropies(x, self.tolerances, coarse_grained(points, s, 0, _MIN_BLOCK_PRESENT), s)
            for s in self.scales
        ]
        by_delay = [by_scale[0][:, [_PERMEN]]]
        for delay in self.scales[1:]:
            widened = with_wide_breaks(points, delay) if x.has_missing else points
            by_delay.append(_values(self.permen[delay], _basis(x), widened))
        of_changes = self._entropies(changes, self.of_changes, changes.windows, 1)
        table = np.hstack([of_changes, *_carried_on(by_scale), *_carried_on(by_delay)[1:]])
        is_too_short = np.isnan(table).any(axis=1)
        diagnostics.mark_undefined(UndefinedReason.TOO_SHORT_FOR_PROFILE, is_too_short)
        table[is_too_short] = np.nan
        return table

    def _entropies(self, x: PreparedWindows, shared: Floats, means: Windows, scale: int) -> Floats:
        """Return the columns of one scale. All its tolerances are counted after one sort."""
        steps = x.resolutions(self.options.resolution, "sd")
        tolerances = np.vstack([np.outer(shared[x.channel], np.ones(len(means))), _OWN_R * x.sd])
        basis = _basis(x)._replace(
            tolerances=tolerances, steps=None if steps is None else steps / scale, scale=scale
        )
        measures = self.sampen, self.permen[1], self.dispen
        return np.hstack([_values(measure, basis, means) for measure in measures])


def _basis(x: PreparedWindows) -> Basis:
    return Basis((x,), [x.windows], (), np.zeros((1, len(x.windows))))


def _values(measure: ScalableMeasure, basis: Basis, windows: Windows) -> Floats:
    """Return a measure's columns. They are NaN where a window has too few templates."""
    basis, unheard = basis._replace(m=measure.options.m), Diagnostics(len(windows))
    values = measure.entropy(unheard, basis, [[windows]])
    if measure.has_bound:
        values = measure.resolved(unheard, basis._replace(scale=1), [[windows]], values)
    return values[:, 0]


def _carried_on(by_scale: list[Floats]) -> list[Floats]:
    """Where a window is too short for a scale, repeat its value at the scale before."""
    for finer, coarser in pairwise(by_scale):
        np.copyto(coarser, finer, where=np.isnan(coarser))
    return by_scale

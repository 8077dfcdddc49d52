"""Measures that can be taken of the series, or of the means of its blocks."""

from abc import abstractmethod
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

import numpy as np

from .._batches.layouts import by_phase
from .._batches.windows import Windows
from .._counting.sampen import resolve_undefined, template_pairs
from .._preparing.prepared import PreparedWindows
from .._typing import Floats, Ints
from .diagnostics import Diagnostics
from .measure import Measure
from .options import Options
from .quantization import between_steps
from .undefined import UndefinedReason

# Takes a grid of m and r, and each window's unit. Gives values in the shape (windows, m, r).
EntropyAt: TypeAlias = Callable[[Options, Floats], Floats]
# Versions of the same windows whose counts are pooled, each with a `Windows` for each channel.
Versions: TypeAlias = list[list[Windows]]


class Basis(NamedTuple):
    """The channels as they are compared, and what every scale takes from the original series."""

    series: tuple[PreparedWindows, ...]
    windows: list[Windows]
    unit: Floats
    steps: Floats | None = None
    no_unit: UndefinedReason | Ints = UndefinedReason.ZERO_MAD
    scale: int = 1


class ScalableMeasure(Measure):
    """A subclass supplies `name` and `counter`, and gets multiscale entropy with them."""

    name: str
    n_channels: int | None = 1  # taken together; None for all

    @abstractmethod
    def counter(self, chunk: Diagnostics, basis: Basis, versions: Versions) -> EntropyAt:
        """Prepare to count. An undefined value is anything that is not finite."""

    def basis(self, *series: PreparedWindows) -> Basis:
        """Return the channels as they are compared."""
        (x,), options = series, self.options
        steps = x.steps(options.resolution, options.r_unit)
        return Basis(series, [x.windows], x.unit(options.r_unit), steps)

    def possible(self, channels: list[Windows]) -> Floats:
        """Count the pairs of templates that could match, in the shape (windows, m, 1)."""
        return template_pairs(self.phased(channels[0]), self.options.m)

    def labels(self) -> list[str]:
        """Name each combination of the options."""
        return self.options.labels()

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [f"{self.name}_{label}" for label in self.labels()]

    def phased(self, windows: Windows) -> Windows:
        """Return the windows with the points of a template as neighbours."""
        return by_phase(windows, self.options.delay)

    def compute(self, chunk: Diagnostics, *series: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, m, r)."""
        basis = self.basis(*series)
        return self.entropy(chunk, basis, [basis.windows])

    def entropy(self, chunk: Diagnostics, basis: Basis, versions: Versions) -> Floats:
        """Count, correct for steps, and settle what is undefined."""
        entropy_at = self.counter(chunk, basis, versions)
        values = between_steps(entropy_at, chunk, self.options, basis.unit, basis.steps)
        return self.settled(chunk, basis, versions, values)

    def settled(
        self, chunk: Diagnostics, basis: Basis, versions: Versions, values: Floats
    ) -> Floats:
        """Replace each value that is not finite by its bound, or by NaN with a cause."""
        if np.isfinite(values).all():
            return values
        why: UndefinedReason | Ints = UndefinedReason.TOO_SHORT
        if basis.scale > 1:
            unscaled = self.possible(basis.windows).all(axis=(1, 2))
            why = np.where(unscaled, UndefinedReason.SCALE_TOO_COARSE, why)
        pairs = np.sum([self.possible(channels) for channels in versions], axis=0)
        return resolve_undefined(
            chunk,
            values,
            lambda: pairs,
            basis.unit,
            self.options,
            no_pairs=why,
            no_unit=basis.no_unit,
        )

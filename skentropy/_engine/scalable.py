"""Measures that can be taken of the series, or of the means of its blocks."""

from abc import abstractmethod
from typing import NamedTuple, TypeAlias

import numpy as np

from .._batches.job import Job
from .._batches.layouts import by_phase
from .._batches.windows import Windows
from .._counting.sampen import template_pairs
from .._preparing.prepared import PreparedWindows
from .._typing import Floats
from .diagnostics import Diagnostics
from .measure import Measure
from .options import Options
from .undefined import Reasons, UndefinedReason

# Versions of the same windows whose counts are pooled, as the offsets of the blocks at one scale
# are. Each has a `Windows` for each channel. Outside multiscale entropy, there is one.
Versions: TypeAlias = list[list[Windows]]


class Basis(NamedTuple):
    """What is compared, and how closely. Every scale takes this from the original series."""

    prepared: tuple[PreparedWindows, ...]
    channels: list[Windows]  # as they are compared
    m: tuple[int, ...]
    tolerances: Floats  # in the shape (r, windows); NaN, for the reason `no_unit`, if there is none
    steps: Floats | None = None  # each window's resolution, if that is corrected for
    no_unit: UndefinedReason | Reasons = UndefinedReason.ZERO_MAD
    scale: int = 1

    @property
    def job(self) -> Job:
        """What runs the kernels."""
        return self.prepared[0].job


def basis_of(x: PreparedWindows, options: Options) -> Basis:
    """Return the basis for one channel, which is compared with itself."""
    steps = x.resolutions(options.resolution, options.r_unit)
    unit = x.unit(options.r_unit, steps)
    if steps is not None and options.rounding == "times" and options.r_unit in ("sd", "mad"):
        # The noise is a part of the variance, though never taken to be more than three quarters.
        unit = unit * np.sqrt(np.fmax(1 - (steps / unit) ** 2 / 6, 0.25))
    return Basis((x,), [x.windows], options.m, np.outer(options.r, unit), steps)


class ScalableMeasure(Measure):
    """A subclass supplies `name` and `entropy`, and gets multiscale entropy with them."""

    name: str
    n_channels: int | None = 1  # taken together; None for all
    own_parameters: tuple[str, ...] = ()  # the keywords that `measure_params` may give it

    @abstractmethod
    def entropy(self, diagnostics: Diagnostics, basis: Basis, versions: Versions) -> Floats:
        """Return values in the shape (windows, m, r). An undefined one is anything not finite."""

    def basis(self, *prepared: PreparedWindows) -> Basis:
        """Return the channels as they are compared."""
        return basis_of(prepared[0], self.options)

    def possible_pairs(self, channels: list[Windows], m_values: tuple[int, ...]) -> Floats:
        """Count the pairs of templates that could match, in the shape (windows, m, 1)."""
        return template_pairs(self.phased(channels[0]), m_values)

    def labels(self) -> list[str]:
        """Name each combination of the options."""
        return self.options.labels()

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [f"{self.name}_{label}" for label in self.labels()]

    def phased(self, windows: Windows) -> Windows:
        """Return the windows with the points of a template as neighbours."""
        return by_phase(windows, self.options.delay)

    def compute(self, diagnostics: Diagnostics, *prepared: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, m, r)."""
        basis = self.basis(*prepared)
        entropy = self.entropy(diagnostics, basis, [basis.channels])
        return self.resolved(diagnostics, basis, [basis.channels], entropy)

    def resolved(
        self, diagnostics: Diagnostics, basis: Basis, versions: Versions, entropy: Floats
    ) -> Floats:
        """Replace each value that is not finite by its bound, or by NaN with a reason."""
        if np.isfinite(entropy).all():
            return entropy
        no_pairs: UndefinedReason | Reasons = UndefinedReason.TOO_SHORT
        if basis.scale > 1:
            is_long_enough = self.possible_pairs(basis.channels, basis.m).all(axis=(1, 2))
            no_pairs = np.where(is_long_enough, UndefinedReason.SCALE_TOO_COARSE, no_pairs)
        pairs = np.sum([self.possible_pairs(each, basis.m) for each in versions], axis=0)
        return diagnostics.resolve_undefined(
            entropy,
            pairs,
            basis.tolerances,
            self.options.undefined,
            no_pairs=no_pairs,
            no_unit=basis.no_unit,
        )

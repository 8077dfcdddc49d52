"""What every measure provides."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, NamedTuple

from .._preparing.quality import COMMON_FLAGS
from .._typing import Floats, Ints
from .options import Options


class Short(NamedTuple):
    """One short series on the lean path. Its `tolerance` is an array of one, already widened."""

    points: Floats
    bounds: Ints
    tolerance: Floats
    mean: float
    sd: float
    uncompiled: bool


class Measure(ABC):
    """A formula with its options."""

    title: str
    signs = COMMON_FLAGS  # the signs of bad data that bear on it
    has_bound = False  # whether it takes undefined="bound"
    is_lean = False  # whether it has `of_short`
    is_plain_count = False  # whether `of_short` can do without the compiler
    can_roll = False  # whether it gains from windows that overlap, and needs no exact mean or SD
    needs_positions = False  # whether the length of a gap bears on it
    is_warm = False
    holds_gil = False

    def __init__(self, options: Options) -> None:
        self.options = options

    @abstractmethod
    def columns(self) -> list[str]:
        """Name the values of a window."""

    @abstractmethod
    def compute(self, *arguments: Any, **keywords: Any) -> Floats:
        """Take a `Diagnostics` and one or more `PreparedWindows`. Return values, and blame each NaN on a cause."""

    def of_short(self, *arguments: Any, **keywords: Any) -> Any:
        """Take one or two `Short`. Return exactly what `compute` would, or else None."""
        return None

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return len(self.options.r) * len(self.options.m)

    def needs_points(self) -> Any:
        """Index the columns that a window with too many missing points does not get."""
        return slice(None)

    @property
    def label(self) -> str:
        """The name on a progress bar."""
        return self.title.partition(",")[0]

    @cached_property
    def lean_plan(self) -> tuple[float, bool, int] | None:
        """The r, whether it is in SDs, and the signs to seek; or None for unusual options."""
        options = self.options
        usual = Options(options.m, options.r, options.r_unit, undefined=options.undefined)
        if (
            not self.is_lean
            or options != usual
            or options.r_unit == "mad"
            or options.is_implausible()
        ):
            return None
        return options.r[0], options.r_unit == "sd", self.signs & options.signs()

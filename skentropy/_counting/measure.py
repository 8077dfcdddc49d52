"""What every measure provides."""

from abc import ABC, abstractmethod
from typing import Any

from .._kernels.jit import Floats
from .._preparing.signs import COMMON_SIGNS
from .options import Options


class Measure(ABC):
    """A formula with its options."""

    title: str
    signs = COMMON_SIGNS  # the signs of bad data that bear on it
    has_bound = False  # whether it takes undefined="bound"

    def __init__(self, options: Options) -> None:
        self.options = options

    @abstractmethod
    def columns(self) -> list[str]:
        """Name the values of a window."""

    @abstractmethod
    def compute(self, *arguments: Any, **keywords: Any) -> Floats:
        """Take a `Chunk` and one or more `Series`. Return values, and blame each NaN on a cause."""

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return len(self.options.r) * len(self.options.m)

    def needs_points(self) -> Any:
        """Index the columns that a window with too many missing points does not get."""
        return slice(None)

"""The mean, SD and skewness, as a measure."""

import numpy as np

from .._counting.engine import Chunk, Measure
from .._counting.options import Options
from .._counting.undefined import Why
from .._kernels.jit import Floats
from .._kernels.moments import skewness
from .._preparing.series import Series

MOMENTS = ("mean", "sd", "skew")


class Moments(Measure):
    """Population moments of the points present."""

    title = "A moment"

    def __init__(self, options: Options, outputs: tuple[str, ...]) -> None:
        super().__init__(options)
        self.outputs = outputs

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return list(self.outputs)

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return 0.1

    def compute(self, chunk: Chunk, x: Series) -> Floats:
        """Return the values in the shape (windows, outputs)."""
        values = {"mean": x.mean, "sd": x.sd}
        chunk.blame(Why.EMPTY, x.n_present == 0)
        if "skew" in self.outputs:
            values["skew"] = skewness(x.windows.buffer, x.windows.bounds, x.summary)
            chunk.blame(Why.CONSTANT, x.sd == 0)
        return np.column_stack([values[output] for output in self.outputs])

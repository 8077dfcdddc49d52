"""Put two series on one scale, to count the matches between them."""

from typing import Any

import numpy as np

from .._batches.layouts import by_phase, rescaled
from .._kernels.jit import Floats
from .._preparing.series import Series
from .chunk import Chunk
from .matching import Matcher
from .options import Options
from .pairs import settle, template_pairs
from .undefined import Why


class Crossing:
    """Two series on one scale. `unit` is 1, or NaN where they cannot be put on one."""

    def __init__(self, chunk: Chunk, x: Series, y: Series, options: Options) -> None:
        self.chunk, self.options = chunk, options
        self.unit = np.ones(chunk.n_windows)
        self.no_unit = np.full(chunk.n_windows, Why.ONE_CONSTANT)
        windows = [x.windows, y.windows]
        steps: list[Any] = [each.steps(options.resolution, options.r_unit) for each in (x, y)]
        if options.r_unit != "absolute":
            self.unit[(x.sd == 0) != (y.sd == 0)] = np.nan
            for index, series in enumerate((x, y)):
                centre, spread = series.centre_and_unit(options.r_unit)
                self.unit[np.isnan(spread)] = np.nan
                self.no_unit[np.isnan(spread)] = Why.ZERO_MAD
                spread = np.where(spread > 0, spread, 1)
                windows[index] = rescaled(series.windows, centre, spread)
                steps[index] = None if steps[index] is None else steps[index] / spread
        # Halfway between the coarser steps, any point of the other series matches as many of them.
        self.steps = None if options.resolution is None else np.maximum(*steps)
        self.matcher = Matcher(chunk.job, *(by_phase(each, options.delay) for each in windows))

    def settled(self, entropy: Floats, no_match: Why) -> Floats:
        def pairs() -> Floats:
            return template_pairs(self.matcher.rows, self.options.m, self.matcher.columns)

        entropy[np.isnan(self.unit)] = np.nan
        return settle(
            self.chunk,
            entropy,
            pairs,
            self.unit,
            self.options,
            no_unit=self.no_unit,
            no_match=no_match,
        )

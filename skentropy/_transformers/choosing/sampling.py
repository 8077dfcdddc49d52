"""The windows on which a search judges its grid."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..._counting.matcher import WIDENING
from ..._engine.diagnostics import Diagnostics
from ..._engine.measure import Measure
from ..._engine.run import evaluate
from ..._engine.scalable import basis_of
from ..._input.panel import Panel
from ..._input.sources import SeriesList
from ..._measures.autoregressive import AutoregressiveOrder
from ..._measures.moments import Moments
from ..._preparing.prepared import PreparedWindows
from ..._preparing.quality import COMMON_FLAGS
from ..._typing import Floats, Ints
from ..sample import SampEnTransformer
from .choice import Grid

_ABOVE_STEP = 0.9  # the share of the windows in which the tolerance must reach the step


def sampled_rows(classes: Ints, most: int | None, generator: np.random.Generator) -> Ints:
    """Return at most that many rows of each class, ascending. A rare class keeps all its rows."""
    by_class = [np.flatnonzero(classes == each) for each in np.unique(classes)]
    drawn = [
        rows if most is None or len(rows) <= most else generator.choice(rows, most, replace=False)
        for rows in by_class
    ]
    return np.sort(np.concatenate(drawn))


class Sample:
    """Some rows of X, measured with the options of a transformer that was fitted on all of X."""

    def __init__(self, panel: Panel, rows: Ints, transformer: SampEnTransformer) -> None:
        self.panel, self.rows, self.transformer = panel, rows.tolist(), transformer
        self.options = transformer._measure().options
        self.sources: Sequence[Any] = panel.sources
        if len(rows) < len(panel):
            self.sources = [
                SeriesList([source[row : row + 1].load().points(0) for row in self.rows])
                for source in panel.sources
            ]
        missing_shares = self._values(Moments(self.options, ("missing_share",)))
        self.has_enough_points = ~(1 - missing_shares < self.options.min_present - 1e-12)
        if not self.has_enough_points.any():
            raise ValueError(
                f"No window that was sampled has the share min_present={self.options.min_present:g}"
                " of its points present, so there is nothing to choose m and r from. Lower it."
            )

    def ar_orders(self, max_order: int) -> Ints:
        """Return the orders of the windows that can be fitted, channel by channel."""
        orders = self._values(AutoregressiveOrder(self.options, max_order)).ravel(order="F")
        return orders[~np.isnan(orders)].astype(np.int64)

    def min_r(self) -> float:
        """Return the least r whose tolerance reaches the step of the data, or half a known step."""
        steps = self._values(_StepInUnits(replace(self.options, r=(1.0,))))
        steps = np.nan_to_num(steps[self.has_enough_points])
        least = float(np.quantile(steps, _ABOVE_STEP, method="higher")) / WIDENING
        return least / 2 if self.options.resolution else least

    def over(self, grid: Grid, *, is_main_pass: bool = True, **changes: Any) -> Floats:
        """Return the transformer's values in the shape (windows, channels, m, r, outputs).

        `changes` replace its parameters. Only the main pass shows progress, and warns of the data.
        """
        parameters = self.transformer.get_params() | {"m": grid.m, "r": grid.r} | changes
        # The grid goes below the step of the data on purpose, so that is no cause for a warning.
        values = self._values(
            SampEnTransformer(**parameters)._measure(),
            flags=COMMON_FLAGS if is_main_pass else 0,
            verbose=is_main_pass and self.transformer.verbose,
        )
        return values.reshape(len(self.rows), len(self.sources), len(grid.m), len(grid.r), -1)

    def _values(self, measure: Measure, flags: int = 0, verbose: bool = False) -> Floats:
        return evaluate(
            measure,
            self.sources,
            [[channel] for channel in range(len(self.sources))],
            lambda channel, window: self.panel.locate(channel, self.rows[window]),
            train_sd=self.transformer.train_sd_,
            flags=flags,
            n_jobs=self.transformer.n_jobs,
            verbose=verbose,
        )[0]


class _StepInUnits(Measure):
    """The r at which a window's tolerance is one step of its data. Its options have r = 1."""

    title, flags = "The step", 0

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return ["step"]

    def compute(self, diagnostics: Diagnostics, x: PreparedWindows) -> Floats:
        """Return each window's r: 0 for continuous data, and NaN where it has no unit."""
        steps = x.resolutions(self.options.resolution or "auto", self.options.r_unit)
        return np.asarray(steps / basis_of(x, self.options).tolerances[0])

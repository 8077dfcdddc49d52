"""ApEn's standard error, by the influence method."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from .._batches.layouts import by_phase, phase_slots
from .._counting.matcher import Matcher
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options
from .._engine.quantization import between_steps
from .._kernels.variance.apen_neighbours import neighbour_summer
from .._kernels.variance.influence import add_scaled
from .._preparing.prepared import PreparedWindows
from .._typing import Floats, Ints
from .influence import Influences, on_log_unit


class ApEnErrors:
    """A template acts through its own logarithm, and as a match in those of others.

    `weighted` gives the weight of a template's matches from their number, at length m + 1 or m.
    """

    def __init__(
        self,
        chunk: Diagnostics,
        x: PreparedWindows,
        options: Options,
        weighted: Callable[[Ints, bool], Floats],
    ) -> None:
        self.chunk, self.options, self.weighted = chunk, options, weighted
        self.windows, delay = x.windows.packed(), options.delay
        self.matcher = Matcher(chunk.job, by_phase(self.windows, delay), sort=True)
        self.slots = slice(None) if delay == 1 else phase_slots(self.windows, delay)[0]
        self.on_unit = on_log_unit(x, options.r_unit)

    def at(
        self, r: float, unit: Floats, steps: Floats | None, slopes: Floats, tail: float
    ) -> Floats:
        """Return the SE and half the interval, in the shape (windows, m, 1, 2).

        `slopes` has the rise of ApEn with ln(tolerance), for each window and m.
        """
        errors_at, options = partial(self._errors, slopes, tail), replace(self.options, r=(r,))
        return between_steps(errors_at, self.chunk, options, unit, steps, growth=0)

    def _errors(self, slopes: Floats, tail: float, options: Options, unit: Floats) -> Floats:
        errors = np.empty((len(unit), len(options.m), 1, 2))
        for i, m in enumerate(options.m):
            terms, of_pairs = self._terms(m, options.r[0] * unit)
            if self.on_unit is not None:
                add_scaled(terms, self.windows.bounds, slopes[:, i].copy(), self.on_unit)
            influences = Influences(terms, self.windows, m * options.delay, of_pairs)
            errors[:, i, 0] = influences.errors(tail)
        return errors

    def _terms(self, m: int, tolerances: Floats) -> tuple[Floats, Floats]:
        """Return each template's influence, and each window's variance from single pairs."""
        matcher, rows = self.matcher, self.matcher.rows
        matcher.set_tolerance(tolerances)
        words = matcher.per_template(m)
        terms, weights = np.zeros(words.size), np.zeros((2, words.size))
        for longer, matches in enumerate((words & 0xFFFFFFFF, words >> 32)):
            share = (matches > 0) / rows.each_point(rows.sums(matches > 0))
            logs = np.log(self.weighted(np.maximum(matches, 1), bool(longer)))
            fewer = np.log(self.weighted(np.maximum(matches - 1, 1), bool(longer)))
            weights[longer] = share * (logs - fewer)
            mean = rows.sums(share * logs + weights[longer] * (matches - 1))
            terms += (1 - 2 * longer) * share * (logs - rows.each_point(mean))
        order = matcher.sorted_rows.order
        through_others, squares = matcher.job.run(
            neighbour_summer(m), rows.buffer, rows.bounds, order, weights, matcher.tolerances
        )
        # Two templates that match also share their other matches, each of which then gains less
        # from the second. This is what that leaves of a pair's variance, where density is even.
        left = 1 - 0.75 ** (m + 1) + (2 / 3) ** (m + 1) / 4
        return (terms + through_others)[self.slots], left * rows.sums(squares) / 2

"""ApEn's standard error, by the influence method.

A template changes ApEn in two ways: through the logarithm of its own number of matches, and by
being one of the matches in other templates' logarithms.
"""

from typing import NamedTuple

import numpy as np

from .._batches.layouts import by_phase, phase_slots
from .._counting.matcher import Matcher
from .._engine.options import Options
from .._kernels.matching.packed import unpack
from .._kernels.variance.apen_neighbours import neighbour_summer
from .._kernels.variance.influence import add_scaled
from .._preparing.prepared import PreparedWindows
from .._typing import Floats, Ints
from .influence import Influences, on_log_unit


class SelfMatch(NamedTuple):
    """The weight of a template's match with itself, at lengths m and m + 1.

    Unless it counts `always`, it does so only for a template that has no other match.
    """

    shorter: float
    longer: float
    always: bool

    def weighted(self, matches: Ints, is_longer: int) -> Floats:
        """Return the weight of these numbers of matches, which include the self-match."""
        return matches - 1 + self[is_longer] * (self.always | (matches == 1))


class ApEnErrors:
    """The errors of one channel's windows."""

    def __init__(self, x: PreparedWindows, options: Options, self_match: SelfMatch) -> None:
        self.options, self.self_match = options, self_match
        self.windows, delay = x.windows.packed(), options.delay
        self.matcher = Matcher(x.job, by_phase(self.windows, delay))
        self.slots = slice(None) if delay == 1 else phase_slots(self.windows, delay)[0]
        self.on_unit = on_log_unit(x, options.r_unit)

    def at(self, tolerances: Floats, slopes: Floats, tail: float) -> Floats:
        """Return the standard error and half the interval, in the shape (2, windows, m).

        `slopes` has the rise of ApEn with ln(tolerance), in the shape (m, windows).
        """
        errors = []
        self.matcher.set_tolerance(tolerances)
        for m, slope in zip(self.options.m, slopes, strict=True):
            terms, of_pairs = self._terms(m)
            if self.on_unit is not None:
                add_scaled(terms, self.windows.bounds, slope.copy(), self.on_unit)
            influences = Influences(terms, self.windows, m * self.options.delay, of_pairs)
            errors.append(influences.errors(tail))
        return np.stack(errors, axis=-1)

    def _terms(self, m: int) -> tuple[Floats, Floats]:
        """Return each template's influence, and each window's variance from single pairs."""
        matcher, rows = self.matcher, self.matcher.rows
        terms, weights = np.zeros(rows.buffer.size), np.zeros((2, rows.buffer.size))
        for longer, matches in enumerate(unpack(matcher.per_template(m))):
            share = (matches > 0) / rows.each_point(rows.sums(matches > 0))
            logs = np.log(self.self_match.weighted(np.maximum(matches, 1), longer))
            fewer = np.log(self.self_match.weighted(np.maximum(matches - 1, 1), longer))
            weights[longer] = share * (logs - fewer)
            mean = rows.sums(share * logs + weights[longer] * (matches - 1))
            terms += (1 - 2 * longer) * share * (logs - rows.each_point(mean))
        order, widened = matcher.sorted()[0].order, matcher.widened[0]
        through_others, squares = matcher.job.run(
            neighbour_summer(m), rows.buffer, rows.bounds, order, weights, widened
        )
        # Two templates that match also share their other matches, each of which then gains less
        # from the second. This is what that leaves of a pair's variance, where density is even.
        left = 1 - 0.75 ** (m + 1) + (2 / 3) ** (m + 1) / 4
        return (terms + through_others)[self.slots], left * rows.sums(squares) / 2

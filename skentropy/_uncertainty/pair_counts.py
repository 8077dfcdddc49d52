"""The standard error of -ln(A/B) by the influence method: of one series or two, at any scale."""

import math
from typing import Any

import numpy as np

from .._batches.layouts import by_phase, phase_slots, rescaled, with_wide_breaks
from .._batches.windows import Windows, bounds_of
from .._corrections.quantization import HalfSteps
from .._counting.matcher import Matcher
from .._counting.sampen import count_grid, entropy_of
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options
from .._engine.scalable import Basis, Versions
from .._kernels.variance.influence import add_scaled, drop_self_matches, template_influences
from .._typing import Floats, Ints
from .influence import SLOPE_STEP, Influences, on_centre, on_log_unit, slope_ends, slopes_between

_SHIFT_STEP = 0.25  # spreads; a smaller step would measure mostly noise


def pair_errors(
    basis: Basis, pools: list[Versions], options: Options, tail: float, n_random: int = 2
) -> Floats:
    """Return B, A, the standard error and half the interval, in the shape (4, windows, m, r).

    The value is the mean entropy of the `pools`, in each of which the versions' counts add up. B
    and A are the last pool's. Two series are taken to run side by side, so they may depend on each
    other. With `n_random` 1, the second is given and has no error.
    """
    method = _PairErrors(basis, pools, options, n_random)
    return np.array([method.at(each, tail) for each in basis.tolerances]).transpose(1, 2, 3, 0)


def corrected_pair_errors(
    basis: Basis, pools: list[Versions], options: Options, tail: float, n_random: int = 2
) -> Floats:
    """Return the last two of `pair_errors`, corrected for any quantization as the value is."""
    half_steps = HalfSteps(Diagnostics(basis.tolerances.shape[1]), basis.tolerances, basis.steps)
    counted = basis._replace(tolerances=half_steps.counted)
    errors = pair_errors(counted, pools, options, tail, n_random)[2:]
    return half_steps.interpolate(errors, is_entropy=False)


class _PairErrors:
    """The terms lie on a `timeline`, which has a place for each point, or block at a scale."""

    def __init__(
        self, basis: Basis, pools: list[Versions], options: Options, n_random: int
    ) -> None:
        self.basis, self.pools, self.delay = basis, pools, options.delay
        self.is_cross, self.n_ends = len(basis.prepared) == 2, n_random
        self.is_plain = basis.scale == 1 and not self.is_cross  # the timeline is the series itself
        random = basis.prepared[:n_random]
        lengths = np.maximum.reduce([x.windows.lengths for x in random])
        bounds = bounds_of(-(-lengths // basis.scale))
        self.timeline = Windows(np.empty(bounds[-1, 1]), bounds)
        self.matchers = self._matchers()
        # How each point moves the unit of its series, and the shift between the two.
        self.on_units, self.on_shift = [], None
        for x, sign in zip(random, (1, -1), strict=False):
            if (effects := on_log_unit(x, options.r_unit)) is not None:
                self.on_units.append(self._by_block(x.windows, effects))
                if self.is_cross:
                    shift = -sign * self._by_block(x.windows, on_centre(x, options.r_unit))
                    self.on_shift = shift if self.on_shift is None else self.on_shift + shift

    def at(self, tolerances: Floats, tail: float) -> Floats:
        m_values, bounds, n_pools = self.basis.m, self.timeline.bounds, len(self.pools)
        low, high, widths = slope_ends(tolerances, self.basis.steps)
        around = [low, high] if self.on_units else []
        counted = [
            [each.per_template_and_pairs(m_values, tolerances, around) for each in pool]
            for pool in self.matchers
        ]
        result = np.empty((4, len(tolerances), len(m_values)))
        for i, m in enumerate(m_values):
            terms, of_pairs, nearby = np.zeros(self.timeline.buffer.size), 0.0, np.zeros(1)
            for pool, matchers, counts in zip(self.pools, self.matchers, counted, strict=True):
                matches, pairs = zip(*map(next, counts), strict=True)
                summed = self._on_timeline(pool, matchers, matches, m, tolerances)
                totals = template_influences(summed, bounds, self.n_ends / n_pools, terms)
                b, a = result[:2, :, i] = totals.T / self.n_ends
                of_pairs = of_pairs + (1 - a / b) / a / n_pools**2
                nearby = nearby + entropy_of(*np.add.reduce(pairs).T) / n_pools
            besides: Any = 0.0
            if self.on_units:
                slope = slopes_between(nearby[0], nearby[1], widths)
                for factor, effects in self._through_units(m, tolerances, slope):
                    add_scaled(terms, bounds, factor, effects)
            if self.on_shift is not None:  # less than the pairs' own variance is only noise
                besides = np.maximum(self._at_kinks(m, tolerances, self.on_shift) - of_pairs, 0)
            span = m * self.delay
            influences = Influences(terms, self.timeline, span, of_pairs, self.n_ends, besides)
            result[2:, :, i] = influences.errors(tail, pairs_known=self.is_plain)
        return result

    def _matchers(self, stretch: float = 1.0, shift: Any = None) -> list[list[Matcher]]:
        """Return one for each version, with the first series stretched and the second shrunk."""

        def matcher(channels: list[Windows]) -> Matcher:
            x, *others = (by_phase(self._widened(each), self.delay) for each in channels)
            if shift is not None:
                x = rescaled(Windows(x.buffer * stretch, x.bounds), np.full(len(x), -shift))
                others = [Windows(y.buffer / stretch, y.bounds) for y in others]
            return Matcher(self.basis.job, x, *others)

        return [list(map(matcher, pool)) for pool in self.pools]

    def _widened(self, windows: Windows) -> Windows:
        return windows if self.is_plain else with_wide_breaks(windows, self.delay)

    def _places(self, windows: Windows, scale: int = 1) -> Ints:
        return windows.each_point(self.timeline.bounds[:, 0]) + windows.positions() // scale

    def _by_block(self, windows: Windows, effects: Floats) -> Floats:
        if self.is_plain:
            return effects
        places = self._places(windows, self.basis.scale)
        return np.asarray(np.bincount(places, effects, self.timeline.buffer.size), np.float64)

    def _on_timeline(
        self, pool: Versions, matchers: list[Matcher], found: Any, m: int, tolerances: Floats
    ) -> Ints:
        """Add up the packed matches with other templates, of those that start at each place."""
        summed = np.zeros(0 if self.is_plain else self.timeline.buffer.size, np.int64)
        for channels, matcher, matches in zip(pool, matchers, found, strict=True):
            for side, windows in enumerate(channels[: self.n_ends]):
                if side:
                    reverse = Matcher(self.basis.job, matcher.columns, matcher.rows)
                    reverse.set_tolerance(tolerances)
                    matches = reverse.per_template(m, need_next=True)
                if not self.is_cross:
                    drop_self_matches(matches)
                wide = self._widened(windows)
                matches = matches if self.delay == 1 else matches[phase_slots(wide, self.delay)[0]]
                if self.is_plain:
                    return matches
                places = self._places(windows)[~np.isnan(windows.packed().buffer)]
                summed[places] += matches[~np.isnan(wide.packed().buffer)]
        return summed

    def _through_units(
        self, m: int, tolerances: Floats, slope: Floats
    ) -> list[tuple[Floats, Floats]]:
        """Return the slopes of the value in what is estimated, with each point's effect on that."""
        if self.on_shift is None:
            return [(slope, self.on_units[0])]

        def rise(stretch: float, shift: float) -> Floats:
            up, down = self._matchers(stretch, shift), self._matchers(1 / stretch, -shift)
            difference = _value_at(up, m, tolerances) - _value_at(down, m, tolerances)
            return np.nan_to_num(difference, posinf=0, neginf=0)

        apart = rise(SLOPE_STEP**0.5, 0) / math.log(SLOPE_STEP)
        own = zip([(slope - apart) / 2, (slope + apart) / 2], self.on_units, strict=False)
        return [*own, (rise(1, _SHIFT_STEP) / (2 * _SHIFT_STEP), self.on_shift)]

    def _at_kinks(self, m: int, tolerances: Floats, on_shift: Floats) -> Floats:
        """Return the variance from a shift between the series that acts alike in both directions.

        Where values recur, a slight shift gains or loses many matches at once, which no slope
        shows. The value is taken as a parabola through the three points of Gauss's rule.
        """
        none = np.zeros(len(tolerances))
        shift = math.sqrt(3) * Influences(on_shift, self.timeline, 0, none).errors(0.5)[0]
        up, down = (_value_at(self._matchers(1, k * shift), m, tolerances) for k in (1, -1))
        bend = ((up + down) / 2 - _value_at(self.matchers, m, tolerances)) / 3
        return np.where(np.isfinite(bend), 2 * bend**2, 0)


def _value_at(matchers: list[list[Matcher]], m: int, tolerances: Floats) -> Floats:
    entropies = [entropy_of(*count_grid(pool, (m,), tolerances[None])) for pool in matchers]
    return np.mean(entropies, axis=0).ravel()

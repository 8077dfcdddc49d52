"""The standard error of -ln(A/B) by the influence method: of one series or two, at any scale."""

import math
from functools import partial
from typing import Any

import numpy as np

from .._batches.job import Job
from .._batches.layouts import by_phase, phase_slots, rescaled, with_wide_breaks
from .._batches.windows import Windows, bounds_of
from .._counting.matcher import Matcher
from .._counting.sampen import entropy_of
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options
from .._engine.quantization import between_steps
from .._engine.scalable import Basis, Versions
from .._kernels.variance.influence import add_scaled, template_influences
from .._typing import Floats, Ints
from .influence import SLOPE_STEP, Influences, on_centre, on_log_unit, slopes

_SHIFT_STEP = 0.25  # spreads; a smaller step would measure mostly noise
_SELF_MATCH = 1 + (1 << 32)


def pair_errors(
    chunk: Diagnostics,
    basis: Basis,
    pools: list[Versions],
    options: Options,
    tail: float,
    n_random: int = 2,
) -> Floats:
    """Return the SE and the interval's half width, in the shape (windows, m, r, 2).

    The value is the mean entropy of the `pools`, in each of which the versions' counts add up. Two
    series are taken to run side by side, so they may depend on each other. With `n_random` 1, the
    second is given and has no error.
    """
    errors_at = partial(_PairErrors(chunk.job, basis, pools, options, n_random).at, tail=tail)
    return between_steps(errors_at, chunk, options, basis.unit, basis.steps, growth=0)


class _PairErrors:
    def __init__(
        self, job: Job, basis: Basis, pools: list[Versions], options: Options, n_random: int
    ) -> None:
        self.job, self.basis, self.pools, self.delay = job, basis, pools, options.delay
        self.is_cross, self.n_ends = len(basis.series) == 2, n_random
        lengths = np.max([x.windows.lengths for x in basis.series[:n_random]], axis=0)
        bounds = bounds_of(-(-lengths // basis.scale))
        self.timeline = Windows(np.empty(bounds[-1, 1]), bounds)
        self.matchers = self._matchers()
        self.on_units, self.on_shift = [], None
        for x, sign in zip(basis.series[:n_random], (1, -1), strict=False):
            if (effects := on_log_unit(x, options.r_unit)) is not None:
                self.on_units.append(self._by_block(x.windows, effects))
                if self.is_cross:
                    shift = -sign * self._by_block(x.windows, on_centre(x, options.r_unit))
                    self.on_shift = shift if self.on_shift is None else self.on_shift + shift

    def at(self, options: Options, unit: Floats, tail: float) -> Floats:
        errors = np.empty((len(unit), len(options.m), len(options.r), 2))
        is_plain = self.basis.scale == 1 and not self.is_cross
        for j, r in enumerate(options.r):
            through_units = self._through_units(options.m, r * unit)
            at_kinks = self._at_kinks(options.m, r * unit)
            for i, m in enumerate(options.m):
                pooled = [
                    self._terms(*each, m, r * unit)
                    for each in zip(self.pools, self.matchers, strict=True)
                ]
                terms = np.mean([each for each, _ in pooled], axis=0)
                of_pairs = np.mean([each for _, each in pooled], axis=0) / len(pooled)
                for slope, effects in through_units:
                    add_scaled(terms, self.timeline.bounds, slope[:, i].copy(), effects)
                besides = np.maximum(at_kinks[:, i] - of_pairs, 0)  # less is only noise
                influences = Influences(
                    terms, self.timeline, m * self.delay, of_pairs, self.n_ends, besides
                )
                errors[:, i, j] = influences.errors(tail, pairs_known=is_plain)
        return errors

    def _laid_out(self, windows: Windows) -> Windows:
        return by_phase(with_wide_breaks(windows, self.delay), self.delay)

    def _matchers(self, stretch: float = 1.0, shift: Any = None) -> list[list[Matcher]]:
        """Return one for each version, with the first series stretched and the second shrunk."""

        def matcher(channels: list[Windows]) -> Matcher:
            x, *others = map(self._laid_out, channels)
            if shift is not None:
                x = rescaled(Windows(x.buffer * stretch, x.bounds), np.full(len(x), -shift))
                others = [Windows(y.buffer / stretch, y.bounds) for y in others]
            return Matcher(self.job, x, *others)

        return [list(map(matcher, pool)) for pool in self.pools]

    def _places(self, windows: Windows, scale: int = 1) -> Ints:
        return windows.each_point(self.timeline.bounds[:, 0]) + windows.positions() // scale

    def _by_block(self, windows: Windows, effects: Floats) -> Floats:
        places = self._places(windows, self.basis.scale)
        return np.asarray(np.bincount(places, effects, self.timeline.buffer.size), np.float64)

    def _through_units(self, m: tuple[int, ...], tolerances: Floats) -> list[tuple[Floats, Floats]]:
        """Return the slopes of the value in what is estimated, with each point's effect on that."""
        if not self.on_units:
            return []
        both = slopes(partial(_value_at, self.matchers, m), tolerances, self.basis.steps)
        if self.on_shift is None:
            return [(both, self.on_units[0])]

        def rise(stretch: float, shift: float) -> Floats:
            up, down = self._matchers(stretch, shift), self._matchers(1 / stretch, -shift)
            return np.nan_to_num(
                _value_at(up, m, tolerances) - _value_at(down, m, tolerances), posinf=0, neginf=0
            )

        apart = rise(SLOPE_STEP**0.5, 0) / math.log(SLOPE_STEP)
        own = zip([(both - apart) / 2, (both + apart) / 2], self.on_units, strict=False)
        return [*own, (rise(1, _SHIFT_STEP) / (2 * _SHIFT_STEP), self.on_shift)]

    def _at_kinks(self, m: tuple[int, ...], tolerances: Floats) -> Floats:
        """Return the variance from a shift between the series that acts alike in both directions.

        Where values recur, a slight shift gains or loses many matches at once, which no slope
        shows. The value is taken as a parabola through the three points of Gauss's rule.
        """
        if self.on_shift is None:
            return np.zeros((len(tolerances), len(m)))
        none = np.zeros(len(tolerances))
        shift = math.sqrt(3) * Influences(self.on_shift, self.timeline, 0, none).errors(0.5)[:, 0]
        up, down = (_value_at(self._matchers(1, k * shift), m, tolerances) for k in (1, -1))
        bend = ((up + down) / 2 - _value_at(self.matchers, m, tolerances)) / 3
        return np.where(np.isfinite(bend), 2 * bend**2, 0)

    def _terms(
        self, pool: Versions, matchers: list[Matcher], m: int, tolerances: Floats
    ) -> tuple[Floats, Floats]:
        """Return the influence of the templates at each place, and the binomial variance."""
        summed = np.zeros(self.timeline.buffer.size, np.int64)
        for channels, matcher in zip(pool, matchers, strict=True):
            for side, windows in enumerate(channels[: self.n_ends]):
                own = Matcher(self.job, matcher.columns, matcher.rows) if side else matcher
                own.set_tolerance(tolerances)
                words = own.per_template(m, need_next=True)
                wide = with_wide_breaks(windows, self.delay).packed()
                words = words if self.delay == 1 else words[phase_slots(wide, self.delay)[0]]
                words = words[~np.isnan(wide.buffer)]
                places = self._places(windows)[~np.isnan(windows.packed().buffer)]
                summed[places] += words if self.is_cross else words - _SELF_MATCH * (words > 0)
        counts, terms = template_influences(summed, self.timeline.bounds, 0)
        b, a = counts.T / self.n_ends
        return self.n_ends * terms, (1 - a / b) / a


def _value_at(matchers: list[list[Matcher]], m: tuple[int, ...], tolerances: Floats) -> Floats:
    for pool in matchers:
        for matcher in pool:
            matcher.set_tolerance(tolerances)
    counts = [np.sum([each.pairs(m) for each in pool], axis=0) for pool in matchers]
    return np.mean(list(map(entropy_of, counts)), axis=0)

"""The intervals between beats: as a clock of their own, or as a check on the table's clock.

Over any stretch of rows, the clock must advance by the sum of the intervals. Its *lead* over that
sum rises for good where beats are absent, and falls for good where they are stored twice. Rounded
or jittered times move it too, but up and down. Its largest fall measures that *band* of jitter.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter1d

from ..._typing import Floats, Ints
from ..reading.groups import CELLS, Groups
from .clock import Clock
from .spacing import quantiles, totals

_SUMMED_AT_ONCE = 4096  # keeps the rounding error of a long sum far below a microsecond

# These decide values. tests/tables/test_thresholds.py has a case on either side of each.
_RECENT = 11  # intervals whose median stands in for a missing one; it outvotes a few bad beats
_BLOCK, _MARGIN = 64, 32  # rows judged together, and those on each side; the rate drifts little
_LEAST_JUDGED = 16  # fewer rows do not show how much a clock jitters
_HELD = 5  # rows for which a rise must last, where later ones cannot be seen; jitter is briefer
_BEYOND_BAND = 2  # times the band; a rise that jitter causes may exceed the falls seen so far
_CLEARLY_BETTER = 2  # times less misfit, to take a row's time as its interval's start and not end

# Sizes, in beats.
_EXACT = 0.01  # a step this close to its interval equals it, but for the rounding of the times
_NEGLIGIBLE = 0.001  # less than any heart varies
_DRIFT = 0.1  # the rates of two clocks differ by less, so a smaller rise is no part of a beat
_SUSPECT = 0.2  # a block without such a misfit is not examined; it lies below _LEAST_LOSS
_FINE_CHANGE = 0.05  # from this to _LEAST_LOSS, a step changes by more than jitter, but by no tick
_LEAST_LOSS = 0.25  # an early beat may be this short
_LEAST_COARSE_LOSS = 2.5  # a clock that ticks about once a beat may be a tick off at either end
_WRONG_UNIT = 10  # no rounding gives such a misfit, and units differ by more

# Shares of a block's rows.
_LEAST_EVEN = 1 / 3  # steps that ignore their intervals, to show a clock that ticks evenly
_FINE_WEIGHT = 3  # each fine change cancels this many of those, since such a clock has none
_MOST_OFF_SCALE = 0.6  # equal times or wrong units; beats that are all stored twice give a half
_SAMPLED = 30  # times more changes of the misfit than of the step: only the intervals vary
_LEAST_EXACT = 0.5  # exact steps, from which a clock needs no _LEAST_JUDGED rows to be trusted


def summed_clock(lengths: Floats, groups: Groups, unit: str, longest: float) -> Clock:
    """Return when each interval ends, from the start of its group's first.

    A missing one lasts as long as those before it, of which none over `longest` counts.
    """
    ends = np.empty(len(lengths))
    if (missing := np.flatnonzero(np.isnan(lengths))).size:
        ends[:], usable = lengths, np.flatnonzero(lengths <= longest)
        for rows in np.array_split(missing, missing.size * _RECENT // CELLS + 1):
            before = np.searchsorted(usable, rows)[:, None] - np.arange(1, _RECENT + 1)
            own = before >= np.searchsorted(usable, groups.firsts[groups.of(rows)])[:, None]
            recent = np.full(own.shape, np.nan)
            recent[own] = lengths[usable[before[own]]]
            ends[rows] = np.nan_to_num(quantiles(recent).median)
        lengths = ends
    for group in groups.slices():
        for start in range(group.start, group.stop, _SUMMED_AT_ONCE):
            part = slice(start, min(start + _SUMMED_AT_ONCE, group.stop))
            lengths[part].cumsum(out=ends[part])
            if start > group.start:
                ends[part] += ends[start - 1]
    return Clock(ends, groups, unit)


class Mismatch(NamedTuple):
    """Where a clock and its intervals disagree. Steps over `max_gap` are not among the `gaps`."""

    gaps: Ints  # the rows that follow absent beats
    n_absent: Ints
    repeats: Ints  # the rows that store a beat again
    # For each group, in the clock's unit:
    lead: Floats  # at its end
    unplaced: Floats  # the part of it that the clock is too coarse to place


NO_MISMATCH = Mismatch._make(np.empty((5, 0), np.int64))


def compare(
    clock: Clock, lengths: Floats, scale: float, longest: float, *, past_only: bool
) -> Mismatch:
    """Check a clock against the intervals, which `scale` turns into its unit.

    With `past_only`, whether beats are absent before a row depends on no later row.
    """
    groups, starts = clock.groups, [np.empty(0, np.int64)]
    for start, steps in clock.all_steps():
        beats = lengths[start : start + len(steps)] * scale
        rows = groups.inner(start + np.flatnonzero(np.abs(steps - beats) > _SUSPECT * beats))
        starts.append(np.unique(rows - (rows - groups.firsts[groups.of(rows)]) % _BLOCK))
    blocks = np.unique(np.concatenate(starts))

    gaps, n_absent, repeats = ([np.empty(0, np.int64)] for _ in range(3))
    lead, unplaced = np.zeros((2, len(groups)))
    own = np.s_[:, _MARGIN:-_MARGIN]
    for start in range(0, len(blocks), CELLS // (4 * _BLOCK)):
        firsts = blocks[start : start + CELLS // (4 * _BLOCK)]
        group, rows = groups.of(firsts), firsts[:, None] + np.arange(-_MARGIN, _BLOCK + _MARGIN)
        inside = (rows > groups.firsts[group, None]) & (rows < groups.stops[group, None])
        rows = rows.clip(1, groups.n_rows - 1)
        steps = np.where(inside, clock.steps(rows), np.nan)
        beats, earlier = lengths[rows] * scale, lengths[rows - 1] * scale
        with np.errstate(all="ignore"):
            stretch = _Stretches(steps, beats, earlier, longest, past_only=False)
            judge = _Stretches(steps, beats, earlier, longest, True) if past_only else stretch
            absent = judge.lasting_rises(judge.excess)[own]
            again = (stretch.lasting_rises(-stretch.excess) > 0) & (beats == earlier)
        gaps.append(rows[own][absent > 0])
        n_absent.append(absent[absent > 0].astype(np.int64))
        repeats.append(rows[own][again[own]])
        np.add.at(lead, group, np.nansum((steps - np.nan_to_num(beats))[own], axis=1))
        np.add.at(unplaced, group, (stretch.excess * stretch.is_too_coarse)[own].sum(axis=1))
    return Mismatch(np.hstack(gaps), np.hstack(n_absent), np.hstack(repeats), lead, unplaced)


class _Stretches:
    """Stretches of rows, each a row of the matrices. `excess` is each step less its interval."""

    def __init__(
        self, steps: Floats, beats: Floats, earlier: Floats, longest: float, past_only: bool
    ) -> None:
        self.past_only, self.total = past_only, totals(past_only)
        total = self.total
        self.known = known = (steps <= longest) & (beats <= longest) & (beats > 0)
        n_known, self.n_unknown = total(known), total(~known & (steps >= 0))
        self.beat = np.exp(total(np.log(np.where(known, beats, 1))) / n_known)

        # A row's time may be when its interval begins, and not when it ends.
        ending, beginning = (np.nan_to_num((steps - each) * known) for each in (beats, earlier))
        begins = _CLEARLY_BETTER * total(np.abs(beginning)) < total(np.abs(ending))
        self.excess = np.where(begins, beginning, ending)

        # A clock that ticks about once a beat has even steps, whatever the intervals do.
        sizes = np.abs(self.excess) / self.beat
        changes, excess_changes = (
            np.abs(np.diff(each, prepend=np.nan)) / self.beat for each in (steps, self.excess)
        )
        is_even = (changes + _NEGLIGIBLE < sizes) & (changes < excess_changes + _NEGLIGIBLE)
        is_fine = (changes > _FINE_CHANGE) & (changes < _LEAST_LOSS)
        self.ticks_evenly = total(is_even) - _FINE_WEIGHT * total(is_fine) > _LEAST_EVEN * n_known
        off_scale = known & ((steps == 0) | (sizes > _WRONG_UNIT))
        # Where only the intervals vary, the rows are samples on a regular clock, and not beats.
        is_sampled = _SAMPLED * total(changes > _EXACT) < total(excess_changes > _NEGLIGIBLE)
        self.is_too_coarse = (total(off_scale) > _MOST_OFF_SCALE * n_known) | is_sampled
        is_exact = total(known & (sizes < _EXACT)) >= np.maximum(_LEAST_EXACT * n_known, 2)
        self.can_tell = known & ~self.is_too_coarse & (is_exact | (n_known >= _LEAST_JUDGED))

    def lasting_rises(self, changes: Floats) -> Any:
        """Count the beats absent before each row: lasting rises of the lead beyond its jitter."""
        lead = np.cumsum(changes, axis=1)
        band = np.maximum.accumulate(np.maximum.accumulate(lead, axis=1) - lead, axis=1)
        band = (band if self.past_only else band[:, -1:]) / self.beat
        # A row that is only late is followed by one that is not.
        if not self.past_only:
            level = np.minimum.accumulate(lead[:, ::-1], axis=1)[:, ::-1]
        else:  # so on a clock that jitters, wait for a few more rows
            held = minimum_filter1d(lead, _HELD, axis=1, mode="nearest", origin=(_HELD - 1) // 2)
            level = np.maximum.accumulate(np.where(band > _EXACT, held, lead), axis=1)
        rises = np.diff(level, prepend=level[:, :1]) / self.beat
        rises = np.where(rises > _DRIFT, rises, 0)
        least = np.where(self.ticks_evenly, _LEAST_COARSE_LOSS, _LEAST_LOSS)
        least = np.maximum(_BEYOND_BAND * band, least)
        # A row without a usable interval hides its own jitter, so allow one more band for each.
        is_lasting = self.total(rises) > least + self.n_unknown * band
        # A rise beyond the band is measured by itself, and smaller ones add up.
        small = np.diff(np.rint(np.cumsum(rises * (rises <= least), axis=1)), prepend=0)
        counts = np.where(rises > least, np.maximum(np.rint(rises), 1), small)
        return np.where(is_lasting & self.can_tell, counts, 0)

"""Times at regular steps: from each group's first row, or by the local clock."""

from typing import Self

import numpy as np

from ..._input.checks import refuse_too_many
from ..._typing import Ints
from ..clocks.clock import HOUR, Clock
from ..reading.groups import runs

DAY = 24 * HOUR
_MOST_TIMES, _MOST_PER_ROW = 10_000_000, 10


class Schedule:
    """Time k, from 0, is a group's origin plus k steps: in ticks, or on its local clock."""

    def __init__(self, clock: Clock, step: int, origins: Ints, *, is_local: bool) -> None:
        self.clock, self.step, self.origins = clock, step, origins
        self.is_local = is_local and clock.is_zoned

    @classmethod
    def aligned(cls, clock: Clock, step: int, align: str) -> Self:
        """Begin at each group's first row, or at the last multiple of the step up to it."""
        first, groups = clock.first_ticks, np.arange(len(clock.groups))
        if align == "start":
            return cls(clock, step, first, is_local=False)
        # Up to an hour, a change of the clocks is a whole number of the usual steps.
        is_local = step > HOUR and (DAY % step == 0 or step % DAY == 0)
        offsets = clock.offsets(groups, first)
        origins = (first + clock.blur(groups, first) + offsets) // step * step
        return cls(clock, step, origins if is_local else origins - offsets, is_local=is_local)

    def numbers(self, groups: Ints, ticks: Ints) -> Ints:
        """Return the number of the last time up to each of these."""
        offsets = self.clock.offsets(groups, ticks) if self.is_local else 0
        return (
            ticks + self.clock.blur(groups, ticks) + offsets - self.origins[groups]
        ) // self.step

    def ticks(self, groups: Ints, numbers: Ints, later: int = 0) -> tuple[Ints, Ints]:
        """Return these times, or ones `later`. The two differ for a local time that comes twice."""
        times = self.origins[groups] + numbers * self.step + later
        return self.clock.from_local(groups, times) if self.is_local else (times, times)

    def near_rows(self, before: int, after: int, things: str, option: str) -> tuple[Ints, Ints]:
        """Return the groups and numbers of the times from `before` some row to `after` it.

        There may be a few more, but a long gap costs nothing.
        """
        clock, firsts = self.clock, self.clock.groups.firsts
        spans = clock.last_ticks / self.step - clock.first_ticks / self.step
        if 8 * spans.sum() > clock.groups.n_rows:  # leave out the gaps
            gap = max(before + after, self.step) / clock.ticks_per_unit()
            firsts = np.union1d(firsts, clock.steps_over(gap))
        groups, lasts = clock.groups.of(firsts), np.append(firsts, clock.groups.n_rows)[1:] - 1
        begins, ends = clock.ticks(firsts) - before, clock.ticks(lasts) + after
        if self.is_local:  # where the clocks change, a local time may lie an hour off
            for ticks, outwards in ((begins, -2 * HOUR), (ends, 2 * HOUR)):
                early, late = (clock.offsets(groups, ticks + k) for k in (-outwards, outwards))
                ticks += outwards * (early != late)
        first, stop = np.maximum(self.numbers(groups, begins), 0), self.numbers(groups, ends) + 1
        first[1:] = np.where(groups[1:] == groups[:-1], np.maximum(first[1:], stop[:-1]), first[1:])
        counts = np.maximum(stop - first, 0)
        limit = max(_MOST_TIMES, _MOST_PER_ROW * clock.groups.n_rows)
        refuse_too_many(counts.sum(dtype=np.float64), limit, things, f"Use a longer {option}.")
        numbers, bursts = runs(first, counts)
        return groups[bursts], numbers

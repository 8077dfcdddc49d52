"""A table of measurements, and the clock that it was recorded by."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ..._input.checks import duration, is_number, one_of, real_number
from ..reading.times import nanoseconds_in, numbers_of
from .arrival import stamps_in_order
from .beats import NO_MISMATCH, Mismatch, compare, summed_clock
from .clock import UNITS, Clock
from .sampling import sampled_clock, sampling_period
from .spacing import TypicalSteps, typical_steps
from .timeline import Timeline

# A clock of plain numbers is in the unit in which, over the first rows, enough steps equal their
# intervals. The rest may follow absent beats. The tolerance allows for rounded times.
_UNIT_ROWS, _UNIT_SHARE, _UNIT_TOLERANCE = 1000, 0.25, 0.02


class Recording(Timeline):
    """A timeline with signals, whose clock may be plain numbers, a signal's sum, or a rate.

    `max_gap` is in the unit of the clock, and infinite if none was given. `period` is the ticks
    from row to row at a sampling rate, or None without one.
    """

    empty_ids: Sequence[Any] = ()  # of subjects without a row, which only a dict can have

    def __init__(
        self,
        data: Any,
        *,
        signals: Any,
        by: Any,
        time: Any,
        time_unit: Any,
        intervals: Any,
        max_gap: Any,
        sampling_rate: Any = None,
    ) -> None:
        one_of("time_unit", time_unit, (None, *UNITS))
        one_of("intervals", intervals, (None, *UNITS))
        super().__init__(data, by, time)
        self.signals, self.intervals = self.signal_names(signals), intervals
        self.signals_named = signals is not None
        self.period = None if sampling_rate is None else sampling_period(sampling_rate)
        if self.period is not None:
            self._refuse_second_clock(
                time=time, time_unit=time_unit, intervals=intervals, max_gap=max_gap
            )
            self.clock = sampled_clock(self.period, self.groups)
        if self.clock is not None and self.clock.is_numeric:
            self.clock.unit = time_unit
        elif time_unit is not None and self.groups.n_rows:
            raise ValueError(
                f"time_unit={time_unit!r} is the unit of a clock of plain numbers, and there is "
                "none. Name its column with time=..., or leave time_unit out."
            )
        if intervals is not None and signals is None and len(self.signals) > 1:
            raise ValueError(
                f"intervals={intervals!r} says that the signal is the time between beats, but the "
                f"table has several: {self.signals[:10]}. Name them with signals=..., the "
                "intervals first."
            )
        self.max_gap = np.inf if max_gap is None else self._on_clock(max_gap)
        if intervals is not None and self.clock is None:
            self.clock = self._sum_of_intervals()
        elif intervals is not None:
            self._keep_late_beats_in_order()

    def _refuse_second_clock(self, **options: Any) -> None:
        given = [name for name, value in options.items() if value is not None]
        if given or self.clock is not None:
            conflict = (
                f"{given[0]}={options[given[0]]!r} is for data with a clock of their own. Leave "
                "out one of the two."
                if given
                else "the index holds times. Leave sampling_rate out, or drop those times with "
                "reset_index(drop=True)."
            )
            raise ValueError(
                f"sampling_rate is for evenly spaced rows without times or gaps, but {conflict}"
            )

    def _on_clock(self, max_gap: Any) -> float:
        clock = self.clock if self.intervals else self.needed_clock("max_gap")
        takes_numbers = clock is None or clock.is_numeric
        if is_number(max_gap) and (takes_numbers or not self.groups.n_rows):
            if self.intervals and clock is not None:
                clock.ticks_per_unit("max_gap with intervals")
            return real_number("max_gap", max_gap, 0, closed=False)
        other = "a number in the unit of the clock, or " * takes_numbers
        span = duration("max_gap", max_gap, other=other).value
        return span / (nanoseconds_in(self.intervals) if clock is None else clock.ticks_per_unit())

    def _keep_late_beats_in_order(self) -> None:
        if self.steps_back is None or not (scale := self._scale_to_check(self.needed_clock())):
            return
        times, rows, falls = self.steps_back
        lengths = np.empty(len(self.frame))
        lengths[self.table_rows(slice(None))] = self.signal(self.signals[0]) * scale
        stamps = stamps_in_order(numbers_of(times), lengths[rows], self.groups, falls)
        if stamps is not None:
            self.restamp(stamps)

    def _sum_of_intervals(self) -> Clock:
        lengths = self.signal(self.signals[0])
        if (lengths < 0).any():
            row = int((lengths < 0).argmax())
            raise ValueError(
                f"Column {self.signals[0]!r} holds {lengths[row]} in row {self.table_rows(row)}, "
                "which is no time between beats. Replace such values with NaN."
            )
        return summed_clock(lengths, self.groups, self.intervals, self.max_gap)

    @cached_property
    def typical_steps(self) -> TypicalSteps:
        """The typical steps of each group's clock."""
        found = typical_steps(self.needed_clock())
        if self.period is None:
            return found
        step = np.full(len(self.groups), float(math.ceil(self.period)))  # also of a lone row
        return found._replace(short=step, median=step, long=step)

    @property
    def interval_scale(self) -> float:
        """What turns an interval into the unit of the clock."""
        return nanoseconds_in(self.intervals) / self.needed_clock().ticks_per_unit()

    def place(self, row: int) -> str:
        """Name a row as the table has it, for a message."""
        return f"row {self.table_rows(row)}" + f", of subject {self.subject(row)}" * bool(self.by)

    def compare_beats(self, *, past_only: bool) -> Mismatch:
        """Check the table's own clock against the intervals, if it has both."""
        clock = self.needed_clock()
        scale = self._scale_to_check(clock) if self.intervals and not clock.is_summed else 0
        if not scale:
            return NO_MISMATCH
        lengths = self.signal(self.signals[0])
        return compare(clock, lengths, scale, self.max_gap, past_only=past_only)

    def _scale_to_check(self, clock: Clock) -> float:
        """Return `interval_scale`, or if the clock's unit is not known the one that fits, or 0."""
        if clock.unit is not None:
            return self.interval_scale
        rows = np.arange(1, min(self.groups.n_rows, _UNIT_ROWS))
        steps, lengths = clock.steps(rows), self.signal(self.signals[0])[rows]
        scales = (nanoseconds_in(self.intervals) / nanoseconds_in(unit) for unit in UNITS)
        for scale in scales:
            if np.isclose(steps, scale * lengths, _UNIT_TOLERANCE).sum() > _UNIT_SHARE * rows.size:
                return scale
        return 0

"""A table of measurements, and the clock that it was recorded by."""

from functools import cached_property
from typing import Any

import numpy as np

from ..._input.checks import duration, is_number, one_of, real_number
from ..._messages.kinds import WarningKind
from ..._messages.warning import warn
from ..._typing import Ints
from ..reading.order import doubt_order, doubt_ties
from ..reading.signals import doubt_layout, doubt_signals
from ..reading.times import nanoseconds_in
from .beats import Mismatch, compare, summed_clock
from .clock import UNITS, Clock
from .spacing import UsualSteps, usual_steps
from .timeline import Timeline

_SAMPLE = 1000  # rows
_LEAST_REPEATS = 2  # in a recording; one may be a late timestamp
_MOST_MISMATCH = 0.05  # of a recording; intervals in 1/1024 s that were taken for ms are within it


class Recording(Timeline):
    """A timeline with signals, whose clock may be plain numbers or the sum of a signal.

    `max_gap` is in the unit of the clock, and infinite if none was given.
    """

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
    ) -> None:
        one_of("time_unit", time_unit, (None, *UNITS))
        one_of("intervals", intervals, (None, *UNITS))
        super().__init__(data, by, time)
        self.signals, self.intervals = self.signal_names(signals), intervals
        self._signals_named = signals is not None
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
    def usual_steps(self) -> UsualSteps:
        """The usual steps of each group's clock."""
        return usual_steps(self.needed_clock())

    @property
    def interval_scale(self) -> float:
        """What turns an interval into the unit of the clock."""
        return nanoseconds_in(self.intervals) / self.needed_clock().ticks_per_unit()

    def place(self, row: int) -> str:
        """Name a row as the table has it, for a message."""
        return f"row {self.table_rows(row)}" + f", of subject {self.subject(row)}" * bool(self.by)

    def doubt_table(self, size: int) -> bool:
        """Warn about the order of the rows and the default signals. Tell if it seems transposed."""
        if self.clock is not None and not self.clock.is_summed:
            name = "the index" if self.time is None else f"column {self.time!r}"
            if self.steps_back is not None:
                doubt_order(self.steps_back, self.clock, name)
            elif self.source.filled is None:
                doubt_ties(self.frame, self.order, self.clock, name)
        if self._signals_named:
            return False
        if doubt_layout(self.signals, self.groups.n_rows, size):
            return True
        doubt_signals(self.signals, self.signal, self.groups)
        return False

    def doubt_intervals(self, rows_per_window: Ints) -> None:
        """Warn if windows of time on a summed clock cannot be what was meant."""
        if not self.needed_clock().is_summed or not rows_per_window.size:
            return
        missing = np.flatnonzero(np.isnan(self.signal(self.signals[0])))
        sizes = self.groups.sizes
        n_missing = np.bincount(self.groups.of(missing), minlength=len(sizes))
        if np.median(rows_per_window) < 2 <= np.median(sizes):
            warn(
                WarningKind.INTERVALS_UNIT,
                f"Most windows hold only one interval. Check that {self.signals[0]!r} is in "
                f"{self.intervals!r}, as intervals={self.intervals!r} says.",
            )
        elif (n_missing > np.maximum(sizes / 10, 1)).any():
            warn(
                WarningKind.INTERVALS_MISSING,
                f"{missing.size} of the {sizes.sum()} intervals are missing. Each was "
                "taken to last as long as those before it, so the windows' times are estimates. "
                "Give the times of the beats as time=..., or cut the windows before masking.",
            )

    def absent_beats(self, *, past_only: bool) -> tuple[Ints, Ints]:
        """Return the rows before which the intervals show beats to be absent, and how many."""
        clock = self.needed_clock()
        scale = self._scale_to_check(clock) if self.intervals and not clock.is_summed else 0
        if not scale:
            return np.empty(0, np.int64), np.empty(0, np.int64)
        lengths = self.signal(self.signals[0])
        found = compare(clock, lengths, scale, self.max_gap, past_only=past_only)
        if found.repeats.size or found.lead.any():
            self._doubt_beats(clock, found)
        return found.gaps, found.n_absent

    def _scale_to_check(self, clock: Clock) -> float:
        """Return `interval_scale`, or if the clock's unit is not known the one that fits, or 0."""
        if clock.unit is not None:
            return self.interval_scale
        rows = np.arange(1, min(self.groups.n_rows, _SAMPLE))
        steps, lengths = clock.steps(rows), self.signal(self.signals[0])[rows]
        scales = (nanoseconds_in(self.intervals) / nanoseconds_in(unit) for unit in UNITS)
        return next(
            (k for k in scales if 4 * np.isclose(steps, k * lengths, 0.02).sum() > rows.size), 0
        )

    def _doubt_beats(self, clock: Clock, found: Mismatch) -> None:
        firsts, name = self.groups.firsts, self.signals[0]
        spans = clock.readings[self.groups.stops - 1] - clock.readings[firsts]
        allowed = _MOST_MISMATCH * spans + 2 * self.usual_steps.median
        unit = f"check that {name!r} is in {self.intervals!r}, as intervals={self.intervals!r} says"
        too_long, too_short = -found.lead > allowed, found.unplaced > allowed
        owners = self.groups.of(found.repeats)
        repeats = found.repeats[np.bincount(owners)[owners] >= _LEAST_REPEATS]
        if repeats.size or too_long.any():
            row = repeats[0] if repeats.size else firsts[too_long][0]
            warn(
                WarningKind.BEATS_STORED_TWICE,
                f"The intervals add up to more time than the clock shows, from {self.place(row)}. "
                "Beats that are stored twice make a rhythm look regular. Remove them, as with "
                f"drop_duplicates(), or {unit}.",
            )
        if too_short.any():
            warn(
                WarningKind.BEATS_ABSENT,
                "The intervals add up to less time than the clock shows, from "
                f"{self.place(firsts[too_short][0])}, and the times cannot show where beats are "
                f"absent, so they do not count as missing. Give finer times, leave intervals out "
                f"if the rows are samples and not beats, or {unit}.",
            )

"""A table of measurements, and the clock that it was recorded by."""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .._input.checks import bad_option, duration, is_number, one_of, real_number
from .._interface.warning import warn_of_quality
from .._kernels.jit import Floats, Ints
from .order import doubt_order
from .signals import doubt_layout, doubt_signals
from .timeline import Timeline
from .times import in_unit_of, nanoseconds_in, numbers_of, ticks_of

_UNITS = ("D", "h", "min", "s", "ms", "us", "ns")
_LAST_TICK = 9.2e18


class Recording(Timeline):
    """A timeline whose clock may be plain numbers in some unit, or the sum of a signal.

    `clock` holds its readings as numbers, if it has one, and `unit` their length in nanoseconds,
    if that is known. `max_gap` is in the unit of the clock.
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
        one_of("time_unit", time_unit, (None, *_UNITS))
        one_of("intervals", intervals, (None, *_UNITS))
        super().__init__(data, by, time)
        self.signals, self.intervals = self.signal_names(signals), intervals
        self._signals_named = signals is not None
        self.is_numeric = self.times is not None and self.times.dtype.kind not in "Mm"
        if time_unit is not None and not self.is_numeric and len(self.order):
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

        self.is_summed = intervals is not None and self.times is None
        if self.is_summed:
            self.times = self._sum_of_intervals(max_gap)
        self.clock: Any = None if self.times is None else numbers_of(self.times)
        unit = getattr(self.times, "unit", time_unit)
        self.unit = None if unit is None else nanoseconds_in(unit)
        self.max_gap: Any = None if max_gap is None else self._on_clock(max_gap)

    def doubt_table(self, size: int) -> bool:
        """Warn about the order of the rows and the default signals. Tell if it seems transposed."""
        if self.times is not None and not np.array_equal(self.order, self.as_saved):
            day = self.unit and nanoseconds_in("D") / self.unit
            name = "the index" if self.time is None else f"column {self.time!r}"
            doubt_order(self.times, self.groups, self.order, self.as_saved, name, day)
        if self._signals_named:
            return False
        if doubt_layout(self.signals, len(self.order), size):
            return True
        doubt_signals(self.signals, self.signal, self.groups)
        return False

    def _sum_of_intervals(self, max_gap: Any) -> pd.Index:
        """Return the time at which each interval ends, from the start of its group's first."""
        lengths, unit = self.signal(self.signals[0]), nanoseconds_in(self.intervals)
        if (lengths < 0).any():
            row = int((lengths < 0).argmax())
            raise ValueError(
                f"Column {self.signals[0]!r} holds {lengths[row]} in row {self.order[row]}, which "
                "is no time between beats. Replace such values with NaN."
            )
        unknown = np.isnan(lengths)
        if unknown.any():
            longest = np.inf if max_gap is None else self._on_clock(max_gap) / unit
            usable = np.where(lengths <= longest, lengths, np.nan)
            lengths = np.where(unknown, self._recent_median(usable), lengths)
        ends = pd.Series(lengths).groupby(self.groups).cumsum().to_numpy()
        return pd.TimedeltaIndex(_as_ticks(ends, unit, "intervals", self.intervals).view("m8[ns]"))

    def _recent_median(self, values: Floats) -> Floats:
        """Return the median of each row's last eleven values present, or 0 before the first."""
        present = pd.Series(values).dropna()
        medians = present.groupby(self.groups[present.index]).rolling(11, 1).median()
        each_row = medians.droplevel(0).reindex(range(len(values)))
        return each_row.groupby(self.groups).ffill().fillna(0).to_numpy()

    def _on_clock(self, max_gap: Any) -> float:
        if self.times is None and self.intervals is None:
            raise ValueError(
                "max_gap needs times. Name their column with time=..., or, if the signal is the "
                "time between beats, give its unit, as in intervals='ms'."
            )
        if is_number(max_gap) and (self.is_numeric or self.is_summed or not len(self.order)):
            number = real_number("max_gap", max_gap, 0, closed=False)
            if self.intervals is not None and self.is_numeric:
                self._known_unit("max_gap with intervals")
            return number * nanoseconds_in(self.intervals) if self.is_summed else number
        other = "a number in the unit of the clock, or " * (self.is_numeric or self.is_summed)
        span = duration("max_gap", max_gap, other=other).value
        return span if self.is_summed else span / self._known_unit("A duration")

    def _known_unit(self, needy: str) -> int:
        if self.unit is not None:
            return self.unit
        if self.times is None:
            raise ValueError(
                "A duration needs times. Name their column with time=..., or give a count of rows. "
                "If the signal is the time between beats, give its unit, as in intervals='ms'."
            )
        first = self.clock[0] if len(self.clock) else 0
        unix = [unit for unit in _UNITS[3:] if 6e17 < float(first) * nanoseconds_in(unit) < 4e18]
        raise ValueError(
            f"{needy} needs times, but column {self.time!r} holds plain numbers. Give their unit"
            + (
                f": they look like Unix time, with time_unit={unix[0]!r}."
                if unix
                else f", as in time_unit='s'. It is one of {', '.join(map(repr, _UNITS))}."
            )
        )

    @cached_property
    def _ticks(self) -> Ints:
        unit = self._known_unit("A duration")
        if self.is_numeric:
            name = next(each for each in _UNITS if nanoseconds_in(each) == unit)
            return _as_ticks(self.clock, unit, "time_unit", name)
        return ticks_of(self.times, self.time)

    def ticks(self) -> Ints:
        """Return the times in nanoseconds."""
        return self._ticks

    @cached_property
    def blur(self) -> int:
        """The ticks by which a clock of floats may miss an edge, as 3 * 0.1 s misses 300 ms."""
        if not (self.is_summed or self.clock.dtype.kind == "f"):
            return 0
        unit = nanoseconds_in(self.intervals) if self.is_summed else self._known_unit("A duration")
        largest = float(np.abs(self.ticks()).max(initial=0))
        return int(max(largest * 2.0**-50, min(unit // 1000, 1000)))

    def origins(self, step: pd.Timedelta, align: str) -> Ints:
        """Return the tick from which each group's steps count, at or before its first row."""
        first = np.zeros_like(self.firsts) if self.is_summed else self.ticks()[self.firsts]
        if align == "start":
            return first
        local = first
        if getattr(self.times, "tz", None) is not None:
            times: Any = self.times
            local = ticks_of(times[self.firsts].tz_localize(None), self.time)
        return first + self.blur - (local + self.blur) % step.value

    def times_at(self, ticks: Ints, groups: Ints) -> Any:
        """Return ticks as times like the table's own."""
        times: Any = self.times
        offsets = ticks - self.ticks()[self.firsts[groups]]
        if not self.is_numeric:
            first = times[self.firsts[groups]].as_unit("ns")
            return in_unit_of(first + pd.to_timedelta(offsets, unit="ns"), times)
        unit = self._known_unit("A duration")
        first = self.clock[self.firsts[groups]]
        if first.dtype.kind == "i" and not (offsets % unit).any():
            return first + offsets // unit
        return np.where(offsets == 0, first, ticks // unit + ticks % unit / unit)

    def doubt_intervals(self, rows_per_window: Ints) -> None:
        """Warn if windows of time on a summed clock cannot be what was meant."""
        if not self.is_summed or not rows_per_window.size:
            return
        lengths = self.signal(self.signals[0])
        n_unknown = np.bincount(self.groups, np.isnan(lengths))
        if np.median(rows_per_window) < 2 <= np.median(self.sizes):
            warn_of_quality(
                "intervals",
                f"Most windows hold only one interval. Check that {self.signals[0]!r} is in "
                f"{self.intervals!r}, as intervals={self.intervals!r} says.",
            )
        elif (n_unknown > np.maximum(self.sizes / 10, 1)).any():
            warn_of_quality(
                "intervals",
                f"{n_unknown.sum():.0f} of the {lengths.size} intervals are missing. Each was "
                "taken to last as long as those before it, so the windows' times are estimates. "
                "Give the times of the beats as time=..., or cut the windows before masking.",
            )

    def dropouts(self, name: Hashable, values: Floats) -> Any:
        """Tell which of a signal's values are intervals too long to be one."""
        if self.intervals is None or self.max_gap is None or name != self.signals[0]:
            return np.zeros(len(values), bool)
        longest = self.max_gap * self._known_unit("max_gap") / nanoseconds_in(self.intervals)
        return values > longest * (1 + 1e-9)


def _as_ticks(numbers: Any, unit: int, option: str, given: str) -> Ints:
    largest = float(np.abs(numbers).max(initial=0))
    if largest == np.inf:
        raise ValueError("A time is infinite, which no duration can reach. Drop its row.")
    if not largest * unit < _LAST_TICK:
        allowed = f"a smaller unit, since {largest:g} of these are over 292 years"
        raise bad_option(option, given, allowed)
    if numbers.dtype.kind == "i":
        return numbers * unit
    whole = np.floor(numbers)  # apart, since a float cannot hold Unix time in nanoseconds
    return np.asarray(
        whole.astype(np.int64) * unit + np.rint((numbers - whole) * unit).astype(np.int64)
    )

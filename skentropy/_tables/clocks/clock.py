"""The times of a table's rows, and how to find a time among them."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from ..._input.checks import bad_option
from ..._typing import Floats, Ints
from ..reading.groups import CELLS, Groups
from ..reading.times import in_unit_of, nanoseconds_in, numbers_of, ticks_of

UNITS = ("D", "h", "min", "s", "ms", "us", "ns")
HOUR = nanoseconds_in("h")
_LAST_TICK = 9.2e18


class Clock:
    """A reading for each row, which never falls within a group. A tick is one nanosecond.

    `times` are the table's own, and None where the readings are a running sum of intervals.
    `unit` is that of the readings, and None for plain numbers until the caller names it.
    """

    def __init__(self, readings: Any, groups: Groups, unit: str | None) -> None:
        self.readings, self.groups, self.unit = readings, groups, unit
        self.times: Any = None
        self.name: Any = None
        self._row_offsets: Callable[[], Ints | None] = lambda: None

    @classmethod
    def of_times(
        cls, times: pd.Index, groups: Groups, name: Any, offsets: Callable[[], Ints | None]
    ) -> Self:
        """Make the clock of a column. `offsets` gives each row's from UTC, if it has its own."""
        readings = numbers_of(times)
        readings = readings.astype(np.float64) if readings.dtype == np.float32 else readings
        clock = cls(readings, groups, getattr(times, "unit", None))
        clock.times, clock.name, clock._row_offsets = times, name, offsets
        return clock

    @property
    def is_summed(self) -> bool:
        """Whether it is the sum of the intervals, so that a reading is when an interval ends."""
        return self.times is None

    @property
    def is_numeric(self) -> bool:
        """Whether the table has its times as plain numbers."""
        return not self.is_summed and self.times.dtype.kind not in "Mm"

    @property
    def is_float32(self) -> bool:
        """Whether the table has its times to only seven digits."""
        return self.is_numeric and self.times.dtype == np.float32

    @property
    def is_zoned(self) -> bool:
        """Whether the times have a zone."""
        return getattr(self.times, "tz", None) is not None

    def ticks_per_unit(self, purpose: str = "A duration") -> int:
        """Return the length of the unit, or raise if it is not known."""
        if self.unit is not None:
            return nanoseconds_in(self.unit)
        first = float(self.readings[0]) if self.groups.n_rows else 0
        unix = [unit for unit in UNITS[3:] if 6e17 < first * nanoseconds_in(unit) < 4e18]
        raise ValueError(
            f"{purpose} needs times, but column {self.name!r} holds plain numbers. Give their unit"
            + (
                f": they look like Unix time, with time_unit={unix[0]!r}."
                if unix
                else f", as in time_unit='s'. It is one of {', '.join(map(repr, UNITS))}."
            )
        )

    def ticks(self, rows: Any) -> Ints:
        """Return the times of these rows."""
        if self.is_summed or self.is_numeric:
            return self.ticks_of_numbers(self.readings[rows])
        return ticks_of(self.times[rows], self.name)

    def ticks_of_numbers(self, numbers: Any) -> Ints:
        """Convert numbers in the unit of the readings."""
        unit, largest = self.ticks_per_unit(), float(np.abs(numbers).max(initial=0))
        if largest == np.inf:
            raise ValueError("A time is infinite, which no duration can reach. Drop its row.")
        if not largest * unit < _LAST_TICK:
            allowed = f"a smaller unit, since {largest:g} of these are over 292 years"
            raise bad_option("intervals" if self.is_summed else "time_unit", self.unit, allowed)
        if numbers.dtype.kind == "i":
            return numbers * unit
        whole = np.floor(numbers)  # apart, since a float cannot hold Unix time in nanoseconds
        return whole.astype(np.int64) * unit + np.rint((numbers - whole) * unit).astype(np.int64)

    @cached_property
    def first_ticks(self) -> Ints:
        """When each group begins: at its first row, or at 0 for a sum of intervals."""
        firsts = self.groups.firsts
        return np.zeros_like(firsts) if self.is_summed else self.ticks(firsts)

    @cached_property
    def last_ticks(self) -> Ints:
        """The time of each group's last row."""
        return self.ticks(self.groups.stops - 1)

    def rounding(self, readings: Any) -> Any:
        """Return the floating-point error of a difference of two such readings."""
        if self.is_float32:  # just under a step of theirs, which may be the clock's own
            return 0.99 * np.spacing(np.abs(readings).astype(np.float32)).astype(np.float64)
        return np.abs(readings) * 2.0**-50 if self.readings.dtype.kind == "f" else 0

    def blur(self, groups: Ints, ticks: Ints, origins: Ints | None = None) -> Any:
        """Return the floating-point error of these times in ticks: 3 * 0.1 s is not 300 ms.

        The times were counted from the rows at `origins`, by default each group's first.
        """
        if self.readings.dtype.kind != "f":
            return 0
        unit, origins = (
            self.ticks_per_unit(),
            self.first_ticks[groups] if origins is None else origins,
        )
        largest = np.maximum(np.abs(ticks), np.abs(origins)) / unit
        return np.maximum(self.rounding(largest) * unit, min(unit // 1000, 1000)).astype(np.int64)

    def search(
        self, groups: Ints, ticks: Ints, *, after: bool = False, origins: Ints | None = None
    ) -> Ints:
        """Return each group's first row at or after a time, or with `after` the first later one."""
        unit, blur = self.ticks_per_unit(), self.blur(groups, ticks, origins)
        whole, rest = np.divmod(ticks + blur + 1 if after else ticks - blur, unit)
        part = rest / unit if self.readings.dtype.kind == "f" else rest > 0
        return self.search_readings(groups, whole + part)

    def search_readings(self, groups: Ints, wanted: Any) -> Ints:
        """Return each group's first row with at least that reading, by bisecting all at once."""
        rows, last = self.groups.firsts[groups], self.groups.stops[groups] - 1
        for start in range(0, len(rows), CELLS // 4):
            part = slice(start, start + CELLS // 4)
            own, limit, sought = rows[part], last[part], wanted[part]
            for power in reversed(range(int((limit - own).max() + 1).bit_length())):
                tried = np.minimum(own + (2**power - 1), limit)
                own += (tried + 1 - own) * (self.readings[tried] < sought)
        return rows

    def steps(self, rows: Ints) -> Floats:
        """Return the time to each of these rows from the one before, in the clock's unit."""
        with np.errstate(invalid="ignore"):
            return (self.readings[rows] - self.readings[rows - 1]).astype(np.float64, copy=False)

    def all_steps(self) -> Iterator[tuple[int, Any]]:
        """Yield a row and the steps to it and to those after it, also from group to group."""
        for start in range(1, self.groups.n_rows, CELLS):
            with np.errstate(invalid="ignore"):
                steps = np.diff(self.readings[start - 1 : start + CELLS])
            yield start, steps

    def steps_over(self, limits: Any) -> Ints:
        """Return the rows that follow a step over the limit, or over that of their group."""
        groups, found = self.groups, [np.empty(0, np.int64)]
        limits = np.broadcast_to(limits, len(groups))
        for start, steps in self.all_steps():
            own = slice(groups.of(start), groups.of(start + len(steps) - 1) + 1)
            sizes = np.diff(groups.stops[own].clip(max=start + len(steps)), prepend=start)
            found.append(start + np.flatnonzero(steps > np.repeat(limits[own], sizes)))
        return groups.inner(np.concatenate(found))

    def times_of_rows(self, rows: Ints) -> Any:
        """Return the times of these rows, as the table has them."""
        if self.is_summed:
            return pd.TimedeltaIndex(self.ticks(rows).view("m8[ns]"))
        return self.readings[rows] if self.is_numeric else self.times[rows]

    def times_at(self, groups: Ints, ticks: Ints) -> Any:
        """Return ticks as times like the table's own."""
        if self.is_summed:
            return pd.TimedeltaIndex(ticks.view("m8[ns]"))
        first = self.times_of_rows(self.groups.firsts[groups])
        elapsed, unit = ticks - self.first_ticks[groups], self.ticks_per_unit()
        if not self.is_numeric:
            return in_unit_of(first.as_unit("ns") + elapsed.view("m8[ns]"), self.times)
        if first.dtype.kind == "i" and not (elapsed % unit).any():
            return first + elapsed // unit
        return np.where(elapsed == 0, first, ticks // unit + ticks % unit / unit)

    @cached_property
    def _offset_of_rows(self) -> Ints | None:
        return self._row_offsets()

    def offsets(self, groups: Ints, ticks: Ints) -> Ints:
        """Return how far each group's local time is ahead of UTC at these times."""
        if not self.is_zoned:
            return np.zeros_like(ticks)
        if self._offset_of_rows is not None:
            rows = self.search(groups, ticks, after=True) - 1
            return self._offset_of_rows[np.maximum(rows, self.groups.firsts[groups])]
        local = pd.DatetimeIndex(ticks.view("M8[ns]"), tz="UTC").tz_convert(self.times.tz)
        return numbers_of(local.tz_localize(None)) - ticks

    def from_local(self, groups: Ints, local: Ints) -> tuple[Ints, Ints]:
        """Return when a group's local clock first and last shows a time, or else skips it."""
        about = local - self.offsets(groups, local - self.offsets(groups, local))
        before, after = (self.offsets(groups, about + hours * HOUR) for hours in (-3, 3))
        fits_before, fits_after = (self.offsets(groups, local - k) == k for k in (before, after))
        change = local // HOUR * HOUR - before
        first = np.select([fits_before, fits_after], [local - before, local - after], change)
        return first, np.where(fits_after, local - after, first)

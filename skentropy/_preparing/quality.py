"""Warn of the quality flags, which show that an entropy means little."""

from collections.abc import Callable
from functools import cache

import numpy as np

from .._interface.warning import warn_of_quality
from .._kernels.signal.quality import (
    ALL_MATCH,
    BELOW_STEP,
    COUNT,
    COUNTER,
    EXTRAPOLATED,
    FIRST,
    HELD,
    OFF_STEP,
    SPIKES,
    TIES,
)
from .._typing import Floats

COMMON_FLAGS = 1 << SPIKES | 1 << ALL_MATCH | 1 << COUNTER | 1 << HELD
MEASURED_FLAGS = 1 << EXTRAPOLATED | 1 << TIES  # a measure sees these itself, as it counts
QUANTIZATION_FLAGS = 1 << BELOW_STEP | 1 << OFF_STEP | 1 << EXTRAPOLATED

# For each flag: its kind, what was seen, and the remedy.
_MESSAGES = {
    SPIKES: (
        "spikes",
        "A few points hold most of the variance",
        "They inflate the SD, and with it the tolerance. If they are bad beats or markers for no "
        "reading, mask them with ArtifactMasker or find_artifacts. Otherwise use r_unit='mad', "
        "or permutation entropy.",
    ),
    ALL_MATCH: (
        "all_match",
        "Everything matches, as the tolerance ({tolerance:.4g}) exceeds the range of the points,",
        "Check that r is in the unit of the data, such as seconds or milliseconds, or lower it.",
    ),
    COUNTER: (
        "counter",
        "The points only rise, like a counter or a timestamp,",
        "Leave that column out of the signals. For beat times, take their differences.",
    ),
    HELD: (
        "held",
        "Most successive values are repeats",
        "The entropy then measures how long a value lasts, as when a monitor holds its last "
        "reading. Keep one row for each new reading, or take every k-th row.",
    ),
    BELOW_STEP: (
        "steps",
        "The data come in steps ({step:.4g}) that are large beside the tolerance ({tolerance:.4g})",
        "Matches are then decided by the rounding, which shifts the entropy and reorders windows. "
        "Correct for it with resolution='auto'.",
    ),
    EXTRAPOLATED: (
        "extrapolated",
        "The tolerance ({tolerance:.4g}) is below half the step of the data ({step:.4g})",
        "Those values are extrapolated from exact ties. Use a larger r to measure them.",
    ),
    TIES: (
        "ties",
        "Equal points decide over a quarter of the orderings",
        "Of equal points the earlier ranks lower, so they count as rises and lower the entropy. "
        "Use a smaller m, a larger delay, or dispersion or sample entropy.",
    ),
}
_PLAUSIBLE_R = 4
_OF_MOST_WINDOWS = (ALL_MATCH, COUNTER)  # a mistake in the call, so a few calm windows are not it


@cache
def flags_for(r_unit: str, corrects_quantization: bool) -> int:
    """Return the flags that matter with this unit of r."""
    fixed = r_unit in ("absolute", "train_sd")
    ignored = (r_unit != "sd") << SPIKES | fixed << OFF_STEP
    return ~(ignored | QUANTIZATION_FLAGS * corrects_quantization)


def is_implausible(r: tuple[float, ...], r_unit: str) -> bool:
    """Tell whether r looks like an absolute tolerance that was given without its `r_unit`."""
    return r_unit != "absolute" and min(r) > _PLAUSIBLE_R


def merged(earlier: Floats | None, later: Floats, first: int) -> Floats:
    """Add the tally of a chunk that starts at the window `first` to that of those before it."""
    later = later.copy()
    later[later[:, COUNT] > 0, FIRST] += first
    if earlier is None:
        return later
    tally = np.where(earlier[:, [COUNT]] > 0, earlier, later)
    tally[:, COUNT] = earlier[:, COUNT] + later[:, COUNT]
    return tally


def warn_of_flags(
    tallies: dict[int, Floats], n_windows: int, locate: Callable[[int, int], str]
) -> None:
    """Give one warning for each kind in the channels' tallies."""
    found: dict[int, list[tuple[int, list[float]]]] = {}
    for channel, tally in tallies.items():
        rows = tally.tolist()
        steps = [rows[flag] for flag in (BELOW_STEP, OFF_STEP) if rows[flag][COUNT]]
        if steps:
            example = min(steps, key=lambda row: row[FIRST])
            rows[BELOW_STEP] = [sum(row[COUNT] for row in steps), *example[FIRST:]]
        for flag in _MESSAGES:
            if rows[flag][COUNT] > (n_windows / 2 if flag in _OF_MOST_WINDOWS else 0):
                found.setdefault(flag, []).append((channel, rows[flag]))
    for flag, ((channel, (count, first, step, tolerance)), *others) in found.items():
        kind, seen, remedy = _MESSAGES[flag]
        place = f"{count:.0f} of {n_windows} windows (first: {locate(channel, int(first))})"
        for other, row in others[:3]:
            place += f", and in {row[COUNT]:.0f} more (first: {locate(other, int(row[FIRST]))})"
        if others[3:]:
            place += f", and in {len(others[3:])} other channels"
        warn_of_quality(kind, f"{seen.format(step=step, tolerance=tolerance)} in {place}. {remedy}")

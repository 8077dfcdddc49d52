"""Warn of the quality flags, which show that an entropy means little."""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from .._batches.windows import Windows
from .._counting.compiling import call_rare
from .._kernels.signal.artifacts import ADAPTIVE, LEAST_DEVIATION, suspect_points
from .._kernels.signal.quality import (
    ALL_MATCH,
    BELOW_STEP,
    COUNT,
    COUNTER,
    EMPTY_CLASSES,
    EXTRAPOLATED,
    FEW_TEMPLATES,
    FIRST,
    HELD,
    OFF_STEP,
    SPIKES,
    TIES,
    TIMING_NOISE,
    UNEVEN_STEPS,
)
from .._messages.kinds import WarningKind
from .._messages.warning import warn
from .._typing import Floats

COMMON_FLAGS = 1 << SPIKES | 1 << ALL_MATCH | 1 << COUNTER | 1 << HELD
MEASURED_FLAGS = -1 << EXTRAPOLATED  # from this one on, a measure sees them itself as it counts
QUANTIZATION_FLAGS = (
    1 << BELOW_STEP | 1 << OFF_STEP | 1 << EXTRAPOLATED | 1 << TIMING_NOISE | 1 << UNEVEN_STEPS
)

# For each flag: its kind, what was seen, and the remedy.
_MESSAGES = {
    SPIKES: (
        WarningKind.SPIKES,
        "A few points hold most of the variance",
        "They inflate the SD, and with it the tolerance. If they are bad beats or markers for no "
        "reading, mask them with ArtifactMasker or find_artifacts. Otherwise use r_unit='mad', "
        "or permutation entropy.",
    ),
    ALL_MATCH: (
        WarningKind.ALL_MATCH,
        "Everything matches, as the tolerance ({tolerance:.4g}) exceeds the range of the points,",
        "Check that r is in the unit of the data, such as seconds or milliseconds, or lower it.",
    ),
    COUNTER: (
        WarningKind.COUNTER,
        "The points only rise, like a counter or a timestamp,",
        "Leave that column out of the signals. For beat times, take their differences.",
    ),
    HELD: (
        WarningKind.REPEATS,
        "Most successive values are repeats",
        "The entropy then measures how long a value lasts, as when a monitor holds its last "
        "reading. Keep one row for each new reading, or take every k-th row.",
    ),
    BELOW_STEP: (
        WarningKind.COARSE_STEPS,
        "The data come in steps ({step:.4g}) that are large beside the tolerance ({tolerance:.4g})",
        "Matches are then decided by the rounding, which shifts the entropy and reorders windows. "
        "Correct for it with resolution='auto'.",
    ),
    EXTRAPOLATED: (
        WarningKind.EXTRAPOLATED,
        "The tolerance ({tolerance:.4g}) is below half the step of the data ({step:.4g})",
        "Those values are extrapolated from exact ties. Use a larger r to measure them.",
    ),
    TIES: (
        WarningKind.TIED_ORDERINGS,
        "Equal points decide over a quarter of the orderings",
        "Of equal points the earlier ranks lower, so they count as rises and lower the entropy. "
        "Use a smaller m, a larger delay, or sample entropy with resolution='auto'.",
    ),
    TIMING_NOISE: (
        WarningKind.TIMING_NOISE,
        "The rounding of the beat times (to {step:.4g}) causes about half or more of what is "
        "unpredictable",
        "So much noise cannot be removed reliably, and those values may be off by 0.1 or more. "
        "Use a larger r or delay, or time the beats more finely.",
    ),
    UNEVEN_STEPS: (
        WarningKind.UNEVEN_STEPS,
        "The data come in uneven steps, like a heart rate that is 60000 / RR,",
        "resolution='auto' has left those values uncorrected. Use the intervals in place of the "
        "rate.",
    ),
    EMPTY_CLASSES: (
        WarningKind.EMPTY_CLASSES,
        "The data come in steps ({step:.4g}) that leave classes empty",
        "The rounding then decides the patterns, which lowers the entropy. Use fewer classes, or "
        "sample entropy with resolution='auto'.",
    ),
    FEW_TEMPLATES: (
        WarningKind.FEW_TEMPLATES,
        "There are fewer templates ({step:.0f}) than possible patterns ({tolerance:.4g})",
        "The entropy then depends on the length more than on the signal. Use a smaller m, fewer "
        "classes, lower scales or longer windows.",
    ),
}
_UNMASKABLE = (
    "They inflate the SD, and with it the tolerance, but do not look like bad beats. Use "
    "r_unit='mad', or permutation entropy."
)
_AROUND_SPIKE = 500  # points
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
    tallies: dict[int, Floats],
    n_windows: int,
    locate: Callable[[int, int], str],
    points: Callable[[int, int], Floats],
) -> None:
    """Give one warning for each kind in the channels' tallies.

    `locate` names a channel's window, and `points` returns it.
    """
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
        if flag == SPIKES and not _can_be_masked(points(channel, int(first))):
            remedy = _UNMASKABLE
        place = f"{count:.0f} of {n_windows} windows (first: {locate(channel, int(first))})"
        for other, row in others[:3]:
            place += f", and in {row[COUNT]:.0f} more (first: {locate(other, int(row[FIRST]))})"
        if others[3:]:
            place += f", and in {len(others[3:])} other channels"
        warn(kind, f"{seen.format(step=step, tolerance=tolerance)} in {place}. {remedy}")


def _can_be_masked(x: Floats) -> bool:
    """Tell whether the default masker would take the farthest point. If it has run, it did not."""
    x = x[~np.isnan(x)]
    farthest = int(np.abs(x - np.median(x)).argmax())
    start = max(0, farthest - _AROUND_SPIKE)
    near = Windows.single(x[start : farthest + _AROUND_SPIKE])
    options = ADAPTIVE, LEAST_DEVIATION, np.array([math.ulp(0), np.inf]), np.empty(0)
    return bool(call_rare(suspect_points, near.buffer, near.bounds, *options)[farthest - start])

"""Every warning that an entropy means little. These read tallies, and decide no value."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from .._kernels.signal.quality import (
    ALL_MATCH,
    BELOW_STEP,
    COUNT,
    COUNTER,
    EMPTY_CLASSES,
    EXTRAPOLATED,
    FEW_TEMPLATES,
    FIRST,
    OFF_STEP,
    REPEATS,
    SPIKES,
    TIES,
    TIMING_NOISE,
    UNEVEN_STEPS,
)
from .._messages.kinds import WarningKind
from .._messages.warning import warn
from .._typing import Floats
from .quality import is_implausible

# For each flag: its kind, what was seen, and the remedy.
_MESSAGES = {
    SPIKES: (
        WarningKind.SPIKES,
        "A few points hold most of the variance",
        "They inflate the SD, and with it the tolerance. Use r_unit='mad', or, for bad beats in "
        "data that are not masked yet, ArtifactMasker.",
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
    REPEATS: (
        WarningKind.REPEATS,
        "Most successive values are repeats, or a long stretch is flat,",
        "That lowers the entropy. Pad with NaN, and set dropouts to NaN. If a monitor holds its "
        "last value, keep one row for each new reading.",
    ),
    BELOW_STEP: (
        WarningKind.COARSE_STEPS,
        "The data come in steps ({step:.4g}) that are large beside the tolerance ({tolerance:.4g})",
        "The rounding then shifts the entropy and reorders windows. "
        "Use resolution='auto', and a tolerance of at least half a step.",
    ),
    EXTRAPOLATED: (
        WarningKind.EXTRAPOLATED,
        "The tolerance ({tolerance:.4g}) is below half the step of the data ({step:.4g})",
        "Those values are extrapolated from exact ties. Use a larger r to measure them.",
    ),
    TIES: (
        WarningKind.TIED_ORDERINGS,
        "Equal points decide over a quarter of the orderings",
        "They count as rises, which lowers the entropy. "
        "Use both a smaller m and a larger delay, or sample entropy with resolution='auto'.",
    ),
    TIMING_NOISE: (
        WarningKind.TIMING_NOISE,
        "The rounding of the beat times (to {step:.4g}) causes about half or more of what is "
        "unpredictable",
        "Those values may be off by 0.1 or more. Use a larger r or delay, or finer times.",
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
_OF_MOST_WINDOWS = (ALL_MATCH, COUNTER)  # a mistake in the call, so a few calm windows are not it


def warn_of_values(
    tallies: dict[int, Floats],
    n_windows: int,
    locate: Callable[[int, int], str],
    r: tuple[float, ...],
    r_unit: str,
) -> None:
    """Give one warning for each flag in the channels' tallies. `locate` names their windows."""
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
    if is_implausible(r, r_unit):
        found.pop(ALL_MATCH, None)
        warn(
            WarningKind.ALL_MATCH,
            f"r={min(r):g} is that many times the spread of the data, so nearly everything "
            "matches. For a tolerance in the unit of the data, add r_unit='absolute'.",
        )
    for flag, ((channel, (count, first, step, tolerance)), *others) in found.items():
        kind, seen, remedy = _MESSAGES[flag]
        place = f"{count:.0f} of {n_windows} windows (first: {locate(channel, int(first))})"
        if others:
            other, row = others[0]
            place += f", and {len(others)} more channel{'s' * (len(others) > 1)}"
            place += f" ({locate(other, int(row[FIRST]))})"
        warn(kind, f"{seen.format(step=step, tolerance=tolerance)} in {place}. {remedy}")


def warn_of_negatives(
    are_negative: NDArray[np.bool_], locate: Callable[[int, int], str], noun: str
) -> None:
    """Warn of the windows, of shape (channels, windows), that a rule for beats does not suit."""
    if are_negative.any():
        first = locate(*np.argwhere(are_negative)[0].tolist())
        warn(
            WarningKind.NOT_BEATS,
            "Many points are negative, so they are no beat intervals or rates, in "
            f"{are_negative.any(axis=0).sum()} of {are_negative.shape[1]} {noun} (first: {first}). "
            "Every point of zero or less was taken as suspect. Mask before detrending or "
            "standardising. For other signals, use method=None with valid_range or markers.",
        )

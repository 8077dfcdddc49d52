"""Every warning that an entropy means little. No guess here decides a value."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._batches.windows import Source
from .._kernels.signal import quality as flag
from .._messages.kinds import WarningKind
from .._messages.warning import warn
from .._typing import Floats
from .quality import is_implausible

# For each flag: its kind, what was seen, and the remedy.
_MESSAGES = {
    flag.SPIKES: (
        WarningKind.SPIKES,
        "A few points hold most of the variance",
        "They inflate the SD, and with it the tolerance. Use r_unit='mad', or, for bad beats in "
        "data that are not masked yet, ArtifactMasker.",
    ),
    flag.ALL_MATCH: (
        WarningKind.ALL_MATCH,
        "Everything matches, as the tolerance ({tolerance:.4g}) exceeds the range of the points,",
        "Check that r is in the unit of the data, such as seconds or milliseconds, or lower it.",
    ),
    flag.COUNTER: (
        WarningKind.COUNTER,
        "The points only rise, like a counter or a timestamp,",
        "Leave that column out of the signals. For beat times, take their differences.",
    ),
    flag.REPEATS: (
        WarningKind.REPEATS,
        "Most successive values are repeats, or a long stretch is flat,",
        "That lowers the entropy. Pad with NaN, and set dropouts to NaN. If a monitor holds its "
        "last value, keep one row for each new reading.",
    ),
    flag.BELOW_STEP: (
        WarningKind.COARSE_STEPS,
        "The data come in steps ({step:.4g}) that are large beside the tolerance ({tolerance:.4g})",
        "The rounding then shifts the entropy and reorders windows. "
        "Use resolution='auto', and a tolerance of at least half a step.",
    ),
    flag.EXTRAPOLATED: (
        WarningKind.EXTRAPOLATED,
        "The tolerance ({tolerance:.4g}) is below half the step of the data ({step:.4g})",
        "Those values are extrapolated from exact ties. Use a larger r to measure them.",
    ),
    flag.TIES: (
        WarningKind.TIED_ORDERINGS,
        "Equal points decide over a quarter of the orderings",
        "They count as rises, which lowers the entropy. "
        "Use both a smaller m and a larger delay, or sample entropy with resolution='auto'.",
    ),
    flag.TIMING_NOISE: (
        WarningKind.TIMING_NOISE,
        "The rounding of the beat times (to {step:.4g}) causes about half or more of what is "
        "unpredictable",
        "Those values may be off by 0.1 or more. Time the beats more finely. A larger delay helps.",
    ),
    flag.EMPTY_CLASSES: (
        WarningKind.EMPTY_CLASSES,
        "The data come in steps ({step:.4g}) that leave classes empty",
        "The rounding then decides the patterns, which lowers the entropy. Use fewer classes, or "
        "sample entropy with resolution='auto'.",
    ),
    flag.FEW_TEMPLATES: (
        WarningKind.FEW_TEMPLATES,
        "There are fewer templates ({step:.0f}) than possible patterns ({tolerance:.4g})",
        "The entropy then depends on the length more than on the signal. Use a smaller m, fewer "
        "classes, lower scales or longer windows.",
    ),
}
_OF_MOST_WINDOWS = flag.ALL_MATCH, flag.COUNTER  # a mistake in the call, unlike a few calm windows
_SAMPLED_WINDOWS, _MANY_NEGATIVE = 16, 0.1


def warn_of_values(
    tallies: list[tuple[int, Floats, int]],
    n_windows: int,
    locate: Callable[[int, int], str],
    r: tuple[float, ...],
    r_unit: str,
) -> None:
    """Warn once of each flag. A tally comes with its channel, and its chunk's first window."""
    found: dict[int, dict[int, list[Any]]] = {}  # for each flag and channel, its rows of tallies
    for channel, tally, offset in tallies:
        for raised, (count, first, *details) in enumerate(tally.tolist()):
            if count:
                channels = found.setdefault(raised, {})
                channels.setdefault(channel, []).append((int(first) + offset, count, *details))
    if is_implausible(r, r_unit):
        found.pop(flag.ALL_MATCH, None)
        warn(
            WarningKind.ALL_MATCH,
            f"r={min(r):g} is that many times the spread of the data, so nearly everything "
            "matches. For a tolerance in the unit of the data, add r_unit='absolute'.",
        )
    for raised, channels in sorted(found.items()):
        counts = {channel: int(sum(row[1] for row in rows)) for channel, rows in channels.items()}
        least = n_windows / 2 if raised in _OF_MOST_WINDOWS else 0
        if shown := sorted(channel for channel in counts if counts[channel] > least):
            kind, seen, remedy = _MESSAGES[raised]
            first, _, step, tolerance = min(channels[shown[0]])
            place = f"{counts[shown[0]]} of {n_windows} windows (first: {locate(shown[0], first)})"
            if others := shown[1:]:
                place += f", and {len(others)} more channel{'s' * (len(others) > 1)}"
                place += f" ({locate(others[0], min(channels[others[0]])[0])})"
            warn(kind, f"{seen.format(step=step, tolerance=tolerance)} in {place}. {remedy}")


def warn_of_negatives(sources: list[Source], locate: Callable[[int, int], str]) -> None:
    """Warn if a sample of the windows goes below zero, other than by a marker such as -1."""
    for channel, source in enumerate(sources):
        n_windows = len(source.lengths)
        for window in range(0, n_windows, n_windows // _SAMPLED_WINDOWS + 1):
            x = source[window : window + 1].load().points(0)
            if np.fmin.reduce(x, initial=0) >= 0:
                continue
            varies = (x[1:] < 0) & (x[:-1] < 0) & (x[1:] != x[:-1])
            if varies.sum() > _MANY_NEGATIVE * np.count_nonzero(~np.isnan(x)):
                warn(
                    WarningKind.NOT_BEATS,
                    "Many points are negative, so they are no beat intervals or rates (as in "
                    f"{locate(channel, window)}). Every point of zero or less was taken as "
                    "suspect. Mask before detrending or standardising. For other signals, use "
                    "method=None with valid_range or markers.",
                )
                return

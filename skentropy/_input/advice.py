"""Every warning about windows as they were handed in. No guess here decides a value."""

import math
import re
from typing import Any

import numpy as np

from .._messages.kinds import WarningKind
from .._messages.warning import first_few, warn
from .numbers import as_floats
from .orientation import TIME_DOWN_ROWS, Layout

_MOST_CHANNELS = 512


def warn_of_axes(layout: Layout) -> None:
    """Warn if an array, read with time along its last axis, evidently has it along another."""
    X, names = layout.array, [name for name in layout.columns if isinstance(name, str)]
    if X is None:
        return
    n_rows, width = math.prod(X.shape[:-1]), X.shape[-1]
    # Moments in time are named alike, as 0, 1 or t0, t1. Signals have names of their own.
    if n_rows > width and len({re.sub(r"[\d.:+-]", "", name) for name in names}) > 1:
        message = (
            f"Each of the {n_rows} rows of X was read as one window, but its columns "
            f"{first_few(names)} look like different signals. {TIME_DOWN_ROWS} If the columns are "
            "points in time, pass X.to_numpy()."
        )
    elif X.ndim == 3 and X.shape[1] >= max(20, width * (5 if width >= 16 else 2)) and len(X):
        message = (
            f"The array of shape {X.shape} was read as (windows, channels, time), so all {len(X)} "
            f"windows have {X.shape[1]} channels of {width} points. If the channels come last, "
            "pass X.swapaxes(1, 2)."
        )
    elif X.ndim == 2 and 2 <= width <= min(n_rows / 2, _MOST_CHANNELS) and _is_smoother_down(X):
        message = f"The {n_rows} rows change far less downwards than across. {layout.reading}"
    else:
        return
    warn(WarningKind.AXES_SWAPPED, message)


def _is_smoother_down(X: Any) -> bool:
    """Tell whether, apart from each column's level, X changes far less down than across."""
    if len(X) < 64:
        return False
    with np.errstate(all="ignore"):
        corner = as_floats(X[:64, :16], "X")
        down = corner[1:] - corner[:-1]
        centred = corner - corner.mean(axis=0)
        across = centred[:, 1:] - centred[:, :-1]
        return bool(8 * np.vdot(down, down) / down.size < np.vdot(across, across) / across.size)


def warn_of_unnamed_channels(names: list[str] | None, in_fit: list[str] | None) -> None:
    """Warn if several channels, named in fit, can now only be matched by position."""
    if in_fit and not names and len(in_fit) > 1:
        warn(
            WarningKind.UNNAMED_CHANNELS,
            f"X does not name its channels, so they are taken to be {first_few(in_fit)}. Pass a "
            "frame to match them by name.",
        )


def warn_of_epochs(parts: list[Any], names: list[str], rate_in_fit: float | None) -> None:
    """Warn of stim and bad channels among those named, and of sampling rates that differ."""
    types = {
        pair for part in parts for pair in zip(part.ch_names, part.get_channel_types(), strict=True)
    }
    stim = [name for name in names if (name, "stim") in types]
    bad = [name for name in names if any(name in part.info["bads"] for part in parts)]
    if stim or bad:
        seen = [f"the stim channels {first_few(stim)}, which give the labels away"] * bool(stim)
        seen += [f"the channels {first_few(bad)}, which are marked as bad"] * bool(bad)
        dropped = [str(stim)] * bool(stim) + ["epochs.info['bads']"] * bool(bad)
        warn(
            WarningKind.UNFIT_CHANNELS,
            f"The Epochs include {', and '.join(seen)}. Leave them out with "
            f"epochs.drop_channels({' + '.join(dropped)})."
            + " After fit, use epochs.interpolate_bads()."
            * bool(bad),
        )
    rates = list(dict.fromkeys(part.info["sfreq"] for part in parts))
    wanted = rate_in_fit or rates[0]
    if any(abs(rate / wanted - 1) > 0.01 for rate in rates):
        listed = " and ".join(f"{rate:g}" for rate in rates[:5])
        in_fit = f", and those in fit at {wanted:g} Hz" * bool(rate_in_fit)
        warn(
            WarningKind.OTHER_SAMPLING_RATE,
            f"The Epochs are sampled at {listed} Hz{in_fit}. Entropy depends on the rate, so use "
            f"epochs.resample({wanted:g}).",
        )

"""Why a value is undefined, and how the caller hears of it."""

import enum
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._messages.kinds import WarningKind
from .._messages.warning import MOST_WORDS, warn

Reasons: TypeAlias = NDArray[np.uint32]  # the `UndefinedReason` of each window
_IMPUTE = "They are NaN; in a pipeline, follow with an imputer."


class UndefinedReason(enum.IntFlag):
    """Why a value is undefined, with the remedy. Each is a bit, since a window may have several."""

    explanation: str

    def __new__(cls, explanation: Any) -> Self:
        bit = 1 << len(cls.__members__)
        reason = int.__new__(cls, bit)
        reason._value_, reason.explanation = bit, explanation
        return reason

    TOO_SHORT = (
        "too short, or too many points missing, for two templates; use longer windows, or a "
        "smaller m or delay"
    )
    SCATTERED = (
        "the stretches between missing points are too short for templates; for signals that were "
        "recorded at different rates, use missing='drop'"
    )
    MOSTLY_MISSING = "a smaller share of the points is present than min_present asks for"
    SCALE_TOO_COARSE = (
        "a scale is too coarse for the length, and leaves too few blocks; use smaller scales or "
        "longer windows, or with missing points a lower min_block_present"
    )
    NO_MATCH = "no two templates match; use a larger r, a smaller m or longer windows"
    ZERO_MAD = (
        "the MAD is 0 although the window is not constant, because most points are equal; use "
        "r_unit='sd' or 'absolute'"
    )
    ONE_CONSTANT = (
        "one of the two series is constant and cannot be standardised; use r_unit='absolute'"
    )
    UNMATCHED_TEMPLATE = (
        "a template has no match in the target series; use correction='bias0' or 'biasmax', a "
        "larger r, or cross-SampEn"
    )
    NO_INTERVAL = (
        "Richman's interval leaves (0, 1]; use a larger r, longer windows or the method 'lake'"
    )
    NO_ERROR = "too few matches for a standard error; use a larger r or longer windows"
    ZERO_ENTROPY = (
        "SampEn is 0, so it has no efficiency; unless the window is constant, use a smaller r"
    )
    ZERO_TOLERANCE = "the tolerance is 0 and has no logarithm; use r_unit='absolute' and r > 0"
    MEAN_NOT_POSITIVE = "COSEn needs a positive mean; use the intervals as recorded, not detrended"
    EMPTY = "every point is missing; drop those windows or impute the result"
    CONSTANT = "a constant window has no skewness or kurtosis; impute the result or leave them out"
    NO_NEIGHBOURS = (
        "no two successive points are present, so there is no difference; drop those windows, "
        "or give each signal only the rows in which it was recorded"
    )
    NONE_BELOW_MEDIAN = (
        "no point lies below the median, so there is no asymmetry; impute the result or leave out"
        " 'asymmetry'"
    )
    FEW_PAIRS = (
        "there are fewer pairs of templates than min_matches; lower it, or use longer windows"
    )
    NOT_FINITE = "the function returned NaN or inf"
    NO_DECAY = (
        "too short or constant for the autocorrelation to fall; use a longer series, or remove "
        "its trend"
    )
    TOO_SHORT_FOR_PROFILE = (
        "fewer than five successive points are present; use longer windows, or for signals that "
        "were recorded at different rates, missing='drop'"
    )
    NO_AR_FIT = "too short or constant for an autoregressive fit; use longer windows"


def report(reasons: Reasons, title: str, undefined: str, on_matches: list[str], hint: str) -> None:
    """Warn once, or raise, about the windows that have a reason. The commonest comes first."""
    counts = {reason: np.count_nonzero(reasons & reason.value) for reason in UndefinedReason}
    found = sorted(filter(counts.__getitem__, counts), key=lambda reason: -counts[reason])
    first, *others = (f"In {counts[reason]}: {reason.explanation}." for reason in found)
    opening = (
        f"{title} is undefined in {np.count_nonzero(reasons)} of {len(reasons)} windows (first in "
        f"window {np.flatnonzero(reasons)[0]}). {first}"
    )
    hints, remedies = [hint] * bool(hint), on_matches * (UndefinedReason.NO_MATCH in found)
    if undefined == "raise":
        raise ValueError(" ".join([opening, *hints, *others, *remedies]))
    # To keep a warning short, the rarer reasons lose their remedies before any reason is left out.
    if len(" ".join([opening, *hints, *others]).split()) > MOST_WORDS:
        others = [each.partition(";")[0].rstrip(".") + "." for each in others]
    message = opening
    for sentence in [*hints, *others, *remedies, _IMPUTE]:
        if len(f"{message} {sentence}".split()) <= MOST_WORDS:
            message += f" {sentence}"
    warn(WarningKind.UNDEFINED, message)

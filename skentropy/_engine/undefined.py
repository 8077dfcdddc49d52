"""Why a value is undefined, and how the caller hears of it."""

import enum
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from .._interface.warning import warn

Causes: TypeAlias = NDArray[np.uint32]  # the `UndefinedReason` of each window


class UndefinedEntropyWarning(UserWarning):
    """Some windows gave NaN. The message says how many, why, and what to change.

    Examples
    --------
    >>> import warnings
    >>> from skentropy import UndefinedEntropyWarning, sample_entropy
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", UndefinedEntropyWarning)
    ...     sample_entropy([1, 2])
    nan
    """


class UndefinedReason(enum.IntFlag):
    """The causes of an undefined value. A window may have several."""

    TOO_SHORT = enum.auto()
    SCALE_TOO_COARSE = enum.auto()
    NO_MATCH = enum.auto()
    ZERO_MAD = enum.auto()
    ONE_CONSTANT = enum.auto()
    UNMATCHED_TEMPLATE = enum.auto()
    NO_INTERVAL = enum.auto()
    NO_ERROR = enum.auto()
    ZERO_ENTROPY = enum.auto()
    ZERO_TOLERANCE = enum.auto()
    MEAN_NOT_POSITIVE = enum.auto()
    EMPTY = enum.auto()
    CONSTANT = enum.auto()
    NO_AR_FIT = enum.auto()
    SCATTERED = enum.auto()
    MOSTLY_MISSING = enum.auto()
    NONE_BELOW_MEDIAN = enum.auto()
    FEW_PAIRS = enum.auto()
    NOT_FINITE = enum.auto()
    NO_DECAY = enum.auto()


_EXPLANATIONS = {
    UndefinedReason.TOO_SHORT: "too short, or too many points missing, for two templates; use longer windows, "
    "or a smaller m or delay",
    UndefinedReason.SCATTERED: "the stretches between missing points are too short for templates; for "
    "signals that were recorded at different rates, use missing='drop'",
    UndefinedReason.MOSTLY_MISSING: "a smaller share of the points is present than min_present asks for",
    UndefinedReason.SCALE_TOO_COARSE: "a scale is too coarse for the length, and leaves too few blocks; "
    "use smaller scales or longer windows, or with missing points a lower min_block_present",
    UndefinedReason.NO_MATCH: "no two templates match; use a larger r, a smaller m or longer windows",
    UndefinedReason.ZERO_MAD: "the MAD is 0 although the window is not constant, because most points are "
    "equal; use r_unit='sd' or 'absolute'",
    UndefinedReason.ONE_CONSTANT: "one of the two series is constant and cannot be standardised; "
    "use r_unit='absolute'",
    UndefinedReason.UNMATCHED_TEMPLATE: "a template has no match in the target series; use "
    "correction='bias0' or 'biasmax', a larger r, or cross-SampEn",
    UndefinedReason.NO_INTERVAL: "Richman's interval leaves (0, 1]; use a larger r, longer windows or "
    "the method 'lake'",
    UndefinedReason.NO_ERROR: "too few matches for a standard error; use a larger r or longer windows",
    UndefinedReason.ZERO_ENTROPY: "SampEn is 0, so it has no efficiency; unless the window is constant, use "
    "a smaller r",
    UndefinedReason.ZERO_TOLERANCE: "the tolerance is 0 and has no logarithm; use r_unit='absolute' and r > 0",
    UndefinedReason.MEAN_NOT_POSITIVE: "COSEn needs a positive mean; use the intervals as recorded, "
    "not detrended",
    UndefinedReason.EMPTY: "every point is missing; drop those windows or impute the result",
    UndefinedReason.CONSTANT: "a constant window has no skewness; impute the result or leave out 'skew'",
    UndefinedReason.NONE_BELOW_MEDIAN: "no point lies below the median, so there is no asymmetry; impute the "
    "result or leave out 'asymmetry'",
    UndefinedReason.FEW_PAIRS: "there are fewer pairs of templates than min_matches; lower it, or use longer "
    "windows",
    UndefinedReason.NOT_FINITE: "the function returned NaN or inf",
    UndefinedReason.NO_DECAY: "too short or constant for the autocorrelation to fall; use a longer series, "
    "or remove its trend",
    UndefinedReason.NO_AR_FIT: "too short or constant for an autoregressive fit; use longer windows",
}


def report(causes: Causes, title: str, undefined: str, has_bound: bool, hint: str) -> None:
    """Warn once, or raise, about the windows that have a cause."""
    reasons = [
        f"In {count}: {explanation}."
        for why, explanation in _EXPLANATIONS.items()
        if (count := np.count_nonzero(causes & why.value))
    ]
    message = (
        f"{title} is undefined in {np.count_nonzero(causes)} of {len(causes)} windows (first in "
        f"window {np.flatnonzero(causes)[0]}). {' '.join(reasons)}"
    )
    if has_bound and (causes & UndefinedReason.NO_MATCH.value).any():
        message += " With undefined='bound', no match gives the largest possible value."
    if hint:
        message += f" {hint}"
    if undefined == "raise":
        raise ValueError(message)
    imputing = "Those values are NaN; in a pipeline, follow with an imputer such as SimpleImputer."
    warn(f"{message} {imputing}", UndefinedEntropyWarning)

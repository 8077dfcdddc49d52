"""The outputs that say how uncertain a value is."""

from functools import partial
from typing import Any

import numpy as np

from .._engine.diagnostics import Diagnostics
from .._engine.undefined import UndefinedReason
from .._input.checks import one_of, several
from .._typing import Floats

INTERVAL_OUTPUTS = ("se", "ci_low", "ci_high")
GENERAL_METHODS = ("influence", "jackknife")  # those that serve more than SampEn


def checked_outputs(outputs: Any, allowed: tuple[str, ...]) -> tuple[str, ...]:
    """Check a transformer's `outputs`."""
    return several("outputs", outputs, partial(one_of, allowed=allowed))


def has_errors(outputs: tuple[str, ...]) -> bool:
    """Tell whether any output needs a standard error."""
    return not set(outputs).isdisjoint(INTERVAL_OUTPUTS)


def suffixed(stem: str, outputs: tuple[str, ...]) -> list[str]:
    """Name the outputs of the value whose column is `stem`."""
    return [f"{stem}_{output}" if output in INTERVAL_OUTPUTS else stem for output in outputs]


def with_errors(
    diagnostics: Diagnostics, values: Floats, errors: Floats, outputs: tuple[str, ...]
) -> Floats:
    """Put the outputs along a last axis. `errors` are the standard error and half the interval."""
    se = diagnostics.keep_finite(errors[0], values, UndefinedReason.NO_ERROR)
    half = np.where(np.isnan(se), np.nan, errors[1])
    own = {"se": se, "ci_low": values - half, "ci_high": values + half}
    return np.stack([own.get(output, values) for output in outputs], axis=-1)

"""Checks of options. Each returns the clean value, or quotes the bad one and what is allowed."""

import datetime
import math
import re
from collections.abc import Callable, Sized
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
import pandas as pd

Value = TypeVar("Value")

_MOST = 10**15  # keeps sums of counts within 64 bits
_LONGEST_QUOTE = 80  # characters
# Limits far above real use. They turn a slip into an error, where it would fill the memory.
MOST_LISTED, MOST_DRAWS = 10_000, 10_000_000

# pandas drops what it does not expect: it reads "1,5s" as 15 s, "PT0.5M" as 5 min and "P1M" as 1.
# It reads "3MS" as 3 ms, though as a frequency that is three months.
_PLAIN_DURATION = re.compile(
    r"\s*\+?\s*(?:\d+(?:\.\d*)?\s*(?!MS)[^\W\d_]+[\s,]*)*(?:\d+:\d+:\d+(?:\.\d*)?)?\s*"
    r"|P(?:\d+W)?(?:\d+D)?(?:T(?:\d+H)?(?:\d+M)?(?:\d+(?:\.\d+)?S)?)?"
)


def shown(value: Any) -> str:
    """Quote a value for a message, or only describe it if it is long, as an array is."""
    text = repr(value.item() if isinstance(value, np.number | np.bool_ | np.str_) else value)
    if len(text) <= _LONGEST_QUOTE and "\n" not in text:
        return text
    if isinstance(value, Sized) and not isinstance(value, str) and getattr(value, "ndim", True):
        return f"<{type(value).__name__} of length {len(value):,}>"
    return " ".join(text[:_LONGEST_QUOTE].split()) + "..."


def bad_option(name: str, value: Any, allowed: str) -> ValueError:
    """Return the error for an option that is not allowed."""
    return ValueError(f"{name}={shown(value)} is not allowed: {name} must be {allowed}.")


def refuse_too_many(count: float, limit: int, things: str, remedy: str) -> None:
    """Raise before making an absurd number of things."""
    if count > limit:
        raise ValueError(
            f"This would make {count:,.0f} {things}, and the limit is {limit:,}. {remedy}"
        )


def is_whole(value: Any) -> bool:
    """Tell whether this is an integer, and neither a bool nor a duration."""
    return isinstance(value, Integral) and not isinstance(value, bool | np.timedelta64)


def is_number(value: Any) -> bool:
    """Tell whether this is a real number, and neither a bool nor a duration."""
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def whole_number(name: str, value: Any, least: int = 1, most: int | None = None) -> int:
    """Check an integer within bounds."""
    if is_whole(value) and value > _MOST:
        most = most or _MOST
    if not is_whole(value) or value < least or (most is not None and value > most):
        span = f"of at least {least}" if most is None else f"from {least} to {most}"
        raise bad_option(name, value, f"an integer {span}")
    return int(value)


def real_number(
    name: str, value: Any, low: float = -math.inf, high: float = math.inf, *, closed: bool = True
) -> float:
    """Check a finite number within bounds, which it may equal only if they are `closed`."""
    if is_number(value):
        number = float(value)
        if math.isfinite(number) and (low <= number <= high if closed else low < number < high):
            return number
    limits = [f"{'at least' if closed else 'above'} {low:g}"] * (low > -math.inf)
    limits += [f"{'at most' if closed else 'below'} {high:g}"] * (high < math.inf)
    raise bad_option(name, value, ", ".join(["a finite number", *limits]))


def probability(name: str, value: Any) -> float:
    """Check a number strictly between 0 and 1."""
    return real_number(name, value, 0, 1, closed=False)


def share_below_one(name: str, value: Any) -> float:
    """Check a number from 0 up to, but not including, 1."""
    if real_number(name, value, 0, 1) == 1:
        raise bad_option(name, value, "below 1")
    return float(value)


def one_of(name: str, value: Any, allowed: tuple[Any, ...]) -> Any:
    """Check a word from a list."""
    if not (value is None or isinstance(value, str)) or value not in allowed:
        raise bad_option(name, value, "one of " + ", ".join(map(repr, allowed)))
    return value


def several(name: str, values: Any, check: Callable[[str, Any], Value]) -> tuple[Value, ...]:
    """Check one value, or a list of different ones."""
    listed = pd.api.types.is_list_like(values, allow_sets=False) and not isinstance(values, dict)
    if listed and isinstance(values, Sized):
        refuse_too_many(len(values), MOST_LISTED, f"values of {name}", "Ask for fewer.")
    checked = tuple(check(name, value) for value in (values if listed else [values]))
    if not checked or len(set(checked)) < len(checked):
        raise bad_option(name, values, "one value, or a list of different values")
    return checked


def job_count(value: Any) -> int | None:
    """Check `n_jobs`."""
    if value is None:
        return None
    if not is_whole(value) or value == 0:
        raise bad_option("n_jobs", value, "None or an integer other than 0 (-1 for all cores)")
    return int(value)


def random_generator(value: Any) -> np.random.Generator:
    """Check `random_state`, and return a generator that draws on it."""
    if isinstance(value, np.random.RandomState):
        return np.random.default_rng(value.randint(2**31, size=4))
    if value is None or isinstance(value, np.random.Generator) or (is_whole(value) and value >= 0):
        return np.random.default_rng(value)
    raise bad_option("random_state", value, "None, an integer from 0, a Generator or a RandomState")


def duration(name: str, value: Any, *, zero: bool = False, other: str = "") -> pd.Timedelta:
    """Check a positive duration, which must state its unit."""
    if isinstance(value, pd.offsets.Day):  # a calendar day since pandas 3, and no Tick
        return duration(name, f"{value.n}D", zero=zero, other=other)
    if isinstance(value, str):
        has_unit = ":" in value or any(map(str.isalpha, value))
        is_duration = has_unit and bool(_PLAIN_DURATION.fullmatch(value))
    elif isinstance(value, np.timedelta64):
        is_duration = np.datetime_data(value.dtype)[0] != "generic"
    else:
        is_duration = isinstance(value, datetime.timedelta | pd.offsets.Tick)
    if is_duration:
        try:
            span = pd.Timedelta(value).as_unit("ns")
        except (ValueError, AttributeError):
            pass
        else:
            if span.value > 0 or (zero and span.value == 0):
                return span
    raise bad_option(name, value, f"{other}a positive duration such as '5min' or '1.5h'")


def count_or_duration(name: str, value: Any) -> int | pd.Timedelta:
    """Check a number of rows, or a duration."""
    if is_whole(value) and value > 0:
        return whole_number(name, value)
    return duration(name, value, other="a positive integer, or ")


def flag(name: str, value: Any) -> bool:
    """Check an option that is on or off."""
    if not isinstance(value, bool | np.bool_):
        raise bad_option(name, value, "True or False")
    return bool(value)

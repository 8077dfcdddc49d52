"""The options that measures share. A new one needs a field here, and public keywords."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import lru_cache, partial
from typing import Any, TypeVar

from .._input.checks import bad_option, one_of, real_number, several, whole_number
from .._kernels.matching.time_order import MAX_M

Built = TypeVar("Built")

UNITS = ("sd", "mad", "absolute")
MISSING = ("skip", "drop", "propagate", "raise")
UNDEFINED = ("nan", "raise")
ROUNDING = ("values", "times")


def template_length(name: str, value: Any) -> int:
    """Check one m."""
    return whole_number(name, value, 1, MAX_M)


def tolerance_factor(name: str, value: Any) -> float:
    """Check one r."""
    return real_number(name, value, 0)


def r_label(r: float) -> str:
    """Write r as in a column's name: 0.2, 30, and 0.3 for 0.1 + 0.2."""
    return f"{r:.12g}"


def _several_r(name: str, value: Any) -> tuple[float, ...]:
    factors = several(name, value, tolerance_factor)
    if len(set(map(r_label, factors))) < len(factors):
        raise bad_option(name, value, "one value, or a list of different values")
    return factors


def _resolution(name: str, value: Any) -> float | str | None:
    if value is None or (isinstance(value, str) and value == "auto"):
        return value
    try:
        return real_number(name, value, 0, closed=False)
    except ValueError:
        allowed = "None, 'auto', or the step of the data as a positive number"
        raise bad_option(name, value, allowed) from None


def _option(default: Any, check: Callable[..., Any], **limits: Any) -> Any:
    return field(default=default, metadata={"check": partial(check, **limits)})


@dataclass(frozen=True, eq=False, kw_only=True)
class Options:
    """Checked options. There is a result for each m with each r."""

    m: tuple[int, ...] = _option((2,), lambda name, m: (template_length(name, m),))
    r: tuple[float, ...] = _option((0.2,), lambda name, r: (tolerance_factor(name, r),))
    r_unit: str = _option("sd", one_of, allowed=UNITS)
    delay: int = _option(1, whole_number)
    missing: str = _option("skip", one_of, allowed=MISSING)
    undefined: str = _option("nan", one_of, allowed=UNDEFINED)
    min_present: float = _option(0.0, real_number, low=0, high=1)
    resolution: float | str | None = _option(None, _resolution)
    rounding: str = _option("values", one_of, allowed=ROUNDING)
    theiler: int | None = _option(
        None, lambda name, n: n if n is None else whole_number(name, n, 0)
    )

    def __post_init__(self) -> None:
        if self.rounding == "times" and self.resolution is None:
            raise ValueError(
                "rounding='times' needs the step of the clock. Give it as `resolution`, in the "
                "unit of the intervals, or use resolution='auto'."
            )

    def are_default_but(self, *names: str) -> bool:
        """Tell whether every option but these has its default."""
        others = (each for each in fields(self) if each.name not in names)
        return all(getattr(self, each.name) == each.default for each in others)

    def labels(self) -> list[str]:
        """Name each combination, m first."""
        return [f"m{m}_r{r_label(r)}" for m in self.m for r in self.r]


_CHECKS = {each.name: each.metadata["check"] for each in fields(Options)}
OPTION_NAMES = tuple(_CHECKS)


def read_options(
    given: Mapping[str, Any], *, lists: bool = False, trained: bool = False, bounded: bool = False
) -> Options:
    """Check the options among a function's `locals()`, or among an estimator's parameters.

    The flags allow lists of m and r, r_unit="train_sd" and undefined="bound".
    """
    checks = dict(_CHECKS)
    if lists:
        checks |= {"m": partial(several, check=template_length), "r": _several_r}
    if trained:
        checks["r_unit"] = partial(one_of, allowed=(*UNITS, "train_sd"))
    if bounded:
        checks["undefined"] = partial(one_of, allowed=(*UNDEFINED, "bound"))
    return Options(**{name: checks[name](name, given[name]) for name in checks if name in given})


def remembered(build: Callable[[Mapping[str, Any]], Built]) -> Callable[[dict[str, Any]], Built]:
    """Decorate a function that builds a measure from another's `locals()`, to reuse its results.

    Checking the options would take longer than counting a short series.
    """
    names: list[str] = []

    @lru_cache(maxsize=64, typed=True)
    def recall(*values: Any) -> Built:
        return build(dict(zip(names, values, strict=True)))

    def measure_for(given: dict[str, Any]) -> Built:
        if not names:
            names[:] = (name for name in given if name not in ("x", "y"))
        try:
            return recall(*map(given.__getitem__, names))
        except TypeError:  # a value that cannot be hashed
            return build(given)

    return measure_for

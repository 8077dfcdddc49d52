"""The options that every measure shares."""

from dataclasses import dataclass
from typing import Any

from .._input.checks import bad_option, one_of, real_number, several, whole_number
from .._kernels.matching.time_order import MAX_M
from .._preparing.quality import QUANTIZATION_FLAGS, flags_for

UNITS = ("sd", "mad", "absolute")
MISSING = ("skip", "drop", "propagate", "raise")
UNDEFINED = ("nan", "raise")
_PLAUSIBLE_R = 4


def template_length(name: str, value: Any) -> int:
    """Check one m."""
    return whole_number(name, value, 1, MAX_M)


def tolerance_factor(name: str, value: Any) -> float:
    """Check one r."""
    return real_number(name, value, 0)


def r_label(r: float) -> str:
    """Write r as in a column's name: 0.2, 30, and 0.3 for 0.1 + 0.2."""
    return f"{r:.12g}"


@dataclass(frozen=True)
class Options:
    """Checked options. There is a result for each m with each r."""

    m: tuple[int, ...] = (2,)
    r: tuple[float, ...] = (0.2,)
    r_unit: str = "sd"
    delay: int = 1
    missing: str = "skip"
    undefined: str = "nan"
    min_present: float = 0.0
    resolution: float | str | None = None
    theiler: int | None = None

    def least_r(self) -> float:
        """Return the smallest r, other than a 0 beside others."""
        return min(filter(None, self.r), default=0.0)

    def signs(self) -> int:
        """Return the signs of bad data that matter with these options."""
        return flags_for(self.r_unit) & (-1 if self.resolution is None else ~QUANTIZATION_FLAGS)

    def is_implausible(self) -> bool:
        """Tell whether r looks like an absolute tolerance given without its `r_unit`."""
        return self.r_unit != "absolute" and min(self.r) > _PLAUSIBLE_R

    def labels(self) -> list[str]:
        """Name each combination, m first."""
        return [f"m{m}_r{r_label(r)}" for m in self.m for r in self.r]


def check_options(
    m: Any = 2,
    r: Any = 0.2,
    r_unit: Any = "sd",
    delay: Any = 1,
    missing: Any = "skip",
    undefined: Any = "nan",
    min_present: Any = 0.0,
    resolution: Any = None,
    theiler: Any = None,
    *,
    lists: bool = False,
    trained: bool = False,
    bounded: bool = False,
) -> Options:
    """Check the options. The flags allow lists of m and r, "train_sd" and "bound"."""
    factors = several("r", r, tolerance_factor) if lists else (tolerance_factor("r", r),)
    if len(factors) > 1 and len(set(map(r_label, factors))) < len(factors):
        raise bad_option("r", r, "one value, or a list of different values")
    return Options(
        several("m", m, template_length) if lists else (template_length("m", m),),
        factors,
        one_of("r_unit", r_unit, (*UNITS, "train_sd") if trained else UNITS),
        whole_number("delay", delay),
        one_of("missing", missing, MISSING),
        one_of("undefined", undefined, (*UNDEFINED, "bound") if bounded else UNDEFINED),
        real_number("min_present", min_present, 0, 1),
        _resolution(resolution),
        None if theiler is None else whole_number("theiler", theiler, 0),
    )


def _resolution(value: Any) -> float | str | None:
    if value is None or (isinstance(value, str) and value == "auto"):
        return value
    try:
        return real_number("resolution", value, 0, closed=False)
    except ValueError:
        allowed = "None, 'auto', or the step of the data as a positive number"
        raise bad_option("resolution", value, allowed) from None

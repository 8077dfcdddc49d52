"""Compare a series' entropy with another's, over a grid of m and r."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from .._engine.options import read_options
from .._engine.run import apply
from .._input.arguments import read_one_series
from .._input.checks import one_of
from .._measures.approximate import ApproximateEntropy
from .._measures.sample import SampleEntropy

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class ConsistencyResult:
    """What `relative_consistency` returns.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each m and r, with the columns ``m``, ``r``, ``x``, ``y`` and ``difference``,
        which is x's entropy less y's.
    consistent : bool
        Whether some difference is defined, and no two have opposite signs.
    """

    table: pd.DataFrame
    consistent: bool

    def __str__(self) -> str:
        verdict = "holds" if self.consistent else "does not hold"
        return (
            f"{self.table.to_string(index=False)}\nThe order of x and y {verdict} over this grid."
        )


def relative_consistency(
    x: Any,
    y: Any,
    m: Any,
    r: Any,
    *,
    measure: str = "sampen",
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
) -> ConsistencyResult:
    """Check that one series is the more regular whatever m and r are (Richman and Moorman 2000).

    Parameters
    ----------
    x, y : array-like
        One series each.
    m : int or list of int
        The lengths of a template.
    r : float or list of float
        The tolerances, in units of `r_unit`.
    measure : {"sampen", "apen"}, default="sampen"
        The entropy to compare.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value, give NaN and one warning, or raise.

    Returns
    -------
    ConsistencyResult

    Examples
    --------
    >>> from skentropy import relative_consistency
    >>> from skentropy.datasets import make_mix
    >>> x, y = make_mix(1000, 0.1, random_state=0), make_mix(1000, 0.9, random_state=1)
    >>> relative_consistency(x, y, 2, [0.03, 0.2, 0.5]).consistent
    True
    >>> relative_consistency(x, y, 2, [0.03, 0.2, 0.5], measure="apen").consistent
    False
    """
    options = read_options(locals(), lists=True)
    is_sampen = one_of("measure", measure, ("sampen", "apen")) == "sampen"
    formula = SampleEntropy(options) if is_sampen else ApproximateEntropy(options)
    both = pd.Series({"x": read_one_series(x, "x"), "y": read_one_series(y, "y")})
    first, second = apply(formula, None, series=both)[0]
    table = pd.MultiIndex.from_product([options.m, options.r], names=["m", "r"]).to_frame(
        index=False
    )
    difference = first - second
    crosses = (difference > _ROUNDING).any() and (difference < -_ROUNDING).any()
    return ConsistencyResult(
        table.assign(x=first, y=second, difference=difference),
        bool(np.isfinite(difference).any() and not crosses),
    )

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
    """The result of `relative_consistency`.

    Attributes
    ----------
    table : pandas.DataFrame
        A row for each m and r, with the columns ``m``, ``r``, ``x``, ``y`` and ``difference``,
        which is the entropy of x minus that of y.
    consistent : bool
        True if at least one difference is defined, and no two have opposite signs.

    See Also
    --------
    skentropy.relative_consistency : Computes this result.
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
    """Check whether one series has a lower entropy than another for every m and r of a grid.

    This property is called relative consistency. If the order of the two entropies changes with m
    or r, neither series can be called the more regular one. Approximate entropy (ApEn) fails this
    check more often than sample entropy (SampEn).

    Parameters
    ----------
    x, y : array-like
        One series each.
    m : int or list of int
        The embedding dimension: the number of points in a template.
    r : float or list of float
        The tolerances, in units of `r_unit`.
    measure : {"sampen", "apen"}, default="sampen"
        The entropy to compare.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The unit of r. "sd" is the standard deviation (SD) of the series, "mad" is 1.4826 times its
        median absolute deviation, and "absolute" is the unit of the data.
    delay : int, default=1
        The time delay between the points of a template. 1 takes consecutive points.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        For missing values (NaN): "skip" leaves out the templates that contain one, "drop" removes
        the values and joins the rest, "propagate" gives NaN, and "raise" raises an error. Gaps
        marked by `make_windows` count as missing, but "drop" does not close them.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.

    Returns
    -------
    ConsistencyResult

    See Also
    --------
    skentropy.ConsistencyResult : The fields of the result.
    skentropy.plotting.ToleranceCurveDisplay : Plot entropy against r.

    References
    ----------
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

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

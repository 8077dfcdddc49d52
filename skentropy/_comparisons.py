"""Compare a series' entropy with another's, or with that of its surrogates."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._checks import bad_option, one_of, warn, whole_number
from ._measures.approximate import ApproximateEntropy
from ._measures.engine import apply
from ._measures.options import check_options
from ._measures.sample import SampleEntropy
from ._measures.sample_functions import sample_entropy
from ._measures.undefined import UndefinedEntropyWarning
from ._windows.arguments import read_one_series
from .datasets import make_surrogates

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
    options = check_options(m, r, r_unit, delay, missing, undefined, lists=True)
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


@dataclass(frozen=True, eq=False)
class SurrogateResult:
    """What `surrogate_test` returns.

    Attributes
    ----------
    value : float
        The measure of the series.
    mean, sd : float
        Its mean and SD over the surrogates. The SD also serves as an error bar for ApEn.
    p_value : float
        From the rank of the value among the surrogates'.
    surrogate_values : ndarray
        The measure of each surrogate, NaN where it is undefined.
    """

    value: float
    mean: float
    sd: float
    p_value: float
    surrogate_values: NDArray[np.float64] = field(repr=False)

    def __str__(self) -> str:
        return (
            f"{self.value:.4g}, against {self.mean:.4g} (SD {self.sd:.2g}) over "
            f"{np.isfinite(self.surrogate_values).sum()} surrogates; p = {self.p_value:.2g}"
        )


def surrogate_test(
    x: Any,
    measure: Callable[[Any], float] = sample_entropy,
    *,
    n_surrogates: int = 200,
    alternative: str = "two-sided",
    random_state: Any = None,
) -> SurrogateResult:
    """Test a series against Gaussian noise of the same spectrum.

    A difference shows that the series is not a stationary linear Gaussian process. It does not
    show chaos: spikes, drift or a skewed distribution are enough.

    Parameters
    ----------
    x : array-like
        One series, without gaps.
    measure : callable, default=sample_entropy
        Takes a series and returns a number. Set its options with `functools.partial`.
    n_surrogates : int, default=200
        The number of surrogates. Those whose measure is undefined are left out, with a warning.
    alternative : {"two-sided", "less", "greater"}, default="two-sided"
        "less" asks whether the series is more regular than its surrogates.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    SurrogateResult

    Examples
    --------
    >>> from skentropy import surrogate_test
    >>> from skentropy.datasets import make_gaussian_logistic
    >>> result = surrogate_test(make_gaussian_logistic(1000, random_state=0), random_state=0)
    >>> round(result.value, 1), round(result.mean, 1), round(result.p_value, 2)
    (0.7, 2.2, 0.01)
    """
    if not callable(measure):
        raise bad_option("measure", measure, "a function of one series, such as sample_entropy")
    one_of("alternative", alternative, ("two-sided", "less", "greater"))
    series = read_one_series(x, "x")
    count = whole_number("n_surrogates", n_surrogates, 2)
    surrogates = make_surrogates(series, n_series=count, random_state=random_state)
    value = float(measure(series.copy()))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UndefinedEntropyWarning)
        values = np.array([float(measure(surrogate)) for surrogate in surrogates])
    defined = values[np.isfinite(values)]
    if defined.size < count and np.isfinite(value):
        warn(
            f"The measure is undefined in {count - defined.size} of {count} surrogates, which are "
            "left out and so bias the test. Use a larger r, a smaller m or a longer series.",
            UndefinedEntropyWarning,
        )
    if defined.size < 2:
        return SurrogateResult(value, np.nan, np.nan, np.nan, values)
    less, greater = (
        (1 + tail.sum()) / (1 + defined.size) for tail in (defined <= value, defined >= value)
    )
    p = {"less": less, "greater": greater, "two-sided": min(1, 2 * min(less, greater))}[alternative]
    p_value = float(p) if np.isfinite(value) else np.nan
    return SurrogateResult(
        value, float(defined.mean()), float(defined.std(ddof=1)), p_value, values
    )

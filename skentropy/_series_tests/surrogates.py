"""Compare a series' entropy with that of its surrogates."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._input.arguments import read_one_series
from .._input.checks import MOST_DRAWS, bad_option, one_of, whole_number
from .._measures.sample import sample_entropy
from .._messages.kinds import UndefinedEntropyWarning, WarningKind
from .._messages.warning import collected, pass_on, warn
from ..datasets import make_surrogates


@dataclass(frozen=True, eq=False)
class SurrogateResult:
    """The result of `surrogate_test`.

    Attributes
    ----------
    value : float
        The measure of the series.
    mean, sd : float
        The mean and standard deviation (SD) of the measure over the surrogates. The SD can also
        serve as an error bar for approximate entropy.
    p_value : float
        From the rank of `value` among the values of the surrogates.
    surrogate_values : ndarray
        The measure of each surrogate, NaN where it is undefined.

    See Also
    --------
    skentropy.surrogate_test : Computes this result.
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
    measure: Callable[[Any], Any] = sample_entropy,
    *,
    n_surrogates: int = 200,
    alternative: str = "two-sided",
    random_state: Any = None,
) -> SurrogateResult:
    r"""Surrogate data test: compare a series with Gaussian noise of the same power spectrum.

    The measure is computed for the series and for simulated, phase-randomised surrogates of it. A
    small p-value is evidence that the series is not a stationary linear Gaussian process. It is not
    evidence of chaos: spikes, drift or a skewed distribution can also cause it.

    Parameters
    ----------
    x : array-like
        One series, without missing values or gaps.
    measure : callable, default=sample_entropy
        Takes a series and returns a number. Set its options with `functools.partial`.
    n_surrogates : int, default=200
        The number of surrogates. Those whose measure is undefined are left out, with a warning.
    alternative : {"two-sided", "less", "greater"}, default="two-sided"
        "less" tests whether the series has a lower value than its surrogates, which for an entropy
        means more regular.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    SurrogateResult

    See Also
    --------
    skentropy.SurrogateResult : The fields of the result.
    skentropy.datasets.make_surrogates : Simulate the surrogates.

    Notes
    -----
    If k of the n surrogates have a value at least as extreme as that of the series, the one-sided
    p-value is

    .. math::

        p = \frac{k + 1}{n + 1}

    The two-sided p-value is twice the smaller one-sided value, and at most 1.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.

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
    count = whole_number("n_surrogates", n_surrogates, 2, MOST_DRAWS)
    surrogates = make_surrogates(series, n_series=count, random_state=random_state)
    value = float(measure(series.copy()))
    with collected() as held:
        values = np.array([float(measure(surrogate)) for surrogate in surrogates])
    for warning in held:
        if not isinstance(warning, UndefinedEntropyWarning):  # those are counted below
            pass_on(warning)
    defined = values[np.isfinite(values)]
    if defined.size < count and np.isfinite(value):
        warn(
            WarningKind.UNDEFINED,
            f"The measure is undefined in {count - defined.size} of {count} surrogates, which are "
            "left out and so bias the test. Use a larger r, a smaller m or a longer series.",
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

"""The public functions of the SampEn family."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._checks import one_of
from .engine import apply, value_of
from .options import check_options
from .sample import COUNT_OUTPUTS, ERROR_OUTPUTS, SampleEntropy
from .shortcut import quick_sample_entropy
from .uncertainty import METHODS


def sample_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    templates: str = "overlapping",
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    n_jobs: int | None = None,
) -> Any:
    """Sample entropy (Richman and Moorman 2000).

    SampEn = -ln(A/B). Among the templates whose next point exists, B counts the pairs that stay
    within the tolerance for m points, and A those that do for m + 1. No template is compared with
    itself. It is undefined when A is 0, and it is 0 for a constant series.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    templates : {"overlapping", "disjoint"}, default="overlapping"
        "disjoint" averages A/B over the m + 1 sets of templates that share no point.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    float, ndarray or pandas.Series
        A float for one series, and otherwise a value for each.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import sample_entropy
    >>> sample_entropy([1, 2] * 10)
    0.0
    >>> noise = np.random.default_rng(0).normal(size=(3, 5000))
    >>> sample_entropy(noise).round(1)
    array([2.2, 2.2, 2.2])
    """
    if n_jobs is None and isinstance(templates, str) and templates == "overlapping":
        value = quick_sample_entropy(x, m, r, r_unit, delay, missing, undefined)
        if value is not None:
            return value
    options = check_options(m, r, r_unit, delay, missing, undefined, bounded=True)
    return value_of(SampleEntropy(options, templates), n_jobs, x=x)


@dataclass(frozen=True)
class SampleEntropyStats:
    """What `sample_entropy_stats` returns. For many series, each field has a value for each.

    Attributes
    ----------
    entropy : float
        SampEn.
    a, b : int
        The pairs of templates that match for m + 1 and for m points.
    cp : float
        The conditional probability A/B.
    se : float
        The standard error of SampEn.
    ci_low, ci_high : float
        The confidence interval.
    efficiency : float
        Lake's ``max(se, se / entropy)``, for which he aims at 0.05 or less.
    tolerance : float
        The tolerance, in the unit of the data.
    """

    entropy: Any
    a: Any
    b: Any
    cp: Any
    se: Any
    ci_low: Any
    ci_high: Any
    efficiency: Any
    tolerance: Any


def sample_entropy_stats(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    method: str = "lake",
    confidence: float = 0.95,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    n_jobs: int | None = None,
) -> SampleEntropyStats:
    """Sample entropy with its counts, standard error and confidence interval.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    method : {"lake", "influence", "richman"}, default="lake"
        "lake" allows for overlapping matches and is usually too wide. "influence" allows for
        any short-range dependence and for a tolerance that follows the data; use it for
        intervals that mean what they say. "richman" treats matches as independent, and is far
        too narrow on correlated data.
    confidence : float, default=0.95
        The level of the interval.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    SampleEntropyStats
        The counts are 0 for a series that ``missing="propagate"`` leaves out.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import sample_entropy_stats
    >>> x = np.random.default_rng(0).normal(size=2000)
    >>> stats = sample_entropy_stats(x, method="influence")
    >>> print(f"{stats.entropy:.2f} ({stats.ci_low:.2f} to {stats.ci_high:.2f})")
    2.19 (2.14 to 2.24)
    """
    options = check_options(m, r, r_unit, delay, missing, undefined, bounded=True)
    outputs = ("sampen", *COUNT_OUTPUTS, *ERROR_OUTPUTS)
    method = one_of("method", method, tuple(METHODS))
    table, shaper = apply(
        SampleEntropy(options, "overlapping", outputs, method, confidence), n_jobs, x=x
    )
    fields = dict(zip(("entropy", *outputs[1:]), table.T, strict=True))
    for count in "ab":
        fields[count] = np.nan_to_num(fields[count]).astype(np.int64)
    return SampleEntropyStats(**{name: shaper.shaped(values) for name, values in fields.items()})


def quadratic_sample_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    n_jobs: int | None = None,
) -> Any:
    """Quadratic sample entropy: SampEn + ln(2 x tolerance).

    It turns SampEn's probability into a density, so that values at different tolerances can be
    compared. By design it depends on the unit of the data.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    float, ndarray or pandas.Series
        A float for one series, and otherwise a value for each.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import quadratic_sample_entropy
    >>> x = np.random.default_rng(0).normal(size=10_000)
    >>> [round(quadratic_sample_entropy(x, r=r), 1) for r in (0.1, 0.3)]
    [1.3, 1.3]
    """
    options = check_options(m, r, r_unit, delay, missing, undefined, bounded=True)
    return value_of(SampleEntropy(options, outputs=("qse",)), n_jobs, x=x)


def cosen(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    n_jobs: int | None = None,
) -> Any:
    """Coefficient of sample entropy (Lake and Moorman 2011): QSE - ln(mean).

    It detects atrial fibrillation in a dozen RR intervals. For that, use ``m=1`` and an absolute
    tolerance of about 30 ms. The mean must be positive, so do not detrend.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    float, ndarray or pandas.Series
        A float for one series, and otherwise a value for each.

    Examples
    --------
    >>> from skentropy import cosen
    >>> steady = [800, 810, 805, 795, 800, 815, 810, 800, 790, 805, 810, 800]
    >>> round(cosen(steady, m=1, r=30, r_unit="absolute"), 2)
    -2.59
    """
    options = check_options(m, r, r_unit, delay, missing, undefined, bounded=True)
    return value_of(SampleEntropy(options, outputs=("cosen",)), n_jobs, x=x)

"""Quadratic sample entropy and COSEn: SampEn as a density."""

from collections.abc import Mapping
from functools import partial
from typing import Any

from .._engine.options import read_options, remembered
from .._engine.run import values_of
from .._typing import Values
from .sample import SampleEntropy


def _measure(output: str, given: Mapping[str, Any]) -> SampleEntropy:
    options = read_options(given, bounded=True)
    return SampleEntropy(options, outputs=(output,), min_matches=given["min_matches"])


_qse, _cosen = remembered(partial(_measure, "qse")), remembered(partial(_measure, "cosen"))


def quadratic_sample_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    min_matches: int | None = None,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    resolution: float | str | None = None,
    rounding: str = "values",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values:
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
    min_matches : int, optional
        Raise a window's tolerance as far as needed for this many pairs to match at length m + 1.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
    resolution : float, "auto" or None, default=None
        The step in which the data were recorded, to estimate the value of the unrounded data.
        "auto" finds each window's own, and leaves continuous data as they are.
    rounding : {"values", "times"}, default="values"
        What was rounded to the `resolution`. Use "times" for the intervals between beats whose
        times were rounded, as by any ECG recorder, to remove the noise that this adds as well.
    min_present : float, default=0.0
        A window with a smaller share of its points present is undefined.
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
    measure = _qse(locals())
    return values_of(measure, n_jobs, x=x)[0]


def cosen(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    min_matches: int | None = None,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    resolution: float | str | None = None,
    rounding: str = "values",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values:
    """Coefficient of sample entropy (Lake and Moorman 2011): QSE - ln(mean).

    It detects atrial fibrillation in a dozen RR intervals. For that, use ``m=1`` and an absolute
    tolerance of about 30 ms, with `min_matches` so that irregular windows have a value. The mean
    must be positive, so do not detrend.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    min_matches : int, optional
        Raise a window's tolerance as far as needed for this many pairs to match at length m + 1.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
    resolution : float, "auto" or None, default=None
        The step in which the data were recorded, to estimate the value of the unrounded data.
        "auto" finds each window's own, and leaves continuous data as they are.
    rounding : {"values", "times"}, default="values"
        What was rounded to the `resolution`. Use "times" for the intervals between beats whose
        times were rounded, as by any ECG recorder, to remove the noise that this adds as well.
    min_present : float, default=0.0
        A window with a smaller share of its points present is undefined.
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
    measure = _cosen(locals())
    return values_of(measure, n_jobs, x=x)[0]

"""Permutation entropy."""

import math
from typing import Any

import numpy as np

from .._batches.windows import Windows
from .._counting.compiling import runnable
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options, read_options
from .._engine.patterns import PatternMeasure
from .._engine.run import values_of
from .._engine.scalable import Basis
from .._input.checks import bad_option, flag
from .._kernels.entropy.patterns import N_TEMPLATES, N_TIED, ordering_counter
from .._kernels.signal.quality import FEW_TEMPLATES, TIES
from .._typing import Floats, Values

_MOST_M = 20  # the number of an ordering must fit in 64 bits
_MANY_TIES = 0.25
_BLOCK_ROUNDING = 1e-13  # the means of blocks that are equal may differ by this share of the SD


class PermutationEntropy(PatternMeasure):
    """The Shannon entropy of the orderings of m points."""

    name, title, flags = "permen", "Permutation entropy", 1 << TIES | 1 << FEW_TEMPLATES
    own_parameters = ("weighted", "normalize")

    def __init__(self, options: Options, weighted: Any = False, normalize: Any = False) -> None:
        super().__init__(options, normalize)
        self.weighted = flag("weighted", weighted)
        for m in options.m:
            if not 2 <= m <= _MOST_M:
                raise bad_option("m", m, f"from 2 to {_MOST_M} for permutation entropy")

    def n_patterns(self, m: int) -> int:
        """Count the orderings of m points."""
        return math.factorial(m)

    def count_patterns(
        self, diagnostics: Diagnostics, basis: Basis, windows: Windows, m: int, delay: int
    ) -> Floats:
        """Return each window's entropy and its number of templates."""
        x, sd = basis.prepared[0], basis.prepared[0].sd
        floors = x.rounding_errors() / basis.scale
        floors = np.maximum(floors, _BLOCK_ROUNDING * (basis.scale > 1) * sd)
        per_point = 3e-8 if m == 3 and not self.weighted else 2e-6 * m
        count = runnable(ordering_counter(m, self.weighted), x.job, windows.bounds, 5e-5, per_point)
        result = count(windows.buffer, windows.bounds, delay, sd, floors)
        diagnostics.flag(TIES, (result[N_TIED] > _MANY_TIES * result[N_TEMPLATES]) & (sd > 0))
        return result


def permutation_entropy(
    x: Any,
    m: int = 3,
    *,
    weighted: bool = False,
    normalize: bool = False,
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values:
    r"""Permutation entropy (PermEn): the Shannon entropy of the ordinal patterns of a series.

    An ordinal pattern is the rank order of m points. The value is 0 if only one pattern occurs, as
    in a rising series, and ln(m!) if all are equally frequent, as in white noise. It needs no
    tolerance and, unless weighted, ignores the size of a change. It is biased low unless the series
    has several times m! points.

    Parameters
    ----------
    x : array-like
        One series, or many: along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=3
        The embedding dimension: the number of points in a template, from 2 to 20.
    weighted : bool, default=False
        Weight each template by its variance, so that large changes count more.
    normalize : bool, default=False
        Divide by the largest possible value, ln(m!), for a result from 0 to 1.
    delay : int, default=1
        The time delay between the points of a template. 1 takes consecutive points.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        For missing values (NaN): "skip" leaves out the templates that contain one, "drop" removes
        the values and joins the rest, "propagate" gives NaN, and "raise" raises an error. Gaps
        marked by `make_windows` count as missing, but "drop" does not close them.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.
    min_present : float, default=0.0
        The minimum fraction of points that must be present. Below it, the value is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    float, ndarray or pandas.Series
        A float for one series, otherwise one value per series.

    See Also
    --------
    skentropy.PermEnTransformer : The same measure as a scikit-learn transformer.
    skentropy.dispersion_entropy : A pattern entropy that also uses amplitude.

    Notes
    -----
    A template is a run of m points, and its ordinal pattern is the permutation that sorts it. If
    :math:`p(\pi)` is the fraction of templates with the pattern :math:`\pi`,

    .. math::

        \mathrm{PermEn} = -\sum_{\pi} p(\pi) \ln p(\pi)

    With `weighted`, :math:`p(\pi)` is the pattern's fraction of the summed variances of the
    templates. The logarithm is natural; divide by ln 2 for bits. Of two equal points, the earlier
    ranks lower. A warning is given when such ties decide many patterns.

    References
    ----------
    - Bandt C, Pompe B (2002). Permutation entropy: a natural complexity measure for time series.
      *Phys Rev Lett* 88:174102.
    - Fadlallah B, et al. (2013). Weighted-permutation entropy: a complexity measure for time series
      incorporating amplitude information. *Phys Rev E* 87:022911.

    Examples
    --------
    >>> from math import log
    >>> from skentropy import permutation_entropy
    >>> round(permutation_entropy([1, 2, 3] * 10 + [1, 2]) / log(2), 3)  # three patterns, in bits
    1.585
    """
    options = read_options(locals())
    return values_of(PermutationEntropy(options, weighted, normalize), n_jobs, x=x)[0]

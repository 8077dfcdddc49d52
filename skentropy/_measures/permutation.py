"""Permutation entropy."""

import math
from typing import Any

import numpy as np

from .._batches.windows import Windows
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options, read_options
from .._engine.patterns import PatternMeasure
from .._engine.run import values_of
from .._engine.scalable import Basis
from .._input.checks import bad_option, flag
from .._kernels.entropy.patterns import N_TEMPLATES, N_TIED, ordering_counter
from .._kernels.signal.quality import FEW_TEMPLATES, TIES
from .._preparing.steps import rounding_errors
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
        self, diagnostics: Diagnostics, basis: Basis, windows: Windows, m: int
    ) -> Floats:
        """Return each window's entropy and its number of templates."""
        x, sd = basis.prepared[0], basis.prepared[0].sd
        floors = rounding_errors(x.job, x.windows, sd) / basis.scale
        floors = np.maximum(floors, _BLOCK_ROUNDING * (basis.scale > 1) * sd)
        result = ordering_counter(m, self.weighted)(windows.buffer, windows.bounds, sd, floors)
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
    """Permutation entropy (Bandt and Pompe 2002): the Shannon entropy of the orderings of m points.

    The logarithm is natural, so divide by ln 2 for bits. Of equal points the earlier ranks lower,
    and a warning says when that decides many orderings. It needs no tolerance and ignores the size
    of a change. It is biased low unless the series has several times m! points.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=3
        The length of a template, from 2 to 20.
    weighted : bool, default=False
        Weight each template by its variance, so that large swings count for more.
    normalize : bool, default=False
        Divide by the largest possible value, ln(m!), for a result from 0 to 1.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value, give NaN and one warning, or raise.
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
    >>> from math import log
    >>> from skentropy import permutation_entropy
    >>> round(permutation_entropy([1, 2, 3] * 10 + [1, 2]) / log(2), 3)  # three patterns, in bits
    1.585
    """
    options = read_options(locals())
    return values_of(PermutationEntropy(options, weighted, normalize), n_jobs, x=x)[0]

"""Dispersion entropy."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from .._batches.windows import Windows
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options, read_options
from .._engine.patterns import PatternMeasure
from .._engine.run import values_of
from .._engine.scalable import Basis
from .._input.checks import whole_number
from .._kernels.entropy.patterns import N_EMPTY, count_dispersions
from .._kernels.signal.quality import EMPTY_CLASSES, FEW_TEMPLATES
from .._preparing.quality import COMMON_FLAGS
from .._preparing.steps import steps_of
from .._typing import Floats, Values

_MOST_CLASSES = 1000


class DispersionEntropy(PatternMeasure):
    """The Shannon entropy of the patterns of m classes."""

    name, title = "dispen", "Dispersion entropy"
    flags = COMMON_FLAGS | 1 << EMPTY_CLASSES | 1 << FEW_TEMPLATES
    own_parameters = ("classes", "normalize")

    def __init__(self, options: Options, classes: Any = 6, normalize: Any = False) -> None:
        super().__init__(options, normalize)
        self.classes = whole_number("classes", classes, 2, _MOST_CLASSES)
        if self.n_patterns(max(options.m)) >= 2**62:
            raise ValueError(
                f"classes={classes} and m={max(options.m)} make more patterns than 64 bits can "
                "number. Lower either."
            )

    def labels(self) -> list[str]:
        """Name each m, with the number of classes."""
        return [f"{label}_c{self.classes}" for label in super().labels()]

    def n_patterns(self, m: int) -> int:
        """Count the patterns of m classes."""
        return self.classes**m

    def count_patterns(
        self, diagnostics: Diagnostics, basis: Basis, windows: Windows, m: int
    ) -> Floats:
        """Return each window's entropy and its number of templates."""
        x, edges = basis.prepared[0], ndtri(np.arange(1, self.classes) / self.classes)
        result = count_dispersions(windows.buffer, windows.bounds, x.summary, edges, m)
        steps = steps_of(x.job, x.windows, x.sd * (result[N_EMPTY] > 0))
        narrowest = np.diff(edges).min(initial=np.inf) * x.sd
        diagnostics.flag(EMPTY_CLASSES, steps / basis.scale > narrowest, steps)
        return result


def dispersion_entropy(
    x: Any,
    m: int = 2,
    *,
    classes: int = 6,
    normalize: bool = False,
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values:
    """Dispersion entropy (Rostaghi and Azami 2016): the Shannon entropy of patterns of classes.

    The standardised points go through the normal distribution function into equal classes, and a
    point on an edge goes to the upper one. Unlike permutation entropy it heeds the size of a
    change. It is biased low unless the series has several times ``classes ** m`` points.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    classes : int, default=6
        The number of classes, at least 2.
    normalize : bool, default=False
        Divide by the largest possible value, m ln(classes), for a result from 0 to 1.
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
    >>> from skentropy import dispersion_entropy
    >>> x = [9, 8, 1, 12, 5, -3, 1.5, 8.01, 2.99, 4, -1, 10]
    >>> round(dispersion_entropy(x, classes=3), 4)
    1.8462
    """
    options = read_options(locals())
    return values_of(DispersionEntropy(options, classes, normalize), n_jobs, x=x)[0]

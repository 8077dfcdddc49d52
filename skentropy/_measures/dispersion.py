"""Dispersion entropy."""

from typing import Any

import numpy as np
from scipy.special import ndtri

from .._batches.windows import Windows
from .._counting.compiling import runnable
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options, read_options
from .._engine.patterns import PatternMeasure
from .._engine.run import values_of
from .._engine.scalable import Basis
from .._input.checks import whole_number
from .._kernels.entropy.patterns import N_EMPTY, count_dispersions
from .._kernels.signal.quality import EMPTY_CLASSES, FEW_TEMPLATES
from .._preparing.quality import COMMON_FLAGS
from .._preparing.resolution import steps_of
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
        self, diagnostics: Diagnostics, basis: Basis, windows: Windows, m: int, delay: int
    ) -> Floats:
        """Return each window's entropy and its number of templates."""
        x, edges = basis.prepared[0], ndtri(np.arange(1, self.classes) / self.classes)
        count = runnable(count_dispersions, x.job, windows.bounds, 2e-5, 5e-7 * (self.classes + m))
        result = count(windows.buffer, windows.bounds, delay, x.summary, edges, m)
        if diagnostics.wanted:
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
    r"""Dispersion entropy (DispEn): the Shannon entropy of patterns of amplitude classes.

    Each point is assigned to a class by its amplitude, and the patterns of m classes are counted.
    The value is 0 if only one pattern occurs, and m ln(classes) if all are equally frequent, as in
    Gaussian white noise. Unlike permutation entropy, it depends on the size of a change. It is
    biased low unless the series has several times ``classes ** m`` points.

    Parameters
    ----------
    x : array-like
        One series, or many: along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    classes : int, default=6
        The number of amplitude classes, from 2 to 1000.
    normalize : bool, default=False
        Divide by the largest possible value, m ln(classes), for a result from 0 to 1.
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
    skentropy.DispEnTransformer : The same measure as a scikit-learn transformer.
    skentropy.permutation_entropy : A pattern entropy that uses rank order only.

    Notes
    -----
    With c classes, the normal cumulative distribution function :math:`\Phi`, and the mean
    :math:`\bar{x}` and standard deviation :math:`\sigma` of the series, point i has the class
    :math:`z_i`:

    .. math::

        z_i = \min\left(c, 1 + \left\lfloor c \, \Phi\left(\frac{x_i - \bar{x}}{\sigma}\right)
        \right\rfloor\right), \qquad \mathrm{DispEn} = -\sum_{\pi} p(\pi) \ln p(\pi)

    A template is a run of m points, and :math:`p(\pi)` is the fraction of templates whose classes
    form the pattern :math:`\pi`. A point on the boundary of two classes goes to the upper one.

    References
    ----------
    - Rostaghi M, Azami H (2016). Dispersion entropy: a measure for time-series analysis. *IEEE
      Signal Process Lett* 23:610-614.

    Examples
    --------
    >>> from skentropy import dispersion_entropy
    >>> x = [9, 8, 1, 12, 5, -3, 1.5, 8.01, 2.99, 4, -1, 10]
    >>> round(dispersion_entropy(x, classes=3), 4)
    1.8462
    """
    options = read_options(locals())
    return values_of(DispersionEntropy(options, classes, normalize), n_jobs, x=x)[0]

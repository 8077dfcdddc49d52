"""Fuzzy entropy."""

from typing import Any

import numpy as np

from .._batches.job import Job
from .._batches.windows import Windows
from .._counting.routes import Route, choose_fuzzy_route
from .._counting.sampen import entropy_of
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options, read_options
from .._engine.run import values_of
from .._engine.scalable import Basis, ScalableMeasure, Versions
from .._input.checks import bad_option, flag, real_number
from .._kernels.entropy.fuzzy import MOST_WHOLE_POWER, SMALLEST_SUM, weight_summer
from .._kernels.entropy.fuzzy_fast import sum_gaussian_weights
from .._typing import Floats, Values


class FuzzyEntropy(ScalableMeasure):
    """ln(B/A), with each pair of templates weighted by how near they are."""

    name, title = "fuzzyen", "Fuzzy entropy"
    own_parameters = ("n", "local")

    def __init__(self, options: Options, n: Any = 2, local: Any = True) -> None:
        super().__init__(options)
        if not min(options.r):
            raise bad_option("r", 0, "above 0 for fuzzy entropy")
        self.n, self.local = real_number("n", n, 0, closed=False), flag("local", local)

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return 50 * super().passes()

    def entropy(self, diagnostics: Diagnostics, basis: Basis, versions: Versions) -> Floats:
        """Return the values in the shape (windows, m, r)."""
        # In a constant window, any tolerance will do.
        tolerances = np.where(basis.tolerances == 0, 1, basis.tolerances)
        sums = np.zeros((2, diagnostics.n_windows, len(basis.m), len(tolerances)))
        for windows in (self.phased(each) for (each,) in versions):
            for i, j in np.ndindex(sums.shape[2:]):
                sums[..., i, j] += self._sums(basis.job, windows, basis.m[i], tolerances[j])
        return np.where(sums.min(axis=0) > SMALLEST_SUM, entropy_of(*sums), np.nan)

    def _sums(self, job: Job, windows: Windows, m: int, tolerances: Floats) -> Floats:
        """Return B and A in the shape (2, windows)."""
        points, sums = (windows.buffer, windows.bounds), np.zeros((2, len(windows)))
        if choose_fuzzy_route(windows.sizes()[1], m, self.n, self.local) is Route.FUZZY_FAST:
            sums = job.run(sum_gaussian_weights, *points, tolerances)
        if not sums.all():  # that route leaves out short windows, and those of a very wide range
            power = int(self.n) if self.n.is_integer() and self.n <= MOST_WHOLE_POWER else 0
            left = np.where(sums[0] > 0, np.nan, tolerances)
            rows = job.run(weight_summer(m, power, self.local), *points, left, self.n)
            sums += list(map(windows.sums, rows))
        return sums


def fuzzy_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    n: float = 2,
    local: bool = True,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values:
    """Fuzzy entropy (Chen and colleagues 2007): SampEn with a match that fades with distance.

    It is ln(B/A). Each pair of the templates whose next point exists adds
    ``exp(-(d / tolerance) ** n)`` to B and to A, d being its largest difference over m and over
    m + 1 points. Dividing before the power, unlike the paper, makes it the same in any unit. It is
    defined on short windows where SampEn is not, and 0 for a constant series.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    n : float, default=2
        How sharply the weight falls. Whole numbers up to 8 are many times quicker than others.
    local : bool, default=True
        Take each template's own mean off it, so that shapes are compared and not levels.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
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
    >>> import numpy as np
    >>> from skentropy import fuzzy_entropy
    >>> round(fuzzy_entropy(np.random.RandomState(0).randn(300)), 6)
    2.141535
    """
    options = read_options(locals())
    return values_of(FuzzyEntropy(options, n, local), n_jobs, x=x)[0]

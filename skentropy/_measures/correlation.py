"""The correlation sum and the correlation dimension."""

from typing import Any

import numpy as np
import pandas as pd

from .._batches.layouts import by_phase
from .._counting.matcher import Matcher
from .._counting.sampen import count_grid, in_theiler_window, templates_in
from .._engine.diagnostics import Diagnostics
from .._engine.measure import Measure
from .._engine.options import Options, read_options, template_length
from .._engine.run import apply
from .._engine.scalable import basis_of
from .._input.checks import bad_option
from .._kernels.matching.packed import at_length
from .._preparing.prepared import PreparedWindows
from .._typing import Curves, Floats, Values


class CorrelationSum(Measure):
    """The share of ordered pairs of templates that match, with or without the self-matches."""

    title = "The correlation sum"

    def __init__(self, options: Options, *, self_matches: bool) -> None:
        super().__init__(options)
        self.self_matches = self_matches

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [f"correlation_sum_{label}" for label in self.options.labels()]

    def compute(self, diagnostics: Diagnostics, x: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, 1, r)."""
        (m,), delay, theiler = self.options.m, self.options.delay, self.options.theiler
        tolerances, windows = basis_of(x, self.options).tolerances, by_phase(x.windows, delay)
        matcher, n = Matcher(x.job, windows), templates_in(windows, m)[:, None, None]
        if m > 1:  # SampEn's A, one length down, is over all the templates of length m
            matches: Any = count_grid([matcher], (m - 1,), tolerances)[1]
        else:
            matches = np.empty((len(windows), 1, len(tolerances)))
            for index, each in enumerate(tolerances):
                matcher.set_tolerance(each)
                matches[:, 0, index] = windows.sums(at_length(matcher.per_template(1), 0))
            matches = (matches - n) / 2
        matches = matches - in_theiler_window(x.windows, (m - 1,), tolerances, delay, theiler)[1]
        pairs = n * (n - 1) / 2 - in_theiler_window(x.windows, (m - 1,), None, delay, theiler)[1]
        sums = (
            (2 * matches + n) / n**2 if self.self_matches and theiler is None else matches / pairs
        )
        sums[(sums == 0) & (not self.self_matches)] = np.nan
        sums[(n.ravel() < 2) | np.isnan(tolerances[0])] = np.nan
        return diagnostics.resolve_undefined(sums, pairs, tolerances, self.options.undefined)


def correlation_sum(
    x: Any,
    m: int,
    r: Any,
    *,
    theiler: int | None = None,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values | Curves:
    """Correlation sum (Pincus 1991, equation 3): the chance that two templates match.

    As in ApEn, a template also matches itself, so the sum is never below 1/N. With `theiler`,
    even of 0, it does not, and the sum is the share of the pairs that remain.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int
        The length of a template, from 1 to 32.
    r : float or list of float
        The tolerances, in units of `r_unit`.
    theiler : int, optional
        Count only pairs of templates that start more than this many points apart. In an
        oversampled signal, nearer ones match merely because they are neighbours.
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
    float, ndarray, pandas.Series or pandas.DataFrame
        A value for each series. A list of r adds a last axis.

    Examples
    --------
    >>> from skentropy import correlation_sum
    >>> correlation_sum([0, 1] * 50, 1, [0.5, 1], r_unit="absolute")
    array([0.5, 1. ])
    """
    template_length("m", m)
    options = read_options(locals(), lists=True)
    table, shaper = apply(CorrelationSum(options, self_matches=True), n_jobs, x=x)
    if pd.api.types.is_list_like(r):
        return shaper.shaped(table, pd.Index(options.r, name="r"))
    return shaper.shaped(table[:, 0])


def correlation_dimension(
    x: Any,
    m: int,
    r: Any,
    *,
    theiler: int | None = None,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values:
    """Correlation dimension: the least-squares slope of ln(correlation sum) against ln(r).

    Self-matches are left out of that sum, since they flatten it at small r. So the slope is
    undefined if no two templates match at some r. Choose tolerances over which the line is
    straight. A finite slope is no proof of deterministic chaos: the random MIX process gives 0.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int
        The length of a template, from 1 to 32.
    r : list of float
        At least two positive tolerances, in units of `r_unit`.
    theiler : int, optional
        Count only pairs of templates that start more than this many points apart. In an
        oversampled signal, nearer ones match merely because they are neighbours.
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
    >>> from skentropy import correlation_dimension
    >>> square = np.random.default_rng(0).uniform(size=20_000)
    >>> round(correlation_dimension(square, 2, np.geomspace(0.1, 0.3, 5)), 1)
    1.9
    """
    template_length("m", m)
    options = read_options(locals(), lists=True)
    if len(options.r) < 2 or min(options.r) == 0:
        raise bad_option("r", r, "a list of at least two positive tolerances")
    table, shaper = apply(CorrelationSum(options, self_matches=False), n_jobs, x=x)
    log_r = np.log(options.r) - np.log(options.r).mean()
    return shaper.shaped(np.log(table / table[:, :1]) @ log_r / (log_r @ log_r))

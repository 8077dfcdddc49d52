"""Cross sample entropy and cross approximate entropy."""

from typing import Any

import numpy as np

from .._checks import one_of
from .._kernels.jit import Floats
from .._kernels.templates import BIAS_0, BIAS_MAX, UNCORRECTED, cross_phi
from .._windows.layouts import by_phase, rescaled
from .engine import Chunk, Measure, value_of
from .matching import Matcher, templates_in
from .options import Options, check_options
from .pairs import count_grid, entropy_of, settle, template_pairs
from .series import Series
from .undefined import Why

_CORRECTIONS = {None: UNCORRECTED, "bias0": BIAS_0, "biasmax": BIAS_MAX}


class _Crossing:
    """Two series on one scale. `unit` is 1, or NaN where they cannot be put on one."""

    def __init__(self, chunk: Chunk, x: Series, y: Series, options: Options) -> None:
        self.chunk, self.options = chunk, options
        self.unit = np.ones(chunk.n_windows)
        self.no_unit = np.full(chunk.n_windows, Why.ONE_CONSTANT)
        windows = [x.windows, y.windows]
        if options.r_unit != "absolute":
            self.unit[(x.sd == 0) != (y.sd == 0)] = np.nan
            for index, series in enumerate((x, y)):
                centre, spread = series.centre_and_unit(options.r_unit)
                self.unit[np.isnan(spread)] = np.nan
                self.no_unit[np.isnan(spread)] = Why.ZERO_MAD
                spread = np.where(spread > 0, spread, 1)
                windows[index] = rescaled(series.windows, centre, spread)
        self.matcher = Matcher(chunk.job, *(by_phase(each, options.delay) for each in windows))

    def settled(self, entropy: Floats, no_match: Why) -> Floats:
        def pairs() -> Floats:
            return template_pairs(self.matcher.rows, self.options.m, self.matcher.columns)

        entropy[np.isnan(self.unit)] = np.nan
        return settle(
            self.chunk,
            entropy,
            pairs,
            self.unit,
            self.options,
            no_unit=self.no_unit,
            no_match=no_match,
        )


class CrossSampleEntropy(Measure):
    """-ln(A/B) over the pairs of one template from each series."""

    title = "Cross-SampEn"

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [f"cross_sampen_{label}" for label in self.options.labels()]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return 2 * len(self.options.r)

    def compute(self, chunk: Chunk, x: Series, y: Series) -> Floats:
        """Return the values in the shape (windows, m, r)."""
        crossing = _Crossing(chunk, x, y, self.options)
        counts = count_grid(crossing.matcher, self.options, crossing.unit)
        return crossing.settled(entropy_of(counts), Why.NO_MATCH)


class CrossApproximateEntropy(Measure):
    """Phi(m) - Phi(m + 1), for the first series' templates sought in the second."""

    title = "Cross-ApEn"

    def __init__(self, options: Options, correction: Any) -> None:
        super().__init__(options)
        self.rule = _CORRECTIONS[one_of("correction", correction, tuple(_CORRECTIONS))]

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [f"cross_apen_{label}" for label in self.options.labels()]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return 3 * super().passes()

    def compute(self, chunk: Chunk, template: Series, target: Series) -> Floats:
        """Return the values in the shape (windows, m, r)."""
        options = self.options
        crossing = _Crossing(chunk, template, target, options)
        matcher, rows = crossing.matcher, crossing.matcher.rows
        entropy = np.empty((chunk.n_windows, len(options.m), len(options.r)))
        for j, r in enumerate(options.r):
            matcher.set_tolerance(r * crossing.unit)
            for i, m in enumerate(options.m):
                words, phi = matcher.per_template(m), []
                for length, shift in ((m, 0), (m + 1, 32)):
                    n = templates_in(matcher.columns, length)
                    phi.append(
                        cross_phi(words, rows.buffer, rows.bounds, length, shift, n, self.rule)
                    )
                entropy[:, i, j] = np.where(n > 0, phi[0] - phi[1], np.nan)
        return crossing.settled(entropy, Why.UNMATCHED_TEMPLATE)


def cross_sample_entropy(
    x: Any,
    y: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    n_jobs: int | None = None,
) -> Any:
    """Cross sample entropy (Richman and Moorman 2000): how little two series resemble each other.

    It is -ln(A/B) over the pairs of one template from each series, among those whose next point
    exists. It is symmetric, and the lengths may differ. Two constant series give 0; one alone
    cannot be standardised, which leaves the result undefined unless the unit is absolute.

    Parameters
    ----------
    x, y : array-like
        One series each; or as many in each, paired by position; or one against many.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        With "sd" or "mad", each series is first centred and divided by its own spread. With
        "absolute", they are compared as given.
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
        A float for one pair, and otherwise a value for each.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import cross_sample_entropy
    >>> x, y = np.random.default_rng(0).normal(size=(2, 3000))
    >>> round(cross_sample_entropy(x, 60 + 5 * y), 1)
    2.2
    """
    options = check_options(m, r, r_unit, delay, missing, undefined, bounded=True)
    return value_of(CrossSampleEntropy(options), n_jobs, x=x, y=y)


def cross_approximate_entropy(
    template: Any,
    target: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    correction: str | None = None,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    n_jobs: int | None = None,
) -> Any:
    """Cross approximate entropy: ApEn with templates from one series, sought in another.

    It is not symmetric, and without a correction it is undefined as soon as one template has no
    match. Prefer `cross_sample_entropy` unless you need to compare with earlier work.

    Parameters
    ----------
    template, target : array-like
        One series each; or as many in each, paired by position; or one against many.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    correction : {None, "bias0", "biasmax"}, default=None
        Both corrections give one match to a template that matches for m points but not m + 1.
        A template with no match at all counts as perfectly regular under "bias0", and as
        irregular as can be observed under "biasmax".
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        With "sd" or "mad", each series is first centred and divided by its own spread. With
        "absolute", they are compared as given.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value, give NaN and one warning, or raise.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    float, ndarray or pandas.Series
        A float for one pair, and otherwise a value for each.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import cross_approximate_entropy
    >>> x, y = np.random.default_rng(0).normal(size=(2, 300))
    >>> low = cross_approximate_entropy(x, y, correction="bias0")
    >>> low < cross_approximate_entropy(x, y, correction="biasmax")
    True
    """
    options = check_options(m, r, r_unit, delay, missing, undefined)
    measure = CrossApproximateEntropy(options, correction)
    return value_of(measure, n_jobs, template=template, target=target)

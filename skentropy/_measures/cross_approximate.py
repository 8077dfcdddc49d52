"""Cross approximate entropy."""

from typing import Any

import numpy as np

from .._batches.layouts import by_phase
from .._counting.matcher import Matcher, templates_in
from .._counting.sampen import resolve_undefined, template_pairs
from .._engine.crossing import crossed
from .._engine.diagnostics import Diagnostics
from .._engine.measure import Measure
from .._engine.options import Options, check_options
from .._engine.run import value_of
from .._engine.undefined import UndefinedReason
from .._input.checks import one_of
from .._kernels.entropy.apen import BIAS_0, BIAS_MAX, UNCORRECTED, cross_phi
from .._preparing.prepared import PreparedWindows
from .._typing import Floats

_CORRECTIONS = {None: UNCORRECTED, "bias0": BIAS_0, "biasmax": BIAS_MAX}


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

    def compute(
        self, chunk: Diagnostics, template: PreparedWindows, target: PreparedWindows
    ) -> Floats:
        """Return the values in the shape (windows, m, r)."""
        options = self.options
        basis = crossed(template, target, options)
        rows, columns = (by_phase(each, options.delay) for each in basis.windows)
        matcher = Matcher(chunk.job, rows, columns)
        entropy = np.empty((chunk.n_windows, len(options.m), len(options.r)))
        for j, r in enumerate(options.r):
            matcher.set_tolerance(r * basis.unit)
            for i, m in enumerate(options.m):
                words, phi = matcher.per_template(m), []
                for length, shift in ((m, 0), (m + 1, 32)):
                    n = templates_in(columns, length)
                    phi.append(
                        cross_phi(words, rows.buffer, rows.bounds, length, shift, n, self.rule)
                    )
                entropy[:, i, j] = np.where(n > 0, phi[0] - phi[1], np.nan)
        entropy[np.isnan(basis.unit)] = np.nan
        return resolve_undefined(
            chunk,
            entropy,
            lambda: template_pairs(rows, options.m, columns),
            basis.unit,
            options,
            no_unit=basis.no_unit,
            no_match=UndefinedReason.UNMATCHED_TEMPLATE,
        )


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
    min_present: float = 0.0,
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
    min_present : float, default=0.0
        A window with a smaller share of its points present is undefined.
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
    options = check_options(m, r, r_unit, delay, missing, undefined, min_present)
    measure = CrossApproximateEntropy(options, correction)
    return value_of(measure, n_jobs, template=template, target=target)

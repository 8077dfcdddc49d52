"""Cross approximate entropy."""

from typing import Any

import numpy as np

from .._batches.layouts import by_phase
from .._counting.matcher import Matcher
from .._counting.sampen import template_pairs, templates_in
from .._engine.crossing import crossed
from .._engine.diagnostics import Diagnostics
from .._engine.measure import Measure
from .._engine.options import Options, read_options
from .._engine.run import values_of
from .._engine.undefined import UndefinedReason
from .._input.checks import one_of
from .._kernels.entropy.apen import BIAS_0, BIAS_MAX, UNCORRECTED, cross_phi
from .._preparing.prepared import PreparedWindows
from .._typing import Floats, Values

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
        self, diagnostics: Diagnostics, template: PreparedWindows, target: PreparedWindows
    ) -> Floats:
        """Return the values in the shape (windows, m, r)."""
        basis = crossed(template, target, self.options)
        rows, columns = (by_phase(each, self.options.delay) for each in basis.channels)
        matcher = Matcher(basis.job, rows, columns)
        entropy = np.empty((len(rows), len(basis.m), len(basis.tolerances)))
        for j, tolerances in enumerate(basis.tolerances):
            matcher.set_tolerance(tolerances)
            for i, m in enumerate(basis.m):
                counted, phi = (matcher.per_template(m), rows.buffer, rows.bounds), []
                for is_longer in range(2):
                    n = templates_in(columns, m + is_longer)
                    phi.append(cross_phi(*counted, m + is_longer, is_longer, n, self.rule))
                is_defined = (n > 0) & ~np.isnan(tolerances)
                entropy[:, i, j] = np.where(is_defined, phi[0] - phi[1], np.nan)
        return diagnostics.resolve_undefined(
            entropy,
            template_pairs(rows, basis.m, columns),
            basis.tolerances,
            self.options.undefined,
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
) -> Values:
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
    options = read_options(locals())
    measure = CrossApproximateEntropy(options, correction)
    return values_of(measure, n_jobs, template=template, target=target)[0]

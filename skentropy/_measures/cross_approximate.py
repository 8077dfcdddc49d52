"""Cross approximate entropy."""

from typing import Any

import numpy as np

from .._batches.layouts import by_phase
from .._counting.matcher import Matcher
from .._counting.sampen import template_pairs, templates_in
from .._engine.common_scale import crossed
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
    r"""Cross approximate entropy (cross-ApEn): how well one series' patterns recur in another.

    Low values mean that the patterns of `template` continue in the same way in `target`, and high
    values that they do not. It is not symmetric. Without a correction, it is undefined if even one
    template has no match. Prefer `cross_sample_entropy`, unless you need to compare with earlier
    work.

    Parameters
    ----------
    template, target : array-like
        One series each, the same number of series each (paired by position), or one against many.
    m : int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    correction : {None, "bias0", "biasmax"}, default=None
        How to treat a template without a match, which otherwise makes the value undefined. Both
        corrections give one match to a template that matches for m points but not for m + 1. A
        template with no match at all counts as perfectly regular with "bias0", and as the most
        irregular that can be observed with "biasmax".
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The unit of r. With "sd", each series is first centred on its mean and divided by its
        standard deviation (SD). "mad" uses the median, and 1.4826 times the median absolute
        deviation. With "absolute", the series are compared as given.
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
        A float for one pair of series, otherwise one value per pair.

    See Also
    --------
    skentropy.CrossApEn : The same measure as a scikit-learn transformer.
    skentropy.cross_sample_entropy : A symmetric measure that is defined far more often.

    Notes
    -----
    A template is a run of m points. Two templates match when their Chebyshev distance (the largest
    absolute difference between corresponding points) is at most the tolerance. Then

    .. math::

        \text{cross-ApEn} = \Phi^m - \Phi^{m+1}, \qquad
        \Phi^k = \frac{1}{n_k} \sum_{i=1}^{n_k} \ln C_i^k

    :math:`n_k` is the number of templates of k points in the first series, and :math:`C_i^k` is the
    fraction of the second series' templates that match template i of the first.

    Let n be the number of templates of m + 1 points in the second series. Both corrections replace
    :math:`C_i^{m+1} = 0` by 1/n. If :math:`C_i^m` is also 0, it becomes 1, and "bias0" then sets
    :math:`C_i^{m+1}` to 1 instead. For "biasmax", Richman and Moorman give both 1/n and 1/(n + 1);
    this function uses 1/n.

    References
    ----------
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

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

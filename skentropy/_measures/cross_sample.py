"""Cross sample entropy."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._batches.windows import Windows
from .._counting.matcher import Matcher
from .._counting.sampen import count_grid, entropy_of, template_pairs
from .._counting.single_series import OneSeries, pairs_of
from .._engine.crossing import crossed
from .._engine.diagnostics import Diagnostics
from .._engine.options import Options, read_options, remembered
from .._engine.quantization import HalfSteps
from .._engine.run import values_of
from .._engine.scalable import Basis, ScalableMeasure, Versions
from .._engine.single_series import allows_one_series
from .._input.checks import probability
from .._preparing.prepared import PreparedWindows
from .._preparing.quality import COMMON_FLAGS, QUANTIZATION_FLAGS
from .._typing import Floats, Values
from .._uncertainty.outputs import has_errors, suffixed, with_errors
from .._uncertainty.pair_counts import corrected_pair_errors


class CrossSampleEntropy(ScalableMeasure):
    """-ln(A/B) over the pairs of one template from each series."""

    name, title, n_channels = "cross_sampen", "Cross-SampEn", 2
    flags = COMMON_FLAGS | QUANTIZATION_FLAGS
    has_bound = True

    def __init__(
        self,
        options: Options,
        *,
        outputs: tuple[str, ...] = ("cross_sampen",),
        confidence: Any = 0.95,
        n_random: int = 2,
    ) -> None:
        super().__init__(options)
        self.outputs, self.n_random = outputs, n_random
        self.takes_one_series = allows_one_series(options)
        self.tail = (1 + probability("confidence", confidence)) / 2

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [column for stem in super().columns() for column in suffixed(stem, self.outputs)]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return (30 if has_errors(self.outputs) else 2) * len(self.options.r)

    def compute(self, diagnostics: Diagnostics, *prepared: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, m, r, outputs)."""
        basis = self.basis(*prepared)
        versions = [basis.channels]
        entropy = self.entropy(diagnostics, basis, versions)
        entropy = self.resolved(diagnostics, basis, versions, entropy)
        if not has_errors(self.outputs):
            return entropy
        errors = corrected_pair_errors(basis, [versions], self.options, self.tail, self.n_random)
        return with_errors(diagnostics, entropy, errors, self.outputs)

    def basis(self, *prepared: PreparedWindows) -> Basis:
        """Return the two series on one scale."""
        return crossed(prepared[0], prepared[1], self.options)

    def entropy(self, diagnostics: Diagnostics, basis: Basis, versions: Versions) -> Floats:
        """Return cross-SampEn in the shape (windows, m, r)."""
        half_steps = HalfSteps(diagnostics, basis.tolerances, basis.steps)
        matchers = [Matcher(basis.job, *map(self.phased, channels)) for channels in versions]
        counts = count_grid(matchers, basis.m, half_steps.counted)
        return half_steps.interpolate(entropy_of(*counts))

    def possible_pairs(self, channels: list[Windows], m_values: tuple[int, ...]) -> Floats:
        """Count the pairs of templates that could match, in the shape (windows, m, 1)."""
        return template_pairs(self.phased(channels[0]), m_values, self.phased(channels[1]))

    def of_one_series(self, x: OneSeries, y: OneSeries) -> tuple[float, ...]:
        """Return cross-SampEn."""
        if self.options.r_unit == "sd":
            x, y = map(self._standardised, (x, y))
        b, a = pairs_of(self.options.m[0], x, y)
        return (float(entropy_of(b, a)) if a and y.tolerance >= 0 else np.nan,)

    def _standardised(self, x: OneSeries) -> OneSeries:
        points = (x.points - x.mean) / (x.sd or np.nan)
        points.setflags(write=False)
        return OneSeries(x.job, points, x.bounds, self.options.r[0], 0.0, 1.0)


@remembered
def _measure(given: Mapping[str, Any]) -> CrossSampleEntropy:
    return CrossSampleEntropy(read_options(given, bounded=True))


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
    resolution: float | str | None = None,
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values:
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
    resolution : float, "auto" or None, default=None
        The step in which the data were recorded, to estimate the value of the unrounded data.
        "auto" finds each window's own, and leaves continuous data as they are.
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
    >>> from skentropy import cross_sample_entropy
    >>> x, y = np.random.default_rng(0).normal(size=(2, 3000))
    >>> round(cross_sample_entropy(x, 60 + 5 * y), 1)
    2.2
    """
    measure = _measure(locals())
    return values_of(measure, n_jobs, x=x, y=y)[0]

"""Cross sample entropy."""

from functools import partial
from typing import Any

import numpy as np

from .._batches.windows import Windows
from .._counting.matcher import WIDENING, Matcher
from .._counting.sampen import pooled_entropy, template_pairs
from .._engine.crossing import crossed
from .._engine.diagnostics import Diagnostics
from .._engine.direct import pairs_of_two
from .._engine.measure import Short
from .._engine.options import Options, check_options
from .._engine.run import value_of
from .._engine.scalable import Basis, EntropyAt, ScalableMeasure, Versions
from .._engine.single_series import remembered
from .._input.checks import probability
from .._preparing.prepared import PreparedWindows
from .._preparing.quality import COMMON_FLAGS, QUANTIZATION_FLAGS
from .._typing import Floats
from .._uncertainty.outputs import has_errors, suffixed, with_errors
from .._uncertainty.pair_counts import pair_errors


class CrossSampleEntropy(ScalableMeasure):
    """-ln(A/B) over the pairs of one template from each series."""

    name, title, n_channels = "cross_sampen", "Cross-SampEn", 2
    signs = COMMON_FLAGS | QUANTIZATION_FLAGS
    has_bound = is_lean = True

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
        self.tail = (1 + probability("confidence", confidence)) / 2

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [column for stem in super().columns() for column in suffixed(stem, self.outputs)]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return (30 if has_errors(self.outputs) else 2) * len(self.options.r)

    def compute(self, chunk: Diagnostics, *series: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, m, r, outputs)."""
        basis = self.basis(*series)
        entropy = self.entropy(chunk, basis, [basis.windows])
        if not has_errors(self.outputs):
            return entropy
        errors = pair_errors(
            chunk, basis, [[basis.windows]], self.options, self.tail, self.n_random
        )
        return with_errors(chunk, entropy, errors, self.outputs)

    def basis(self, *series: PreparedWindows) -> Basis:
        """Return the two series on one scale."""
        return crossed(series[0], series[1], self.options)

    def counter(self, chunk: Diagnostics, basis: Basis, versions: Versions) -> EntropyAt:
        """Prepare to count A and B."""
        matchers = [Matcher(chunk.job, *map(self.phased, channels)) for channels in versions]
        return partial(pooled_entropy, matchers)

    def possible(self, channels: list[Windows]) -> Floats:
        """Count the pairs of templates that could match, in the shape (windows, m, 1)."""
        return template_pairs(self.phased(channels[0]), self.options.m, self.phased(channels[1]))

    def of_short(self, x: Short, y: Short) -> float | None:
        """Return cross-SampEn."""
        first, second, tolerance = x.points, y.points, x.tolerance
        if self.options.r_unit == "sd":
            if not (x.sd and y.sd):
                return None
            first, second = (first - x.mean) / x.sd, (second - y.mean) / y.sd
            first.setflags(write=False)
            second.setflags(write=False)
            tolerance[0] = self.options.r[0] * WIDENING
        b, a = pairs_of_two(first, x.bounds, second, y.bounds, tolerance, self.options.m[0])
        return float(np.log(b / a)) if a else None


@remembered
def _measure(*options: Any) -> CrossSampleEntropy:
    return CrossSampleEntropy(check_options(*options, bounded=True))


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
    measure = _measure(m, r, r_unit, delay, missing, undefined, min_present, resolution)
    return value_of(measure, n_jobs, x=x, y=y)

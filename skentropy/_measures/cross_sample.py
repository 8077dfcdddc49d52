"""Cross sample entropy."""

from typing import Any

from .._counting.chunk import Chunk
from .._counting.crossing import Crossing
from .._counting.engine import value_of
from .._counting.measure import Measure
from .._counting.options import Options, check_options
from .._counting.pairs import count_grid, entropy_of
from .._counting.stepped import between_steps
from .._counting.undefined import Why
from .._kernels.jit import Floats
from .._preparing.series import Series
from .._preparing.signs import COMMON_SIGNS, STEP_SIGNS


class CrossSampleEntropy(Measure):
    """-ln(A/B) over the pairs of one template from each series."""

    title = "Cross-SampEn"
    signs = COMMON_SIGNS | STEP_SIGNS
    has_bound = True

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [f"cross_sampen_{label}" for label in self.options.labels()]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return 2 * len(self.options.r)

    def compute(self, chunk: Chunk, x: Series, y: Series) -> Floats:
        """Return the values in the shape (windows, m, r)."""
        crossing = Crossing(chunk, x, y, self.options)

        def entropy_at(options: Options, unit: Floats) -> Floats:
            return entropy_of(count_grid(crossing.matcher, options, unit))

        entropy = between_steps(entropy_at, chunk, self.options, crossing.unit, crossing.steps)
        return crossing.settled(entropy, Why.NO_MATCH)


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
    options = check_options(
        m, r, r_unit, delay, missing, undefined, min_present, resolution, bounded=True
    )
    return value_of(CrossSampleEntropy(options), n_jobs, x=x, y=y)

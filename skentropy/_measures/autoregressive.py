"""The order of an autoregressive model, which Lake uses to choose m."""

from typing import Any

import numpy as np
from scipy.linalg import solve_toeplitz

from .._counting.chunk import Chunk
from .._counting.engine import apply
from .._counting.measure import Measure
from .._counting.options import MISSING, UNDEFINED, Options
from .._counting.undefined import Why
from .._input.checks import one_of, whole_number
from .._kernels.jit import Floats
from .._preparing.series import Series

_POINTS_PER_COEFFICIENT = 5


def yule_walker(centred: Floats, max_order: int) -> list[Floats]:
    """Return the coefficients of AR(1) to AR(max_order), from the biased autocovariances."""
    products = np.array(
        [centred[lag:] @ centred[: centred.size - lag] for lag in range(max_order + 1)]
    )
    return [solve_toeplitz(products[:p], products[1 : p + 1]) for p in range(1, max_order + 1)]


def _best_order(centred: Floats, max_order: int) -> int:
    n, criteria = centred.size, []
    for coefficients in yule_walker(centred, max_order):
        residuals = np.convolve(centred, np.append(1, -coefficients), mode="valid")
        criteria.append(np.log(residuals @ residuals / n) + coefficients.size * np.log(n) / n)
    return int(np.argmin(criteria)) + 1


class AutoregressiveOrder(Measure):
    """The order that minimises Schwarz's criterion."""

    title = "The AR order"

    def __init__(self, options: Options, max_order: Any) -> None:
        super().__init__(options)
        self.max_order = whole_number("max_order", max_order)

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return ["ar_order"]

    def compute(self, chunk: Chunk, x: Series) -> Floats:
        """Return each window's order."""
        highest = np.minimum(x.n_present // _POINTS_PER_COEFFICIENT, self.max_order)
        orders = np.full(chunk.n_windows, np.nan)
        for window in np.flatnonzero((highest > 0) & (x.sd > 0)).tolist():
            points = (x.windows.points(window) - x.mean[window]) / x.sd[window]
            orders[window] = _best_order(points[~np.isnan(points)], int(highest[window]))
        chunk.blame(Why.NO_AR_FIT, np.isnan(orders))
        return orders


def ar_order(
    x: Any,
    *,
    max_order: int = 20,
    missing: str = "drop",
    undefined: str = "nan",
    n_jobs: int | None = None,
) -> Any:
    """Order of the best autoregressive model (Lake and colleagues 2002, appendix A).

    AR(p) is fitted to the demeaned series by Yule-Walker, and the p with the lowest
    ``ln(SS/N) + p ln(N)/N`` is kept. SS sums the squared residuals from point p + 1 on.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    max_order : int, default=20
        The highest order tried. A series supports at most one coefficient for every five points.
    missing : {"drop", "propagate", "raise"}, default="drop"
        Close the gaps, give NaN, or raise.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value, give NaN and one warning, or raise.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    int, ndarray or pandas.Series
        An order for each series. They are floats if any is NaN, as for a constant series.

    Examples
    --------
    >>> from skentropy import ar_order
    >>> from skentropy.datasets import make_ar
    >>> ar_order(make_ar(4000, [0.5, -0.3, 0.4], random_state=0))
    3
    """
    options = Options(
        missing=one_of("missing", missing, tuple(word for word in MISSING if word != "skip")),
        undefined=one_of("undefined", undefined, UNDEFINED),
    )
    table, shaper = apply(AutoregressiveOrder(options, max_order), n_jobs, x=x)
    orders = table[:, 0]
    return shaper.shaped(orders if np.isnan(orders).any() else orders.astype(np.int64))

"""Turn the suspect points of a series into missing ones."""

import math
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._counting.compiling import runnable
from .._input.arguments import read_argument
from .._input.cells import is_frame
from .._input.checks import bad_option, one_of, real_number
from .._input.numbers import is_series
from .._kernels.signal.artifacts import ADAPTIVE, LEAST_DEVIATION, NO_RULE, PERCENT, suspect_points
from .._typing import Flags, Floats
from . import advice
from .prepared import PreparedWindows
from .preprocessing import Preprocessor, preprocessed

# Each method's rule, its default threshold, and its seconds for a point until it is compiled.
_METHODS = {
    "adaptive": (ADAPTIVE, LEAST_DEVIATION, 3e-5),
    "percent": (PERCENT, 0.2, 1e-5),
    None: (NO_RULE, 0.0, 5e-7),
}


class ArtifactFinder(Preprocessor):
    """The checked options of `find_artifacts`."""

    def __init__(self, method: Any, threshold: Any, valid_range: Any, markers: Any) -> None:
        one_of("method", method, tuple(_METHODS))
        self.rule, self.threshold, self.per_point = _METHODS[method]
        self.is_for_beats = method is not None
        if threshold is not None:
            if not (isinstance(threshold, Real) and 0 < float(threshold) < 1):
                raise bad_option("threshold", threshold, "a share between 0 and 1, such as 0.2")
            self.threshold = float(threshold)
        low, high = _limits(valid_range)
        self.limits = np.array([low if method is None else max(low, math.ulp(0)), high])
        listed = [] if markers is None else markers
        listed = listed if pd.api.types.is_list_like(listed) else [listed]
        self.markers = np.array([real_number("markers", each) for each in listed], np.float64)

    def flags(self, x: PreparedWindows) -> NDArray[np.bool_]:
        """Return a flag for each point, packed."""
        options = self.rule, self.threshold, self.limits, self.markers
        kernel = runnable(suspect_points, x.job, x.recorded.bounds, 0, self.per_point)
        return kernel(x.recorded.buffer, x.recorded.bounds, *options)

    def apply(self, x: PreparedWindows) -> Floats:
        """Return the points, packed, with NaN for the suspect ones."""
        points = x.recorded.packed().buffer.copy()
        points[self.flags(x)] = np.nan
        return points


class _Flags(ArtifactFinder):
    def apply(self, x: PreparedWindows) -> Any:
        return self.flags(x)


def _limits(valid_range: Any) -> tuple[float, float]:
    pair = (None, None) if valid_range is None else valid_range
    if is_series(pair) and len(pair) == 2:
        low, high = (
            end if limit is None else limit
            for limit, end in zip(pair, (-math.inf, math.inf), strict=True)
        )
        if isinstance(low, Real) and isinstance(high, Real) and float(low) < float(high):
            return float(low), float(high)
    raise bad_option("valid_range", valid_range, "a pair (lowest, highest), with None for no limit")


def find_artifacts(
    x: Any,
    method: str | None = "adaptive",
    *,
    threshold: float | None = None,
    valid_range: tuple[float | None, float | None] | None = None,
    markers: Any = None,
    n_jobs: int | None = None,
) -> Flags:
    """Flag artefacts, such as missed or ectopic beats, in RR intervals or heart rates.

    This is the cleaning step before an analysis of heart rate variability (HRV). Set the flagged
    points to NaN. Do not interpolate them, because an interpolated segment is perfectly regular.
    The defaults do not depend on the unit of the data or on the age of the subject.

    Parameters
    ----------
    x : array-like
        One series, or many: along an array's last axis, in a list, or in a DataFrame's columns.
    method : {"adaptive", "percent", None}, default="adaptive"
        Both methods compare each point with the median of the eleven points around it, and flag
        values of zero or less. "adaptive" flags an abrupt deviation that is large compared with the
        nearby deviations, so it keeps respiratory variation, decelerations and fibrillation. It
        also flags a run that begins and ends with a jump, up to a quarter of the series long.
        "percent" flags every deviation above `threshold`. None uses only `valid_range` and
        `markers`, and suits any signal.
    threshold : float, optional
        The smallest deviation that can be flagged, as a fraction of the local median. Defaults to
        0.06 for "adaptive", and to 0.2 for "percent".
    valid_range : pair of float, optional
        The lowest and the highest plausible value. Either may be None.
    markers : float or list of float, optional
        Values that the device writes when it has no reading, such as 65535.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    ndarray, list, pandas.Series or pandas.DataFrame of bool
        True for each flagged point, in the shape of x. A missing value gives False.

    See Also
    --------
    skentropy.ArtifactMasker : Set the flagged points to NaN in a pipeline.
    skentropy.plotting.ArtifactDisplay : Plot the flagged points.

    Examples
    --------
    >>> from skentropy import find_artifacts
    >>> rr = [800, 810, 790, 805, 520, 1080, 800, 795, 0, 810, 805, 790, 800, 810, 795, 800]
    >>> find_artifacts(rr).nonzero()[0].tolist()
    [4, 5, 8]
    """
    argument = read_argument(x, "x")
    sources, finder = [argument.source], _Flags(method, threshold, valid_range, markers)
    (flags,) = preprocessed(finder, sources, lambda _, k: argument.locate(k), n_jobs=n_jobs)
    if finder.is_for_beats:
        advice.warn_of_negatives(sources, lambda _, k: argument.locate(k))
    flags = flags.astype(bool, copy=False)
    if not argument.shape:
        return pd.Series(flags, x.index, name=x.name) if isinstance(x, pd.Series) else flags
    if isinstance(x, np.ndarray) and x.dtype != object:
        return flags.reshape(x.shape)
    each = np.split(flags, np.cumsum(argument.source.lengths))[:-1]
    if is_frame(x):
        return pd.DataFrame(np.transpose(each), getattr(x, "index", None), argument.labels)
    if isinstance(x, pd.Series):
        return pd.Series(each, x.index, dtype=object, name=x.name)
    return each if len(argument.shape) == 1 else flags.reshape(*argument.shape, -1)

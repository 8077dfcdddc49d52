"""The transformer that runs any function over the windows."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from .._batches.job import INLINE
from .._input.checks import bad_option, several
from .._input.panel import Panel
from .._measures.function import WindowFunction
from .._preparing.prepared import PreparedWindows
from .base import MeasureTransformer

_PROBED_AT_ONCE = 64


def _name(option: str, value: Any) -> str:
    if not isinstance(value, str):
        raise bad_option(option, value, "a name, or a list of names")
    return value


class WindowFunctionTransformer(MeasureTransformer):
    """Apply any function of one series to each window and channel.

    Use it to put your own feature, or one from another library, next to the entropies.

    Parameters
    ----------
    func : callable
        Takes one window as a float64 array, a copy that it may change. Returns a number, or a
        sequence or dict of numbers whose length is the same for every window. A lambda cannot be
        pickled, so use a named function if you need that.
    outputs : str or sequence of str, optional
        The names of the function's values, or the keys to select from its dict. By default, `fit`
        calls the function on one window and takes all the keys. Without keys it uses the function's
        name, numbered if there are several values.
    kw_args : dict, optional
        Keyword arguments for the function.
    missing : {"drop", "skip", "propagate", "raise"}, default="drop"
        For missing values (NaN) and gaps: "drop" removes them and joins the rest, "skip" passes
        them to the function as NaN, "propagate" gives NaN, and "raise" raises an error. Joining
        makes neighbours of points that were not, so "drop" inflates RMSSD and any other statistic
        of successive differences. For those, use "skip" or `MomentsTransformer`.
    undefined : {"nan", "raise"}, default="nan"
        For an empty window or a value that is not finite: "nan" gives NaN and one warning, and
        "raise" raises an error.
    min_present : float, default=0.0
        The minimum fraction of points that must be present. Below it, the value is undefined.
    n_jobs : int, optional
        The number of joblib workers, which are processes by default; -1 uses all cores.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    outputs_ : list of str
        The names of the function's values.
    n_channels_ : int
        The number of channels seen in `fit`.
    channel_names_ : list of str or None
        Their names, if X named them.
    n_features_in_ : int
        The size of X's second axis, if it has one.
    feature_names_in_ : ndarray of str
        The columns of X, if it has named columns.

    See Also
    --------
    skentropy.MomentsTransformer : Mean, standard deviation, RMSSD and other statistics.
    skentropy.RollingTransformer : Apply a transformer to the window that ends at each row.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import WindowFunctionTransformer
    >>> quartiles = WindowFunctionTransformer(np.percentile, ["q1", "q3"], kw_args={"q": [25, 75]})
    >>> quartiles.set_output(transform="pandas").fit_transform([[1, 2, None, 3, 4, 5]])
        q1   q3
    0  2.0  4.0
    """

    def __init__(
        self,
        func: Callable[..., Any],
        outputs: str | Sequence[str] | None = None,
        *,
        kw_args: Mapping[str, Any] | None = None,
        missing: str = "drop",
        undefined: str = "nan",
        min_present: float = 0.0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.func = func
        self.outputs = outputs
        self.kw_args = kw_args
        self.missing = missing
        self.undefined = undefined
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _measure(self) -> WindowFunction:
        if not callable(self.func):
            raise bad_option("func", self.func, "a function of one series")
        if not isinstance(self.kw_args, Mapping | None):
            raise bad_option("kw_args", self.kw_args, "None or a dict")
        call = partial(self.func, **(self.kw_args or {}))
        fitted = (getattr(self, name, []) for name in ("outputs_", "_keys"))
        return WindowFunction(self._options(), call, *fitted)

    def _fit(self, X: Any, *, scan: bool) -> Panel:
        panel = super()._fit(X, scan=True)
        given = None if self.outputs is None else list(several("outputs", self.outputs, _name))
        n_values, self._keys = self._probe(panel)
        named = getattr(self.func, "func", self.func)  # a partial has no name of its own
        stem = getattr(named, "__name__", type(named).__name__).strip("<>")
        numbered = [f"{stem}_{k}" for k in range(n_values)] if n_values > 1 else [stem]
        self.outputs_ = given or self._keys or numbered
        return panel

    def _probe(self, panel: Panel) -> tuple[int, list[str]]:
        """Return the number of the function's values on the first usable window, and any keys."""
        measure = self._measure()
        for start in range(0, len(panel), _PROBED_AT_ONCE):
            x = PreparedWindows(
                INLINE, panel.sources[0][start : start + _PROBED_AT_ONCE].load(), first=start
            )
            for window in measure.usable(x):
                values, keys = measure.result(x, window)
                return values.size, keys or []
        return 1, []

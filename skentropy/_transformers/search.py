"""Choose m and r from the training windows."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import TransformerMixin
from sklearn.utils.validation import check_is_fitted

from .._corrections.quantization import StepInUnits
from .._counting.matcher import WIDENING
from .._engine.measure import Measure
from .._engine.options import Options, read_options, template_length, tolerance_factor
from .._engine.run import evaluate
from .._input.checks import (
    bad_option,
    is_whole,
    one_of,
    random_generator,
    real_number,
    several,
    whole_number,
)
from .._input.panel import Panel
from .._input.sources import SeriesList
from .._kernels.matching.time_order import MAX_M
from .._measures.autoregressive import AutoregressiveOrder
from .._measures.moments import Moments
from .._measures.sample import SampleEntropy
from .._messages.kinds import WarningKind
from .._messages.warning import one_call, warn
from .._preparing.quality import COMMON_FLAGS
from .._typing import Features, Floats
from .._uncertainty.sampen import METHODS
from .base import WindowEstimator, keeps_series_index
from .sample import SampEnTransformer

R_GRID = (0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.8)
_DEFAULT_M, _DEFAULT_R = 2, 0.2
_ORDER_PERCENTILE = 5
_ABOVE_STEP = 0.9  # the share of the windows in which the tolerance must reach the step


def _reaching(r_values: tuple[float, ...], least_r: float) -> tuple[float, ...]:
    """Return the grid, with one more r if none reaches the step of the data."""
    if max(r_values) >= least_r:
        return r_values
    added = float(f"{1.5 * least_r:.1g}")
    warn(
        WarningKind.GRID_BELOW_STEP,
        f"Every r of the grid gives a tolerance below the step of the data, so r={added:g} was "
        "added. Give a larger r_grid, or record in finer steps.",
    )
    return (*r_values, added)


@keeps_series_index
class ParamSearch(TransformerMixin, WindowEstimator):
    r"""Choose m and r from the data, then compute sample entropy (SampEn) with them.

    SampEn is low for a regular window and high for an irregular one. `fit` chooses the embedding
    dimension m from the autoregressive (AR) orders of the windows, and the tolerance r that gives
    the most precise estimate. Labels are not used, and one choice applies to all channels.

    Parameters
    ----------
    m : "auto" or int, default="auto"
        The embedding dimension. An integer fixes it, so that only r is chosen.
    m_grid : list of int, optional
        The values of m to evaluate. Defaults to 1 up to one more than the AR orders suggest.
    r_grid : list of float, optional
        The values of r to evaluate. Defaults to 16 values from 0.01 to 0.8. Required with
        ``r_unit="absolute"``.
    max_order : int, default=20
        The highest autoregressive order tried.
    target : float, default=0.05
        The efficiency to reach. At 0.05, the 95% confidence interval is within about 10% of the
        estimate.
    max_windows : int or None, default=200
        At most this many windows are sampled. None takes all.
    random_state : int, Generator, RandomState or None, default=0
        The source of that sample.
    se_method : {"lake", "influence", "richman"}, default="lake"
        How the standard error is estimated; see `sample_entropy_stats`.
    r_unit : {"sd", "mad", "absolute", "train_sd"}, default="sd"
        The unit of r. "sd" is the standard deviation (SD) of the window, "mad" is 1.4826 times its
        median absolute deviation, and "absolute" is the unit of the data. "train_sd" is the pooled
        SD of the channel, learnt in `fit`.
    delay : int, default=1
        The time delay between the points of a template. 1 takes consecutive points.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        For missing values (NaN): "skip" leaves out the templates that contain one, "drop" removes
        the values and joins the rest, "propagate" gives NaN, and "raise" raises an error. Gaps
        marked by `make_windows` count as missing, but "drop" does not close them.
    undefined : {"nan", "bound", "raise"}, default="nan"
        What `transform` does with an undefined value, as in `SampEnTransformer`. In `fit`, an
        undefined window counts as having an infinite efficiency, the worst possible.
    resolution : float, "auto" or None, default=None
        The quantization step of the data. If given, the result estimates the entropy before
        rounding. "auto" detects the resolution of each window, and does not correct continuous
        data.
    min_present : float, default=0.0
        The minimum fraction of points that must be present. Below it, the value is undefined, and
        `fit` leaves the window out.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    best_m_ : int
        The chosen m.
    best_r_ : float
        The chosen r.
    best_params_ : dict
        Both, as keyword arguments.
    best_estimator_ : SampEnTransformer
        Fitted on X with them.
    ar_orders_ : ndarray of int
        The orders of the sampled windows that could be fitted, channel by channel.
    ar_m_ : int or None
        The m that they suggest, or None if there are none.
    meets_target_ : bool
        Whether the chosen m and r meet `target`.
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
    skentropy.SampEnTransformer : SampEn with a given m and r, and its definition.
    skentropy.ar_order : The AR order of a series.
    skentropy.plotting.EfficiencyMapDisplay : Plot the efficiency over m and r.

    Notes
    -----
    m is the 5th percentile of the AR orders, rounded down to an observed order. For that m, r is
    the value with the lowest median efficiency over the windows. With the standard error SE,

    .. math::

        \text{efficiency} = \max\left(\mathrm{SE}, \frac{\mathrm{SE}}{\mathrm{SampEn}}\right)

    so lower is better. The criteria are those of Lake et al. (2002); the percentile and the
    following rules are this library's own. If the efficiency misses `target`, m is lowered until
    the target is met. If no m meets it, the best pair of m and r is kept, with a warning.

    On quantized data, a tolerance below the resolution matches only equal values, and the standard
    error is then misleadingly small. So an r is chosen only if its tolerance reaches the resolution
    in nine windows out of ten. If `resolution` is given, half the resolution is enough.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.

    Examples
    --------
    >>> from skentropy import ParamSearch
    >>> from skentropy.datasets import make_ar
    >>> X = make_ar(2000, [0.6, -0.4], n_series=10, random_state=0)
    >>> search = ParamSearch().fit(X)
    >>> search.best_m_, search.meets_target_
    (2, True)
    """

    def __init__(
        self,
        m: int | str = "auto",
        *,
        m_grid: Sequence[int] | None = None,
        r_grid: Sequence[float] | None = None,
        max_order: int = 20,
        target: float = 0.05,
        max_windows: int | None = 200,
        random_state: Any = 0,
        se_method: str = "lake",
        r_unit: str = "sd",
        delay: int = 1,
        missing: str = "skip",
        undefined: str = "nan",
        resolution: float | str | None = None,
        min_present: float = 0.0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.m = m
        self.m_grid = m_grid
        self.r_grid = r_grid
        self.max_order = max_order
        self.target = target
        self.max_windows = max_windows
        self.random_state = random_state
        self.se_method = se_method
        self.r_unit = r_unit
        self.delay = delay
        self.missing = missing
        self.undefined = undefined
        self.resolution = resolution
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    @property
    def efficiency_(self) -> pd.DataFrame:
        """The median efficiency, m by r. NaN where at least half the windows are undefined."""
        # Kept as arrays, so that a pickle does not depend on the version of pandas.
        check_is_fitted(self)
        return pd.DataFrame(
            self._efficiency.copy(),
            index=pd.Index(self._m_values, name="m"),
            columns=pd.Index(self._r_values, name="r"),
        )

    @property
    def min_r_(self) -> float:
        """The smallest r that the resolution of the data allows, or 0 for continuous data."""
        check_is_fitted(self)
        return getattr(self, "_min_r", 0.0)

    def fit(self, X: Any, y: Any = None) -> Self:
        """Choose m and r.

        Parameters
        ----------
        X : array-like, list of series or frame
            A row for each window: (windows, time), (windows, channels, time), a list of series,
            or a frame whose cells hold series.
        y : ignored

        Returns
        -------
        self
        """
        fixed_m, m_grid, options = self._checked_grids()
        target = real_number("target", self.target, 0, closed=False)
        method = one_of("se_method", self.se_method, tuple(METHODS))
        order = AutoregressiveOrder(options, self.max_order)
        panel = self._read_for_fit(X)
        sample, rows = self._sample(panel)
        # Its fit checks every point and learns any unit of r. Neither depends on m or r.
        shared = SampEnTransformer().get_params().keys() & vars(self).keys() - {"m"}
        best = SampEnTransformer(**{name: getattr(self, name) for name in shared})
        best.set_output(transform="default").fit(X)

        def values(measure: Measure, flags: int = 0, verbose: bool = False) -> Floats:
            channels = [[channel] for channel in range(len(sample))]
            return evaluate(
                measure,
                sample,
                channels,
                lambda channel, window: panel.locate(channel, rows[window]),
                train_sd=best.train_sd_,
                flags=flags,
                n_jobs=self.n_jobs,
                verbose=verbose,
            )[0]

        orders = values(order).ravel(order="F")
        self.ar_orders_ = orders[~np.isnan(orders)].astype(np.int64)
        self.ar_m_ = None
        if self.ar_orders_.size:
            self.ar_m_ = int(np.percentile(self.ar_orders_, _ORDER_PERCENTILE, method="lower"))
        first_m = fixed_m or min(self.ar_m_ or _DEFAULT_M, MAX_M)
        m_values = sorted({*(m_grid or range(1, min(first_m + 1, MAX_M) + 1)), fixed_m} - {0})

        missing_shares = values(Moments(options, ("missing_share",))).ravel()
        kept = ~(1 - missing_shares < options.min_present - 1e-12)
        if not kept.any():
            raise ValueError(
                f"No window that was sampled has the share min_present={options.min_present:g} of "
                "its points present, so there is nothing to choose m and r from. Lower it."
            )
        steps = np.nan_to_num(values(StepInUnits(options))).ravel()[kept]
        least_r = float(np.quantile(steps, _ABOVE_STEP, method="higher")) / WIDENING
        self._min_r = least_r = least_r / 2 if options.resolution else least_r
        grid = replace(options, m=tuple(m_values), r=_reaching(options.r, least_r))
        efficiency = SampleEntropy(grid, outputs=("efficiency",), method=method)
        cells = values(efficiency, COMMON_FLAGS, self.verbose)  # it goes below the step on purpose
        cells = np.where(np.isnan(cells), np.inf, cells).reshape(-1, len(grid.m), len(grid.r))
        medians = np.median(cells[kept], axis=0)
        self._m_values, self._r_values = list(grid.m), list(grid.r)
        self._efficiency = np.where(np.isinf(medians), np.nan, medians)

        candidates = [fixed_m] if fixed_m else [m for m in m_values[::-1] if m <= first_m]
        self._choose(candidates or m_values[:1], fixed_m, least_r, target, panel.doubt.advice)
        self.best_params_ = {"m": self.best_m_, "r": self.best_r_}
        self.best_estimator_ = best.set_params(**self.best_params_)
        return self

    def _checked_grids(self) -> tuple[int, tuple[int, ...], Options]:
        """Return the fixed m (0 for none), the grid of m (empty for the default), and the rest."""
        if not (self.m == "auto" if isinstance(self.m, str) else is_whole(self.m)):
            raise bad_option("m", self.m, f"'auto' or an integer from 1 to {MAX_M}")
        fixed_m = 0 if self.m == "auto" else template_length("m", self.m)
        m_grid = () if self.m_grid is None else several("m_grid", self.m_grid, template_length)
        r_grid = R_GRID if self.r_grid is None else several("r_grid", self.r_grid, tolerance_factor)
        given = vars(self) | {"m": _DEFAULT_M, "r": sorted(r_grid)}
        options = read_options(given, lists=True, trained=True, bounded=True)
        if options.r_unit == "absolute" and self.r_grid is None:
            raise bad_option(
                "r_grid", None, "a list in the unit of the data when r_unit='absolute'"
            )
        return fixed_m, m_grid, options

    def _sample(self, panel: Panel) -> tuple[list[Any], Sequence[int]]:
        generator = random_generator(self.random_state)
        if self.max_windows is None or len(panel) <= whole_number("max_windows", self.max_windows):
            return panel.sources, range(len(panel))
        rows = np.sort(generator.choice(len(panel), self.max_windows, replace=False)).tolist()
        return [
            SeriesList([source[row : row + 1].load().points(0) for row in rows])
            for source in panel.sources
        ], rows

    def _choose(
        self, candidates: list[int], fixed_m: int, least_r: float, target: float, advice: str
    ) -> None:
        """Pick the first candidate m that meets the target, or else the best cell."""
        rows = self._efficiency[[self._m_values.index(m) for m in candidates]]
        excluded = np.less(self._r_values, least_r)
        only_below_step = (rows[:, excluded] <= target).any()
        rows[:, excluded] = np.nan
        if np.isnan(rows).all() or not (fixed_m or self.ar_m_):
            # From a grid that the caller gave, the corner with the most matches stands in.
            self.best_m_ = fixed_m or (_DEFAULT_M if self.m_grid is None else self._m_values[0])
            is_default = self.r_grid is None and least_r <= _DEFAULT_R
            self.best_r_ = _DEFAULT_R if is_default else self._r_values[-1]
            self.meets_target_ = False
            cause = "At least half the windows are constant, or have no match at any r"
            if not self.ar_m_:
                cause = "The windows are too short, or constant, for any autoregressive fit"
            warn(
                WarningKind.SEARCH_FELL_BACK,
                f"{cause}, so the search falls back on m={self.best_m_}, r={self.best_r_:g}. Longer"
                f" windows would help. {advice}".strip(),
            )
            return
        lowest = np.where(np.isnan(rows), np.inf, rows).min(axis=1)
        self.meets_target_ = bool((lowest <= target).any())
        row = int(np.argmax(lowest <= target) if self.meets_target_ else lowest.argmin())
        self.best_m_, self.best_r_ = candidates[row], self._r_values[int(np.nanargmin(rows[row]))]
        if self.meets_target_:
            return
        rule, remedy = "", "Longer windows would help."
        if only_below_step:
            limit = "half the step" if self.resolution else "the step"
            rule = (
                f", apart from some with r below {least_r:.3g}. Those are excluded, since their "
                f"tolerance is below {limit} of the data, where only ties match"
            )
            remedy += "" if self.resolution else " With a resolution, r may be half as large."
        warn(
            WarningKind.TARGET_MISSED,
            f"No m and r meet the target efficiency of {target:g}{rule}. The best, "
            f"m={self.best_m_} and r={self.best_r_:g}, reaches {lowest[row]:.3g} and is kept. "
            f"{remedy}",
        )

    def fit_transform(self, X: Any, y: Any = None) -> Features:
        """Choose m and r, and compute SampEn at that choice.

        Parameters
        ----------
        X : array-like, list of series or frame
            A row for each window, as in `fit`.
        y : ignored

        Returns
        -------
        ndarray of shape (n_windows, n_channels)
        """
        with one_call():
            return self.fit(X).transform(X)

    def transform(self, X: Any) -> Features:
        """Compute SampEn at the chosen m and r.

        Parameters
        ----------
        X : array-like, list of series or frame
            Windows with the channels seen in `fit`.

        Returns
        -------
        ndarray of shape (n_windows, n_channels)
        """
        panel = self._read(X)
        return self.best_estimator_._transform(panel)

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Name the output columns, which state the chosen m and r.

        Parameters
        ----------
        input_features : array-like of str, optional
            The columns of X.

        Returns
        -------
        ndarray of str
        """
        check_is_fitted(self)
        return self.best_estimator_.get_feature_names_out(input_features)

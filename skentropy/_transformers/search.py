"""The transformer that chooses m and r from the training windows."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted

from .._engine.options import template_length, tolerance_factor
from .._input.checks import (
    bad_option,
    is_whole,
    one_of,
    random_generator,
    real_number,
    several,
    whole_number,
)
from .._kernels.matching.time_order import MAX_M
from .._measures.sample import options_without_error
from .._messages.warning import one_call
from .._typing import Features, Floats
from . import advice
from .base import WindowEstimator, keeps_series_index
from .choosing.by_efficiency import median_efficiency, most_efficient
from .choosing.by_labels import best_separating, read_classes
from .choosing.choice import DEFAULT_M, DEFAULT_R, Choice, Grid, Rule, with_reaching_r
from .choosing.sampling import Sample, sampled_rows
from .choosing.summary import summary_of
from .sample import SampEnTransformer

R_GRID = (0.01, 0.02, 0.03, 0.05, 0.075, 0.1, 0.125, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.8)
_ORDER_PERCENTILE = 5
# Labels search further, since an AR fit sees only linear structure, and short windows often
# separate best beyond Lake's largest r.
_LABELS_R_GRID, _LABELS_TOP_M = (*R_GRID, 1.0, 1.25), 4


@keeps_series_index
class ParamSearch(TransformerMixin, WindowEstimator):
    r"""Choose m and r from the data, then compute sample entropy (SampEn) with them.

    SampEn is low for a regular window and high for an irregular one. By default, `fit` chooses the
    embedding dimension m from the autoregressive (AR) orders of the windows, and the tolerance r
    that gives the most precise estimate. With ``scoring="roc_auc"`` it chooses those that best
    separate the classes. One choice applies to all channels, and `summary` explains it.

    Parameters
    ----------
    m : "auto" or int, default="auto"
        The embedding dimension. An integer fixes it, so that only r is chosen.
    scoring : {"efficiency", "roc_auc"}, default="efficiency"
        "efficiency" looks for a precise SampEn, and uses no labels. "roc_auc" looks for the largest
        area under the ROC curve (AUC) of the labels y, so it must be fitted on training data only.
    m_grid : list of int, optional
        The values of m to evaluate. Defaults to 1 up to one more than the AR orders suggest, and
        with labels to at least 4.
    r_grid : list of float, optional
        The values of r to evaluate. Defaults to 16 values from 0.01 to 0.8, and with labels also 1
        and 1.25. Required with ``r_unit="absolute"``.
    max_order : int, default=20
        The highest autoregressive order tried.
    target : float, default=0.05
        The efficiency to reach. At 0.05, the 95% confidence interval is within about 10% of the
        estimate. A search by the labels has no target.
    max_windows : int or None, default=200
        At most this many windows are sampled, from each class if labels are used. None takes all.
    random_state : int, Generator, RandomState or None, default=0
        The source of that sample.
    outputs : sequence of str, default=("sampen",)
        The columns of each channel, as in `SampEnTransformer`. The labels judge those among
        "sampen", "qse" and "cosen", or SampEn if there is none.
    se_method : {"lake", "jackknife", "influence", "richman"}, default="lake"
        How the standard error is estimated; see `sample_entropy_stats`. Only "jackknife" holds on
        heart rate, and works with ``rounding="times"``, `theiler` or disjoint templates.
    confidence : float, default=0.95
        The level of the confidence interval.
    templates : {"overlapping", "disjoint"}, default="overlapping"
        "overlapping" uses every template. "disjoint" splits them into m + 1 sets whose members
        share no point, and averages A/B over the sets.
    theiler : int, optional
        The Theiler window: count only pairs of templates that start more than this many points
        apart. In an oversampled signal, nearer ones match only because they are close in time.
    min_matches : int, optional
        Increase the tolerance, where needed, until this many pairs match for m + 1 points.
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
        What `transform` does with an undefined value, as in `SampEnTransformer`. The Notes say
        how `fit` counts one.
    resolution : float, "auto" or None, default=None
        The quantization step of the data. If given, the result estimates the entropy before
        rounding. "auto" detects the resolution of each window, and does not correct continuous
        data.
    rounding : {"values", "times"}, default="values"
        What was rounded to the `resolution`. Use "times" for RR intervals computed from rounded
        beat times, as from any ECG recorder. It also corrects for the timing noise that this adds.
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
    meets_target_ : bool or None
        Whether the chosen m and r meet `target`. None after a search by the labels.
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
    skentropy.plotting.EfficiencyMapDisplay : Plot the efficiency, or the AUC, over m and r.

    Notes
    -----
    **By efficiency.** m is the 5th percentile of the AR orders, rounded down to an observed order.
    For that m, r is the value with the lowest median efficiency over the windows, where an
    undefined window counts as infinite. With the standard error SE,

    .. math::

        \text{efficiency} = \max\left(\mathrm{SE}, \frac{\mathrm{SE}}{\mathrm{SampEn}}\right)

    so lower is better. The criteria are those of Lake et al. (2002); the percentile and the
    following rules are this library's own. If the efficiency misses `target`, m is lowered until
    the target is met. If no m meets it, the best pair of m and r is kept. Both bring a warning.
    Options with which `se_method` has no standard error are left out of the efficiency, as
    `summary` says, and `transform` applies them.

    **By the labels.** The score of an m and r is the AUC of SampEn itself, or 1 - AUC if that is
    larger. It is averaged over the channels and over all pairs of classes, each weighted by its
    precision and in its own direction. Of equal scores, the one wins at which the classes explain
    the most variance. The best score is optimistic; `skentropy.evaluation.evaluate_roc` gives an
    honest one.

    SampEn must be defined in 95% of the windows of each class and channel, or with
    ``undefined="raise"`` in all that were sampled. If it nowhere is, the cells that come closest
    are used, with a warning. An undefined value ties with every other. With ``undefined="bound"``
    its bound is scored, but it still counts as undefined. Windows that could have no value at any
    r, such as empty ones, are left out.

    **On quantized data**, a tolerance below the resolution matches only equal values, and the
    standard error is then misleadingly small. So either search chooses an r only if its tolerance
    reaches the resolution in nine windows out of ten. If `resolution` is given, half is enough.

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

    Here two classes differ only in how a point depends on the third before it:

    >>> X = [*make_ar(1000, 0, n_series=20, random_state=0)]
    >>> X += [*make_ar(1000, [0, 0, 0.5], n_series=20, random_state=1)]
    >>> ParamSearch(scoring="roc_auc", m_grid=[1, 2, 3]).fit(X, [0] * 20 + [1] * 20).best_m_
    3
    """

    # The maps are arrays, so that a pickle does not depend on the version of pandas. These defaults
    # serve the pickles of releases that did not store them.
    _efficiency: Floats | None = None
    _scores: Floats | None = None
    _min_r = 0.0
    _rule: str | None = None
    _left_out: dict[str, Any] | None = None

    def __init__(
        self,
        m: int | str = "auto",
        *,
        scoring: str = "efficiency",
        m_grid: Sequence[int] | None = None,
        r_grid: Sequence[float] | None = None,
        max_order: int = 20,
        target: float = 0.05,
        max_windows: int | None = 200,
        random_state: Any = 0,
        outputs: Sequence[str] = ("sampen",),
        se_method: str = "lake",
        confidence: float = 0.95,
        templates: str = "overlapping",
        theiler: int | None = None,
        min_matches: int | None = None,
        r_unit: str = "sd",
        delay: int = 1,
        missing: str = "skip",
        undefined: str = "nan",
        resolution: float | str | None = None,
        rounding: str = "values",
        min_present: float = 0.0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.m = m
        self.scoring = scoring
        self.m_grid = m_grid
        self.r_grid = r_grid
        self.max_order = max_order
        self.target = target
        self.max_windows = max_windows
        self.random_state = random_state
        self.outputs = outputs
        self.se_method = se_method
        self.confidence = confidence
        self.templates = templates
        self.theiler = theiler
        self.min_matches = min_matches
        self.r_unit = r_unit
        self.delay = delay
        self.missing = missing
        self.undefined = undefined
        self.resolution = resolution
        self.rounding = rounding
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.target_tags.required = isinstance(self.scoring, str) and self.scoring == "roc_auc"
        return tags

    @property
    def efficiency_(self) -> pd.DataFrame:
        """The median efficiency, m by r. NaN where at least half the windows are undefined."""
        return self._map(self._efficiency, "efficiency_", "efficiency")

    @property
    def scores_(self) -> pd.DataFrame:
        """The training AUC, m by r, with labels. NaN where too many windows are undefined."""
        return self._map(self._scores, "scores_", "roc_auc")

    @property
    def min_r_(self) -> float:
        """The smallest r that the resolution of the data allows, or 0 for continuous data."""
        check_is_fitted(self)
        return self._min_r

    def _map(self, cells: Floats | None, name: str, scoring: str) -> pd.DataFrame:
        check_is_fitted(self)
        if cells is None:
            raise AttributeError(f"{name} exists only after a fit with scoring={scoring!r}.")
        return pd.DataFrame(
            cells.copy(),
            index=pd.Index(self._m_values, name="m"),
            columns=pd.Index(self._r_values, name="r"),
        )

    def fit(self, X: Any, y: Any = None) -> Self:
        """Choose m and r.

        Parameters
        ----------
        X : array-like, list of series or frame
            A row for each window: (windows, time), (windows, channels, time), a list of series,
            or a frame whose cells hold series.
        y : array-like of shape (n_windows,), optional
            The class of each window. Only ``scoring="roc_auc"`` uses it.

        Returns
        -------
        self
        """
        uses_labels = one_of("scoring", self.scoring, ("efficiency", "roc_auc")) == "roc_auc"
        fixed_m, m_grid, r_grid = self._checked_grids(_LABELS_R_GRID if uses_labels else R_GRID)
        target = real_number("target", self.target, 0, closed=False)
        max_order = whole_number("max_order", self.max_order)
        most = None if self.max_windows is None else whole_number("max_windows", self.max_windows)
        generator = random_generator(self.random_state)
        shared = SampEnTransformer().get_params().keys() - {"m", "r"}
        best = SampEnTransformer(**{name: getattr(self, name) for name in shared})

        panel = self._read_for_fit(X)
        classes = read_classes(y, len(panel)) if uses_labels else np.zeros(len(panel), np.int64)
        rows = sampled_rows(classes, most, generator)
        # Its fit checks every point and learns any unit of r. Neither depends on m or r.
        sample = Sample(panel, rows, best.set_output(transform="default").fit(X))

        orders, ar_m = sample.ar_orders(max_order), None
        if orders.size:
            ar_m = int(np.percentile(orders, _ORDER_PERCENTILE, method="lower"))
        first_m, min_r = fixed_m or min(ar_m or DEFAULT_M, MAX_M), sample.min_r()
        top_m = min(max(first_m + 1, _LABELS_TOP_M * uses_labels), MAX_M)
        m_values = {*(m_grid or range(1, top_m + 1)), *filter(None, [fixed_m])}
        grid = Grid(tuple(sorted(m_values)), with_reaching_r(r_grid, min_r), min_r, fixed_m)

        efficiency = scores = None
        if uses_labels:
            scores, choice = best_separating(sample, grid, classes[rows])
        else:
            efficiency = median_efficiency(sample, grid)
            choice = most_efficient(efficiency, grid, first_m, target) if fixed_m or ar_m else None
        self.best_m_, self.best_r_, rule = choice or self._fallback(grid)

        self.ar_orders_, self.ar_m_ = orders, ar_m
        self._m_values, self._r_values, self._min_r = list(grid.m), list(grid.r), min_r
        self._efficiency, self._scores = efficiency, scores
        is_met = rule not in (Rule.TARGET_MISSED, Rule.FALLBACK)
        self.meets_target_ = None if uses_labels else is_met
        self.best_params_ = {"m": self.best_m_, "r": self.best_r_}
        self.best_estimator_ = best.set_params(**self.best_params_)
        self._rule = rule.value
        self._left_out = {} if uses_labels else options_without_error(self.se_method, vars(best))
        advice.on_search(self, rule, grid, is_extended=grid.r != r_grid, hint=panel.layout.hint)
        return self

    def _checked_grids(
        self, usual_r: tuple[float, ...]
    ) -> tuple[int | None, tuple[int, ...], tuple[float, ...]]:
        """Return any fixed m, the grid of m (empty for the default), and that of r."""
        if not (self.m == "auto" if isinstance(self.m, str) else is_whole(self.m)):
            raise bad_option("m", self.m, f"'auto' or an integer from 1 to {MAX_M}")
        fixed_m = None if self.m == "auto" else template_length("m", self.m)
        m_grid = () if self.m_grid is None else several("m_grid", self.m_grid, template_length)
        r_grid = (
            usual_r if self.r_grid is None else several("r_grid", self.r_grid, tolerance_factor)
        )
        if isinstance(self.r_unit, str) and self.r_unit == "absolute" and self.r_grid is None:
            raise bad_option(
                "r_grid", None, "a list in the unit of the data when r_unit='absolute'"
            )
        return fixed_m, m_grid, tuple(sorted(r_grid))

    def _fallback(self, grid: Grid) -> Choice:
        """Take the usual m and r, or from the caller's grids the corner with the most matches."""
        m = grid.fixed_m or (DEFAULT_M if self.m_grid is None else grid.m[0])
        is_usual = self.r_grid is None and grid.min_r <= DEFAULT_R
        return Choice(m, DEFAULT_R if is_usual else grid.r[-1], Rule.FALLBACK)

    def summary(self) -> str:
        """Say what was chosen, and why.

        Returns
        -------
        str
            A few lines to print: the pick, its efficiency or AUC, the AR orders, and the rule that
            decided.
        """
        check_is_fitted(self)
        return summary_of(self, self._rule, self._left_out)

    def fit_transform(self, X: Any, y: Any = None) -> Features:
        """Choose m and r, and compute SampEn at that choice.

        Parameters
        ----------
        X : array-like, list of series or frame
            A row for each window, as in `fit`.
        y : array-like of shape (n_windows,), optional
            As in `fit`.

        Returns
        -------
        ndarray of shape (n_windows, n_features_out)
        """
        with one_call():
            return self.fit(X, y).transform(X)

    def transform(self, X: Any) -> Features:
        """Compute SampEn at the chosen m and r.

        Parameters
        ----------
        X : array-like, list of series or frame
            Windows with the channels seen in `fit`.

        Returns
        -------
        ndarray of shape (n_windows, n_features_out)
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

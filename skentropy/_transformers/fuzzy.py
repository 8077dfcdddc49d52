"""The transformer for fuzzy entropy."""

from collections.abc import Sequence

from .._engine.measure import Measure
from .._measures.fuzzy import FuzzyEntropy
from .base import MeasureTransformer


class FuzzyEnTransformer(MeasureTransformer):
    """Fuzzy entropy of each window and channel; see `fuzzy_entropy`.

    Parameters
    ----------
    m : int or list of int, default=2
        The length of a template, from 1 to 32.
    r : float or list of float, default=0.2
        The tolerance, in units of `r_unit`. Each m is combined with each r.
    n : float, default=2
        How sharply the weight falls. Whole numbers up to 8 are many times quicker than others.
    local : bool, default=True
        Take each template's own mean off it, so that shapes are compared and not levels.
    r_unit : {"sd", "mad", "absolute", "train_sd"}, default="sd"
        The window's SD, its scaled median absolute deviation, the unit of the data, or the
        channel's pooled SD learnt in `fit`.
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
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    train_sd_ : ndarray of shape (n_channels,) or None
        With ``r_unit="train_sd"``, the root of the mean variance of each channel's windows.
    n_channels_ : int
        The number of channels seen in `fit`.
    channel_names_ : list of str or None
        Their names, if X named them.
    n_features_in_ : int
        The size of X's second axis, if it has one.
    feature_names_in_ : ndarray of str
        The columns of X, if it has named columns.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import FuzzyEnTransformer
    >>> X = np.random.default_rng(0).normal(size=(5, 2, 300))
    >>> FuzzyEnTransformer().fit(X).get_feature_names_out().tolist()
    ['x0__fuzzyen_m2_r0.2', 'x1__fuzzyen_m2_r0.2']
    """

    def __init__(
        self,
        m: int | Sequence[int] = 2,
        r: float | Sequence[float] = 0.2,
        *,
        n: float = 2,
        local: bool = True,
        r_unit: str = "sd",
        delay: int = 1,
        missing: str = "skip",
        undefined: str = "nan",
        min_present: float = 0.0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.m = m
        self.r = r
        self.n = n
        self.local = local
        self.r_unit = r_unit
        self.delay = delay
        self.missing = missing
        self.undefined = undefined
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _measure(self) -> Measure:
        return FuzzyEntropy(self._options(), self.n, self.local)

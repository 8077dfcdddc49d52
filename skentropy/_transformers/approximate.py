"""The transformer for approximate entropy."""

from collections.abc import Sequence

from .._engine.measure import Measure
from .._measures.approximate import ApproximateEntropy
from .._uncertainty.outputs import INTERVAL_OUTPUTS, checked_outputs
from .base import MeasureTransformer


class ApEnTransformer(MeasureTransformer):
    """Approximate entropy of each window and channel; see `approximate_entropy`.

    Parameters
    ----------
    m : int or list of int, default=2
        The length of a template, from 1 to 32.
    r : float or list of float, default=0.2
        The tolerance, in units of `r_unit`. Each m is combined with each r.
    outputs : sequence of str, default=("apen",)
        The columns for each m and r: any of "apen", and by the influence method "se",
        "ci_low" and "ci_high".
    confidence : float, default=0.95
        The level of the interval.
    epsilon : float or pair of floats, default=1.0
        The weight of a self-match. A pair is (at length m + 1, at length m).
    epsilon_when : {"always", "unmatched"}, default="always"
        With "unmatched", a self-match counts only for a template that has no other match.
    r_unit : {"sd", "mad", "absolute", "train_sd"}, default="sd"
        The window's SD, its scaled median absolute deviation, the unit of the data, or the
        channel's pooled SD learnt in `fit`.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value, give NaN and one warning, or raise.
    resolution : float, "auto" or None, default=None
        The step in which the data were recorded, to estimate the value of the unrounded data.
        "auto" finds each window's own, and leaves continuous data as they are.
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
    >>> from skentropy import ApEnTransformer
    >>> X = np.random.default_rng(0).normal(size=(5, 2, 300))
    >>> ApEnTransformer().fit(X).get_feature_names_out().tolist()
    ['x0__apen_m2_r0.2', 'x1__apen_m2_r0.2']
    """

    def __init__(
        self,
        m: int | Sequence[int] = 2,
        r: float | Sequence[float] = 0.2,
        *,
        outputs: Sequence[str] = ("apen",),
        confidence: float = 0.95,
        epsilon: float | tuple[float, float] = 1.0,
        epsilon_when: str = "always",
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
        self.r = r
        self.outputs = outputs
        self.confidence = confidence
        self.epsilon = epsilon
        self.epsilon_when = epsilon_when
        self.r_unit = r_unit
        self.delay = delay
        self.missing = missing
        self.undefined = undefined
        self.resolution = resolution
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _measure(self) -> Measure:
        outputs = checked_outputs(self.outputs, ("apen", *INTERVAL_OUTPUTS))
        return ApproximateEntropy(
            self._options(),
            epsilon=self.epsilon,
            epsilon_when=self.epsilon_when,
            outputs=outputs,
            confidence=self.confidence,
        )

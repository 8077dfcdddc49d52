"""The transformer for approximate entropy."""

from collections.abc import Sequence

from .._engine.measure import Measure
from .._measures.approximate import ApproximateEntropy
from .._uncertainty.outputs import INTERVAL_OUTPUTS, checked_outputs
from .base import MeasureTransformer


class ApEnTransformer(MeasureTransformer):
    r"""Approximate entropy (ApEn) of each window and channel.

    ApEn measures how often runs of m points that are similar become different at the next point.
    Low values mean a regular, predictable window, and high values an irregular one. Each run also
    matches itself, which biases ApEn towards 0 on short windows.

    Parameters
    ----------
    m : int or list of int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float or list of float, default=0.2
        The tolerance, in units of `r_unit`. Each m is combined with each r.
    outputs : sequence of str, default=("apen",)
        The columns for each m and r: any of "apen", "se" (standard error), "ci_low" and "ci_high"
        (confidence interval).
    se_method : {"influence", "jackknife"}, default="influence"
        How the standard error is estimated; see `sample_entropy_stats`. Only "jackknife" holds on
        series with long memory, such as heart rate.
    confidence : float, default=0.95
        The level of the confidence interval.
    epsilon : float or pair of floats, default=1.0
        The weight of a self-match. A pair gives the weights for m + 1 and for m points, in that
        order: Richman and Moorman's (eps1, eps2).
    epsilon_when : {"always", "unmatched"}, default="always"
        With "unmatched", a self-match counts only for a template that has no other match.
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
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.
    resolution : float, "auto" or None, default=None
        The quantization step of the data. If given, the result estimates the entropy before
        rounding. "auto" detects the resolution of each window, and does not correct continuous
        data.
    min_present : float, default=0.0
        The minimum fraction of points that must be present. Below it, the value is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    train_sd_ : ndarray of shape (n_channels,) or None
        With ``r_unit="train_sd"``, the square root of the mean variance of each channel's windows.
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
    skentropy.approximate_entropy : The same measure as a function.
    skentropy.SampEnTransformer : A less biased measure, without self-matches.

    Notes
    -----
    A template is a run of m points. Two templates match when their Chebyshev distance (the largest
    absolute difference between corresponding points) is at most the tolerance. Then

    .. math::

        \mathrm{ApEn} = \Phi^m - \Phi^{m+1}, \qquad
        \Phi^k = \frac{1}{n_k} \sum_{i=1}^{n_k} \ln C_i^k

    :math:`n_k` is the number of templates of k points, and :math:`C_i^k` is the fraction of them
    that match template i, itself included. ApEn can be slightly negative.

    References
    ----------
    - Pincus SM (1991). Approximate entropy as a measure of system complexity. *Proc Natl Acad Sci
      USA* 88:2297-2301.
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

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
        se_method: str = "influence",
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
        self.se_method = se_method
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
            se_method=self.se_method,
            confidence=self.confidence,
        )

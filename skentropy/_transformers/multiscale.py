"""The transformer for multiscale entropy."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._measures.multiscale import OUTPUTS, MultiscaleEntropy, measure_named
from .._uncertainty.outputs import checked_outputs
from .base import MeasureTransformer, channel_groups


class MultiscaleEntropyTransformer(MeasureTransformer):
    r"""Multiscale entropy (MSE) of each window and channel.

    At each scale, the window is averaged in blocks (coarse-graining), and the sample entropy
    (SampEn) of the averages is computed. Values that stay high mean irregular structure at many
    time scales. Those of white noise fall with the scale, and those of a regular window are low at
    all scales.

    Parameters
    ----------
    m : int or list of int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float or list of float, default=0.15
        The tolerance, in units of `r_unit`. Each m is combined with each r.
    scales : int or list of int, default=20
        The scale factors: the numbers of points in a block. An integer n means 1 to n. There may be
        at most 10,000.
    method : {"coarse", "composite", "refined"}, default="coarse"
        "coarse" starts the blocks at the first point. "composite" averages the entropy over all
        offsets at which the blocks can start. "refined" (refined composite) first sums the counts
        over those offsets, and is undefined least often.
    measure : str, default="sampen"
        The entropy computed at each scale: "sampen", "fuzzyen", "permen", "dispen", "cross_sampen"
        or "multivariate_sampen". "permen" and "dispen" ignore r and its unit. "cross_sampen" takes
        each pair of channels, and "multivariate_sampen" all channels together.
    measure_params : dict, optional
        The options of that measure, such as ``{"classes": 4}`` for "dispen".
    outputs : sequence of str, default=("mse",)
        "mse" gives one column per scale, and "complexity_index" one for their sum. For "sampen" and
        "cross_sampen", each scale can also have "se" (standard error), "ci_low" and "ci_high"
        (confidence interval).
    se_method : {"influence", "jackknife"}, default="influence"
        How the standard error is estimated; see `sample_entropy_stats`. Only "jackknife" holds on
        series with long memory, such as heart rate.
    confidence : float, default=0.95
        The level of the confidence interval.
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
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.
        "bound" uses the upper bound, ln(number of template pairs), where no templates match.
    min_block_present : float, default=1.0
        The minimum fraction of a block's points that must be present. Below it, the mean of the
        block is a missing value.
    resolution : float, "auto" or None, default=None
        The quantization step of the data. If given, the result estimates the entropy before
        rounding. "auto" detects the resolution of each window, and does not correct continuous
        data.
    rounding : {"values", "times"}, default="values"
        What was rounded to the `resolution`. Use "times" for RR intervals computed from rounded
        beat times, as from any ECG recorder. It also corrects for the timing noise that this adds.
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
    skentropy.multiscale_entropy : The same measure as a function, with the composite formulas.
    skentropy.SampEnTransformer : Sample entropy at the original scale.

    Notes
    -----
    Coarse-graining at scale s replaces each block of s consecutive points by its mean:

    .. math::

        y_j^{(s)} = \frac{1}{s} \sum_{i=(j-1)s+1}^{js} x_i, \qquad
        \mathrm{MSE}(s) = \mathrm{SampEn}\left(y^{(s)}\right)

    The tolerance is fixed from the original series, and is not recomputed at each scale. The
    complexity index is the sum of MSE over the scales.

    References
    ----------
    - Costa M, Goldberger AL, Peng CK (2002). Multiscale entropy analysis of complex physiologic
      time series. *Phys Rev Lett* 89:068102.
    - Wu SD, et al. (2013). Time series analysis using composite multiscale entropy. *Entropy*
      15:1069-1084.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import MultiscaleEntropyTransformer
    >>> X = np.random.default_rng(0).normal(size=(5, 2000))
    >>> MultiscaleEntropyTransformer(scales=[1, 4]).fit(X).get_feature_names_out().tolist()
    ['mse_m2_r0.15_s1', 'mse_m2_r0.15_s4']
    """

    def __init__(
        self,
        m: int | Sequence[int] = 2,
        r: float | Sequence[float] = 0.15,
        *,
        scales: int | Sequence[int] = 20,
        method: str = "coarse",
        measure: str = "sampen",
        measure_params: Mapping[str, Any] | None = None,
        outputs: Sequence[str] = ("mse",),
        se_method: str = "influence",
        confidence: float = 0.95,
        r_unit: str = "sd",
        delay: int = 1,
        missing: str = "skip",
        undefined: str = "nan",
        min_block_present: float = 1.0,
        resolution: float | str | None = None,
        rounding: str = "values",
        min_present: float = 0.0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.m = m
        self.r = r
        self.scales = scales
        self.method = method
        self.measure = measure
        self.measure_params = measure_params
        self.outputs = outputs
        self.se_method = se_method
        self.confidence = confidence
        self.r_unit = r_unit
        self.delay = delay
        self.missing = missing
        self.undefined = undefined
        self.min_block_present = min_block_present
        self.resolution = resolution
        self.rounding = rounding
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _measure(self) -> MultiscaleEntropy:
        return MultiscaleEntropy(
            measure_named(self.measure, self.measure_params, self._options(bounded=True)),
            self.scales,
            self.method,
            self.min_block_present,
            checked_outputs(self.outputs, OUTPUTS),
            self.confidence,
            self.se_method,
        )

    def _groups(self, labels: list[str]) -> dict[tuple[int, ...], list[str]]:
        return channel_groups(labels, self._measure().inner.n_channels)

"""The transformer for multiscale entropy."""

from collections.abc import Mapping, Sequence
from typing import Any

from .._measures.multiscale import OUTPUTS, MultiscaleEntropy, measure_named
from .._uncertainty.outputs import checked_outputs
from .base import MeasureTransformer, channel_groups


class MultiscaleEntropyTransformer(MeasureTransformer):
    """Multiscale entropy of each window and channel; see `multiscale_entropy`.

    Parameters
    ----------
    m : int or list of int, default=2
        The length of a template, from 1 to 32.
    r : float or list of float, default=0.15
        The tolerance, in units of `r_unit`. Each m is combined with each r.
    scales : int or list of int, default=20
        The lengths of a block. An integer n means 1 to n.
    method : {"coarse", "composite", "refined"}, default="coarse"
        Blocks start at the first point; or SampEn is averaged over every offset of the blocks;
        or A and B are summed over those offsets.
    measure : str, default="sampen"
        What is taken at each scale: "sampen", "fuzzyen", "permen", "dispen", "cross_sampen" or
        "multivariate_sampen". The last two take each pair of channels, and all of them.
        "permen" and "dispen" ignore r and its unit.
    measure_params : dict, optional
        That measure's own options, such as ``{"classes": 4}`` for "dispen".
    outputs : sequence of str, default=("mse",)
        "mse" gives a column for each scale, and "complexity_index" one for their sum. For "sampen"
        and "cross_sampen", each scale also has "se", "ci_low" and "ci_high", by the influence
        method.
    confidence : float, default=0.95
        The level of the interval.
    r_unit : {"sd", "mad", "absolute", "train_sd"}, default="sd"
        The window's SD, its scaled median absolute deviation, the unit of the data, or the
        channel's pooled SD learnt in `fit`.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
    min_block_present : float, default=1.0
        The share of a block's points that must be present for their mean to stand for it.
    resolution : float, "auto" or None, default=None
        The step in which the data were recorded, to estimate the value of the unrounded data.
        "auto" finds each window's own, and leaves continuous data as they are.
    rounding : {"values", "times"}, default="values"
        What was rounded to the `resolution`. Use "times" for the intervals between beats whose
        times were rounded, as by any ECG recorder, to remove the noise that this adds as well.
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
        )

    def _groups(self, labels: list[str]) -> dict[tuple[int, ...], list[str]]:
        return channel_groups(labels, self._measure().inner.n_channels)

"""Transformers that give the cross entropy of pairs of channels."""

from collections.abc import Sequence
from itertools import combinations
from typing import Any

import numpy as np

from .._batches.windows import Source, Windows, repeated
from .._engine.measure import Measure
from .._input.arguments import read_one_series
from .._input.checks import bad_option, is_whole, shown
from .._input.numbers import is_series
from .._input.panel import Panel
from .._measures.cross_approximate import CrossApproximateEntropy
from .._measures.cross_sample import CrossSampleEntropy
from .._uncertainty.outputs import INTERVAL_OUTPUTS, checked_outputs
from .base import MeasureTransformer


class CrossTransformer(MeasureTransformer):
    """Pairs up the channels. A reference series is one more channel, after those of X."""

    pairs: Any
    reference: Any
    missing: str

    def _groups(self, labels: list[str]) -> dict[tuple[int, ...], list[str]]:
        channels = range(len(labels))
        if self.reference is not None and self.pairs is not None:
            raise ValueError("Give either pairs or reference, not both.")
        if is_series(self.reference):
            self._reference_series()
            return {(k, len(labels)): [name, name and "reference"] for k, name in enumerate(labels)}
        if self.reference is not None:
            target = self._channel("reference", self.reference)
            pairs = [(channel, target) for channel in channels if channel != target]
        elif self.pairs is not None:
            pairs = self._listed_pairs()
        else:
            pairs = list(combinations(channels, 2))
        if not pairs:
            raise ValueError(
                f"{type(self).__name__} compares two series, but X has one channel. Give a 3-D "
                "array or a frame with several columns of series, or a reference series."
            )
        return {(i, j): [labels[i], labels[j]] for i, j in pairs}

    def _listed_pairs(self) -> list[tuple[int, int]]:
        given = self.pairs
        if is_series(given) and all(is_series(pair) and len(pair) == 2 for pair in given):
            pairs = [(self._channel("pairs", i), self._channel("pairs", j)) for i, j in given]
            if pairs and len(set(pairs)) == len(pairs):
                return pairs
        raise bad_option("pairs", given, "a list of different pairs, such as [('hr', 'resp')]")

    def _channel(self, option: str, channel: Any) -> int:
        labels = self._channel_labels()
        if isinstance(channel, str) and channel in labels:
            return labels.index(channel)
        if is_whole(channel) and 0 <= channel < len(labels):
            return int(channel)
        raise ValueError(
            f"{option} names the channel {shown(channel)}, which X does not have. Use one of "
            f"{labels}, or a position from 0 to {len(labels) - 1}."
        )

    def _reference_series(self) -> Windows:
        values = read_one_series(self.reference, "reference")
        if self.missing == "raise" and np.isnan(values).any():
            raise ValueError("reference has a missing point, and missing='raise'. Fill it in.")
        return Windows.single(values)

    def _sources(self, panel: Panel) -> list[Source]:
        if not is_series(self.reference):
            return panel.sources
        return [*panel.sources, repeated(self._reference_series(), len(panel))]


class CrossSampEn(CrossTransformer):
    r"""Cross sample entropy (cross-SampEn) between the channels of each window.

    It measures how different the patterns of two series are. Low values mean that a pattern found
    in both usually continues in the same way in both, and high values that it does not. It is
    symmetric, and does not measure alignment in time.

    Parameters
    ----------
    m : int or list of int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float or list of float, default=0.2
        The tolerance, in units of `r_unit`. Each m is combined with each r.
    pairs : list of pairs, optional
        The channels to compare, by name or position. Defaults to every pair.
    reference : array-like, str or int, optional
        In place of `pairs`: one series, or one channel, to compare each channel with.
    outputs : sequence of str, default=("cross_sampen",)
        The columns for each m and r: any of "cross_sampen", "se" (standard error), "ci_low" and
        "ci_high" (confidence interval). A reference series is treated as fixed, and adds no error.
    se_method : {"influence", "jackknife"}, default="influence"
        How the standard error is estimated; see `sample_entropy_stats`. Only "jackknife" holds on
        series with long memory, such as heart rate.
    confidence : float, default=0.95
        The level of the confidence interval.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The unit of r. With "sd", each series is first centred on its mean and divided by its
        standard deviation (SD). "mad" uses the median, and 1.4826 times the median absolute
        deviation. With "absolute", the series are compared as given.
    delay : int, default=1
        The time delay between the points of a template. 1 takes consecutive points.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        For missing values (NaN): "skip" leaves out the templates that contain one, "drop" removes
        the values and joins the rest, "propagate" gives NaN, and "raise" raises an error. Gaps
        marked by `make_windows` count as missing, but "drop" does not close them.
    undefined : {"nan", "bound", "raise"}, default="nan"
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.
        "bound" uses the upper bound, ln(number of template pairs), where no templates match.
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
    skentropy.cross_sample_entropy : The same measure as a function.
    skentropy.CrossApEn : The older, asymmetric measure.
    skentropy.MultivariateSampEn : The joint irregularity of all channels.

    Notes
    -----
    A template is a run of m points. Two templates match when their Chebyshev distance (the largest
    absolute difference between corresponding points) is at most the tolerance. Then

    .. math::

        \text{cross-SampEn} = -\ln \frac{A}{B}

    B is the number of pairs, of one template from each series, that match for m points. A is the
    number that also match at the next point. The value is undefined when A is 0.

    References
    ----------
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

    Examples
    --------
    >>> import numpy as np, pandas as pd
    >>> from skentropy import CrossSampEn, make_windows
    >>> hr, resp = np.random.default_rng(0).normal(size=(2, 900))
    >>> vitals = pd.DataFrame({"hr": hr, "resp": resp})
    >>> CrossSampEn().fit(make_windows(vitals, 300)).get_feature_names_out().tolist()
    ['hr__resp__cross_sampen_m2_r0.2']
    """

    def __init__(
        self,
        m: int | Sequence[int] = 2,
        r: float | Sequence[float] = 0.2,
        *,
        pairs: Sequence[tuple[str | int, str | int]] | None = None,
        reference: Any = None,
        outputs: Sequence[str] = ("cross_sampen",),
        se_method: str = "influence",
        confidence: float = 0.95,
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
        self.pairs = pairs
        self.reference = reference
        self.outputs = outputs
        self.se_method = se_method
        self.confidence = confidence
        self.r_unit = r_unit
        self.delay = delay
        self.missing = missing
        self.undefined = undefined
        self.resolution = resolution
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _measure(self) -> Measure:
        return CrossSampleEntropy(
            self._options(trained=False, bounded=True),
            outputs=checked_outputs(self.outputs, ("cross_sampen", *INTERVAL_OUTPUTS)),
            se_method=self.se_method,
            confidence=self.confidence,
            n_random=1 if is_series(self.reference) else 2,
        )


class CrossApEn(CrossTransformer):
    r"""Cross approximate entropy (cross-ApEn) between the channels of each window.

    The first channel of a pair gives the templates, and the second is searched for them. Low values
    mean that the patterns of the first continue in the same way in the second, and high values that
    they do not. It is not symmetric. Prefer `CrossSampEn`, unless you need to compare with earlier
    work.

    Parameters
    ----------
    m : int or list of int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float or list of float, default=0.2
        The tolerance, in units of `r_unit`. Each m is combined with each r.
    pairs : list of pairs, optional
        The (template, target) channels, by name or position. Defaults to each channel against
        every later one.
    reference : array-like, str or int, optional
        In place of `pairs`: one series, or one channel, to search for each channel's templates.
    correction : {None, "bias0", "biasmax"}, default=None
        How to treat a template without a match, which otherwise makes the value undefined. Both
        corrections give one match to a template that matches for m points but not for m + 1. A
        template with no match at all counts as perfectly regular with "bias0", and as the most
        irregular that can be observed with "biasmax".
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The unit of r. With "sd", each series is first centred on its mean and divided by its
        standard deviation (SD). "mad" uses the median, and 1.4826 times the median absolute
        deviation. With "absolute", the series are compared as given.
    delay : int, default=1
        The time delay between the points of a template. 1 takes consecutive points.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        For missing values (NaN): "skip" leaves out the templates that contain one, "drop" removes
        the values and joins the rest, "propagate" gives NaN, and "raise" raises an error. Gaps
        marked by `make_windows` count as missing, but "drop" does not close them.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.
    min_present : float, default=0.0
        The minimum fraction of points that must be present. Below it, the value is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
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
    skentropy.cross_approximate_entropy : The same measure as a function.
    skentropy.CrossSampEn : A symmetric measure that is defined far more often.

    Notes
    -----
    A template is a run of m points. Two templates match when their Chebyshev distance (the largest
    absolute difference between corresponding points) is at most the tolerance. Then

    .. math::

        \text{cross-ApEn} = \Phi^m - \Phi^{m+1}, \qquad
        \Phi^k = \frac{1}{n_k} \sum_{i=1}^{n_k} \ln C_i^k

    :math:`n_k` is the number of templates of k points in the first series, and :math:`C_i^k` is the
    fraction of the second series' templates that match template i of the first.

    References
    ----------
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import CrossApEn
    >>> X = np.random.default_rng(0).normal(size=(5, 2, 300))
    >>> CrossApEn(pairs=[(0, 1), (1, 0)], correction="biasmax").fit_transform(X).shape
    (5, 2)
    """

    def __init__(
        self,
        m: int | Sequence[int] = 2,
        r: float | Sequence[float] = 0.2,
        *,
        pairs: Sequence[tuple[str | int, str | int]] | None = None,
        reference: Any = None,
        correction: str | None = None,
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
        self.pairs = pairs
        self.reference = reference
        self.correction = correction
        self.r_unit = r_unit
        self.delay = delay
        self.missing = missing
        self.undefined = undefined
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _measure(self) -> Measure:
        return CrossApproximateEntropy(self._options(trained=False), self.correction)

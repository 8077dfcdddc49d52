"""The transformer for sample entropy."""

from collections.abc import Sequence

from .._engine.measure import Measure
from .._input.checks import one_of
from .._measures.sample import OUTPUTS, SampleEntropy
from .._uncertainty.outputs import checked_outputs
from .._uncertainty.sampen import METHODS
from .base import MeasureTransformer


class SampEnTransformer(MeasureTransformer):
    r"""Sample entropy (SampEn) of each window and channel.

    SampEn is the negative logarithm of the probability that two runs of m points that are similar
    stay similar at the next point. Low values mean a regular, predictable window, and high values
    an irregular one. Spikes also lower it, because they increase the standard deviation and so the
    tolerance.

    Parameters
    ----------
    m : int or list of int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float or list of float, default=0.2
        The tolerance, in units of `r_unit`. Each m is combined with each r.
    outputs : sequence of str, default=("sampen",)
        The columns for each m and r: any of "sampen", "se" (standard error), "ci_low" and "ci_high"
        (confidence interval), "efficiency" (``max(se, se / sampen)``), "qse" (quadratic sample
        entropy) and "cosen" (coefficient of sample entropy).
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
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.
        "bound" uses the upper bound, ln(number of template pairs), where no templates match.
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
    skentropy.sample_entropy : The same measure as a function.
    skentropy.sample_entropy_stats : How the standard errors are computed.
    skentropy.ParamSearch : Choose m and r from the data.
    skentropy.make_windows : Cut a recording into windows.

    Notes
    -----
    A template is a run of m points. Two templates match when their Chebyshev distance (the largest
    absolute difference between corresponding points) is at most the tolerance. Then

    .. math::

        \mathrm{SampEn} = -\ln \frac{A}{B}

    B is the number of pairs of different templates that match for m points, and A the number that
    also match at the next point. SampEn is undefined when A is 0. With the tolerance in the unit of
    the data,

    .. math::

        \mathrm{QSE} = \mathrm{SampEn} + \ln(2 \cdot \mathrm{tolerance}), \qquad
        \mathrm{COSEn} = \mathrm{QSE} - \ln(\text{mean of the window})

    References
    ----------
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.
    - Lake DE, Moorman JR (2011). Accurate estimation of entropy in very short physiological time
      series: the problem of atrial fibrillation detection in implanted ventricular devices. *Am J
      Physiol Heart Circ Physiol* 300:H319-H325.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import SampEnTransformer
    >>> X = np.random.default_rng(0).normal(size=(2, 3000))
    >>> SampEnTransformer(r=[0.2, 0.5]).set_output(transform="pandas").fit_transform(X).round(1)
       sampen_m2_r0.2  sampen_m2_r0.5
    0             2.2             1.3
    1             2.2             1.3
    """

    def __init__(
        self,
        m: int | Sequence[int] = 2,
        r: float | Sequence[float] = 0.2,
        *,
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
        self.r = r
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

    def _measure(self) -> Measure:
        return SampleEntropy(
            self._options(bounded=True),
            templates=self.templates,
            outputs=checked_outputs(self.outputs, OUTPUTS),
            method=one_of("se_method", self.se_method, METHODS),
            confidence=self.confidence,
            min_matches=self.min_matches,
        )

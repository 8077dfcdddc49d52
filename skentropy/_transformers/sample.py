"""The transformer for sample entropy."""

from collections.abc import Sequence

from .._engine.measure import Measure
from .._input.checks import one_of
from .._measures.sample import OUTPUTS, SampleEntropy
from .._uncertainty.outputs import checked_outputs
from .._uncertainty.sampen import METHODS
from .base import MeasureTransformer


class SampEnTransformer(MeasureTransformer):
    """Sample entropy of each window and channel; see `sample_entropy`.

    Parameters
    ----------
    m : int or list of int, default=2
        The length of a template, from 1 to 32.
    r : float or list of float, default=0.2
        The tolerance, in units of `r_unit`. Each m is combined with each r.
    outputs : sequence of str, default=("sampen",)
        The columns for each m and r: any of "sampen", "se", "ci_low", "ci_high", "efficiency",
        "qse" and "cosen".
    se_method : {"lake", "influence", "richman"}, default="lake"
        How the standard error is estimated; see `sample_entropy_stats`.
    confidence : float, default=0.95
        The level of the interval.
    templates : {"overlapping", "disjoint"}, default="overlapping"
        Which templates are compared. Disjoint ones have no standard error.
    theiler : int, optional
        Count only pairs of templates that start more than this many points apart. In an
        oversampled signal, nearer ones match merely because they are neighbours.
    min_matches : int, optional
        Raise a window's tolerance as far as needed for this many pairs to match at length m + 1.
    r_unit : {"sd", "mad", "absolute", "train_sd"}, default="sd"
        The window's SD, its scaled median absolute deviation, the unit of the data, or the
        channel's pooled SD learnt in `fit`.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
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
            method=one_of("se_method", self.se_method, tuple(METHODS)),
            confidence=self.confidence,
            min_matches=self.min_matches,
        )

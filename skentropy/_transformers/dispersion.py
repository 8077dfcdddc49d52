"""The transformer for dispersion entropy."""

from collections.abc import Sequence

from .._engine.measure import Measure
from .._measures.dispersion import DispersionEntropy
from .base import MeasureTransformer


class DispEnTransformer(MeasureTransformer):
    """Dispersion entropy of each window and channel; see `dispersion_entropy`.

    Parameters
    ----------
    m : int or list of int, default=2
        The length of a template, from 1 to 32.
    classes : int, default=6
        The number of classes, at least 2.
    normalize : bool, default=False
        Divide by the largest possible value, m ln(classes), for a result from 0 to 1.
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
    >>> from skentropy import DispEnTransformer
    >>> X = np.random.default_rng(0).normal(size=(5, 2, 300))
    >>> DispEnTransformer().fit(X).get_feature_names_out().tolist()
    ['x0__dispen_m2_c6', 'x1__dispen_m2_c6']
    """

    def __init__(
        self,
        m: int | Sequence[int] = 2,
        *,
        classes: int = 6,
        normalize: bool = False,
        delay: int = 1,
        missing: str = "skip",
        undefined: str = "nan",
        min_present: float = 0.0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.m = m
        self.classes = classes
        self.normalize = normalize
        self.delay = delay
        self.missing = missing
        self.undefined = undefined
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _measure(self) -> Measure:
        return DispersionEntropy(self._options(), self.classes, self.normalize)

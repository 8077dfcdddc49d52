"""The transformer for permutation entropy."""

from collections.abc import Sequence

from .._engine.measure import Measure
from .._measures.permutation import PermutationEntropy
from .base import MeasureTransformer


class PermEnTransformer(MeasureTransformer):
    """Permutation entropy of each window and channel; see `permutation_entropy`.

    Parameters
    ----------
    m : int or list of int, default=3
        The length of a template, from 2 to 20.
    weighted : bool, default=False
        Weight each template by its variance, so that large swings count for more.
    normalize : bool, default=False
        Divide by the largest possible value, ln(m!), for a result from 0 to 1.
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
    >>> from skentropy import PermEnTransformer
    >>> X = np.random.default_rng(0).normal(size=(5, 2, 300))
    >>> PermEnTransformer().fit(X).get_feature_names_out().tolist()
    ['x0__permen_m3', 'x1__permen_m3']
    """

    def __init__(
        self,
        m: int | Sequence[int] = 3,
        *,
        weighted: bool = False,
        normalize: bool = False,
        delay: int = 1,
        missing: str = "skip",
        undefined: str = "nan",
        min_present: float = 0.0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.m = m
        self.weighted = weighted
        self.normalize = normalize
        self.delay = delay
        self.missing = missing
        self.undefined = undefined
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _measure(self) -> Measure:
        return PermutationEntropy(self._options(), self.weighted, self.normalize)

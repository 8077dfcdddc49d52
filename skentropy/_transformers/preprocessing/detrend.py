"""The transformer that removes slow trends."""

from ..._preparing.trends import TrendRemover
from .base import PreprocessingTransformer


class Detrender(PreprocessingTransformer):
    """Remove the slow trend of each window, by subtracting a low-pass filtered copy.

    A slow drift increases the standard deviation, and so the tolerance of an entropy. Lake et al.
    removed trends in this way before computing sample entropy.

    Each window is treated on its own. The output has the same form as the input, and keeps its
    missing values, gaps and any columns that hold no series. Python lists of equal length become a
    2-D array, so the next step of a pipeline then expects windows of that length.

    Parameters
    ----------
    method : {"moving_average", "linear", "butterworth"}, default="moving_average"
        How the trend is estimated. "moving_average" is a centred mean of the points present, over
        fewer points at the ends. "linear" is a least-squares line. "butterworth" is a zero-phase
        low-pass filter; missing values and gaps are interpolated linearly for the filter only.
    window : int, default=101
        The width of the moving average, an odd number of points.
    cutoff : float, default=0.005
        The Butterworth filter's cutoff, in cycles per point.
    order : int, default=2
        The Butterworth filter's order.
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
    skentropy.ArtifactMasker : Remove artefacts before detrending.
    skentropy.SampEnTransformer : Sample entropy of the detrended windows.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import Detrender
    >>> Detrender("linear").fit_transform(np.array([[1, 2, np.nan, 4, 5]]))
    array([[ 0.,  0., nan,  0.,  0.]])
    """

    def __init__(
        self,
        method: str = "moving_average",
        *,
        window: int = 101,
        cutoff: float = 0.005,
        order: int = 2,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.method = method
        self.window = window
        self.cutoff = cutoff
        self.order = order
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _preprocessor(self) -> TrendRemover:
        return TrendRemover(self.method, self.window, self.cutoff, self.order)

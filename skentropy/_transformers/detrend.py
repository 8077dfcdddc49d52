"""The transformer that removes slow trends."""

from .._preparing.trends import TrendRemover
from .editing import EditingTransformer


class Detrender(EditingTransformer):
    """Subtract a low-passed copy from each window, as Lake did before computing SampEn.

    A slow drift inflates the SD, and with it the tolerance. Windows come out in the form they
    went in, with their gaps and any plain columns kept. Each window is treated on its own.
    Python lists of one length come out as a 2-D array, whose width the next step then expects.

    Parameters
    ----------
    method : {"moving_average", "linear", "butterworth"}, default="moving_average"
        A centred mean of the points present, shorter at the ends; a least-squares line; or a
        zero-phase low-pass filter, for which gaps are bridged by straight lines.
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

    def _editor(self) -> TrendRemover:
        return TrendRemover(self.method, self.window, self.cutoff, self.order)

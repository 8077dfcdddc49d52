"""The transformer that turns artefacts into missing points."""

from typing import Any

from .._preparing.artifacts import ArtifactFinder
from .editing import EditingTransformer


class ArtifactMasker(EditingTransformer):
    """Replace the suspect points of each window by NaN; see `find_artifacts`.

    Put it first, before any `Detrender`. Windows come out in the form they went in, and each is
    judged by its own points alone. Every channel is treated alike, so give signals that need other
    options a masker of their own, in a ``ColumnTransformer``.

    Parameters
    ----------
    method : {"adaptive", "percent", None}, default="adaptive"
        Both methods compare a point with the median of the eleven around it, and flag zero and
        less. "adaptive" flags an abrupt deviation that stands out from those around it, and so
        keeps breathing, decelerations and fibrillation. "percent" flags every large deviation.
        None uses only `valid_range` and `markers`, and suits any signal.
    threshold : float, optional
        The least deviation that is suspect, as a share. Defaults to 0.06 for "adaptive", and to
        0.2 for "percent".
    valid_range : pair of float, optional
        The lowest and the highest value that can be real. Either may be None.
    markers : float or list of float, optional
        Values that stand for no reading, such as 65535.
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
    >>> from skentropy import ArtifactMasker
    >>> ArtifactMasker().fit_transform(np.array([[61, 60, 0, 0, 62, 61, 30, 60, 61, 62]]))
    array([[61., 60., nan, nan, 62., 61., nan, 60., 61., 62.]])
    """

    def __init__(
        self,
        method: str | None = "adaptive",
        *,
        threshold: float | None = None,
        valid_range: tuple[float | None, float | None] | None = None,
        markers: Any = None,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.method = method
        self.threshold = threshold
        self.valid_range = valid_range
        self.markers = markers
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _editor(self) -> ArtifactFinder:
        return ArtifactFinder(self.method, self.threshold, self.valid_range, self.markers)

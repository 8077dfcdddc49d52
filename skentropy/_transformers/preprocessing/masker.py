"""The transformer that turns artefacts into missing points."""

from typing import Any

from ..._preparing.artifacts import ArtifactFinder
from .base import PreprocessingTransformer


class ArtifactMasker(PreprocessingTransformer):
    """Replace artefacts, such as missed or ectopic beats, by NaN in each window.

    This is the cleaning step before an analysis of heart rate variability (HRV). Put it first in a
    pipeline, before any `Detrender`. The output has the same form as the input, and each window is
    checked on its own. All channels get the same options. For signals that need different options,
    use separate maskers in a ``ColumnTransformer``.

    Parameters
    ----------
    method : {"adaptive", "percent", None}, default="adaptive"
        Both methods compare each point with the median of the eleven points around it, and flag
        values of zero or less. "adaptive" flags an abrupt deviation that is large compared with the
        nearby deviations, so it keeps respiratory variation, decelerations and fibrillation. It
        also flags a run that begins and ends with a jump, up to a quarter of the series long.
        "percent" flags every deviation above `threshold`. None uses only `valid_range` and
        `markers`, and suits any signal.
    threshold : float, optional
        The smallest deviation that can be flagged, as a fraction of the local median. Defaults to
        0.06 for "adaptive", and to 0.2 for "percent".
    valid_range : pair of float, optional
        The lowest and the highest plausible value. Either may be None.
    markers : float or list of float, optional
        Values that the device writes when it has no reading, such as 65535.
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
    skentropy.find_artifacts : The same rules as a function that returns flags.
    skentropy.plotting.ArtifactDisplay : Plot the flagged points.
    skentropy.Detrender : Remove slow trends after masking.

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

    def _preprocessor(self) -> ArtifactFinder:
        return ArtifactFinder(self.method, self.threshold, self.valid_range, self.markers)

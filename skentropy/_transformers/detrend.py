"""The transformer that removes slow trends."""

from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import TransformerMixin

from .._batches.windows import Windows, bounds_of
from .._counting.engine import map_checked
from .._input.cells import is_frame
from .._input.panel import Panel
from .._input.rebuild import in_form_of, width_in_form_of
from .._preparing.trends import TrendRemover
from .base import WindowEstimator, checked_input_features


class _TableOutput(TransformerMixin):
    """Lets `set_output` wrap a table."""

    def transform(self, X: Any, table: Any) -> Any:
        return table


class _OwnForm:
    """Stands outside scikit-learn's wrapping, since only a 2-D result can become a frame."""

    _read: Any
    _fit: Any
    _detrended: Any

    def transform(self, X: Any) -> Any:
        """Remove the trend of each window.

        Parameters
        ----------
        X : array-like, list of series or frame
            Windows with the channels seen in `fit`.

        Returns
        -------
        The form of X
            `set_output` applies only to a 2-D table.
        """
        return self._detrended(X, self._read(X))

    def fit_transform(self, X: Any, y: Any = None) -> Any:
        """Do `fit` and `transform`, reading X only once.

        Parameters
        ----------
        X : array-like, list of series or frame
            A row for each window, as in `fit`.
        y : ignored

        Returns
        -------
        The form of X
        """
        return self._detrended(X, self._fit(X))


class Detrender(_OwnForm, _TableOutput, WindowEstimator):  # type: ignore[misc]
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

    def _learns_nothing(self) -> bool:
        return True

    def _remover(self) -> TrendRemover:
        return TrendRemover(self.method, self.window, self.cutoff, self.order)

    def _fit(self, X: Any) -> Panel:
        self._remover()
        self._keeps_frames = is_frame(X)  # otherwise its columns have other names than ours
        panel = self._read_for_fit(X)
        self._width = width_in_form_of(X, panel)
        return panel

    def fit(self, X: Any, y: Any = None) -> Self:
        """Check the parameters and X, and remember X's channels.

        Parameters
        ----------
        X : array-like, list of series or frame
            A row for each window: (windows, time), (windows, channels, time), a list of series,
            or a frame whose cells hold series.
        y : ignored

        Returns
        -------
        self
        """
        self._scan(self._fit(X), "skip")
        return self

    def _detrended(self, X: Any, panel: Panel) -> Any:
        chunks = map_checked(
            self._remover(),
            panel.sources,
            panel.locate,
            passes=len(panel.sources) / 2,
            n_jobs=self.n_jobs,
            progress=self._progress(),
        )
        channels = [
            Windows(
                np.concatenate([[], *(chunk[k] for chunk in chunks)]), bounds_of(source.lengths)
            )
            for k, source in enumerate(panel.sources)
        ]
        panel.warn_if_misread()
        result = in_form_of(X, panel, channels)
        if panel.form == self._form == "table":
            return _TableOutput.transform(
                self, X, result if self._keeps_frames else np.asarray(result)
            )
        return result

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Name the output columns, which are those of X.

        Parameters
        ----------
        input_features : array-like of str, optional
            The columns of X.

        Returns
        -------
        ndarray of str
        """
        names = checked_input_features(self, input_features)
        if names is None:
            own = self.channel_names_ if self._form == "column" else None
            unnamed = own or [f"x{k}" for k in range(self._width)]
            names = list(getattr(self, "feature_names_in_", unnamed))
        return np.asarray(names, dtype=object)

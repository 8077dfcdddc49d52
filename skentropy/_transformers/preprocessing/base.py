"""What the transformers share that take windows and give windows."""

from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from sklearn.base import TransformerMixin

from ..._batches.windows import Windows, bounds_of
from ..._input import advice as input_advice
from ..._input.cells import is_frame
from ..._input.column import WindowColumn, is_window_column
from ..._input.panel import Panel
from ..._input.rebuild import in_form_of, width_in_form_of, with_columns
from ..._preparing import advice
from ..._preparing.preprocessing import Deferred, Preprocessor, preprocessed
from ..base import WindowEstimator, checked_input_features


class _TableOutput(TransformerMixin):
    """Lets `set_output` wrap a table."""

    def transform(self, X: Any, table: Any) -> Any:
        return table


class _OwnForm:
    """Stands outside scikit-learn's wrapping, since only a 2-D result can become a frame."""

    _read: Any
    _fit: Any
    _edited: Any

    def transform(self, X: Any) -> Any:
        """Change the points of each window.

        Parameters
        ----------
        X : array-like, list of series or frame
            Windows with the channels seen in `fit`.

        Returns
        -------
        The form of X
            `set_output` applies only to a 2-D table.
        """
        return self._edited(X, self._read(X))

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
        return self._edited(X, self._fit(X))


class PreprocessingTransformer(_OwnForm, _TableOutput, WindowEstimator, ABC):  # type: ignore[misc]
    """Gives windows back in the form that they came in. A subclass supplies `_preprocessor`."""

    @abstractmethod
    def _preprocessor(self) -> Preprocessor:
        """Check the parameters, and return the step that they describe."""

    def _learns_nothing(self) -> bool:
        return True

    def _fit(self, X: Any) -> Panel:
        self._preprocessor()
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

    def _edited(self, X: Any, panel: Panel) -> Any:
        preprocessor, name = self._preprocessor(), type(self).__name__
        if preprocessor.is_for_beats:
            advice.warn_of_negatives(panel.sources, panel.locate)
        if panel.form == "frame" and all(is_window_column(X[each]) for each in X.columns):
            # Rolling windows overlap, and would not fit in memory one after another.
            columns = [WindowColumn(Deferred(preprocessor, source)) for source in panel.sources]
            return with_columns(X, panel, columns)
        points = preprocessed(
            preprocessor,
            panel.sources,
            panel.locate,
            n_jobs=self.n_jobs,
            label=name,
            verbose=self.verbose,
        )
        bounds = [bounds_of(source.lengths) for source in panel.sources]
        input_advice.warn_of_axes(panel.layout)
        result = in_form_of(X, panel, list(map(Windows, points, bounds)))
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

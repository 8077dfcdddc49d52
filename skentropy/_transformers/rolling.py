"""The transformer that gives each row the features of the window that ends at it."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse
from sklearn import config_context, get_config
from sklearn.base import TransformerMixin, clone
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._batches.gaps import unmarked
from .._input.cells import is_frame
from .._input.checks import bad_option, count_or_duration, whole_number
from .._input.column import WindowColumn
from .._input.numbers import as_floats, is_polars
from .._messages.kinds import WarningKind
from .._messages.warning import one_call, warn
from .._tables.clocks.recording import Recording
from .._tables.placing.trailing import trailing_windows
from .._tables.reading.frames import as_frame
from .._typing import Features, Ints
from .base import checked_input_features
from .stored import StoredEstimator


@contextmanager
def _inner_call() -> Iterator[None]:
    """Give each warning once, and keep the windows out of polars, which cannot hold them."""
    output = "default" if get_config()["transform_output"] == "polars" else None
    with one_call(), config_context(transform_output=output):
        yield


class RollingTransformer(TransformerMixin, StoredEstimator):
    """Compute features over a rolling window: each row gets those of the window that ends at it.

    X is a table with one row per time and one column per signal. A window contains the row itself
    and earlier rows of its group, never later ones. The output has the rows of X in the same order,
    so `y` stays aligned. Windows are not copied, however much they overlap. Cross-validate by
    subject, because a fold that splits a subject also changes that subject's windows.

    Parameters
    ----------
    transformer : transformer
        A window transformer, or a pipeline or union of them. It receives a frame with a column
        of windows for each signal. What it learns in `fit` comes from all the training windows.
    window : int or duration
        A number of rows, or a duration such as ``"24h"``, which covers ``(time - 24h, time]``.
    signals : column name or list of names, optional
        Defaults to the numeric columns other than `by` and `time`.
    by : column name or list of names, optional
        The columns that identify a subject.
    time : column name, optional
        Orders the rows within a group. Defaults to the index if that holds times. Rows with
        equal times stay in the order of recording, also in a newest-first table.
    min_periods : int, optional
        The minimum number of rows in a window, counting rows with missing values. Below it, the
        result is NaN. Defaults to `window` for a number of rows, and to 1 for a duration.
    step : int or duration, optional
        The stride. Compute only each group's first row and every `step`-th row after it, as pandas
        does; or, for a duration, the first row in each period of that length. The other rows get
        NaN.
    time_unit, intervals, max_gap : optional
        As in `make_windows`: the unit of a numeric time column, the unit of a signal of beat
        intervals, and the longest time between rows that is not a gap. The number of rows absent in
        a gap is estimated from the window's rows and those before them.
    align : {"start", "clock"}, default="start"
        Count a `step` that is a duration from each group's first row, or in multiples on the clock.
    sampling_rate : float, optional
        In Hz, for evenly spaced rows without times. Each group's clock then starts at 0.

    Attributes
    ----------
    transformer_ : transformer
        The fitted clone of `transformer`.
    signals_ : list
        The signals' columns.
    n_features_in_ : int
        The number of columns of X.
    feature_names_in_ : ndarray of str
        Their names, if it has them.

    See Also
    --------
    skentropy.make_windows : Cut a table into windows, with one output row per window.
    skentropy.SampEnTransformer : A transformer to apply to each window.

    Examples
    --------
    >>> import pandas as pd
    >>> from skentropy import MomentsTransformer, RollingTransformer
    >>> vitals = pd.DataFrame({"bed": list("ababa"), "hr": [60, 90, 62, 94, 70]})
    >>> RollingTransformer(MomentsTransformer(["mean"]), 2, by="bed").fit_transform(vitals)
       hr__mean
    0       NaN
    1       NaN
    2      61.0
    3      92.0
    4      66.0
    """

    def __init__(
        self,
        transformer: Any,
        window: int | str | pd.Timedelta,
        *,
        signals: Hashable | Sequence[Hashable] | None = None,
        by: Hashable | Sequence[Hashable] | None = None,
        time: Hashable | None = None,
        min_periods: int | None = None,
        step: int | str | pd.Timedelta | None = None,
        time_unit: str | None = None,
        intervals: str | None = None,
        max_gap: float | str | pd.Timedelta | None = None,
        align: str = "start",
        sampling_rate: float | None = None,
    ) -> None:
        self.transformer = transformer
        self.window = window
        self.signals = signals
        self.by = by
        self.time = time
        self.min_periods = min_periods
        self.step = step
        self.time_unit = time_unit
        self.intervals = intervals
        self.max_gap = max_gap
        self.align = align
        self.sampling_rate = sampling_rate

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def fit(self, X: Any, y: Any = None) -> Self:
        """Fit a clone of the transformer on X's windows.

        Parameters
        ----------
        X : DataFrame or array-like of shape (n_rows, n_columns)
            Time runs down the rows.
        y : array-like of shape (n_rows,), optional
            Each window's last row gives its label, which is passed on to the transformer.

        Returns
        -------
        self
        """
        with _inner_call():
            self._fit(X, y)
        return self

    def fit_transform(self, X: Any, y: Any = None) -> Features:
        """Do `fit` and `transform`, reading X only once.

        Parameters
        ----------
        X : DataFrame or array-like of shape (n_rows, n_columns)
            Time runs down the rows.
        y : array-like of shape (n_rows,), optional
            As in `fit`.

        Returns
        -------
        DataFrame or ndarray of shape (n_rows, n_features_out)
        """
        with _inner_call():
            return self._output(X, *self._fit(X, y, transform=True))

    def transform(self, X: Any) -> Features:
        """Compute each row's features from X's own earlier rows.

        Parameters
        ----------
        X : DataFrame or array-like of shape (n_rows, n_columns)
            Time runs down the rows.

        Returns
        -------
        DataFrame or ndarray of shape (n_rows, n_features_out)
            A frame, with X's index, if X is one.
        """
        check_is_fitted(self)
        with _inner_call():
            recording = self._recording(self._table(X, reset=False), self.signals_)
            windows, rows = self._windows(recording, self._least_rows())
            return self._output(
                X, self.transformer_.transform(windows) if len(rows) else None, rows
            )

    def _least_rows(self) -> int:
        window = count_or_duration("window", self.window)
        count = window if isinstance(window, int) else None
        if self.min_periods is None:
            return count or 1
        return whole_number("min_periods", self.min_periods, 1, count)

    def _table(self, X: Any, *, reset: bool) -> pd.DataFrame:
        """Read X, and check its columns against fit unless the options name all that is used."""
        frame = as_frame(X, "X")
        named = is_frame(X) or isinstance(X, pd.Series) or is_polars(X, "Series")
        if not named and np.ndim(X if hasattr(X, "shape") else np.asarray(X)) != 2:
            raise ValueError(
                "X is one-dimensional. Reshape your data to (time, signals); for one signal, use "
                "x.reshape(-1, 1)."
            )
        if reset and frame.empty:
            raise ValueError(
                f"X has {len(frame)} rows and {frame.shape[1]} feature(s) (shape={frame.shape}) "
                "while a minimum of 1 is required."
            )
        if named and self.signals is not None and not reset:
            return frame
        validate_data(
            self, frame if named else frame.to_numpy(), reset=reset, skip_check_array=True
        )
        if reset:
            self._columns = frame.columns.tolist()
        return (
            frame
            if frame.columns.tolist() == self._columns
            else frame.set_axis(self._columns, axis=1)
        )

    def _recording(self, table: pd.DataFrame, signals: Any) -> Recording:
        options = ("by", "time", "time_unit", "intervals", "max_gap", "sampling_rate")
        return Recording(table, signals=signals, **{name: getattr(self, name) for name in options})

    def _fit(self, X: Any, y: Any, *, transform: bool = False) -> tuple[Any, Ints]:
        """Fit. Return the features, if asked and if there are any, and their rows."""
        least = self._least_rows()
        if not (hasattr(self.transformer, "fit") and hasattr(self.transformer, "transform")):
            raise bad_option("transformer", self.transformer, "a transformer of windows")
        recording = self._recording(self._table(X, reset=True), self.signals)
        self.signals_ = recording.signals
        if y is not None and len(np.asarray(y)) != len(recording.frame):
            raise ValueError(f"X has {len(recording.frame)} rows, and y has {len(np.asarray(y))}.")
        windows, rows = self._windows(recording, least)
        training, labelled = (windows, rows) if len(rows) else self._windows(recording, 1)
        labels = None if y is None else np.asarray(y)[labelled]
        transformer, features = clone(self.transformer), None
        if transform and len(rows) and hasattr(transformer, "fit_transform"):
            features = transformer.fit_transform(training, labels)
        else:
            transformer.fit(training, labels)
            if transform and len(rows):
                features = transformer.transform(windows)
        self.transformer_ = transformer
        if not hasattr(transformer, "get_feature_names_out"):
            raise bad_option("transformer", self.transformer, "one that names its output columns")
        return features, rows

    def _windows(self, recording: Recording, least: int) -> tuple[pd.DataFrame, Ints]:
        """Return the windows of at least that many rows, and the row of X that each ends at."""
        signals, rows = trailing_windows(recording, self.window, self.step, self.align, least)
        columns = {str(name): WindowColumn(windows) for name, windows in signals.items()}
        return pd.DataFrame(columns, copy=False), rows

    def _output(self, X: Any, features: Any, rows: Ints) -> Any:
        names = self.get_feature_names_out().tolist()
        table = np.full(
            (len(X) if hasattr(X, "__len__") else len(np.asarray(X)), len(names)), np.nan
        )
        if len(rows):
            features = features.toarray() if sparse.issparse(features) else np.asarray(features)
            if features.dtype == object and isinstance(features.flat[0], np.ndarray):
                raise ValueError(
                    "The transformer gave windows, and RollingTransformer needs a row of numbers "
                    "for each. Follow it with one such as SampEnTransformer, in a Pipeline."
                )
            table[rows] = as_floats(features, "The transformer's output")
            unmarked(table)
        elif len(table):
            warn(
                WarningKind.UNDEFINED,
                f"No window has {self._least_rows()} rows, so every feature is undefined. Lower "
                f"window or min_periods{'' if self.step is None else ', or step'}.",
            )
        if isinstance(X, pd.DataFrame | pd.Series):
            return pd.DataFrame(table, index=X.index, columns=names, copy=False)
        return type(X)(table, schema=names, orient="row") if is_frame(X) else table

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Name the output columns, as the transformer does.

        Parameters
        ----------
        input_features : array-like of str, optional
            Only checked against the columns seen in `fit`.

        Returns
        -------
        ndarray of str
        """
        checked_input_features(self, input_features)
        return np.asarray(self.transformer_.get_feature_names_out(), dtype=object)

"""What every window transformer shares: reading X, checking it against fit, and naming columns."""

from abc import ABC, abstractmethod
from functools import wraps
from itertools import combinations
from typing import Any, Self, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from sklearn.base import TransformerMixin
from sklearn.utils import Tags
from sklearn.utils.validation import check_is_fitted, validate_data

from .._batches.windows import Source
from .._engine.measure import Measure
from .._engine.options import OPTION_NAMES, Options, read_options
from .._engine.run import conclude, evaluate
from .._input import advice
from .._input.checks import job_count, whole_number
from .._input.epochs import describe_epochs, unwrap_epochs
from .._input.panel import Panel, read_panel
from .._measures.moments import Moments
from .._typing import Features, Floats
from .stored import StoredEstimator

Estimator = TypeVar("Estimator")


def checked_input_features(estimator: Any, input_features: Any) -> list[str] | None:
    """Check the argument of `get_feature_names_out` against fit, as scikit-learn does."""
    check_is_fitted(estimator)
    if input_features is None:
        return None
    names = [str(name) for name in input_features]
    if names != list(getattr(estimator, "feature_names_in_", names)):
        raise ValueError("input_features is not equal to feature_names_in_")
    if len(names) != getattr(estimator, "n_features_in_", len(names)):
        raise ValueError(
            "input_features should have length equal to number of features "
            f"({estimator.n_features_in_}), got {len(names)}"
        )
    return names


class WindowEstimator(StoredEstimator):
    """Reads X, in which a row is a window, and remembers its channels."""

    n_jobs: int | None
    verbose: bool
    _epoch_channels: list[str] | None = None  # matched by name, though columns say x0, x1, ...
    _epoch_rate: float | None = None

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.three_d_array = True
        return tags

    def _learns_nothing(self) -> bool:
        """Tell whether a window's output is the same whichever windows were seen in `fit`."""
        return False

    def _read_for_fit(self, X: Any) -> Panel:
        job_count(self.n_jobs)
        if not isinstance(self.verbose, bool | np.bool_):
            whole_number("verbose", self.verbose, 0)
        described, X = describe_epochs(X), unwrap_epochs(X)
        panel = read_panel(X)
        if not len(panel):
            raise ValueError(
                "X has 0 windows, and fit needs at least one. If X came from make_windows, no "
                "group was as long as `size`."
            )
        for stale in ("n_features_in_", "feature_names_in_"):
            self.__dict__.pop(stale, None)
        # The length of a list's series may differ from fold to fold, so it is no feature count.
        if panel.form == "frame" and not all(isinstance(name, str) for name in X.columns):
            self.n_features_in_ = X.shape[1]  # as from make_windows on numbered columns
        elif panel.form not in ("list", "blocks", "column"):
            validate_data(self, X, skip_check_array=True)
        self.n_channels_, self.channel_names_ = len(panel.sources), panel.names
        self._form, self._places = str(panel.form), panel.places
        self._epoch_channels, self._epoch_rate = described
        return panel

    def _read(self, X: Any) -> Panel:
        check_is_fitted(self)
        names = self.channel_names_
        if self._epoch_channels and set(self._epoch_channels) <= set(getattr(X, "columns", ())):
            names = self._epoch_channels
        panel = read_panel(unwrap_epochs(X, self._epoch_channels, self._epoch_rate), names)
        if panel.form == self._form == "table":
            validate_data(self, X, reset=False, skip_check_array=True)
        if len(panel.sources) != self.n_channels_:
            raise ValueError(
                f"X has {len(panel.sources)} channels, but {type(self).__name__} was fitted on "
                f"{self.n_channels_}."
                + " One window of shape (channels, time) is [x]."
                * (panel.form == "table")
            )
        if panel.names and self.channel_names_ and panel.names != self.channel_names_:
            raise ValueError(
                f"X holds {panel.names}, but the channels in fit were {self.channel_names_}."
            )
        advice.warn_of_unnamed_channels(panel.names, self.channel_names_)
        return panel

    def _channel_labels(self, input_features: list[str] | None = None) -> list[str]:
        """Name the channels. A single one that X did not name is the empty string."""
        if self.channel_names_:
            return self.channel_names_
        if self._form in ("table", "list", "column"):
            return [""]
        if input_features:
            return [input_features[place] for place in self._places or range(self.n_channels_)]
        return [f"x{channel}" for channel in range(self.n_channels_)]

    def _scan(self, panel: Panel, missing: str) -> Floats:
        """Check every point, and return the SDs in the shape (windows, channels)."""
        measure = Moments(Options(missing=missing), ("sd",), exact=False)
        channels = [[channel] for channel in range(len(panel.sources))]
        return evaluate(measure, panel.sources, channels, panel.locate, n_jobs=self.n_jobs)[0]


def keeps_series_index(transformer: type[Estimator]) -> type[Estimator]:
    """Give a frame from `set_output` the index of a Series, as only newer scikit-learn does."""

    def wrapped(method: Any) -> Any:
        @wraps(method)
        def with_index(self: Any, X: Any, *arguments: Any, **keywords: Any) -> Any:
            output = method(self, X, *arguments, **keywords)
            if isinstance(X, pd.Series) and isinstance(output, pd.DataFrame):
                output.index = X.index
            return output

        return with_index

    for name in {"transform", "fit_transform"} & vars(transformer).keys():
        setattr(transformer, name, wrapped(vars(transformer)[name]))
    return transformer


@keeps_series_index
class MeasureTransformer(TransformerMixin, WindowEstimator, ABC):
    """Turns each window into the values of a measure. A subclass supplies `_measure`."""

    @abstractmethod
    def _measure(self) -> Measure:
        """Check the parameters, and return the measure that they describe."""

    def _learns_nothing(self) -> bool:
        return self._measure().options.r_unit != "train_sd"

    def _options(self, *, trained: bool = True, bounded: bool = False) -> Options:
        given = {name: getattr(self, name) for name in OPTION_NAMES if hasattr(self, name)}
        return read_options(given, lists=True, trained=trained, bounded=bounded)

    def _groups(self, labels: list[str]) -> dict[tuple[int, ...], list[str]]:
        """Return the channels that the measure takes together, and their names in a column."""
        return channel_groups(labels, 1)

    def _sources(self, panel: Panel) -> list[Source]:
        return panel.sources

    def _fit(self, X: Any, *, scan: bool) -> Panel:
        options = self._measure().options
        panel = self._read_for_fit(X)
        self._groups(self._channel_labels())
        self.train_sd_ = None
        if options.r_unit == "train_sd":
            self.train_sd_ = pooled_sd(self._scan(panel, options.missing))
        elif scan:
            self._scan(panel, options.missing)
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
        self._fit(X, scan=True)
        return self

    def transform(self, X: Any) -> Features:
        """Compute the features of each window.

        Parameters
        ----------
        X : array-like, list of series or frame
            Windows with the channels seen in `fit`.

        Returns
        -------
        ndarray of shape (n_windows, n_features_out)
        """
        return self._transform(self._read(X))

    def fit_transform(self, X: Any, y: Any = None) -> Features:
        """Do `fit` and `transform`, reading X only once.

        Parameters
        ----------
        X : array-like, list of series or frame
            A row for each window, as in `fit`.
        y : ignored

        Returns
        -------
        ndarray of shape (n_windows, n_features_out)
        """
        return self._transform(self._fit(X, scan=False))

    def _transform(self, panel: Panel) -> Floats:
        measure = self._measure()
        if measure.options.r_unit == "train_sd" and self.train_sd_ is None:
            raise ValueError("r_unit='train_sd' was set after fit. Fit again, to learn the SD.")
        table, reasons = evaluate(
            measure,
            self._sources(panel),
            list(self._groups(self._channel_labels())),
            panel.locate,
            train_sd=self.train_sd_,
            n_jobs=self.n_jobs,
            verbose=self.verbose,
        )
        conclude(measure, reasons, panel.layout)
        return table

    def get_feature_names_out(self, input_features: Any = None) -> NDArray[np.object_]:
        """Name the output columns, such as ``hr__sampen_m2_r0.2``.

        Parameters
        ----------
        input_features : array-like of str, optional
            The columns of X. For a 3-D array they name the channels.

        Returns
        -------
        ndarray of str
        """
        labels = self._channel_labels(checked_input_features(self, input_features))
        columns = self._measure().columns()
        names = [
            "__".join([*filter(None, prefix), column])
            for prefix in self._groups(labels).values()
            for column in columns
        ]
        return np.asarray(names, dtype=object)


def channel_groups(labels: list[str], size: int | None) -> dict[tuple[int, ...], list[str]]:
    """Return every set of that many channels with its names, or for None the one set of all."""
    if size is None:
        return {tuple(range(len(labels))): []}
    if len(labels) < size:
        raise ValueError(
            "Cross entropy compares two series, but X has one channel. Give a 3-D array, or a "
            "frame with several columns of series."
        )
    return {group: [labels[k] for k in group] for group in combinations(range(len(labels)), size)}


def pooled_sd(sds: Floats) -> Floats:
    """Return the root of each channel's mean variance, from SDs of shape (windows, channels)."""
    n_windows = np.count_nonzero(~np.isnan(sds), axis=0)
    if not n_windows.all():
        raise ValueError(
            f"r_unit='train_sd' has nothing to learn from: channel {n_windows.argmin()} has no "
            "usable window. Leave it out, or use another r_unit."
        )
    return np.hypot.reduce(np.nan_to_num(sds), axis=0) / np.sqrt(n_windows)

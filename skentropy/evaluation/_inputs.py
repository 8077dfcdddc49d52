"""Read labels, subjects and scores, which are matched by position."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy import sparse

from .._input.cells import holds_series
from .._input.checks import bad_option
from .._input.numbers import as_floats, is_polars
from .._tables.reading.frames import as_series, refuse_missing
from .._tables.reading.subjects import group_codes
from .._typing import Floats, Ints

Split = tuple[Ints, Ints]  # the rows to train on, and those to score


class Outcomes(NamedTuple):
    """Whether each row is an event, and the number of its subject (or of the row itself)."""

    positive: NDArray[np.bool_]
    pos_label: Any
    subjects: Ints
    grouped: bool

    @property
    def n_subjects(self) -> int:
        """The number of subjects."""
        return int(self.subjects.max()) + 1

    @property
    def has_event(self) -> NDArray[np.bool_]:
        """Whether each subject has an event."""
        return np.bincount(self.subjects, self.positive) > 0

    @property
    def n_positive_groups(self) -> int | None:
        """The number of subjects with an event, if subjects were given."""
        return int(self.has_event.sum()) if self.grouped else None

    def take(self, rows: Ints) -> "Outcomes":
        """Return some rows, with their subjects numbered afresh."""
        subjects = np.unique(self.subjects[rows], return_inverse=True)[1]
        return self._replace(positive=self.positive[rows], subjects=subjects)


def read_column(values: Any, name: str) -> pd.Series:
    """Read one value for each row."""
    if isinstance(values, pd.Series) or is_polars(values, "Series"):
        if holds_series(values):
            raise ValueError(
                f"{name} holds a series in each row. If make_windows took it for a signal, name "
                "the real ones with signals=..."
            )
        return as_series(values).rename(name)
    array = values.to_numpy() if isinstance(values, pd.MultiIndex) else values
    shape = np.shape(array)
    if len(shape) not in (1, 2) or shape[1:] not in ((), (1,)):
        raise ValueError(
            f"{name} has shape {shape}. Give one value for each row, such as a column itself."
        )
    return as_series(np.ravel(array) if len(shape) == 2 else array).rename(name)


def count_rows(X: Any) -> int:
    """Return the number of rows of whatever an estimator takes."""
    return X.shape[0] if hasattr(X, "shape") else len(X)


def take_rows(X: Any, rows: Ints) -> Any:
    """Return some rows, in the container that scikit-learn's own folds would give."""
    if hasattr(X, "iloc") or type(X).__module__.startswith("pyarrow"):
        return X.take(rows)
    if sparse.issparse(X):
        return X.tocsr()[rows]
    if hasattr(X, "shape"):
        return X[rows]
    cells = (X[row] for row in rows.tolist())
    return [np.array(cell) if isinstance(cell, np.memmap) else cell for cell in cells]


def check_length(name: str, length: int, n_labels: int) -> None:
    """Raise unless there is a row for each label."""
    if length != n_labels:
        raise ValueError(f"{name} has {length} rows, but there are {n_labels} labels.")


def read_outcomes(y: Any, groups: Any, pos_label: Any) -> Outcomes:
    """Read which labels are the event, and the subjects."""
    labels = read_column(y, "y")
    refuse_missing(labels, "label")
    labels = labels.astype(labels.cat.categories.dtype) if hasattr(labels, "cat") else labels
    codes, uniques = pd.factorize(labels, sort=True)
    classes = uniques.tolist()
    if len(classes) < 2:
        raise ValueError(
            f"y has only one class, {classes}. Rows with and without the event are needed."
        )
    if len(classes) > 2 and pos_label is None:
        raise ValueError(
            f"y has {len(classes)} classes, starting with {classes[:5]}. To evaluate one against "
            f"the rest, name it, as in pos_label={classes[-1]!r}."
        )
    if pos_label is not None and pos_label not in classes:
        raise bad_option("pos_label", pos_label, f"one of y's classes, {classes}")
    event = 1 if pos_label is None else classes.index(pos_label)
    subjects = np.arange(len(labels))
    if groups is not None:
        subjects = read_subjects(groups, len(labels))
        if not subjects.any():
            raise ValueError("groups holds only one subject, and at least two are needed.")
    return Outcomes(codes == event, classes[event], subjects, groups is not None)


def read_subjects(groups: Any, n_labels: int) -> Ints:
    """Number the subject of each label."""
    subjects = group_codes(read_column(groups, "groups").to_frame(), ["groups"])
    check_length("groups", len(subjects), n_labels)
    return subjects


def read_numbers(values: Any, name: str, n_labels: int) -> Floats:
    """Read a finite number for each label."""
    numbers = as_floats(values, name)
    if numbers.shape[1:] not in ((), (1,)) or not numbers.ndim:
        raise ValueError(
            f"{name} has shape {numbers.shape}. Give one number for each row; from "
            "predict_proba, take the event's column."
        )
    check_length(name, len(numbers), n_labels)
    bad = np.flatnonzero(~np.isfinite(numbers))
    if bad.size:
        raise ValueError(
            f"{name} holds {numbers.flat[bad[0]]} in row {bad[0]}, and is not finite in "
            f"{bad.size} rows in all. Drop those rows, or impute them."
        )
    return numbers.ravel()

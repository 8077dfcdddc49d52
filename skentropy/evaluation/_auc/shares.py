"""Find out whether a metric is a share, such as sensitivity, and of how many subjects."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..._messages.warning import silenced
from ..._typing import Ints


def subjects_in_share(
    metric: Callable[[Any, Any], float], labels: Any, scores: Any, subjects: Ints
) -> float | None:
    """Return the effective number of subjects in a share, or None for any other metric.

    A share goes from 0 to 1, or the reverse, as all the rows go from wrong to right. A subject's
    weight is the step when its own rows do, so sensitivity counts only the subjects with events.
    """
    classes = np.array([False, True], labels.dtype) if _is_binary(labels) else np.unique(labels)
    if (surest := _surest_scores(classes, scores)) is None:
        return None
    codes = np.searchsorted(classes, labels)
    right, wrong = surest[codes], np.roll(surest, 1, axis=0)[codes]

    def with_rows(rows: Any, new: Any) -> float:
        changed = scores.astype(new.dtype)
        changed[rows] = new[rows]
        try:
            with silenced():
                return float(metric(labels.copy(), changed))
        except Exception:  # these scores are made up, and a metric may refuse them in any words
            return np.nan

    if {round(with_rows(slice(None), each), 9) for each in (right, wrong)} != {0, 1}:
        return None
    weights = np.zeros(subjects.max() + 1)
    for code in np.unique(codes).tolist():  # the subject with most rows stands for the class
        counts = np.bincount(subjects, codes == code)
        rows = (codes == code) & (subjects == counts.argmax())
        weights += abs(with_rows(rows, right) - with_rows(rows, wrong)) * counts / counts.max()
    return float(weights.sum() / (weights**2).sum()) if weights.sum() > 0 else None


def _is_binary(values: Any) -> bool:
    return values.dtype.kind in "biuf" and bool(np.isin(values, (0, 1)).all())


def _surest_scores(classes: Any, scores: Any) -> Any:
    """Return for each class the score that predicts it most surely, or None if there is none."""
    if scores.shape[1:] == (len(classes),):
        return scores[scores.argmax(axis=0)]
    if scores.ndim > 1:
        return None
    if set(scores.tolist()) <= set(classes.tolist()):  # predicted labels
        return classes.astype(scores.dtype) if _is_binary(classes) else classes
    # Beyond any threshold. A loss, which grows with the size of an error, then shows as no share.
    return np.array([-1e100, 1e100]) if len(classes) == 2 and scores.dtype.kind in "iuf" else None

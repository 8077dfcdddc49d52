"""Whether some predictors add information to others, allowing for repeated measures."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from .._input.cells import is_frame
from .._interface.warning import warn
from .._kernels.jit import Floats
from .._tables.timeline import as_frame
from ._inputs import Outcomes, read_numbers, read_outcomes

_NEWTON_STEPS = 30
_SEPARATED = (
    "The predictors separate the classes, wholly or in part, so the coefficients have no finite "
    "estimate and there is no Wald test. Leave out the predictor that does it, or add subjects; "
    "compare_roc still works."
)


@dataclass(frozen=True, eq=False, repr=False)
class WaldResult:
    """What `added_information_test` returns. It prints as a short report.

    Attributes
    ----------
    statistic : float
        Wald's chi-square for the added predictors together. NaN if the classes are separated.
    df : int
        The number of added predictors.
    p_value : float
        The chance of so large a statistic if they add nothing.
    coefficients : pandas.DataFrame
        A row for the intercept and each predictor, with ``coef``, ``se``, ``z`` and ``p_value``.
    pos_label : object
        The label that was taken as the event.
    """

    statistic: float
    df: int
    p_value: float
    coefficients: pd.DataFrame
    pos_label: Any

    def __repr__(self) -> str:
        if np.isnan(self.statistic):
            return _SEPARATED
        return (
            f"Wald chi-square {self.statistic:.2f} on {self.df} df, p = {self.p_value:.2g}\n"
            f"Log odds of {self.pos_label!r}, with robust errors:\n"
            + self.coefficients.to_string(float_format="{:.3g}".format)
        )


def added_information_test(
    X_base: Any, X_added: Any, y: Any, *, groups: Any = None, pos_label: Any = None
) -> WaldResult:
    """Test whether predictors add to a logistic regression, as Lake did for SampEn.

    The variance is the sandwich estimate, clustered by subject, with the usual factor
    ``G / (G - 1) * (N - 1) / (N - K)``. Without `groups` it is the plain sandwich (HC0). With
    events in fewer than about 30 subjects, expect p-values that are somewhat too small.

    Parameters
    ----------
    X_base : array-like, frame or None
        The predictors already in use. An intercept is added.
    X_added : array-like or frame
        The predictors to test.
    y : array-like
        Labels of two classes.
    groups : array-like, optional
        The subject of each row. Give it whenever a subject has several rows.
    pos_label : optional
        The label of an event. Defaults to the greater of the two, which for text is the later in
        the alphabet.

    Returns
    -------
    WaldResult
        If the predictors separate the classes, it holds NaN, and a warning says so.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy.evaluation import added_information_test
    >>> age, entropy, chance = np.random.default_rng(0).normal(size=(3, 500))
    >>> result = added_information_test(age, entropy, chance > entropy, groups=np.arange(500) // 5)
    >>> result.df, result.p_value < 0.001
    (1, True)
    """
    outcomes = read_outcomes(y, groups, pos_label, X_base, X_added)
    n = len(outcomes.positive)
    base = [] if X_base is None else _predictors(X_base, "X_base", n)
    added = _predictors(X_added, "X_added", n)
    if not added or len(added) >= outcomes.n_subjects:
        raise ValueError(
            f"X_added has {len(added)} columns. It needs at least one, and fewer than the "
            f"{outcomes.n_subjects} subjects."
        )
    names, columns = zip(("intercept", np.ones(n)), *base, *added, strict=True)

    # The fit is on orthogonal columns, so that no predictor's unit or offset matters.
    design, triangle = np.linalg.qr(np.column_stack(columns))
    for index, name in enumerate(names):
        if index >= n or abs(triangle[index, index]) <= 1e-10 * np.linalg.norm(columns[index]):
            raise ValueError(
                f"The predictor {name!r} is constant, or a combination of those before it. "
                "Leave it out."
            )
    fitted = _logistic_fit(design * np.sqrt(n), outcomes)
    if fitted is None:
        warn(_SEPARATED)
        estimates = errors = np.full(len(names), np.nan)
        statistic = np.nan
    else:
        weights, covariance = fitted
        tested = slice(-len(added), None)
        statistic = float(
            weights[tested] @ np.linalg.solve(covariance[tested, tested], weights[tested])
        )
        back = np.linalg.inv(triangle) * np.sqrt(n)
        estimates, errors = back @ weights, np.sqrt(np.diag(back @ covariance @ back.T))
    z = estimates / errors
    table = {"coef": estimates, "se": errors, "z": z, "p_value": 2 * special.ndtr(-np.abs(z))}
    p_value = float(special.chdtrc(len(added), statistic))
    return WaldResult(
        statistic, len(added), p_value, pd.DataFrame(table, list(names)), outcomes.pos_label
    )


def _predictors(X: Any, name: str, n: int) -> list[tuple[str, Floats]]:
    prefix = "" if is_frame(X) or getattr(X, "name", None) else f"{name[2:]}_"
    return [
        (f"{prefix}{title}", read_numbers(column, f"Column {title!r} of {name}", n))
        for title, column in as_frame(X, name).items()
    ]


def _logistic_fit(design: Floats, outcomes: Outcomes) -> tuple[Floats, Floats] | None:
    """Return the weights and their robust covariance, or None if the weights grow without end."""
    n, k = design.shape
    signs, weights = np.where(outcomes.positive, 1.0, -1.0), np.zeros(k)

    def log_likelihood(candidate: Floats) -> float:
        return special.log_expit(signs * (design @ candidate)).sum()

    for _ in range(_NEWTON_STEPS):
        misses = special.expit(-signs * (design @ weights))
        scores = design * (signs * misses)[:, None]
        information = design.T @ (design * (misses * (1 - misses))[:, None])
        if np.linalg.cond(information) > 1e14:
            return None
        step = np.linalg.solve(information, scores.sum(axis=0))
        if np.abs(step).max() < 1e-9 * (1 + np.abs(weights).max()):
            break
        while log_likelihood(weights + step) < log_likelihood(weights) - 1e-9 * n:
            step /= 2
        weights = weights + step
    else:
        return None

    subject_scores = np.column_stack(
        [np.bincount(outcomes.subjects, column) for column in scores.T]
    )
    influences = np.linalg.solve(information, subject_scores.T)
    count = outcomes.n_subjects
    factor = count / (count - 1) * (n - 1) / (n - k) if outcomes.grouped else 1
    return weights, factor * influences @ influences.T

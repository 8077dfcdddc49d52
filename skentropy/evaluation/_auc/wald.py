"""Whether some predictors add information to others, allowing for repeated measures."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from ..._input.cells import is_frame
from ..._tables.reading.frames import as_frame
from ..._typing import Floats
from .. import _advice
from .._inputs import Outcomes, read_numbers, read_outcomes
from .jackknife import Spread, spread_of

_NEWTON_STEPS = 30
_NO_INFORMATION = 1e-10
_SEPARATED = (
    "The predictors separate the classes, wholly or in part, so the coefficients have no finite "
    "estimate and there is no Wald test. Leave out the predictor that does it, or add subjects; "
    "compare_roc still works."
)
_ONE_SUBJECT = (
    "An added predictor varies in one subject only, so its variance over subjects is unknown and "
    "there is no Wald test. Leave it out."
)


@dataclass(frozen=True, eq=False, repr=False)
class WaldResult:
    """The result of `added_information_test`. It prints as a short report.

    Attributes
    ----------
    statistic : float
        The Wald chi-square statistic of the added predictors together. It is NaN if the predictors
        separate the classes perfectly.
    df : int
        The number of added predictors.
    p_value : float
        For the null hypothesis that they add nothing, with the statistic taken as Hotelling's T
        squared.
    coefficients : pandas.DataFrame
        A row for the intercept and each predictor, with ``coef``, ``se``, their ratio ``z``, and
        its ``p_value`` from Student's t.
    pos_label : object
        The label of the positive class (the event).
    variance_df : float
        The degrees of freedom of the variance estimate. If few subjects have events, it is small,
        and the p-value is larger than that of a chi-square test.
    n_groups, n_positive_groups : int or None
        The number of subjects, if they were given, and of those with an event.

    See Also
    --------
    skentropy.evaluation.added_information_test : Computes this result, and gives the formula.
    """

    statistic: float
    df: int
    p_value: float
    coefficients: pd.DataFrame
    pos_label: Any
    variance_df: float = np.inf
    n_groups: int | None = None
    n_positive_groups: int | None = None

    def __repr__(self) -> str:
        if np.isnan(self.statistic):
            return _SEPARATED if self.coefficients.coef.isna().all() else _ONE_SUBJECT
        among = f"; {self.n_positive_groups} of {self.n_groups} subjects have events"
        return (
            f"Wald chi-square {self.statistic:.2f} on {self.df} df, p = {self.p_value:.2g} "
            f"with {self.variance_df:.1f} df for the variance{among * bool(self.n_groups)}\n"
            f"Log odds of {self.pos_label!r}, with robust errors:\n"
            + self.coefficients.to_string(float_format="{:.3g}".format)
        )


def added_information_test(
    X_base: Any, X_added: Any, y: Any, *, groups: Any = None, pos_label: Any = None
) -> WaldResult:
    r"""Test whether new predictors add information to a logistic regression (Wald test).

    A small p-value means that `X_added` helps to predict y beyond `X_base`. The variance is robust
    to repeated measures on a subject. Lake et al. used such a test to show that sample entropy adds
    to gestational age and birth weight in predicting sepsis.

    Parameters
    ----------
    X_base : array-like, frame or None
        The predictors already in use. An intercept is added.
    X_added : array-like or frame
        The predictors to test.
    y : array-like
        Labels of two classes, or of more with `pos_label`.
    groups : array-like, optional
        The subject of each row. Give it whenever a subject has several rows.
    pos_label : optional
        The label of the positive class (the event). Defaults to the greater of the two labels; for
        text, the later in the alphabet. With three or more classes, it is compared with the rest.

    Returns
    -------
    WaldResult
        If the predictors separate the classes, it holds NaN, and a warning says so.

    See Also
    --------
    skentropy.evaluation.WaldResult : The fields of the result.
    skentropy.evaluation.compare_roc : Compare the AUCs (areas under the ROC curve) of two models.

    Notes
    -----
    With the coefficients :math:`\beta` of the added predictors, and their covariance matrix V,

    .. math::

        W = \beta^\top V^{-1} \beta

    V is the cluster-robust sandwich estimate with Mancl and DeRouen's correction, which equals
    leaving out each subject in turn and refitting by one Newton step. It is scaled by (G - 1)/G for
    G subjects, as in a jackknife. With one row per subject, it is the plain sandwich estimate
    (HC0). Lake et al. compare W with a chi-square distribution. Here the p-values also account for
    a small number of subjects, through Welch's degrees of freedom for the subjects with and without
    events.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.
    - Mancl LA, DeRouen TA (2001). A covariance estimator for GEE with improved small-sample
      properties. *Biometrics* 57:126-134.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy.evaluation import added_information_test
    >>> age, entropy, chance = np.random.default_rng(0).normal(size=(3, 500))
    >>> result = added_information_test(age, entropy, chance > entropy, groups=np.arange(500) // 5)
    >>> result.df, result.p_value < 0.001
    (1, True)
    """
    _advice.warn_of_index_order(y, groups, X_base, X_added)
    outcomes = read_outcomes(y, groups, pos_label)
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
    design *= np.sqrt(n)
    weights = _logistic_fit(design, outcomes)
    table = pd.DataFrame(np.nan, list(names), ["coef", "se", "z", "p_value"])
    if weights is None:
        _advice.warn_of_no_wald_test(_SEPARATED)
        return WaldResult(np.nan, len(added), np.nan, table, outcomes.pos_label, np.nan)

    back = np.linalg.inv(triangle) * np.sqrt(n)
    changes, lost = _changes_without_each(design, weights, outcomes)
    lost /= np.linalg.norm(lost, axis=0)
    unknown = (np.abs(back @ lost) > 1e-6 * np.linalg.norm(back, axis=1)[:, None]).any(axis=1)
    table["coef"] = back @ weights
    for index in np.flatnonzero(~unknown).tolist():
        spread, coef = _spread((changes @ back[index]) ** 2, outcomes), table.coef.iloc[index]
        error = np.sqrt(spread.variance)
        table.iloc[index, 1:] = error, coef / error, spread.p_value(coef)
    tested = slice(-len(added), None)
    if unknown[tested].any():
        _advice.warn_of_no_wald_test(_ONE_SUBJECT)
        return WaldResult(np.nan, len(added), np.nan, table, outcomes.pos_label, np.nan)
    statistic, p_value, df = _joint_test(weights[tested], changes[:, tested], outcomes)
    counts = outcomes.n_subjects if outcomes.grouped else None, outcomes.n_positive_groups
    return WaldResult(statistic, len(added), p_value, table, outcomes.pos_label, df, *counts)


def _spread(squares: Floats, outcomes: Outcomes) -> Spread:
    events = np.bincount(outcomes.subjects, outcomes.positive)
    return spread_of(squares, np.where(events, events, np.bincount(outcomes.subjects)), outcomes)


def _joint_test(weights: Floats, changes: Floats, outcomes: Outcomes) -> tuple[float, float, float]:
    """Return Wald's statistic, its p-value, and the degrees of freedom of its variance."""
    standardised, triangle = np.linalg.qr(changes)
    statistic = float((np.linalg.solve(triangle.T, weights) ** 2).sum())
    df, count = _spread((standardised**2).sum(axis=1), outcomes).df, len(weights)
    left = max(df - count + 1, 0.5)  # hardly any, with more predictors than subjects with events
    return statistic, float(special.fdtrc(count, left, statistic * left / (df * count))), df


def _predictors(X: Any, name: str, n: int) -> list[tuple[str, Floats]]:
    prefix = "" if is_frame(X) or getattr(X, "name", None) else f"{name[2:]}_"
    return [
        (f"{prefix}{title}", read_numbers(column, f"Column {title!r} of {name}", n))
        for title, column in as_frame(X, name).items()
    ]


def _logistic_fit(design: Floats, outcomes: Outcomes) -> Floats | None:
    """Return the weights, or None if they grow without end."""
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
            return weights
        while log_likelihood(weights + step) < log_likelihood(weights) - 1e-9 * n:
            step /= 2
        weights = weights + step
    return None


def _changes_without_each(
    design: Floats, weights: Floats, outcomes: Outcomes
) -> tuple[Floats, Floats]:
    """Return each subject's effect on the weights, scaled so that the squares sum to the variance.

    Also return, as columns, the directions of the weights that only one subject informs.
    """
    chance = special.expit(design @ weights)
    curvature, count = chance * (1 - chance), outcomes.n_subjects
    # In these coordinates the information of all subjects together is the identity.
    whiten = np.linalg.inv(np.linalg.cholesky(design.T @ (design * curvature[:, None]))).T
    order = np.argsort(outcomes.subjects, kind="stable")
    white, residuals = (design @ whiten)[order], (outcomes.positive - chance)[order]
    weighted, sizes = white * np.sqrt(curvature[order, None]), np.bincount(outcomes.subjects)
    firsts, k = np.cumsum(sizes) - sizes, design.shape[1]
    changes, lost = np.add.reduceat(white * residuals[:, None], firsts), [np.empty((k, 0))]
    if count == len(design):  # on independent rows the correction makes the test too timid
        return changes @ whiten.T, lost[0]
    for subject in range(count):
        own = weighted[firsts[subject] : firsts[subject] + sizes[subject]]
        left, directions = np.linalg.eigh(np.eye(k) - own.T @ own)
        kept = left > _NO_INFORMATION
        changes[subject] = directions[:, kept] @ (
            changes[subject] @ directions[:, kept] / left[kept]
        )
        lost.append(directions[:, ~kept])
    return changes @ whiten.T * np.sqrt(1 - 1 / count), whiten @ np.hstack(lost)

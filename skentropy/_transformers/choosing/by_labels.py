"""Choose the m and r at which SampEn best separates the classes."""

from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import rankdata

from ..._input.checks import shown
from ..._measures.sample import ERROR_OUTPUTS
from ..._typing import Floats, Ints
from .choice import Choice, Grid, Rule
from .sampling import Sample

NEARLY_ALL = 0.95  # the share of each class's windows in which a cell must be defined
_MOST_CLASSES = 100  # more are ids or measurements, and each pair of classes takes time


def read_classes(y: Any, n_windows: int) -> Ints:
    """Check the labels, and return the number of each window's class."""
    if y is None:
        raise ValueError(
            "ParamSearch(scoring='roc_auc') requires y to be passed, but the target y is None. "
            "Give each window's class, or use scoring='efficiency', which needs no labels."
        )
    labels = np.asarray(y, object if isinstance(y, list | tuple) else None)  # NaN is not "nan"
    if np.ma.is_masked(y) or not labels.dtype.isnative:  # pandas reads neither
        labels = np.where(np.ma.getmask(y), np.array(None), labels)
    if labels.shape not in ((n_windows,), (n_windows, 1)):
        raise ValueError(
            f"X has {n_windows} windows, and y has shape {labels.shape}. Give one label for each "
            "window, such as a column of the table from make_windows."
        )
    try:
        classes, names = pd.factorize(labels.ravel())
    except TypeError:
        raise ValueError(
            "y holds a series in each row. If make_windows took it for a signal, name the real "
            "ones with signals=..."
        ) from None
    if (classes < 0).any():
        raise ValueError(
            f"y is missing for {np.count_nonzero(classes < 0)} of {n_windows} windows (first: "
            f"window {classes.argmin()}). Drop those windows, or give them a class."
        )
    if len(names) < 2:
        raise ValueError(
            f"y has only one class, {shown(names[0])}, so there is nothing to separate. Give "
            "windows of two classes or more, or use scoring='efficiency'."
        )
    has_fractions = any(isinstance(name, float | np.floating) and name % 1 for name in names)
    if len(names) > (2 if has_fractions else np.clip(n_windows // 2, 2, _MOST_CLASSES)):
        raise ValueError(
            f"y has {len(names)} different values, so it looks continuous, and scoring='roc_auc' "
            "needs classes. Cut it into classes, or use scoring='efficiency'."
        )
    return np.asarray(classes, np.int64)


def best_separating(sample: Sample, grid: Grid, classes: Ints) -> tuple[Floats, Choice | None]:
    """Return each cell's AUC, and the best cell: None if none has values in every class."""
    values, is_defined, is_usable = _features(sample, grid)
    members = [classes == each for each in np.unique(classes)]
    aucs, weights = _pairwise_aucs(values, is_usable, members)
    # The least share, in any class and feature, of the usable windows that have a value.
    with np.errstate(invalid="ignore"):
        shares = [is_defined[own].sum(axis=0) / is_usable[own].sum(axis=0) for own in members]
    share = np.fmin.reduce(np.concatenate(shares))
    most = share[grid.allowed()].max()
    if not (len(aucs) and most > 0):
        return np.full(share.shape, np.nan), None
    wanted = 1.0 if sample.options.undefined == "raise" else NEARLY_ALL
    scores = np.where(share >= min(wanted, most), np.average(aucs, 0, weights), np.nan)

    allowed = np.where(grid.allowed(), scores, np.nan)
    best = np.argwhere(allowed >= np.nanmax(allowed) - 1e-12).tolist()
    row, column = max(best, key=lambda cell: _explained(values[:, :, cell[0], cell[1]], classes))
    rule = Rule.LABELS if most >= wanted else Rule.MOST_DEFINED
    return scores, Choice(grid.m[row], grid.r[column], rule)


def _features(sample: Sample, grid: Grid) -> tuple[Floats, NDArray[np.bool_], NDArray[np.bool_]]:
    """Return the values in the shape (windows, features, m, r), and where they have matches.

    A feature is one entropy of one channel. The last array tells which windows are usable. The
    others, such as empty ones, can have no value whatever the tolerance, so they judge no cell.
    """
    outputs = np.atleast_1d(sample.transformer.outputs).tolist()
    entropies = [each for each in outputs if each not in ERROR_OUTPUTS] or ["sampen"]

    def over(cells: Grid, undefined: str) -> Floats:
        is_main = undefined == "nan"
        found = sample.over(cells, is_main_pass=is_main, outputs=entropies, undefined=undefined)
        return np.concatenate(np.moveaxis(found, -1, 0), axis=1)

    # A bound depends only on the number of points, so a cell may not rest on it.
    matched, uses_bound = over(grid, "nan"), sample.options.undefined == "bound"
    bounded = over(grid if uses_bound else Grid(grid.m[:1], grid.r[-1:]), "bound")
    is_usable = ~np.isnan(bounded[..., :1, -1:])
    return bounded if uses_bound else matched, ~np.isnan(matched), is_usable


def _pairwise_aucs(
    values: Floats, is_usable: NDArray[np.bool_], members: list[NDArray[np.bool_]]
) -> tuple[Floats, Floats]:
    """Return a map of (m, r) for each feature and each two classes that it has windows of.

    Each AUC is taken in its better direction. An undefined value ties with every other. Each map's
    weight goes with its precision, so that a class of one mistyped label decides nothing.
    """
    aucs, weights = [], []
    for first, second in combinations(members, 2):
        ranks = rankdata(np.concatenate([values[first], values[second]]), axis=0, nan_policy="omit")
        middle = (np.count_nonzero(~np.isnan(ranks), axis=0) + 1) / 2
        lead = np.nansum(ranks[: first.sum()] - middle, axis=0)  # Mann and Whitney's U, centred
        sizes = np.array([is_usable[own].sum(axis=0) for own in (first, second)])
        has_pairs = sizes.all(axis=0).ravel()
        n_first, n_second = sizes[:, has_pairs]
        aucs.append(0.5 + np.abs(lead[has_pairs]) / (n_first * n_second))
        weights.append((n_first * n_second / (n_first + n_second)).ravel())
    return np.concatenate(aucs), np.concatenate(weights)


def _explained(features: Floats, classes: Ints) -> float:
    """Add up the shares of the features' variances that lie between the classes.

    This breaks ties, as when many cells separate a small cohort perfectly.
    """
    table = pd.DataFrame(features)
    class_means = table.groupby(classes).transform("mean")[table.notna()]
    return float((class_means.var() / table.var()).sum())

"""The map of a search over m and r, after Lake's figure 1."""

from typing import Any, Self

import numpy as np
import pandas as pd
from sklearn.utils.validation import check_is_fitted

from .._input.checks import one_of
from ._axes import axes


class EfficiencyMapDisplay:
    """Plot the median efficiency of sample entropy (SampEn) over a grid of m and r.

    The efficiency is ``max(SE, SE / SampEn)``, where SE is the standard error, so lower values mean
    a more precise estimate. The plot is like figure 1 of Lake et al. Of a search by the labels, it
    shows the area under the ROC curve (AUC), where higher is better.

    Parameters
    ----------
    efficiency : pandas.DataFrame
        A row for each m and a column for each r, with NaN where it is undefined.
    target : float, default=0.05
        The cells that meet this efficiency are outlined. The colour scale spans three times the
        target.
    pick : pair of m and r, optional
        The cell to mark.
    min_r : float, default=0.0
        The cells with a smaller r are hatched, because the resolution of the data excludes them.
    scoring : {"efficiency", "roc_auc"}, default="efficiency"
        What the table holds. AUCs are drawn from 0.5 up to the best, and have no `target`.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    im_ : matplotlib AxesImage
        The map.

    See Also
    --------
    skentropy.ParamSearch : Compute the efficiencies, and choose m and r.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.

    Examples
    --------
    >>> from skentropy import ParamSearch
    >>> from skentropy.datasets import make_ar
    >>> from skentropy.plotting import EfficiencyMapDisplay
    >>> search = ParamSearch(m_grid=[1, 2, 3]).fit(make_ar(1000, 0.5, n_series=5, random_state=0))
    >>> display = EfficiencyMapDisplay.from_estimator(search)
    """

    def __init__(
        self,
        efficiency: pd.DataFrame,
        *,
        target: float = 0.05,
        pick: tuple[int, float] | None = None,
        min_r: float = 0.0,
        scoring: str = "efficiency",
    ) -> None:
        self.efficiency = efficiency
        self.target = target
        self.pick = pick
        self.min_r = min_r
        self.scoring = scoring

    @classmethod
    def from_estimator(cls, search: Any, *, ax: Any = None) -> Self:
        """Draw the map of a fitted `ParamSearch`.

        Parameters
        ----------
        search : ParamSearch
            The fitted search.
        ax : matplotlib Axes, optional
            Where to draw. Defaults to a new figure.

        Returns
        -------
        EfficiencyMapDisplay
        """
        check_is_fitted(search)
        marks = {"pick": (search.best_m_, search.best_r_), "min_r": search.min_r_}
        if hasattr(search, "scores_"):
            return cls(search.scores_, scoring="roc_auc", **marks).plot(ax)
        return cls(search.efficiency_, target=search.target, **marks).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the map.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. Defaults to a new figure.

        Returns
        -------
        self
        """
        is_auc = one_of("scoring", self.scoring, ("efficiency", "roc_auc")) == "roc_auc"
        table = self.efficiency
        values, m_values, r_values = table.to_numpy(float), list(table.index), list(table.columns)
        ax = axes(ax, (8, 2.4 + 0.28 * len(table)))
        self.ax_, self.figure_ = ax, ax.figure
        # On either scale, the lighter cells are the better ones.
        if is_auc:
            scale = {"cmap": "YlGnBu_r", "vmin": 0.5, "vmax": np.nanmax(values, initial=0.55)}
        else:
            scale = {"cmap": "YlGnBu", "vmin": 0, "vmax": 3 * self.target}
        self.im_ = ax.imshow(values, origin="lower", aspect="auto", **scale)
        self.im_.set_cmap(self.im_.get_cmap().with_extremes(bad="0.85"))

        rows, columns = np.nonzero(np.isnan(values))
        if rows.size:
            ax.plot(columns, rows, "x", color="0.45", markersize=5, label="undefined")
        excluded = np.less(r_values, self.min_r)
        if excluded.any():
            hatching = {"fill": False, "hatch": "//", "edgecolor": "0.3", "linewidth": 0}
            ax.axvspan(-0.5, excluded.sum() - 0.5, label="excluded by the step", **hatching)
        if is_auc:
            ax.figure.colorbar(self.im_, ax=ax, label="AUC on the training windows")
        else:
            self._draw_target((values <= self.target) & ~excluded)
        if self.pick and self.pick[0] in m_values and self.pick[1] in r_values:
            m, r = self.pick
            style = {"color": "white", "markeredgecolor": "black", "markersize": 15, "zorder": 4}
            ax.plot(
                r_values.index(r),
                m_values.index(m),
                "*",
                label=f"pick: m = {m}, r = {r:g}",
                **style,
            )
        ax.set_xticks(range(len(r_values)), [f"{r:g}" for r in r_values], rotation=45)
        ax.set_yticks(range(len(m_values)), m_values)
        ax.set(xlabel="tolerance r", ylabel="template length m")
        if ax.get_legend_handles_labels()[0]:
            ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False)
        return self

    def _draw_target(self, meets_target: Any) -> None:
        """Add the colour bar of the efficiency, and mark the target on it and on the map."""
        ax, style = self.ax_, {"color": "crimson", "linewidth": 2}
        bar = ax.figure.colorbar(self.im_, ax=ax, extend="max", label="median efficiency")
        bar.ax.axhline(self.target, **style)
        outline = _outline(meets_target)
        label = f"target, {self.target:g}" + ("" if outline.size else " (not met)")
        ax.plot(*outline.T, label=label, clip_on=False, zorder=3, **style)


def _outline(inside: Any) -> Any:
    """Return the cell edges around a region, as (x, y) points with NaN between the edges."""
    padded, points = np.pad(inside, 1), []
    for y, x in np.argwhere(padded[1:-1, 1:] != padded[1:-1, :-1]) - 0.5:
        points += [(x, y), (x, y + 1), (np.nan, np.nan)]
    for y, x in np.argwhere(padded[1:, 1:-1] != padded[:-1, 1:-1]) - 0.5:
        points += [(x, y), (x + 1, y), (np.nan, np.nan)]
    return np.reshape(points, (-1, 2))

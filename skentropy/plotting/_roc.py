"""ROC curves with their bands."""

from collections.abc import Mapping
from typing import Any, Self

from ..evaluation import ModelComparison, RocResult, roc_auc_ci
from ._axes import axes


class RocBandDisplay:
    """Plot ROC curves, each with its pointwise confidence band.

    The legend gives each result's `estimate` of the AUC (area under the ROC curve), with its
    confidence interval. For a cross-validated model this is the AUC within folds, while the curve
    is that of the pooled scores.

    Parameters
    ----------
    results : RocResult, dict of them by name, or ModelComparison
        From `evaluate_roc`, `roc_auc_ci` or `compare_models`.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    lines_, bands_ : list of matplotlib artists
        The curve and the confidence band of each result.

    See Also
    --------
    skentropy.evaluation.roc_auc_ci : Compute the result for a fixed score.
    skentropy.evaluation.evaluate_roc : Compute the result for a classifier.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy.plotting import RocBandDisplay
    >>> y = np.arange(200) % 2
    >>> display = RocBandDisplay.from_predictions(y, y + np.random.default_rng(0).normal(size=200))
    """

    def __init__(
        self,
        results: RocResult | Mapping[str, RocResult] | ModelComparison,
    ) -> None:
        self.results = results

    @classmethod
    def from_results(
        cls, results: RocResult | Mapping[str, RocResult] | ModelComparison, *, ax: Any = None
    ) -> Self:
        """Draw results that are already computed.

        Parameters
        ----------
        results : RocResult, dict of them by name, or ModelComparison
            From `evaluate_roc`, `roc_auc_ci` or `compare_models`.
        ax : matplotlib Axes, optional
            Where to draw. Defaults to a new figure.

        Returns
        -------
        RocBandDisplay
        """
        return cls(results).plot(ax)

    @classmethod
    def from_predictions(
        cls, y_true: Any, y_score: Any, *, name: str = "", ax: Any = None, **options: Any
    ) -> Self:
        """Compute and draw the curve of one score.

        Parameters
        ----------
        y_true, y_score : array-like
            As in `roc_auc_ci`.
        name : str, optional
            For the legend.
        ax : matplotlib Axes, optional
            Where to draw. Defaults to a new figure.
        **options
            Passed to `roc_auc_ci`, such as `groups`.

        Returns
        -------
        RocBandDisplay
        """
        return cls({name: roc_auc_ci(y_true, y_score, **options)}).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the curves.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. Defaults to a new figure.

        Returns
        -------
        self
        """
        ax = axes(ax, (5.5, 5.5))
        self.ax_, self.figure_ = ax, ax.figure
        self.lines_: list[Any] = []
        self.bands_: list[Any] = []
        given = self.results.results if isinstance(self.results, ModelComparison) else self.results
        named = given if isinstance(given, Mapping) else {"": given}
        for name, result in named.items():
            interval = f"{result.ci_low:.2f} to {result.ci_high:.2f}"
            label = f"{name or 'ROC area'}: {result.estimate:.2f} ({interval})"
            (line,) = ax.plot(result.fpr, result.tpr, label=label)
            band = result.band_fpr, result.band_low, result.band_high
            self.lines_.append(line)
            self.bands_.append(
                ax.fill_between(*band, color=line.get_color(), alpha=0.15, linewidth=0)
            )
        ax.plot([0, 1], [0, 1], ":", color="0.5")
        ax.set(xlabel="false positive rate", ylabel="true positive rate", aspect="equal")
        ax.set(xlim=(-0.01, 1.01), ylim=(-0.01, 1.01))
        ax.legend(loc="lower right", fontsize="small")
        return self

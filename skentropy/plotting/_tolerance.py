"""Entropy against the tolerance."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from .._engine.options import read_options, template_length
from .._engine.run import apply
from .._input.arguments import read_one_series
from .._input.checks import one_of
from .._measures.approximate import ApproximateEntropy
from .._measures.sample import SampleEntropy
from .._uncertainty.sampen import METHODS
from ._axes import axes


class ToleranceCurveDisplay:
    """Plot entropy against the tolerance r, with error bars and a theoretical curve.

    It shows the range of r over which the estimate is reliable, as in Richman and Moorman's
    figures.

    Parameters
    ----------
    r, entropy : array-like
        The tolerances, and the entropy at each.
    band : pair of array-like, optional
        The lower and upper ends of the error bars.
    theory : array-like, optional
        The theoretical value at each r.
    name : str, default="SampEn"
        For the legend.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    line_ : matplotlib Line2D
        The entropy.

    See Also
    --------
    skentropy.theory.iid_sampen : A theoretical curve for independent points.
    skentropy.relative_consistency : Check whether the curves of two series cross.

    References
    ----------
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy.plotting import ToleranceCurveDisplay
    >>> from skentropy.theory import iid_sampen
    >>> x = np.random.default_rng(0).normal(size=3000)
    >>> display = ToleranceCurveDisplay.from_series(x, theory=iid_sampen)
    """

    def __init__(
        self,
        r: Any,
        entropy: Any,
        *,
        band: Any = None,
        theory: Any = None,
        name: str = "SampEn",
    ) -> None:
        self.r = r
        self.entropy = entropy
        self.band = band
        self.theory = theory
        self.name = name

    @classmethod
    def from_series(
        cls,
        x: Any,
        m: int = 2,
        r: Any = None,
        *,
        measure: str = "sampen",
        se_method: str = "lake",
        confidence: float = 0.95,
        theory: Callable[[Any], Any] | None = None,
        r_unit: str = "sd",
        delay: int = 1,
        missing: str = "skip",
        name: str | None = None,
        ax: Any = None,
    ) -> Self:
        """Compute and draw the curve of one series. Undefined values are left out.

        Parameters
        ----------
        x : array-like
            One series.
        m : int, default=2
            The embedding dimension: the number of points in a template.
        r : list of float, optional
            Defaults to 15 values from 0.03 to 1 SD.
        measure : {"sampen", "apen"}, default="sampen"
            Sample or approximate entropy. Only sample entropy has error bars here; for those of
            approximate entropy, see `surrogate_test`.
        se_method, confidence : optional
            As in `SampEnTransformer`.
        theory : callable, optional
            Gives the theoretical values at an array of r, such as `theory.iid_sampen`.
        r_unit, delay, missing : optional
            As in `sample_entropy`.
        name : str, optional
            For the legend.
        ax : matplotlib Axes, optional
            Where to draw. Defaults to a new figure.

        Returns
        -------
        ToleranceCurveDisplay
        """
        series, grid = read_one_series(x, "x"), r
        if r is None:
            grid = np.geomspace(0.03, 1, 15) * (np.nanstd(series) if r_unit == "absolute" else 1)
        options = read_options(locals() | {"m": template_length("m", m), "r": grid}, lists=True)
        radii = np.array(options.r)
        if one_of("measure", measure, ("sampen", "apen")) == "apen":
            title, band = "ApEn", None
            (entropy,) = apply(ApproximateEntropy(options), None, x=series)[0]
        else:
            method, outputs = (
                one_of("se_method", se_method, METHODS),
                ("sampen", "ci_low", "ci_high"),
            )
            table = apply(
                SampleEntropy(options, outputs=outputs, method=method, confidence=confidence),
                None,
                x=series,
            )[0]
            title, (entropy, *band) = "SampEn", table.reshape(-1, 3).T
        line = None if theory is None else theory(radii)
        return cls(radii, entropy, band=band, theory=line, name=name or title).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the curve.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. Defaults to a new figure.

        Returns
        -------
        self
        """
        ax = axes(ax, (5.5, 4))
        self.ax_, self.figure_ = ax, ax.figure
        order = np.argsort(self.r)
        r = np.asarray(self.r)[order]
        (self.line_,) = ax.plot(
            r, np.asarray(self.entropy)[order], "o-", markersize=4, linewidth=1, label=self.name
        )
        if self.band is not None:
            ax.vlines(self.r, *self.band, color=self.line_.get_color(), linewidth=1)
        if self.theory is not None:
            ax.plot(
                r, np.asarray(self.theory)[order], "--", color="black", linewidth=1, label="theory"
            )
        ax.set(xscale="log", xlabel="tolerance r", ylabel="entropy")
        ax.legend(fontsize="small")
        return self

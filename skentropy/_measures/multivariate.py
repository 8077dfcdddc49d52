"""Multivariate sample entropy."""

from typing import Any

import numpy as np

from .._batches.layouts import with_wide_breaks, without_missing
from .._batches.windows import Windows
from .._counting.multichannel import ChannelMatcher
from .._counting.sampen import count_grid, entropy_of
from .._engine.common_scale import standardised
from .._engine.diagnostics import Diagnostics
from .._engine.options import read_options
from .._engine.run import apply_to_channels
from .._engine.scalable import Basis, ScalableMeasure, Versions
from .._preparing.prepared import PreparedWindows
from .._typing import Floats


class MultivariateSampleEntropy(ScalableMeasure):
    """-ln(A/B) over the templates that match in every channel."""

    name, title, n_channels = "multivariate_sampen", "Multivariate SampEn", None
    has_bound = True

    def basis(self, *prepared: PreparedWindows) -> Basis:
        """Return each channel in its own unit, and with the gaps of all."""
        for channel, x in enumerate(prepared):
            if (unlike := x.recorded.lengths != prepared[0].recorded.lengths).any():
                raise ValueError(
                    f"Multivariate SampEn needs channels of one length, but channel {channel} has "
                    f"{x.recorded.lengths[unlike][0]} points where the first has "
                    f"{prepared[0].recorded.lengths[unlike][0]}. Align them in one table."
                )
        scaled = [standardised(x, x.recorded, self.options.r_unit) for x in prepared]
        channels = [windows for windows, _ in scaled]
        if any(x.has_missing for x in prepared):
            channels = self._with_shared_gaps([windows.packed() for windows in channels])
        has_unit = np.isfinite([spread for _, spread in scaled]).all(axis=0)
        tolerances = np.outer(self.options.r, np.where(has_unit, 1.0, np.nan))
        return Basis(prepared, channels, self.options.m, tolerances)

    def _with_shared_gaps(self, channels: list[Windows]) -> list[Windows]:
        gaps = np.max([windows.buffer for windows in channels], axis=0)  # keeps the mark of a gap
        shared = [
            Windows(np.where(np.isnan(gaps), gaps, each.buffer), each.bounds) for each in channels
        ]
        if self.options.missing == "drop":
            shared = list(map(without_missing, shared))
        return [with_wide_breaks(each, self.options.delay) for each in shared]

    def entropy(self, diagnostics: Diagnostics, basis: Basis, versions: Versions) -> Floats:
        """Return the values in the shape (windows, m, r)."""
        matchers = [ChannelMatcher(basis.job, list(map(self.phased, each))) for each in versions]
        return entropy_of(*count_grid(matchers, basis.m, basis.tolerances))


def multivariate_sample_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> float | Floats:
    r"""Multivariate sample entropy: the joint irregularity of channels recorded together.

    Low values mean that the channels together repeat their patterns, and high values that they do
    not. For one channel it equals sample entropy (SampEn). Matches quickly become rare as channels
    are added, so use a larger r or a smaller m.

    Parameters
    ----------
    x : array-like
        An array of shape (channels, time) or (windows, channels, time), or a DataFrame with one
        column per channel. A time point that is missing in one channel counts as missing in all.
    m : int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The unit of r. "sd" is the standard deviation (SD) of each channel, "mad" is 1.4826 times
        its median absolute deviation, and "absolute" is the unit of the data.
    delay : int, default=1
        The time delay between the points of a template. 1 takes consecutive points.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        For missing values (NaN): "skip" leaves out the templates that contain one, "drop" removes
        the values and joins the rest, "propagate" gives NaN, and "raise" raises an error. Gaps
        marked by `make_windows` count as missing, but "drop" does not close them.
    undefined : {"nan", "bound", "raise"}, default="nan"
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.
        "bound" uses the upper bound, ln(number of template pairs), where no templates match.
    min_present : float, default=0.0
        The minimum fraction of points that must be present. Below it, the value is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    float or ndarray
        A float for one window, otherwise one value per window.

    See Also
    --------
    skentropy.MultivariateSampEn : The same measure as a scikit-learn transformer.
    skentropy.sample_entropy : The measure for one channel.
    skentropy.cross_sample_entropy : Compare the patterns of two series with each other.

    Notes
    -----
    A template is a run of m points in every channel. Two templates match when, in every channel,
    their Chebyshev distance (the largest absolute difference between corresponding points) is at
    most the tolerance. Then

    .. math::

        \text{multivariate SampEn} = -\ln \frac{A}{B}

    B is the number of pairs of different templates that match for m points, and A the number that
    also match at the next point of all channels at once. Ahmed and Mandic extend one channel at a
    time, so their values differ; on noise, they are smaller.

    References
    ----------
    - ``MvSampEn`` in EntropyHub 2.0, which implements the form of Ahmed and Mandic.
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import multivariate_sample_entropy
    >>> x = np.random.default_rng(0).normal(size=(2, 5000))
    >>> round(multivariate_sample_entropy(x, 1, 0.5), 1)
    2.6
    """
    options = read_options(locals(), bounded=True)
    table, shaper = apply_to_channels(MultivariateSampleEntropy(options), n_jobs, x)
    return shaper.shaped(table[:, 0])

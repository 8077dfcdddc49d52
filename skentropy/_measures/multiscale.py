"""Multiscale entropy."""

from typing import Any

import numpy as np
import pandas as pd

from .._batches.layouts import by_phase, coarse_grained, with_wide_breaks
from .._batches.windows import Windows
from .._counting.chunk import Chunk
from .._counting.engine import apply
from .._counting.matching import Matcher
from .._counting.measure import Measure
from .._counting.options import Options, check_options
from .._counting.pairs import count_grid, entropy_of, settle, template_pairs
from .._counting.stepped import between_steps
from .._counting.undefined import Why
from .._input.checks import is_whole, one_of, real_number, several, whole_number
from .._kernels.jit import Floats
from .._preparing.series import Series
from .._preparing.signs import COMMON_SIGNS, STEP_SIGNS


class MultiscaleEntropy(Measure):
    """SampEn of block means, with the tolerance of the original series."""

    title = "Multiscale entropy"
    signs = COMMON_SIGNS | STEP_SIGNS
    has_bound = True

    def __init__(self, options: Options, scales: Any, method: Any, min_block_present: Any) -> None:
        super().__init__(options)
        listed = several("scales", scales, whole_number)
        self.scales = tuple(range(1, listed[0] + 1)) if is_whole(scales) else listed
        self.method = one_of("method", method, ("coarse", "composite", "refined"))
        self.block_share = real_number("min_block_present", min_block_present, 0, 1)

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [f"mse_{label}_s{scale}" for label in self.options.labels() for scale in self.scales]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return len(self.options.r) * sum(
            1 / s if self.method == "coarse" else 1 for s in self.scales
        )

    def compute(self, chunk: Chunk, x: Series) -> Floats:
        """Return the values in the shape (windows, m, r, scales)."""
        unit = x.unit(self.options.r_unit)
        steps = x.steps(self.options.resolution, self.options.r_unit)
        return np.stack(
            [
                self._at_scale(chunk, x, unit, scale, None if steps is None else steps / scale)
                for scale in self.scales
            ],
            axis=-1,
        )

    def _at_scale(
        self, chunk: Chunk, x: Series, unit: Floats, scale: int, steps: Floats | None
    ) -> Floats:
        options = self.options
        # Offsets past the end of the longest window are all alike, so one stands for the rest.
        offsets = range(1 if self.method == "coarse" else min(scale, x.windows.buffer.size + 1))

        def blocks(offset: int) -> Windows:
            means = coarse_grained(x.windows, scale, offset, self.block_share)
            return by_phase(with_wide_breaks(means, options.delay), options.delay)

        def settled(pooled: Any) -> Floats:
            matchers = [Matcher(chunk.job, blocks(offset)) for offset in pooled]

            def entropy_at(options: Options, unit: Floats) -> Floats:
                counts = [count_grid(matcher, options, unit) for matcher in matchers]
                return entropy_of(sum(counts[1:], start=counts[0]))

            entropy = between_steps(entropy_at, chunk, options, unit, steps)
            if np.isfinite(entropy).all():
                return entropy
            pairs = np.sum([template_pairs(each.rows, options.m) for each in matchers], axis=0)
            at_first_scale = template_pairs(by_phase(x.windows, options.delay), options.m)
            why = np.where(at_first_scale.all(axis=(1, 2)), Why.SCALE_TOO_COARSE, Why.TOO_SHORT)
            return settle(chunk, entropy, lambda: pairs, unit, options, no_pairs=why)

        if self.method == "composite":
            return np.mean([settled([offset]) for offset in offsets], axis=0)
        return settled(offsets)


def multiscale_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.15,
    *,
    scales: Any = 20,
    method: str = "coarse",
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    min_block_present: float = 1.0,
    resolution: float | str | None = None,
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Any:
    """Multiscale entropy (Costa and colleagues 2002): SampEn of the means of blocks of points.

    The tolerance is fixed from the original series, and is not recomputed at each scale. With
    ``missing="skip"``, a block that holds a missing point is missing, so a few of those empty the
    high scales unless `min_block_present` is lowered.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.15
        The tolerance, in units of `r_unit`.
    scales : int or list of int, default=20
        The lengths of a block. An integer n means 1 to n.
    method : {"coarse", "composite", "refined"}, default="coarse"
        Blocks start at the first point; or SampEn is averaged over every offset of the blocks;
        or A and B are summed over those offsets, which is undefined least often.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
    min_block_present : float, default=1.0
        The share of a block's points that must be present for their mean to stand for it.
    resolution : float, "auto" or None, default=None
        The step in which the data were recorded, to estimate the value of the unrounded data.
        "auto" finds each window's own, and leaves continuous data as they are.
    min_present : float, default=0.0
        A window with a smaller share of its points present is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    ndarray or pandas.DataFrame
        A value for each scale, along the last axis. A DataFrame gives a row for each column.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import multiscale_entropy
    >>> noise = np.random.default_rng(0).normal(size=30_000)
    >>> multiscale_entropy(noise, scales=[1, 4, 16]).round(1)
    array([2.5, 1.8, 1.1])
    """
    options = check_options(
        m, r, r_unit, delay, missing, undefined, min_present, resolution, bounded=True
    )
    measure = MultiscaleEntropy(options, scales, method, min_block_present)
    table, shaper = apply(measure, n_jobs, x=x)
    return shaper.shaped(table, pd.Index(measure.scales, name="scale"))

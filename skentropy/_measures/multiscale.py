"""Multiscale entropy, of any measure that can be taken of the means of blocks."""

from bisect import bisect_left
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from .._batches.layouts import coarse_grained, with_wide_breaks
from .._batches.windows import Windows
from .._engine.diagnostics import Diagnostics
from .._engine.measure import Measure
from .._engine.options import Options, read_options
from .._engine.patterns import PatternMeasure
from .._engine.run import apply, apply_to_channels
from .._engine.scalable import Basis, ScalableMeasure, Versions
from .._input.checks import (
    bad_option,
    is_whole,
    one_of,
    probability,
    real_number,
    several,
    whole_number,
)
from .._preparing.prepared import PreparedWindows
from .._preparing.quality import QUANTIZATION_FLAGS
from .._typing import Curves, Floats
from .._uncertainty.jackknife import jackknife_errors
from .._uncertainty.outputs import (
    GENERAL_METHODS,
    INTERVAL_OUTPUTS,
    has_errors,
    suffixed,
    with_errors,
)
from .._uncertainty.pair_counts import corrected_pair_errors
from .cross_sample import CrossSampleEntropy
from .dispersion import DispersionEntropy
from .fuzzy import FuzzyEntropy
from .multivariate import MultivariateSampleEntropy
from .permutation import PermutationEntropy
from .sample import SampleEntropy, refuse_errors_without_formula

_MEASURES: dict[str, Any] = {
    each.name: each
    for each in (
        SampleEntropy,
        CrossSampleEntropy,
        MultivariateSampleEntropy,
        FuzzyEntropy,
        PermutationEntropy,
        DispersionEntropy,
    )
}
OUTPUTS = ("mse", *INTERVAL_OUTPUTS, "complexity_index")
_WITH_ERRORS = ("sampen", "cross_sampen")
_MOST_COSTED = 100  # scales; most windows are too short for more, which then cost nothing


def measure_named(name: Any, own: Any, options: Options) -> ScalableMeasure:
    """Check `measure` and `measure_params`, and that the other options apply to that measure."""
    kind = _MEASURES[one_of("measure", name, tuple(_MEASURES))]
    allowed = list(kind.own_parameters)
    if own is not None and not (isinstance(own, Mapping) and set(own) <= set(allowed)):
        raise bad_option("measure_params", own, f"None, or a dict with keys from {allowed}")
    if options.resolution is not None and not kind.flags & QUANTIZATION_FLAGS:
        raise bad_option("resolution", options.resolution, f"None for measure={name!r}")
    if options.rounding == "times" and kind is not SampleEntropy:
        raise bad_option("rounding", "times", f"'values' for measure={name!r}")
    if options.undefined == "bound" and not kind.has_bound:
        raise bad_option("undefined", "bound", f"'nan' or 'raise' for measure={name!r}")
    if options.r_unit == "train_sd" and kind is CrossSampleEntropy:
        raise bad_option("r_unit", "train_sd", f"'sd', 'mad' or 'absolute' for measure={name!r}")
    if issubclass(kind, PatternMeasure):
        options = replace(options, r=Options.r, r_unit=Options.r_unit)
    return kind(options, **(own or {}))


class MultiscaleEntropy(Measure):
    """A measure of block means, with the tolerance, or the classes, of the original series."""

    title, needs_positions = "Multiscale entropy", True

    def __init__(
        self,
        inner: ScalableMeasure,
        scales: Any,
        method: Any,
        min_block_present: Any,
        outputs: tuple[str, ...] = ("mse",),
        confidence: Any = 0.95,
        se_method: Any = "influence",
    ) -> None:
        super().__init__(inner.options)
        self.inner, self.with_index = inner, "complexity_index" in outputs
        self.outputs = tuple(output for output in outputs if output != "complexity_index")
        self.tail = (1 + probability("confidence", confidence)) / 2
        if has_errors(outputs) and inner.name not in _WITH_ERRORS:
            raise ValueError(
                f"measure={inner.name!r} has no standard error. Use one of {_WITH_ERRORS}, or "
                f"leave {INTERVAL_OUTPUTS} out of outputs."
            )
        self.se_method = one_of("se_method", se_method, GENERAL_METHODS)
        if has_errors(outputs):
            refuse_errors_without_formula(self.se_method, rounding=self.options.rounding)
        self.flags, self.has_bound = inner.flags, inner.has_bound
        listed = range(1, whole_number("scales", scales) + 1) if is_whole(scales) else scales
        self.scales = several("scales", listed, whole_number)
        self.method = one_of("method", method, ("coarse", "composite", "refined"))
        self.block_share = real_number("min_block_present", min_block_present, 0, 1)

    def columns(self) -> list[str]:
        """Name the values of a window."""
        stem = "mse" if self.inner.name == "sampen" else f"mse_{self.inner.name}"
        ends = [end for scale in self.scales for end in suffixed(f"s{scale}", self.outputs)]
        ends += ["complexity_index"] * self.with_index
        return [f"{stem}_{label}_{end}" for label in self.inner.labels() for end in ends]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return (
            (15 if has_errors(self.outputs) else 1)
            * self.inner.passes()
            * sum(1 / s if self.method == "coarse" else 1 for s in self.scales[:_MOST_COSTED])
        )

    def advice_on_matches(self) -> list[str]:
        """Say what bears on a window without a match, besides m and r."""
        refine = "In short windows, method='refined' finds more matches; or use fewer scales."
        return [refine] * (self.method != "refined") + super().advice_on_matches()

    def compute(self, diagnostics: Diagnostics, *prepared: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, m, r, columns of one m and r)."""
        if len(prepared) != (self.inner.n_channels or len(prepared)):
            raise ValueError(
                f"measure={self.inner.name!r} compares two channels, but x has {len(prepared)}. "
                "Give the shape (2, time), or a frame with two columns."
            )
        basis = self.inner.basis(*prepared)
        offsets = self._offsets(basis)
        curve = self._curve(diagnostics, basis, offsets, resolve=True)
        if has_errors(self.outputs):
            table = with_errors(diagnostics, curve, self._errors(basis, offsets), self.outputs)
        else:
            table = np.repeat(curve[..., None], len(self.outputs), axis=-1)
        places = np.minimum(np.searchsorted(list(offsets), self.scales), len(offsets) - 1)
        columns = table[:, :, :, places].reshape(*curve.shape[:3], -1)
        # Unlike a sum, a running sum has the same last bits for any number of windows.
        index = [curve[..., places].cumsum(axis=-1)[..., -1:]] if self.with_index else []
        return np.concatenate([columns, *index], axis=-1)

    def _offsets(self, basis: Basis) -> dict[int, int]:
        """Return the scales to count, ascending, and the number of block offsets at each.

        The first scale that every window is too short for ends them. It has no value at any offset,
        so one offset of it stands for all the rest.
        """
        longest = [each.sizes()[1] for each in basis.channels]
        # Pooled patterns need only one template at each offset, and not a pair.
        spare = self.method == "refined" and isinstance(self.inner, PatternMeasure)

        def is_too_coarse(scale: int) -> bool:
            blocks = [Windows.single(np.zeros(n // scale + spare)) for n in longest]
            return not self.inner.possible_pairs(blocks, basis.m).any()

        scales, n_fit = sorted(self.scales), len(self.scales)
        if is_too_coarse(scales[-1]):
            n_fit = bisect_left(scales, True, key=is_too_coarse)
        offsets = {scale: 1 if self.method == "coarse" else scale for scale in scales[:n_fit]}
        return offsets | dict.fromkeys(scales[n_fit : n_fit + 1], 1)

    def _at_scale(self, basis: Basis, scale: int, n_offsets: int) -> tuple[Basis, list[Versions]]:
        """Return the basis of a scale, and the pools of block means whose values are averaged."""
        versions = [
            [coarse_grained(each, scale, offset, self.block_share) for each in basis.channels]
            for offset in range(n_offsets)
        ]
        pools = [[each] for each in versions] if self.method == "composite" else [versions]
        steps = None if basis.steps is None else basis.steps / scale
        return basis._replace(scale=scale, steps=steps), pools

    def _curve(
        self, diagnostics: Diagnostics, basis: Basis, offsets: dict[int, int], *, resolve: bool
    ) -> Floats:
        """Return values in the shape (windows, m, r, scales). `resolve` applies `undefined`."""
        curve = []
        for scale, n_offsets in offsets.items():
            (own, pools), entropies = self._at_scale(basis, scale, n_offsets), []
            for pool in pools:
                counted = [list(map(self._widened, each)) for each in pool]
                entropy = self.inner.entropy(diagnostics, own, counted)
                if resolve:
                    entropy = self.inner.resolved(diagnostics, own, counted, entropy)
                entropies.append(entropy)
            curve.append(np.mean(entropies, axis=0))
        return np.stack(curve, axis=-1)

    def _errors(self, basis: Basis, offsets: dict[int, int]) -> Floats:
        """Return the standard error and half the interval, each in the shape of the curve."""

        def replicate(diagnostics: Diagnostics, *prepared: PreparedWindows) -> Floats:
            return self._curve(diagnostics, self.inner.basis(*prepared), offsets, resolve=False)

        if self.se_method == "jackknife":
            return jackknife_errors(replicate, basis.prepared, self.tail)
        by_scale = (self._at_scale(basis, *each) for each in offsets.items())
        errors = [corrected_pair_errors(*each, self.options, self.tail) for each in by_scale]
        return np.stack(errors, axis=-1)

    def _widened(self, means: Windows) -> Windows:
        return with_wide_breaks(means, self.options.delay)


def multiscale_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.15,
    *,
    scales: Any = 20,
    method: str = "coarse",
    measure: str = "sampen",
    measure_params: Mapping[str, Any] | None = None,
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    min_block_present: float = 1.0,
    resolution: float | str | None = None,
    rounding: str = "values",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Curves:
    r"""Multiscale entropy (MSE): sample entropy of a series coarse-grained at several scales.

    At each scale, the series is averaged in blocks, and the sample entropy (SampEn) of the averages
    is computed. A curve that stays high means irregular structure at many time scales, which is
    often called complexity. The curve of white noise falls with the scale, and that of a regular
    series is low at all scales.

    Parameters
    ----------
    x : array-like
        One series, or many: along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float, default=0.15
        The tolerance, in units of `r_unit`.
    scales : int or list of int, default=20
        The scale factors: the numbers of points in a block. An integer n means 1 to n. There may be
        at most 10,000.
    method : {"coarse", "composite", "refined"}, default="coarse"
        "coarse" starts the blocks at the first point. "composite" averages the entropy over all
        offsets at which the blocks can start. "refined" (refined composite) first sums the counts
        over those offsets, and is undefined least often.
    measure : str, default="sampen"
        The entropy computed at each scale: "sampen", "fuzzyen", "permen", "dispen", "cross_sampen"
        or "multivariate_sampen". "permen" and "dispen" ignore r and its unit. For "cross_sampen"
        and "multivariate_sampen", x is as in `multivariate_sample_entropy`.
    measure_params : dict, optional
        The options of that measure, such as ``{"classes": 4}`` for "dispen".
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The unit of r. "sd" is the standard deviation (SD) of the series, "mad" is 1.4826 times its
        median absolute deviation, and "absolute" is the unit of the data.
    delay : int, default=1
        The time delay between the points of a template. 1 takes consecutive points.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        For missing values (NaN): "skip" leaves out the templates that contain one, "drop" removes
        the values and joins the rest, "propagate" gives NaN, and "raise" raises an error. Gaps
        marked by `make_windows` count as missing, but "drop" does not close them.
    undefined : {"nan", "bound", "raise"}, default="nan"
        For an undefined value: "nan" gives NaN and one warning, and "raise" raises an error.
        "bound" uses the upper bound, ln(number of template pairs), where no templates match.
    min_block_present : float, default=1.0
        The minimum fraction of a block's points that must be present. Below it, the mean of the
        block is a missing value.
    resolution : float, "auto" or None, default=None
        The quantization step of the data. If given, the result estimates the entropy before
        rounding. "auto" detects the resolution of each window, and does not correct continuous
        data.
    rounding : {"values", "times"}, default="values"
        What was rounded to the `resolution`. Use "times" for RR intervals computed from rounded
        beat times, as from any ECG recorder. It also corrects for the timing noise that this adds.
    min_present : float, default=0.0
        The minimum fraction of points that must be present. Below it, the value is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    ndarray or pandas.DataFrame
        A value for each scale, along the last axis. A DataFrame gives a row for each column.
        The sum over the scales is the complexity index.

    See Also
    --------
    skentropy.MultiscaleEntropyTransformer : The same measure as a scikit-learn transformer.
    skentropy.sample_entropy : The default measure at each scale.

    Notes
    -----
    Coarse-graining at scale s replaces each block of s consecutive points by its mean:

    .. math::

        y_j^{(s)} = \frac{1}{s} \sum_{i=(j-1)s+1}^{js} x_i, \qquad
        \mathrm{MSE}(s) = \mathrm{SampEn}\left(y^{(s)}\right)

    The tolerance is fixed from the original series, and is not recomputed at each scale. The
    complexity index is the sum of MSE over the scales. Dispersion entropy likewise keeps the
    classes of the original series.

    With SampEn's match counts :math:`A_k` and :math:`B_k` at offset k, each from all the complete
    blocks,

    .. math::

        \text{composite} = -\frac{1}{s} \sum_{k=1}^{s} \ln \frac{A_k}{B_k}, \qquad
        \text{refined} = -\ln \frac{\sum_k A_k}{\sum_k B_k}

    With ``missing="skip"``, a block that contains a missing value is itself missing. A few missing
    values can therefore leave the large scales undefined, unless `min_block_present` is lowered.

    References
    ----------
    - Costa M, Goldberger AL, Peng CK (2002). Multiscale entropy analysis of complex physiologic
      time series. *Phys Rev Lett* 89:068102.
    - Wu SD, et al. (2013). Time series analysis using composite multiscale entropy. *Entropy*
      15:1069-1084.

    Examples
    --------
    >>> import numpy as np
    >>> from skentropy import multiscale_entropy
    >>> noise = np.random.default_rng(0).normal(size=30_000)
    >>> multiscale_entropy(noise, scales=[1, 4, 16]).round(1)
    array([2.5, 1.8, 1.1])
    """
    options = read_options(locals(), bounded=True)
    inner = measure_named(measure, measure_params, options)
    formula = MultiscaleEntropy(inner, scales, method, min_block_present)
    table, shaper = (apply if inner.n_channels == 1 else apply_to_channels)(formula, n_jobs, x=x)
    return shaper.shaped(table, pd.Index(formula.scales, name="scale"))

"""Approximate entropy."""

import math
from functools import partial
from typing import Any

import numpy as np

from .._batches.layouts import by_phase
from .._counting.matcher import Matcher
from .._counting.sampen import resolve_undefined, template_pairs
from .._engine.diagnostics import Diagnostics
from .._engine.direct import words_of_one
from .._engine.measure import Measure, Short
from .._engine.options import Options, check_options
from .._engine.quantization import Bracket, bracket
from .._engine.run import value_of
from .._engine.single_series import remembered
from .._input.checks import bad_option, one_of, probability, real_number
from .._kernels.entropy.apen import MAX_EPSILON, self_apen
from .._kernels.entropy.apen_quantized import thinned_phi
from .._preparing.prepared import PreparedWindows
from .._preparing.quality import COMMON_FLAGS, QUANTIZATION_FLAGS
from .._typing import Floats, Ints
from .._uncertainty.apen import ApEnErrors
from .._uncertainty.influence import slopes
from .._uncertainty.outputs import has_errors, suffixed, with_errors


class ApproximateEntropy(Measure):
    """ApEn = Phi(m) - Phi(m + 1)."""

    title, is_lean = "ApEn", True
    signs = COMMON_FLAGS | QUANTIZATION_FLAGS

    def __init__(
        self,
        options: Options,
        epsilon: Any = 1.0,
        when: Any = "always",
        outputs: tuple[str, ...] = ("apen",),
        confidence: Any = 0.95,
    ) -> None:
        super().__init__(options)
        self.outputs, self.tail = outputs, (1 + probability("confidence", confidence)) / 2
        weights = list(epsilon) if np.ndim(epsilon) else [epsilon, epsilon]
        if len(weights) != 2:
            raise bad_option("epsilon", epsilon, "a positive number, or a pair of them")
        self.longer_weight, self.shorter_weight = (
            real_number("epsilon", weight, 0, MAX_EPSILON, closed=False) for weight in weights
        )
        self.always = one_of("epsilon_when", when, ("always", "unmatched")) == "always"

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [
            column
            for label in self.options.labels()
            for column in suffixed(f"apen_{label}", self.outputs)
        ]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        return (30 if has_errors(self.outputs) else 2) * super().passes()

    def compute(self, chunk: Diagnostics, x: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, m, r, outputs)."""
        options, unit = self.options, x.unit(self.options.r_unit)
        windows = by_phase(x.windows, options.delay)
        matcher = Matcher(chunk.job, windows)
        steps = x.steps(options.resolution, options.r_unit)
        entropy = np.stack([self._at(chunk, matcher, steps, r * unit) for r in options.r], axis=-1)
        entropy = resolve_undefined(
            chunk, entropy, lambda: template_pairs(windows, options.m), unit, options
        )
        if not has_errors(self.outputs):
            return entropy
        # Other tolerances than the caller's leave no note, so they get a chunk of their own.
        nearby = partial(self._at, Diagnostics(chunk.job, chunk.n_windows), matcher, steps)
        method = ApEnErrors(chunk, x, options, self._weighted)
        errors = [method.at(r, unit, steps, slopes(nearby, r * unit), self.tail) for r in options.r]
        by_chance = np.where(x.sd[:, None, None, None] > 0, np.concatenate(errors, axis=2), 0)
        return with_errors(chunk, entropy, by_chance, self.outputs)

    def _at(
        self, chunk: Diagnostics, matcher: Matcher, steps: Floats | None, tolerances: Floats
    ) -> Floats:
        """Return ApEn in the shape (windows, m)."""
        matcher.set_tolerance(tolerances)
        entropy = np.empty((len(tolerances), len(self.options.m)))
        for i, m in enumerate(self.options.m):
            entropy[:, i] = self._from_words(matcher.per_template(m), matcher.rows.bounds)
        if steps is not None and steps.any():
            around = bracket(chunk, tolerances, steps)
            corrected = np.column_stack([self._thinned(matcher, around, m) for m in self.options.m])
            entropy[steps > 0] = corrected[steps > 0]
        return entropy

    def of_short(self, x: Short) -> float | None:
        """Return ApEn."""
        words = words_of_one(x.points, x.bounds, x.tolerance, self.options.m[0])
        entropy = self._from_words(words, x.bounds).item()
        return entropy if math.isfinite(entropy) else None

    def _from_words(self, words: Ints, bounds: Ints) -> Floats:
        return self_apen(words, bounds, self.shorter_weight, self.longer_weight, self.always)

    def _weighted(self, matches: Ints, longer: bool) -> Floats:
        own = self.longer_weight if longer else self.shorter_weight
        return matches - 1 + own * (self.always | (matches == 1))

    def _thinned(self, matcher: Matcher, around: Bracket, m: int) -> Floats:
        """Correct for steps. Self-matches bend ApEn too much to interpolate it as SampEn is.

        So the total of the other matches is interpolated, and each match that only the higher
        tolerance admits is given the chance that yields this total.
        """
        windows, words, phi = matcher.rows, [], []
        for tolerance in (around.low, around.high):
            matcher.set_tolerance(tolerance)
            words.append(matcher.per_template(m))
        below = around.shortfall > 0
        for length, shift, weight in ((m, 0, self.shorter_weight), (m + 1, 32, self.longer_weight)):
            certain, possible = (((each >> shift) & 0xFFFFFFFF) - 1 for each in words)
            low, high = (windows.sums(np.maximum(each, 0)) + 1 for each in (certain, possible))
            chance = np.nan_to_num((low * (high / low) ** around.weight - low) / (high - low))
            chance[below] = np.exp(-length * around.shortfall[below])
            certain = np.where(windows.each_point(below), np.minimum(certain, 0), certain)
            phi.append(thinned_phi(certain, possible, windows.bounds, chance, weight, self.always))
        return phi[0] - phi[1]


@remembered
def _measure(epsilon: Any, when: Any, *options: Any) -> ApproximateEntropy:
    return ApproximateEntropy(check_options(*options), epsilon, when)


def approximate_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    epsilon: float | tuple[float, float] = 1.0,
    epsilon_when: str = "always",
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    resolution: float | str | None = None,
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Any:
    """Approximate entropy (Pincus 1991).

    ApEn = Phi(m) - Phi(m + 1). Phi(k) is the mean, over the templates of length k, of the
    logarithm of the share of templates that match it, itself included. Those self-matches bias it
    towards 0 on short series. It can be slightly negative, and it is undefined for a series with
    fewer than two templates of length m + 1.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    epsilon : float or pair of floats, default=1.0
        The weight of a self-match. A pair is (at length m + 1, at length m), Richman's
        (eps1, eps2).
    epsilon_when : {"always", "unmatched"}, default="always"
        With "unmatched", a self-match counts only for a template that has no other match.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value, give NaN and one warning, or raise.
    resolution : float, "auto" or None, default=None
        The step in which the data were recorded, to estimate the value of the unrounded data.
        "auto" finds each window's own, and leaves continuous data as they are.
    min_present : float, default=0.0
        A window with a smaller share of its points present is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.

    Returns
    -------
    float, ndarray or pandas.Series
        A float for one series, and otherwise a value for each.

    Examples
    --------
    >>> from skentropy import approximate_entropy
    >>> print(f"{approximate_entropy([85, 80, 89] * 17, r=3, r_unit='absolute'):.4e}")
    -1.0997e-05
    """
    measure = _measure(
        epsilon, epsilon_when, m, r, r_unit, delay, missing, undefined, min_present, resolution
    )
    return value_of(measure, n_jobs, x=x)

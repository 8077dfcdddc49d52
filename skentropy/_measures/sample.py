"""Sample entropy, and everything that is derived from its counts."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .._batches.layouts import by_phase
from .._batches.windows import Windows
from .._counting.chunk import Chunk
from .._counting.engine import value_of
from .._counting.matching import Matcher
from .._counting.measure import Measure
from .._counting.options import Options, check_options
from .._counting.pairs import count_grid, entropy_of, settle, template_pairs
from .._counting.stepped import between_steps, nearest_half_step
from .._counting.uncertainty import METHODS
from .._counting.undefined import Why
from .._input.checks import one_of, probability
from .._kernels.jit import Floats
from .._preparing.series import Series
from .._preparing.signs import COMMON_SIGNS, STEP_SIGNS

ERROR_OUTPUTS = ("se", "ci_low", "ci_high", "efficiency")
OUTPUTS = ("sampen", *ERROR_OUTPUTS, "qse", "cosen")
COUNT_OUTPUTS = ("a", "b", "cp", "tolerance")
_GROWTH = np.array([1.0, 0.0, 1.0, 1.0])  # of SampEn, its error and its interval


class SampleEntropy(Measure):
    """SampEn = -ln(A/B), with any of `OUTPUTS` and `COUNT_OUTPUTS` for each m and r."""

    title = "SampEn"
    signs = COMMON_SIGNS | STEP_SIGNS
    has_bound = True

    def __init__(
        self,
        options: Options,
        templates: Any = "overlapping",
        outputs: tuple[str, ...] = ("sampen",),
        method: str = "lake",
        confidence: Any = 0.95,
    ) -> None:
        super().__init__(options)
        self.disjoint = one_of("templates", templates, ("overlapping", "disjoint")) == "disjoint"
        self.outputs, self.method = outputs, method
        self.confidence = probability("confidence", confidence)
        self.with_errors = not set(outputs).isdisjoint(ERROR_OUTPUTS)
        if outputs != ("sampen",):
            self.title = "SampEn, or a value derived from it,"
        if self.disjoint and self.with_errors:
            raise ValueError(
                "Standard errors are defined for overlapping templates only. Use "
                f"templates='overlapping', or leave {ERROR_OUTPUTS} out of outputs."
            )

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return [
            f"sampen_{label}_{output}" if output in ERROR_OUTPUTS else f"{output}_{label}"
            for label in self.options.labels()
            for output in self.outputs
        ]

    def passes(self) -> float:
        """Estimate the cost of a window, in plain SampEn counts."""
        if self.with_errors and self.method != "richman":
            return 10 * super().passes()
        if self.disjoint:
            return 2 * (max(self.options.m) + 1) * super().passes()
        return len(self.options.r) * (1 + max(self.options.m) // 5)

    def compute(self, chunk: Chunk, x: Series) -> Floats:
        """Return the values in the shape (windows, m, r, outputs)."""
        options, unit = self.options, x.unit(self.options.r_unit)
        steps = x.steps(options.resolution, options.r_unit)
        if self.with_errors:
            values = self._with_errors(chunk, x, unit, steps)
        else:
            entropy_at = self._disjoint(chunk, x) if self.disjoint else self._overlapping(chunk, x)
            entropy = between_steps(entropy_at, chunk, options, unit, steps)
            values = {"sampen": self._settled(chunk, x, unit, entropy)}
        entropy = values["sampen"]
        if self.outputs == ("sampen",):
            return entropy

        values["tolerance"] = np.broadcast_to(np.outer(unit, options.r)[:, None], entropy.shape)
        if "qse" in self.outputs or "cosen" in self.outputs:
            qse = entropy + np.log(2 * values["tolerance"])
            values["qse"] = _finite(chunk, qse, entropy, Why.ZERO_TOLERANCE)
        if "cosen" in self.outputs:
            cosen = values["qse"] - np.log(x.mean)[:, None, None]
            values["cosen"] = _finite(chunk, cosen, values["qse"], Why.MEAN_NOT_POSITIVE)
        return np.stack([values[output] for output in self.outputs], axis=-1)

    def _overlapping(self, chunk: Chunk, x: Series) -> Callable[[Options, Floats], Floats]:
        matcher = Matcher(chunk.job, by_phase(x.windows, self.options.delay))
        return lambda options, unit: entropy_of(count_grid(matcher, options, unit))

    def _disjoint(self, chunk: Chunk, x: Series) -> Callable[[Options, Floats], Floats]:
        """Average A/B over the m + 1 sets of templates that share no point."""

        def entropy_at(options: Options, unit: Floats) -> Floats:
            ratios, n_sets = np.zeros((2, len(unit), len(options.m), len(options.r)))
            for index, m in enumerate(options.m):
                for windows in self._template_sets(x, m):
                    counts = count_grid(Matcher(chunk.job, windows), Options((m,), options.r), unit)
                    b, a = counts[:, 0, :, 0], counts[:, 0, :, 1]
                    ratios[:, index] += a / np.maximum(b, 1)
                    n_sets[:, index] += b > 0
            return np.log(n_sets / ratios)

        return entropy_at

    def _template_sets(self, x: Series, m: int) -> Iterator[Windows]:
        for skip in range(m + 1 if self.disjoint else 1):
            yield by_phase(x.windows, self.options.delay, (m + 1) * self.disjoint, skip)

    def _settled(self, chunk: Chunk, x: Series, unit: Floats, entropy: Floats) -> Floats:
        def pairs() -> Floats:
            each_m = [
                np.sum([template_pairs(each, (m,)) for each in self._template_sets(x, m)], axis=0)
                for m in self.options.m
            ]
            return np.concatenate(each_m, axis=1)

        return settle(chunk, entropy, pairs, unit, self.options)

    def _with_errors(
        self, chunk: Chunk, x: Series, unit: Floats, steps: Floats | None
    ) -> dict[str, Any]:
        tail, all_counts = (1 + self.confidence) / 2, []

        def estimate_at(options: Options, unit: Floats) -> Floats:
            counts, se, low, high = METHODS[self.method](chunk.job, x, unit, options, tail)
            all_counts.append(counts)
            se = np.where(counts[..., 1] > 0, se, np.nan)
            return np.stack([entropy_of(counts), se, low, high], axis=-1)

        estimate = between_steps(estimate_at, chunk, self.options, unit, steps, growth=_GROWTH)
        entropy, se, low, high = np.moveaxis(estimate, -1, 0)
        entropy = self._settled(chunk, x, unit, entropy)
        se = _finite(chunk, se, entropy, Why.NO_ERROR)
        values: dict[str, Any] = {"sampen": entropy, "se": se}
        if "a" in self.outputs:
            if steps is not None:
                matcher = Matcher(chunk.job, by_phase(x.windows, self.options.delay))
                tolerance = nearest_half_step(self.options.r[0] * unit, steps)
                all_counts[0] = count_grid(matcher, Options(self.options.m, (1.0,)), tolerance)
            b, a = all_counts[0][..., 0], all_counts[0][..., 1]
            values |= {"a": a, "b": b, "cp": a / b}
        for output, value, why in (
            ("ci_low", low, Why.NO_INTERVAL),
            ("ci_high", high, Why.NO_INTERVAL),
            ("efficiency", np.maximum(se, se / entropy), Why.ZERO_ENTROPY),
        ):
            if output in self.outputs:
                values[output] = _finite(chunk, value, se, why)
        return values


def _finite(chunk: Chunk, values: Floats, basis: Floats, why: Why) -> Floats:
    """Keep what is finite, and blame the rest unless its basis was already undefined."""
    inherited, defined = np.isnan(basis), np.isfinite(values)
    chunk.blame(why, ~defined & ~inherited)
    return np.where(defined & ~inherited, values, np.nan)


def sample_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    templates: str = "overlapping",
    r_unit: str = "sd",
    delay: int = 1,
    missing: str = "skip",
    undefined: str = "nan",
    resolution: float | str | None = None,
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Any:
    """Sample entropy (Richman and Moorman 2000).

    SampEn = -ln(A/B). Among the templates whose next point exists, B counts the pairs that stay
    within the tolerance for m points, and A those that do for m + 1. No template is compared with
    itself. It is undefined when A is 0, and it is 0 for a constant series.

    Parameters
    ----------
    x : array-like
        One series; or many, along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The length of a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    templates : {"overlapping", "disjoint"}, default="overlapping"
        "disjoint" averages A/B over the m + 1 sets of templates that share no point.
    r_unit : {"sd", "mad", "absolute"}, default="sd"
        The series' SD, its scaled median absolute deviation, or the unit of the data.
    delay : int, default=1
        The distance between the points of a template.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Leave out the templates that touch a gap, close the gaps, give NaN, or raise.
    undefined : {"nan", "bound", "raise"}, default="nan"
        Where no templates match, give NaN and one warning, the upper bound of SampEn, or raise.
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
    >>> import numpy as np
    >>> from skentropy import sample_entropy
    >>> sample_entropy([1, 2] * 10)
    0.0
    >>> noise = np.random.default_rng(0).normal(size=(3, 5000))
    >>> sample_entropy(noise).round(1)
    array([2.2, 2.2, 2.2])
    """
    options = check_options(
        m, r, r_unit, delay, missing, undefined, min_present, resolution, bounded=True
    )
    return value_of(SampleEntropy(options, templates), n_jobs, x=x)

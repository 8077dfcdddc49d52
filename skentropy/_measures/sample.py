"""Sample entropy, and everything that is derived from its counts."""

from typing import Any

import numpy as np

from .._batches.layouts import by_phase
from .._counting.engine import Chunk, Measure, value_of
from .._counting.matching import Matcher
from .._counting.options import Options, check_options
from .._counting.pairs import count_grid, entropy_of, settle, template_pairs
from .._counting.shortcut import quick_sample_entropy
from .._counting.uncertainty import METHODS
from .._counting.undefined import Why
from .._input.checks import one_of, probability
from .._kernels.jit import Floats
from .._preparing.series import Series

ERROR_OUTPUTS = ("se", "ci_low", "ci_high", "efficiency")
OUTPUTS = ("sampen", *ERROR_OUTPUTS, "qse", "cosen")
COUNT_OUTPUTS = ("a", "b", "cp", "tolerance")


class SampleEntropy(Measure):
    """SampEn = -ln(A/B), with any of `OUTPUTS` and `COUNT_OUTPUTS` for each m and r."""

    title = "SampEn"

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
        if self.disjoint:
            values = {"sampen": self._disjoint(chunk, x, unit)}
        elif self.with_errors:
            values = self._with_errors(chunk, x, unit)
        else:
            matcher = Matcher(chunk.job, by_phase(x.windows, options.delay))
            values = {"sampen": self._settled(chunk, x, unit, count_grid(matcher, options, unit))}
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

    def _settled(self, chunk: Chunk, x: Series, unit: Floats, counts: Any) -> Floats:
        def pairs() -> Floats:
            return template_pairs(by_phase(x.windows, self.options.delay), self.options.m)

        return settle(chunk, entropy_of(counts), pairs, unit, self.options)

    def _with_errors(self, chunk: Chunk, x: Series, unit: Floats) -> dict[str, Any]:
        tail = (1 + self.confidence) / 2
        counts, se, low, high = METHODS[self.method](chunk.job, x, unit, self.options, tail)
        entropy = self._settled(chunk, x, unit, counts)
        b, a = counts[..., 0], counts[..., 1]
        se = _finite(chunk, np.where(a > 0, se, np.nan), entropy, Why.NO_ERROR)
        values = {"sampen": entropy, "se": se, "a": a, "b": b, "cp": a / b}
        for output, value, why in (
            ("ci_low", low, Why.NO_INTERVAL),
            ("ci_high", high, Why.NO_INTERVAL),
            ("efficiency", np.maximum(se, se / entropy), Why.ZERO_ENTROPY),
        ):
            if output in self.outputs:
                values[output] = _finite(chunk, value, se, why)
        return values

    def _disjoint(self, chunk: Chunk, x: Series, unit: Floats) -> Floats:
        """Average A/B over the m + 1 sets of templates that share no point."""
        options = self.options
        ratios, n_sets = np.zeros((2, len(unit), len(options.m), len(options.r)))
        pairs = np.zeros((len(unit), len(options.m), 1))
        for index, m in enumerate(options.m):
            for skip in range(m + 1):
                windows = by_phase(x.windows, options.delay, m + 1, skip)
                counts = count_grid(Matcher(chunk.job, windows), Options((m,), options.r), unit)
                b, a = counts[:, 0, :, 0], counts[:, 0, :, 1]
                ratios[:, index] += a / np.maximum(b, 1)
                n_sets[:, index] += b > 0
                pairs[:, index] += template_pairs(windows, (m,))[:, 0]
        return settle(chunk, np.log(n_sets / ratios), lambda: pairs, unit, options)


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
    if n_jobs is None and isinstance(templates, str) and templates == "overlapping":
        value = quick_sample_entropy(x, m, r, r_unit, delay, missing, undefined)
        if value is not None:
            return value
    options = check_options(m, r, r_unit, delay, missing, undefined, bounded=True)
    return value_of(SampleEntropy(options, templates), n_jobs, x=x)

"""Sample entropy, and everything that is derived from its counts."""

from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from .._batches.windows import Windows
from .._counting.disjoint import disjoint_entropy, disjoint_pairs
from .._counting.matcher import Matcher
from .._counting.min_matches import tolerance_for_matches
from .._counting.rolling import SlidingMatcher
from .._counting.sampen import count_grid, entropy_of, pairs_too_near, too_near
from .._engine.diagnostics import Diagnostics
from .._engine.direct import pairs_of_one
from .._engine.first_calls import pairs_uncompiled
from .._engine.measure import Short
from .._engine.options import Options, check_options
from .._engine.quantization import between_steps, nearest_half_step
from .._engine.run import value_of
from .._engine.scalable import Basis, EntropyAt, ScalableMeasure, Versions
from .._engine.single_series import remembered
from .._engine.undefined import UndefinedReason
from .._input.checks import one_of, probability, whole_number
from .._preparing.prepared import PreparedWindows
from .._preparing.quality import COMMON_FLAGS, QUANTIZATION_FLAGS
from .._typing import Floats
from .._uncertainty.outputs import GROWTH, INTERVAL_OUTPUTS, finite
from .._uncertainty.sampen import METHODS

ERROR_OUTPUTS = (*INTERVAL_OUTPUTS, "efficiency")
OUTPUTS = ("sampen", *ERROR_OUTPUTS, "qse", "cosen")
COUNT_OUTPUTS = ("a", "b", "cp", "tolerance")


class SampleEntropy(ScalableMeasure):
    """SampEn = -ln(A/B), with any of `OUTPUTS` and `COUNT_OUTPUTS` for each m and r."""

    name, title, has_bound = "sampen", "SampEn", True
    signs = COMMON_FLAGS | QUANTIZATION_FLAGS

    def __init__(
        self,
        options: Options,
        templates: Any = "overlapping",
        outputs: tuple[str, ...] = ("sampen",),
        method: str = "lake",
        confidence: Any = 0.95,
        min_matches: Any = None,
    ) -> None:
        super().__init__(options)
        self.disjoint = one_of("templates", templates, ("overlapping", "disjoint")) == "disjoint"
        self.outputs, self.method = outputs, method
        self.confidence = probability("confidence", confidence)
        self.min_matches = 0 if min_matches is None else whole_number("min_matches", min_matches)
        self.with_errors = not set(outputs).isdisjoint(ERROR_OUTPUTS)
        self.is_lean = not self.disjoint
        self.is_plain_count = outputs == ("sampen",)
        self.can_roll = (
            set(outputs) <= {"sampen", "qse"}
            and not (self.disjoint or self.min_matches)
            and options.r_unit in ("absolute", "train_sd")
            and options.delay == 1
            and not options.theiler
            and options.missing != "drop"
            and options.resolution != "auto"
        )
        if outputs != ("sampen",):
            self.title = "SampEn, or a value derived from it,"
        if self.disjoint and self.with_errors:
            raise ValueError(
                "Standard errors are defined for overlapping templates only. Use "
                f"templates='overlapping', or leave {ERROR_OUTPUTS} out of outputs."
            )
        if (options.theiler and (self.disjoint or self.with_errors or self.min_matches)) or (
            self.disjoint and self.min_matches
        ):
            raise ValueError(
                "theiler and min_matches need overlapping templates and exclude each other, and "
                "there is no standard error with theiler. Leave one of them out."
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

    def counter(self, chunk: Diagnostics, basis: Basis, versions: Versions) -> EntropyAt:
        """Prepare to count A and B."""
        if self.disjoint:
            return lambda options, unit: disjoint_entropy(chunk, versions[0][0], options, unit)
        kind = SlidingMatcher if chunk.slides else Matcher
        matchers = [kind(chunk.job, self.phased(windows)) for (windows,) in versions]

        def entropy_at(options: Options, unit: Floats) -> Floats:
            counts = [count_grid(matcher, options, unit) for matcher in matchers]
            if options.theiler:
                counts += [-too_near(windows, options, unit) for (windows,) in versions]
            return entropy_of(sum(counts[1:], start=counts[0]))

        return entropy_at

    def possible(self, channels: list[Windows]) -> Floats:
        """Count the pairs of templates that could match, in the shape (windows, m, 1)."""
        if self.disjoint:
            return disjoint_pairs(channels[0], self.options)
        pairs = super().possible(channels)
        return pairs - pairs_too_near(channels[0], self.options) if self.options.theiler else pairs

    def tolerance_of(self, x: Short) -> float:
        """Return the tolerance of a short series, before its widening."""
        return self.options.r[0] * (x.sd if self.options.r_unit == "sd" else 1.0)

    def of_short(self, x: Short) -> float | None:
        """Return SampEn, QSE or COSEn."""
        count = pairs_uncompiled if x.uncompiled else pairs_of_one
        b, a = count(x.points, x.bounds, x.tolerance, self.options.m[0])
        if not a or a < self.min_matches:
            return None
        entropy = np.log(b / a)
        if not self.is_plain_count:
            tolerance, is_cosen = self.tolerance_of(x), self.outputs == ("cosen",)
            if not tolerance or (is_cosen and x.mean <= 0):
                return None
            entropy = entropy + np.log(2 * tolerance) - (np.log(x.mean) if is_cosen else 0.0)
        return float(entropy)

    def compute(self, chunk: Diagnostics, *series: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, m, r, outputs)."""
        basis = self.basis(*series)
        if not self.min_matches:
            return self._values(chunk, basis)
        cell, cells = copy(self), []
        for m in self.options.m:
            cell.options = replace(self.options, m=(m,), r=(1.0,))
            matcher = Matcher(chunk.job, self.phased(basis.windows[0]))
            for r in self.options.r:
                unit = tolerance_for_matches(
                    matcher, m, r * basis.unit, basis.steps, self.min_matches
                )
                why = np.where(np.isnan(basis.unit), basis.no_unit, UndefinedReason.FEW_PAIRS)
                cells.append(cell._values(chunk, basis._replace(unit=unit, no_unit=why)))
        return np.concatenate(cells, axis=1)

    def _values(self, chunk: Diagnostics, basis: Basis) -> Floats:
        if self.with_errors:
            values = self._with_errors(chunk, basis)
        else:
            values = {"sampen": self.entropy(chunk, basis, [basis.windows])}
        entropy = values["sampen"]
        if self.outputs == ("sampen",):
            return entropy

        tolerances = np.outer(basis.unit, self.options.r)
        values["tolerance"] = np.broadcast_to(tolerances[:, None], entropy.shape)
        if "qse" in self.outputs or "cosen" in self.outputs:
            qse = entropy + np.log(2 * values["tolerance"])
            values["qse"] = finite(chunk, qse, entropy, UndefinedReason.ZERO_TOLERANCE)
        if "cosen" in self.outputs:
            cosen = values["qse"] - np.log(basis.series[0].mean)[:, None, None]
            values["cosen"] = finite(chunk, cosen, values["qse"], UndefinedReason.MEAN_NOT_POSITIVE)
        return np.stack([values[output] for output in self.outputs], axis=-1)

    def _with_errors(self, chunk: Diagnostics, basis: Basis) -> dict[str, Any]:
        (x,), tail, all_counts = basis.series, (1 + self.confidence) / 2, []

        def estimate_at(options: Options, unit: Floats) -> Floats:
            counts, se, low, high = METHODS[self.method](chunk.job, x, unit, options, tail)
            all_counts.append(counts)
            se = np.where(counts[..., 1] > 0, se, np.nan)
            return np.stack([entropy_of(counts), se, low, high], axis=-1)

        estimate = between_steps(
            estimate_at, chunk, self.options, basis.unit, basis.steps, growth=GROWTH
        )
        entropy, se, low, high = np.moveaxis(estimate, -1, 0)
        entropy = self.settled(chunk, basis, [basis.windows], entropy)
        se = finite(chunk, se, entropy, UndefinedReason.NO_ERROR)
        values: dict[str, Any] = {"sampen": entropy, "se": se}
        if "a" in self.outputs:
            if basis.steps is not None:
                matcher = Matcher(chunk.job, self.phased(x.windows))
                tolerance = nearest_half_step(self.options.r[0] * basis.unit, basis.steps)
                all_counts[0] = count_grid(matcher, Options(self.options.m, (1.0,)), tolerance)
            b, a = all_counts[0][..., 0], all_counts[0][..., 1]
            values |= {"a": a, "b": b, "cp": a / b}
        for output, value, why in (
            ("ci_low", low, UndefinedReason.NO_INTERVAL),
            ("ci_high", high, UndefinedReason.NO_INTERVAL),
            ("efficiency", np.maximum(se, se / entropy), UndefinedReason.ZERO_ENTROPY),
        ):
            if output in self.outputs:
                values[output] = finite(chunk, value, se, why)
        return values


@remembered
def _measure(templates: Any, *options: Any) -> SampleEntropy:
    return SampleEntropy(check_options(*options, bounded=True), templates)


def sample_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    *,
    templates: str = "overlapping",
    theiler: int | None = None,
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
    theiler : int, optional
        Count only pairs of templates that start more than this many points apart. In an
        oversampled signal, nearer ones match merely because they are neighbours.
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
    measure = _measure(
        templates, m, r, r_unit, delay, missing, undefined, min_present, resolution, theiler
    )
    return value_of(measure, n_jobs, x=x)

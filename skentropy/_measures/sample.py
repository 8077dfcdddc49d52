"""Sample entropy, and everything that is derived from its counts."""

from collections.abc import Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from .._batches.windows import Windows
from .._corrections.quantization import HalfSteps, nearest_half_step
from .._corrections.timing_noise import N_COPIES, without_timing_noise
from .._counting import sampen
from .._counting.matcher import Matcher
from .._counting.one_series import OneSeries, pairs_of
from .._counting.sampen import count_grid, entropy_of, in_theiler_window, template_pairs
from .._engine.diagnostics import Diagnostics
from .._engine.fast_path import allows_one_series
from .._engine.options import Options, read_options, remembered
from .._engine.run import values_of
from .._engine.scalable import Basis, ScalableMeasure, Versions
from .._engine.undefined import UndefinedReason
from .._input.checks import one_of, probability, whole_number
from .._preparing.prepared import PreparedWindows
from .._preparing.quality import COMMON_FLAGS, QUANTIZATION_FLAGS
from .._typing import Floats, Ints, Values
from .._uncertainty.jackknife import N_BLOCKS, jackknife_errors
from .._uncertainty.outputs import INTERVAL_OUTPUTS
from .._uncertainty.sampen import FROM_COUNTS

ERROR_OUTPUTS = (*INTERVAL_OUTPUTS, "efficiency")
OUTPUTS = ("sampen", *ERROR_OUTPUTS, "qse", "cosen")
# The formulas for the standard error hold only at these values.
PLAIN_COUNTS: dict[str, Any] = {"rounding": "values", "templates": "overlapping", "theiler": None}
_WHY_NO_FORMULA = {
    "rounding": "the correction adds variance of its own",
    "templates": "it holds for overlapping templates only",
    "theiler": "it counts the pairs at every lag",
}
# SampEn, its error and the ends of its interval, with B and A if the method has counted them.
_WithErrors: TypeAlias = tuple[Floats, Floats, Floats, Floats, tuple[Any, Any] | None]


def quadratic(entropy: Any, tolerance: Any) -> Any:
    """Return QSE from SampEn."""
    return entropy + np.log(2 * tolerance)


def coefficient(qse: Any, mean: Any) -> Any:
    """Return COSEn from QSE."""
    return qse - np.log(mean)


def efficiency(se: Any, entropy: Any) -> Any:
    """Return Lake's measure of precision."""
    return np.maximum(se, se / entropy)


def refuse_errors_without_formula(method: str, **options: Any) -> None:
    """Raise for an option whose standard error only the jackknife can give."""
    for name, value in options_without_error(method, options).items():
        raise ValueError(
            f"With {name}={value!r}, the method {method!r} has no standard error, since "
            f"{_WHY_NO_FORMULA[name]}. Use the method 'jackknife', or leave {ERROR_OUTPUTS} out of "
            "outputs."
        )


def options_without_error(method: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """Return those of the given options with which this method has no standard error."""
    if method == "jackknife":
        return {}
    return {k: given[k] for k, plain in PLAIN_COUNTS.items() if given.get(k) and given[k] != plain}


class SampleEntropy(ScalableMeasure):
    """SampEn = -ln(A/B), with any of `OUTPUTS`, "a", "b", "cp" and "tolerance" for each m and r."""

    name, title, has_bound = "sampen", "SampEn", True
    flags = COMMON_FLAGS | QUANTIZATION_FLAGS

    def __init__(
        self,
        options: Options,
        *,
        templates: Any = "overlapping",
        outputs: tuple[str, ...] = ("sampen",),
        method: str = "lake",
        confidence: Any = 0.95,
        min_matches: Any = None,
    ) -> None:
        super().__init__(options)
        self.disjoint = one_of("templates", templates, ("overlapping", "disjoint")) == "disjoint"
        self.outputs, self.method = outputs, method
        self.tail = (1 + probability("confidence", confidence)) / 2
        self.min_matches = 0 if min_matches is None else whole_number("min_matches", min_matches)
        self.with_errors = not set(outputs).isdisjoint(ERROR_OUTPUTS)
        self.takes_one_series = allows_one_series(options) and not self.disjoint
        self.can_roll = (
            set(outputs) <= {"sampen", "qse"}
            and not (self.disjoint or self.min_matches or options.theiler)
            and options.r_unit in ("absolute", "train_sd")
            and options.delay == 1
            and options.missing != "drop"
            and options.resolution != "auto"
            and options.rounding == "values"
        )
        if outputs != ("sampen",):
            self.title = "SampEn, or a value derived from it,"
        if self.with_errors:
            refuse_errors_without_formula(
                method, rounding=options.rounding, templates=templates, theiler=options.theiler
            )
        if self.disjoint and options.rounding == "times":
            raise ValueError("rounding='times' needs templates='overlapping'.")
        if sum(map(bool, (options.theiler, self.disjoint, self.min_matches))) > 1:
            raise ValueError(
                "theiler and min_matches need overlapping templates and exclude each other. Leave "
                "one of them out."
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
        if self.with_errors and self.method in ("lake", "influence"):
            return 10 * super().passes()
        n_runs = 1 + N_BLOCKS * (self.with_errors and self.method == "jackknife")
        if self.disjoint:
            return n_runs * 2 * (max(self.options.m) + 1) * super().passes()
        n_copies = 2 * N_COPIES * (self.options.rounding == "times")
        return n_runs * len(self.options.r) * (1 + max(self.options.m) // 5) * (1 + n_copies)

    def compute(self, diagnostics: Diagnostics, *prepared: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, m, r, outputs)."""
        bases = self._with_min_matches(self.basis(*prepared))
        return np.concatenate([self._outputs(diagnostics, each) for each in bases], axis=1)

    def _with_min_matches(self, basis: Basis) -> list[Basis]:
        """Return the basis itself, or one for each m whose tolerances give `min_matches`."""
        if not self.min_matches:
            return [basis]
        matcher, by_m = Matcher(basis.job, self.phased(basis.channels[0])), []
        no_unit = np.where(np.isnan(basis.tolerances[0]), basis.no_unit, UndefinedReason.FEW_PAIRS)
        for m in basis.m:
            raised = [
                sampen.tolerance_for_matches(matcher, m, asked, basis.steps, self.min_matches)
                for asked in basis.tolerances
            ]
            by_m.append(basis._replace(m=(m,), tolerances=np.array(raised), no_unit=no_unit))
        return by_m

    def _outputs(self, diagnostics: Diagnostics, basis: Basis) -> Floats:
        if self.with_errors:
            values = self._with_errors(diagnostics, basis)
        else:
            entropy = self.entropy(diagnostics, basis, [basis.channels])
            values = {"sampen": self.resolved(diagnostics, basis, [basis.channels], entropy)}
        entropy, keep_finite = values["sampen"], diagnostics.keep_finite
        if self.outputs == ("sampen",):
            return entropy
        values["tolerance"] = np.broadcast_to(basis.tolerances.T[:, None], entropy.shape)
        if "qse" in self.outputs or "cosen" in self.outputs:
            qse = quadratic(entropy, values["tolerance"])
            values["qse"] = keep_finite(qse, entropy, UndefinedReason.ZERO_TOLERANCE)
        if "cosen" in self.outputs:
            cosen = coefficient(values["qse"], basis.prepared[0].mean[:, None, None])
            values["cosen"] = keep_finite(cosen, values["qse"], UndefinedReason.MEAN_NOT_POSITIVE)
        return np.stack([values[output] for output in self.outputs], axis=-1)

    def entropy(self, diagnostics: Diagnostics, basis: Basis, versions: Versions) -> Floats:
        """Return SampEn in the shape (windows, m, r)."""
        x, delay, theiler = basis.prepared[0], self.options.delay, self.options.theiler

        def count(tolerances: Floats, pooled: Versions) -> Ints:
            matchers = [
                Matcher(x.job, self.phased(each), rolling=x.is_rolling) for (each,) in pooled
            ]
            counts = count_grid(matchers, basis.m, tolerances)
            for (windows,) in pooled if theiler else ():
                counts -= in_theiler_window(windows, basis.m, tolerances, delay, theiler)
            return counts

        half_steps = HalfSteps(diagnostics, basis.tolerances, basis.steps)
        counted = half_steps.counted
        if self.disjoint:
            by_m = [sampen.disjoint_entropy(x.job, x.windows, m, counted, delay) for m in basis.m]
            return half_steps.interpolate(np.concatenate(by_m, axis=1))
        entropy = entropy_of(*count(counted, versions))
        if self.options.rounding == "values":
            return half_steps.interpolate(entropy)
        count_noisy = partial(count, basis.tolerances)
        return without_timing_noise(
            diagnostics, basis, versions, delay, half_steps, entropy, count_noisy
        )

    def possible_pairs(self, channels: list[Windows], m_values: tuple[int, ...]) -> Floats:
        """Count the pairs of templates that could match, in the shape (windows, m, 1)."""
        (windows,), delay = channels, self.options.delay
        if self.disjoint:
            by_m = [
                sum(template_pairs(each, (m,)) for each in sampen.disjoint_sets(windows, m, delay))
                for m in m_values
            ]
            return np.concatenate(by_m, axis=1)
        too_near = in_theiler_window(windows, m_values, None, delay, self.options.theiler)[1]
        return super().possible_pairs(channels, m_values) - too_near

    def _with_errors(self, diagnostics: Diagnostics, basis: Basis) -> dict[str, Any]:
        estimate = self._by_jackknife if self.method == "jackknife" else self._from_counts
        entropy, se, low, high, counts = estimate(diagnostics, basis)
        entropy = self.resolved(diagnostics, basis, [basis.channels], entropy)
        se = diagnostics.keep_finite(se, entropy, UndefinedReason.NO_ERROR)
        values = {"sampen": entropy, "se": se}
        if "a" in self.outputs:
            b, a = counts if counts and basis.steps is None else self._recorded_counts(basis)
            values |= {"a": a, "b": b, "cp": a / b}
        for output, value, reason in (
            ("ci_low", low, UndefinedReason.NO_INTERVAL),
            ("ci_high", high, UndefinedReason.NO_INTERVAL),
            ("efficiency", efficiency(se, entropy), UndefinedReason.ZERO_ENTROPY),
        ):
            if output in self.outputs:
                values[output] = diagnostics.keep_finite(value, se, reason)
        return values

    def _from_counts(self, diagnostics: Diagnostics, basis: Basis) -> _WithErrors:
        half_steps = HalfSteps(diagnostics, basis.tolerances, basis.steps)
        counted = basis._replace(tolerances=half_steps.counted)
        b, a, se, low, high = FROM_COUNTS[self.method](counted, self.options, self.tail)
        entropy, low, high = half_steps.interpolate(np.array([entropy_of(b, a), low, high]))
        se = half_steps.interpolate(np.where(a > 0, se, np.nan), is_entropy=False)
        return entropy, se, low, high, (b, a)

    def _by_jackknife(self, diagnostics: Diagnostics, basis: Basis) -> _WithErrors:
        def replicate(diagnostics: Diagnostics, x: PreparedWindows) -> Floats:
            (own,) = self._with_min_matches(self.basis(x)._replace(m=basis.m))
            return self.entropy(diagnostics, own, [own.channels])

        entropy = self.entropy(diagnostics, basis, [basis.channels])
        se, half = jackknife_errors(replicate, basis.prepared, self.tail)
        return entropy, se, entropy - half, entropy + half, None

    def _recorded_counts(self, basis: Basis) -> Ints:
        """Return B and A of the data as recorded, without any correction for quantization."""
        tolerances, steps = basis.tolerances, basis.steps
        counted = tolerances if steps is None else nearest_half_step(tolerances, steps)
        return count_grid([Matcher(basis.job, self.phased(basis.channels[0]))], basis.m, counted)

    def of_one_series(self, x: OneSeries) -> tuple[float, ...]:
        """Return SampEn, QSE or COSEn."""
        b, a = pairs_of(self.options.m[0], x)
        value = entropy_of(b, a) if a and a >= self.min_matches else np.nan
        if self.outputs != ("sampen",):
            value = quadratic(value, x.tolerance or np.nan)
        if self.outputs == ("cosen",):
            value = coefficient(value, x.mean if x.mean > 0 else np.nan)
        return (float(value),)


@remembered
def _measure(given: Mapping[str, Any]) -> SampleEntropy:
    return SampleEntropy(read_options(given, bounded=True), templates=given["templates"])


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
    rounding: str = "values",
    min_present: float = 0.0,
    n_jobs: int | None = None,
) -> Values:
    r"""Sample entropy (SampEn): how irregular a series is.

    It is the negative logarithm of the probability that two runs of m points that are similar stay
    similar at the next point. Low values mean a regular, predictable series, and high values an
    irregular one. A constant series gives 0, and Gaussian white noise about 2.2 at the default r.
    Spikes also lower it, because they increase the standard deviation and so the tolerance.

    Parameters
    ----------
    x : array-like
        One series, or many: along an array's last axis, in a list, or in a DataFrame's columns.
    m : int, default=2
        The embedding dimension: the number of points in a template, from 1 to 32.
    r : float, default=0.2
        The tolerance, in units of `r_unit`.
    templates : {"overlapping", "disjoint"}, default="overlapping"
        "overlapping" uses every template. "disjoint" splits them into m + 1 sets whose members
        share no point, and averages A/B over the sets.
    theiler : int, optional
        The Theiler window: count only pairs of templates that start more than this many points
        apart. In an oversampled signal, nearer ones match only because they are close in time.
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
    float, ndarray or pandas.Series
        A float for one series, otherwise one value per series.

    See Also
    --------
    skentropy.SampEnTransformer : The same measure as a scikit-learn transformer.
    skentropy.sample_entropy_stats : SampEn with its standard error and confidence interval.
    skentropy.approximate_entropy : The older measure, which counts self-matches.
    skentropy.multiscale_entropy : SampEn over several time scales.

    Notes
    -----
    A template is a run of m points. Two templates match when their Chebyshev distance (the largest
    absolute difference between corresponding points) is at most the tolerance. Then

    .. math::

        \mathrm{SampEn} = -\ln \frac{A}{B}

    B is the number of pairs of different templates that match for m points, and A the number that
    also match at the next point. Only templates whose next point exists are counted. SampEn is
    undefined when A is 0.

    The SD has ``ddof=0``. The tolerance is widened by one part in 1e9, so that floating-point
    rounding does not decide whether a distance equal to the tolerance is a match.

    References
    ----------
    - Richman JS, Moorman JR (2000). Physiological time-series analysis using approximate entropy
      and sample entropy. *Am J Physiol Heart Circ Physiol* 278:H2039-H2049.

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
    measure = _measure(locals())
    return values_of(measure, n_jobs, x=x)[0]

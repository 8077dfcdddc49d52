"""Estimate SampEn without the noise that rounding the beat times adds to their intervals.

Each interval holds the difference of two rounding errors, of variance step^2 / 12 each. Adding as
much noise again shows how far it raises SampEn. Taking it away lowers SampEn by more than that, and
a Gaussian autoregressive model of the window says by how much more.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import erf, erfinv

from .._batches.windows import Windows
from .._engine.diagnostics import Diagnostics
from .._engine.scalable import Basis, Versions
from .._kernels.signal.quality import TIMING_NOISE
from .._typing import Floats, Ints
from .quantization import HalfSteps

N_COPIES = 4  # with added noise; more would hardly lower the variance
# Of the error in predicting a beat, the share that is the heart's own: below the first the
# correction is in doubt, and it goes no further than the second.
_DOUBTFUL_SHARE, _LEAST_SHARE = 0.48, 0.25
_MAX_NOISE_WEIGHT = (
    4  # the variance where templates match may be this many times below the window's
)
_MISFIT = 5  # the model's rise may be off by this many times its size


def without_timing_noise(
    diagnostics: Diagnostics,
    basis: Basis,
    versions: Versions,
    delay: int,
    half_steps: HalfSteps,
    at_half_steps: Floats,
    count: Callable[[Versions], Ints],
) -> Floats:
    """Turn SampEn at the `half_steps` into the corrected value, in the shape (windows, m, r).

    `count` gives B and A at the tolerances that were asked for.
    """
    plain = half_steps.interpolate(at_half_steps)
    if basis.steps is None or not half_steps.is_quantized:
        return plain
    series = [each.packed() for (each,) in versions]
    b, a = count([[copy] for each in series for copy in _noisy_copies(each, basis.steps)])

    # The variance of a prediction as the matches show it, over that in the model, hardly depends
    # on the tolerance. Counting at half steps hides step^2 / 24 of it (Sheppard's correction).
    tolerance, counted = basis.tolerances.T[:, None], half_steps.counted.T[:, None]
    model = _Model(series[0], basis, delay)
    shown = (counted / 2 / erfinv(np.exp(-at_half_steps))) ** 2
    ratios = shown / np.fmax(model.error(counted, hidden=model.noise / 4), 0.75 * model.noise)
    ratio = np.exp(half_steps.interpolate(np.log(ratios), is_entropy=False))
    recorded = np.fmax(model.error(tolerance), model.noise)
    entropy = _gaussian_entropy(ratio * recorded, tolerance)

    # Most matches come from the calmest stretches, where the same noise weighs more.
    weight = np.clip(1 / ratio, 1, _MAX_NOISE_WEIGHT)
    own_share = np.clip(np.nan_to_num(model.error(tolerance, -weight) / recorded), _LEAST_SHARE, 1)
    fall = entropy - _gaussian_entropy(ratio * recorded * own_share, tolerance)
    rise = _gaussian_entropy(ratio * model.error(tolerance, weight), tolerance) - entropy

    # The rise that was counted has a variance of about 1 / A. With few matches, trust the model.
    trust = 1 / (1 + N_COPIES * len(series) / (a * (_MISFIT * rise) ** 2))
    surplus = np.where((a > 0) & (rise > 0), trust * ((np.log(b / a) - entropy) / rise - 1), 0)
    corrected = np.maximum(entropy - fall * (1 + surplus), 0)
    applies = (model.noise > 0) & np.isfinite(corrected + plain)
    in_doubt = np.asarray((applies & (own_share < _DOUBTFUL_SHARE)).any(axis=(1, 2)))
    diagnostics.flag(TIMING_NOISE, in_doubt, basis.steps * basis.scale)
    return np.where(applies, corrected, plain)


def _gaussian_entropy(variance: Floats, tolerance: Floats) -> Floats:
    """Return SampEn where the next point is Gaussian, with this variance."""
    return np.asarray(-np.log(erf(tolerance / 2 / np.sqrt(variance))))


def _noisy_copies(windows: Windows, steps: Floats) -> list[Windows]:
    """Add the noise of rounded times to packed windows. It depends only on a window's length."""
    lengths = windows.lengths
    noise, sizes = _noise(1 << int(lengths.max(initial=1)).bit_length())
    scale, positions = windows.each_point(steps / sizes[lengths]), windows.positions()
    return [Windows(windows.buffer + scale * row.take(positions), windows.bounds) for row in noise]


@lru_cache(maxsize=2)
def _noise(length: int) -> tuple[Floats, Floats]:
    """Return differences of errors, and for each length the step whose rounding they amount to."""
    # The stream of RandomState is the same in every version of NumPy.
    errors = np.random.RandomState(0).standard_normal((length + 1, N_COPIES))
    noise = np.diff(errors, axis=0)
    mean_squares = np.cumsum(np.mean(noise**2, axis=1)) / np.arange(1, length + 1)
    return np.ascontiguousarray(noise.T), np.sqrt(6 * np.append(1, mean_squares))


class _Model:
    """Predicts a point from the one or two before it, as far as a match reveals them."""

    def __init__(self, windows: Windows, basis: Basis, delay: int) -> None:
        assert basis.steps is not None
        points, is_used = windows.buffer, windows.lengths > 0
        starts, positions = windows.bounds[is_used, 0], windows.positions()

        def mean_square(values: Floats) -> Floats:
            means, counts = np.full(len(windows), np.nan), np.add.reduceat(values == values, starts)
            means[is_used] = np.add.reduceat(np.fmax(values * values, 0), starts) / counts
            return means

        def semivariance(lag: int) -> Floats:  # unlike a covariance, it needs no points at the ends
            changes = points - np.roll(points, lag)
            changes[positions < lag] = np.nan
            return mean_square(changes) / 2

        variance = mean_square(points - windows.each_point(basis.prepared[0].mean))
        covariances = variance, variance - semivariance(delay), variance - semivariance(2 * delay)
        self.covariances = np.array(covariances)[..., None, None]
        self.noise = basis.steps[:, None, None] ** 2 / 6
        self.shared = 0.5 * (delay == 1)  # successive intervals share one beat's error
        self.is_first_order = np.equal(basis.m, 1)[:, None]

    def error(
        self, tolerance: Floats, added: Floats | float = 0, hidden: Floats | float = 0
    ) -> Floats:
        """Return the variance of its error, with `added` times the noise and less white noise."""
        own, first, second = self.covariances
        own, first = own - hidden + added * self.noise, first - self.shared * added * self.noise
        known = own + tolerance**2 / 6
        from_second = (second * known - first**2) ** 2 / (known * np.abs(known**2 - first**2))
        return np.asarray(own - first**2 / np.abs(known) - ~self.is_first_order * from_second)

"""The influence standard errors of the manual, from N x N matrices. Nothing is from skentropy.

Each of `sampen`, `multiscale`, `cross_sampen` and `apen` gives the value, its standard error and
the two ends of its interval. A term is what one place in the series does to the value.
"""

import math

import numpy as np
from scipy import stats

import naive

UNDEFINED = (math.nan,) * 4
SLOPE_FACTOR = 1.25


def variance_of_sum(terms, span):
    """The variance of a sum of dependent terms, and its degrees of freedom.

    Missing points count towards n.
    """
    n = len(terms)
    reach = min(span + math.sqrt(n) / 1.5, n / 3)

    def flat_top(lags):
        return np.clip(2 * (1 - np.abs(lags) / reach), 0, 1)

    products = np.outer(terms, terms) * flat_top(np.subtract.outer(np.arange(n), np.arange(n)))
    weights = flat_top(np.arange(-n, n + 1))
    lost_by_centring = weights.sum() / n
    return products.sum() / (1 - lost_by_centring), n / (weights**2).sum()


def with_interval(value, terms, span, of_pairs, confidence, *, ends=2, exact=False, besides=0.0):
    """The variance `of_pairs` is in the terms once for each random end of a pair, and counts once.

    If it is `exact`, only the excess over it has few degrees of freedom (Satterthwaite).
    """
    summed, freedom = variance_of_sum(terms, span)
    excess = max(summed - ends * of_pairs, 0)
    variance = of_pairs + excess + besides
    if exact:
        freedom = variance**2 / (excess**2 / freedom) if excess else math.inf
    se = math.sqrt(variance)
    half = stats.t.ppf((1 + confidence) / 2, min(freedom, 1e9)) * se
    return value, se, value - half, value + half


def slope_in_log_tolerance(value_at, tol):
    """Where matches run out, their chance is taken as proportional to the tolerance."""
    rise = value_at(tol * SLOPE_FACTOR) - value_at(tol / SLOPE_FACTOR)
    return -1.0 if math.isnan(rise) else rise / (2 * math.log(SLOPE_FACTOR))


def _as_effects(influences, x):
    """Centre over every place, the missing ones too, and share among the points present."""
    influences = np.nan_to_num(influences)
    return (influences - influences.mean()) / np.isfinite(x).sum()


def _sign(differences):
    """A tie in decimal digits is a tie."""
    return np.sign(np.round(differences, 11))


def _influence_on_median(x):
    """sign / 2f, where the density f is that of the fifth of the points nearest the median."""
    deviations = x - np.nanmedian(x)
    with np.errstate(divide="ignore"):
        density = 0.2 / (2 * np.nanquantile(np.abs(deviations), 0.2))
    return _sign(deviations) / (2 * density)


def _influence_on_mad(x):
    """That on the median of the sizes, and that of moving the point that they are taken from."""
    deviations = x - np.nanmedian(x)
    sizes = np.abs(deviations)
    low, mad, high = np.nanquantile(sizes, [0.4, 0.5, 0.6])
    with np.errstate(divide="ignore"):
        density = 0.2 / (high - low)
    more_above = _sign(deviations[(_sign(sizes - low) >= 0) & (_sign(sizes - high) <= 0)]).mean()
    return _sign(sizes - mad) / (2 * density) - more_above * _influence_on_median(x)


def on_log_unit(x, r_unit):
    """How far each point moves ln(SD) or ln(MAD)."""
    if r_unit == "absolute":
        return np.zeros(len(x))
    if r_unit == "sd":
        return _as_effects((naive.standardised(x, "sd") ** 2 - 1) / 2, x)
    return _as_effects(_influence_on_mad(x) / np.nanmedian(np.abs(x - np.nanmedian(x))), x)


def on_centre(x, r_unit):
    """How far each point moves the mean or the median, in units."""
    centre, unit = naive.centre_and_unit(x, r_unit)
    return _as_effects((x - centre if r_unit == "sd" else _influence_on_median(x)) / unit, x)


def by_block(effects, scale, n_places):
    summed = np.zeros(n_places)
    for point, effect in enumerate(effects):
        summed[point // scale] += effect
    return summed


def matches_by_place(x, y, m, tol, delay, n_places):
    """a_i and b_i: the matches in y of x's template at i. Without y, those with x's others."""
    starts, points = naive.templates(x, m + 1, delay)
    targets = points if y is None else naive.templates(y, m + 1, delay)[1]
    counts = np.zeros((2, n_places))
    for row, length in enumerate((m + 1, m)):
        matches = naive.match_matrix(points[:, :length], targets[:, :length], tol)
        if y is None:
            np.fill_diagonal(matches, False)
        counts[row, starts] = matches.sum(axis=1)
    return counts


def sampen(x, m=2, r=0.2, r_unit="sd", delay=1, confidence=0.95):
    tol = naive.tolerance(x, r, r_unit)
    a, b = naive.counts(x, m, tol, delay)
    if not a:
        return UNDEFINED
    a_i, b_i = matches_by_place(x, None, m, tol, delay, len(x))
    slope = slope_in_log_tolerance(lambda t: naive.sampen(x, m, t, "absolute", delay), tol)
    terms = b_i / b - a_i / a + slope * on_log_unit(x, r_unit)
    binomial = (1 - a / b) / a
    return with_interval(naive.entropy(a, b), terms, m * delay, binomial, confidence, exact=True)


def _pools(scale, method):
    """The sets of offsets whose counts add up. The value is the mean of the sets' entropies."""
    offsets = range(1 if method == "coarse" else scale)
    return [[offset] for offset in offsets] if method == "composite" else [offsets]


def _mean_of_pools(counted, ends):
    """The terms and the binomial variance, from each pool's a_i and b_i."""
    terms, variances = [], []
    for a_i, b_i in counted:
        a, b = a_i.sum() / ends, b_i.sum() / ends
        terms.append(b_i / b - a_i / a)
        variances.append((1 - a / b) / a)
    return np.mean(terms, axis=0), np.sum(variances) / len(variances) ** 2


def multiscale(x, scale, method, m=2, r=0.15, r_unit="sd", delay=1, confidence=0.95):
    """The i-th block of every offset has the same place."""
    tol, n_places = naive.tolerance(x, r, r_unit), math.ceil(len(x) / scale)

    def value_at(tolerance):
        return naive.multiscale(x, m, tolerance, scale, method, "absolute", delay)

    def matches_at(offset):
        return matches_by_place(naive.block_means(x, scale, offset), None, m, tol, delay, n_places)

    if math.isnan(value := value_at(tol)):
        return UNDEFINED
    counted = [sum(map(matches_at, pool)) for pool in _pools(scale, method)]
    terms, binomial = _mean_of_pools(counted, ends=2)
    on_unit = by_block(on_log_unit(x, r_unit), scale, n_places)
    terms += slope_in_log_tolerance(value_at, tol) * on_unit
    return with_interval(value, terms, m * delay, binomial, confidence, exact=scale == 1)


def cross_sampen(
    x, y, m=2, r=0.2, r_unit="sd", delay=1, confidence=0.95, scale=1, method="coarse", given=False
):
    """The two series share their places. If y is `given`, it has no terms."""
    ends = 1 if given else 2
    n_places = math.ceil(max(map(len, (x, y)[:ends])) / scale)
    scaled = naive.standardised(x, r_unit), naive.standardised(y, r_unit)
    pools = [
        [[naive.block_means(each, scale, offset) for each in scaled] for offset in pool]
        for pool in _pools(scale, method)
    ]

    def value_at(tol=r, stretch=1.0, shift=0.0):
        def counts(u, v):
            return naive.cross_counts(u * stretch + shift, v / stretch, m, tol, delay)

        sums = [np.sum([counts(u, v) for u, v in pool], axis=0) for pool in pools]
        return np.mean([naive.entropy(a, b) for a, b in sums])

    def matches_of(pair):
        sides = [pair, pair[::-1]][:ends]
        return sum(matches_by_place(u, v, m, r, delay, n_places) for u, v in sides)

    if math.isnan(value := value_at()):
        return UNDEFINED
    terms, binomial = _mean_of_pools([sum(map(matches_of, pool)) for pool in pools], ends)
    if r_unit == "absolute":
        return with_interval(value, terms, m * delay, binomial, confidence, ends=ends)

    # A larger unit shrinks its series. Shrinking both is the same as raising the tolerance.
    together, root = slope_in_log_tolerance(value_at, r), math.sqrt(SLOPE_FACTOR)
    y_less_x = np.nan_to_num(value_at(stretch=root) - value_at(stretch=1 / root))
    y_less_x /= math.log(SLOPE_FACTOR)
    on_shift = np.zeros(n_places)  # of x against y, which a higher centre of x lowers
    for series, sign in [(x, -1), (y, 1)][:ends]:
        slope = (together + sign * y_less_x) / 2
        terms += slope * by_block(on_log_unit(series, r_unit), scale, n_places)
        on_shift += sign * by_block(on_centre(series, r_unit), scale, n_places)
    terms += np.nan_to_num(value_at(shift=0.25) - value_at(shift=-0.25)) / 0.5 * on_shift

    # For a standard normal z, c z^2 has the variance 2 c^2. Gauss's rule finds c at z^2 = 3.
    node = math.sqrt(3 * max(variance_of_sum(on_shift, 0)[0], 0))
    curvature = np.nan_to_num((value_at(shift=node) + value_at(shift=-node)) / 2 - value) / 3
    jumps = max(2 * curvature**2 - binomial, 0)
    return with_interval(value, terms, m * delay, binomial, confidence, ends=ends, besides=jumps)


def apen(x, m=2, r=0.2, r_unit="sd", delay=1, confidence=0.95, epsilon=(1.0, 1.0), when="always"):
    def value_at(tolerance):
        return naive.apen(x, m, tolerance, "absolute", delay, epsilon, when)

    def log_matches(others, own):
        return np.log(others + own * ((others == 0) | (when == "always")))

    tol, n = naive.tolerance(x, r, r_unit), len(x)
    if math.isnan(value := value_at(tol)):
        return UNDEFINED
    terms, of_each_pair = np.zeros(n), np.zeros((n, n))
    for length, own, sign in (m, epsilon[1], 1), (m + 1, epsilon[0], -1):
        starts, points = naive.templates(x, length, delay)
        matches = naive.match_matrix(points, points, tol) & ~np.eye(len(starts), dtype=bool)
        others = matches.sum(axis=1)
        logs = log_matches(others, own)
        # gains[i, j] is what template j's logarithm would lose without template i.
        gains = matches * (logs - log_matches(np.maximum(others - 1, 0), own))
        effects = logs + gains.sum(axis=1)
        terms[starts] += sign * (effects - effects.mean()) / len(starts)
        of_each_pair[np.ix_(starts, starts)] += sign * (gains + gains.T) / len(starts)
    # The manual gives no formula for this reduction, so it is the package's own.
    not_shared = 1 - (3 / 4) ** (m + 1) + (2 / 3) ** (m + 1) / 4
    of_pairs = not_shared * (np.triu(of_each_pair) ** 2).sum()
    terms += slope_in_log_tolerance(value_at, tol) * on_log_unit(x, r_unit)
    return with_interval(value, terms, m * delay, of_pairs, confidence)

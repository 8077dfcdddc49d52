"""The definitions, slow and obvious. Nothing here comes from skentropy."""

import itertools
import math
from collections import Counter

import numpy as np
from scipy import stats

WIDENING = 1 + 1e-9


def centre_and_unit(x, r_unit):
    present = np.asarray(x, float)[~np.isnan(x)]
    if r_unit == "absolute":
        return 0.0, 1.0
    if present.size == 0:
        return math.nan, math.nan
    if present.min() == present.max():
        return present[0], 0.0
    if r_unit == "sd":
        return present.mean(), present.std()
    median = np.median(present)
    return median, 1.4826 * np.median(np.abs(present - median)) or math.nan


def tolerance(x, r, r_unit="sd"):
    return r * centre_and_unit(x, r_unit)[1]


def standardised(x, r_unit):
    centre, unit = centre_and_unit(x, r_unit)
    return (np.asarray(x, float) - centre) / (unit or math.nan)


def templates(x, length, delay=1):
    """The starts and the points of the templates that touch no missing point."""
    starts = np.arange(max(0, len(x) - (length - 1) * delay))
    points = np.asarray(x, float)[starts[:, None] + delay * np.arange(length)]
    complete = ~np.isnan(points).any(axis=1)
    return starts[complete], points[complete]


def match_matrix(first, second, tol):
    """Whether each template of the first set matches each of the second, pair by pair."""
    matches = np.ones((len(first), len(second)), bool)
    for k in range(first.shape[1]):
        matches &= np.abs(first[:, k, None] - second[None, :, k]) <= tol * WIDENING
    return matches


def _pair_counts(points, tol):
    shorter = points[:, :-1]
    a = np.triu(match_matrix(points, points, tol), 1).sum()
    return int(a), int(np.triu(match_matrix(shorter, shorter, tol), 1).sum())


def counts(x, m, tol, delay=1):
    """A and B."""
    return _pair_counts(templates(x, m + 1, delay)[1], tol)


def counts_by_lag(x, m, tol):
    """A and B in linear memory, for series too long for a matrix."""
    a = b = 0
    n = len(x) - m
    has_next = ~np.isnan(x[m:])
    for lag in range(1, n):
        close = np.abs(x[lag:] - x[:-lag]) <= tol * WIDENING
        matches = has_next[lag:] & has_next[:-lag]
        for k in range(m):
            matches &= close[k : k + n - lag]
        b += np.count_nonzero(matches)
        a += np.count_nonzero(matches & close[m:])
    return a, b


def entropy(a, b):
    return -math.log(a / b) if a else math.nan


def sampen(x, m=2, r=0.2, r_unit="sd", delay=1):
    return entropy(*counts(x, m, tolerance(x, r, r_unit), delay))


def disjoint_sampen(x, m=2, r=0.2, r_unit="sd", delay=1):
    starts, points = templates(x, m + 1, delay)
    tol = tolerance(x, r, r_unit)
    sets = [_pair_counts(points[starts // delay % (m + 1) == k], tol) for k in range(m + 1)]
    ratios = [a / b for a, b in sets if b]
    return -math.log(np.mean(ratios)) if any(ratios) else math.nan


def apen(x, m=2, r=0.2, r_unit="sd", delay=1, epsilon=(1.0, 1.0), when="always"):
    tol = tolerance(x, r, r_unit)
    if len(templates(x, m + 1, delay)[0]) < 2 or math.isnan(tol):
        return math.nan

    def phi(length, weight):
        points = templates(x, length, delay)[1]
        others = match_matrix(points, points, tol).sum(axis=1) - 1
        own = weight if when == "always" else np.where(others == 0, weight, 0)
        return np.log((others + own) / len(points)).mean()

    return phi(m, epsilon[1]) - phi(m + 1, epsilon[0])


def cross_counts(x, y, m, tol, delay=1):
    first, second = templates(x, m + 1, delay)[1], templates(y, m + 1, delay)[1]
    a = match_matrix(first, second, tol).sum()
    return int(a), int(match_matrix(first[:, :m], second[:, :m], tol).sum())


def cross_sampen(x, y, m=2, r=0.2, r_unit="sd", delay=1):
    return entropy(*cross_counts(standardised(x, r_unit), standardised(y, r_unit), m, r, delay))


def cross_apen(x, y, m=2, r=0.2, r_unit="sd", delay=1, correction=None):
    x, y = standardised(x, r_unit), standardised(y, r_unit)
    shares = []
    for length in (m, m + 1):
        starts, points = templates(x, length, delay)
        targets = templates(y, length, delay)[1]
        if not len(points) or not len(targets):
            return math.nan
        shares.append(dict(zip(starts, match_matrix(points, targets, r).mean(axis=1), strict=True)))
    shorter, longer = shares
    if correction is None and not (all(shorter.values()) and all(longer.values())):
        return math.nan
    for start, share in longer.items():
        if share == 0:
            unmatched = shorter[start] == 0
            longer[start] = 1 if unmatched and correction == "bias0" else 1 / len(targets)
    return (
        np.log([share or 1 for share in shorter.values()]).mean()
        - np.log([*longer.values()]).mean()
    )


def overlaps(x, m, tol, delay=1):
    """K_A and K_B, from every pair of pairs."""
    starts, points = templates(x, m + 1, delay)
    result = []
    for length in (m + 1, m):
        matches = np.triu(match_matrix(points[:, :length], points[:, :length], tol), 1)
        ends = starts[np.argwhere(matches)]
        count = 0
        for i, j in ends:
            count += (
                int((np.minimum(abs(ends - i), abs(ends - j)).min(axis=1) <= m * delay).sum()) - 1
            )
        result.append(count)
    return tuple(result)


def lake_se(x, m, tol, delay=1):
    a, b = counts(x, m, tol, delay)
    if not a:
        return math.nan
    k_a, k_b = overlaps(x, m, tol, delay)
    cp = a / b
    return math.sqrt(cp * (1 - cp) / b + max(0, k_a - k_b * cp**2) / b**2) / cp


def richman_interval(a, b, confidence=0.95):
    outcomes = np.r_[np.ones(a), np.zeros(b - a)]
    low, high = stats.t.interval(confidence, b - 1, outcomes.mean(), stats.sem(outcomes))
    return (-math.log(high), -math.log(low)) if low > 0 and high <= 1 else (math.nan, math.nan)


def multiscale(x, m, r, scale, method, r_unit="sd", delay=1):
    tol = tolerance(x, r, r_unit)
    sets = []
    for offset in range(1 if method == "coarse" else scale):
        sets.append(counts(block_means(x, scale, offset), m, tol, delay))
    if method == "refined":
        return entropy(*np.sum(sets, axis=0))
    return np.mean([entropy(a, b) for a, b in sets])


def correlation_sum(x, m, r, r_unit="sd", delay=1, self_matches=True):
    points = templates(x, m, delay)[1]
    tol = tolerance(x, r, r_unit)
    if len(points) < 2 or math.isnan(tol):
        return math.nan
    matches = match_matrix(points, points, tol)
    return matches.mean() if self_matches else matches[np.triu_indices(len(points), 1)].mean()


def between_steps(value_at, tol, step):
    """Interpolate in ln(tolerance) between the half steps around it, or extrapolate below them."""
    if tol < step / 2:
        return value_at(step / 2) + math.log(step / (2 * tol))
    low = (math.floor(tol / step - 0.5) + 0.5) * step
    return np.interp(
        math.log(tol), np.log([low, low + step]), [value_at(low), value_at(low + step)]
    )


def theiler_counts(x, m, tol, theiler, delay=1):
    """A, B and the number of pairs, of the templates more than `theiler` apart."""
    starts, points = templates(x, m + 1, delay)
    far = starts[None] - starts[:, None] > theiler
    shorter = points[:, :-1]
    matrices = match_matrix(points, points, tol), match_matrix(shorter, shorter, tol), far
    return tuple(int((matches & far).sum()) for matches in matrices)


def distances(points):
    """The largest difference of each pair of different templates."""
    return np.abs(points[:, None] - points[None]).max(axis=2)[np.triu_indices(len(points), 1)]


def fuzzy_sums(x, m, tol, n=2, local=True, delay=1):
    """A and B."""
    points = templates(x, m + 1, delay)[1]
    both = [each - local * each.mean(axis=1, keepdims=True) for each in (points, points[:, :m])]
    return [np.exp(-((distances(each) / tol) ** n)).sum() for each in both]


def fuzzy(x, m=2, r=0.2, r_unit="sd", delay=1, n=2, local=True):
    unit = centre_and_unit(x, r_unit)[1]
    with np.errstate(all="ignore"):
        a, b = fuzzy_sums(x, m, r * unit, n, local, delay) if unit else (1, 1)
    defined = min(a, b) > 1e-280 and len(templates(x, m + 1, delay)[0]) > 1
    return math.log(b / a) if defined else math.nan


def shannon(weighted_words):
    tally = Counter()
    for word, weight in weighted_words:
        tally[word] += weight
    if len(weighted_words) < 2:
        return math.nan
    return stats.entropy(list(tally.values())) if any(tally.values()) else 0.0


def orderings(x, m=3, delay=1, weighted=False):
    points = templates(x, m, delay)[1]
    return [
        (tuple(np.argsort(p, kind="stable")), (p - p[0]).var() if weighted else 1) for p in points
    ]


def dispersions(x, m=2, delay=1, classes=6, original=None):
    centre, sd = centre_and_unit(x if original is None else original, "sd")
    shares = stats.norm.cdf((np.asarray(x) - centre) / (sd or 1) + 1e-9)
    points = templates(np.minimum(np.floor(shares * classes), classes - 1), m, delay)[1]
    return [(tuple(word), 1) for word in points]


def multivariate_counts(channels, m, tolerances, delay=1):
    """A and B."""
    gaps = np.isnan(channels).any(axis=0)
    a = b = True
    for x, tol in zip(channels, tolerances, strict=True):
        points = templates(np.where(gaps, np.nan, x), m + 1, delay)[1]
        a = a & match_matrix(points, points, tol)
        b = b & match_matrix(points[:, :m], points[:, :m], tol)
    return int(np.triu(a, 1).sum()), int(np.triu(b, 1).sum())


def block_means(x, scale, offset=0):
    return np.array(
        [np.mean(x[i:j]) for i, j in itertools.pairwise(range(offset, len(x) + 1, scale))]
    )


def changes(x):
    """The sizes of the differences between successive points that are both present."""
    return [abs(b - a) for a, b in itertools.pairwise(x) if not (math.isnan(a) or math.isnan(b))]


def rmssd(x):
    return math.hypot(*changes(x)) / math.sqrt(len(changes(x))) if changes(x) else math.nan


def median_change(x):
    return float(np.median(changes(x))) if changes(x) else math.nan


def jackknife(measure, *series, confidence=0.95):
    """The value, its error and its interval. Each series loses the same quarter of its points."""
    replicates = []
    for block in range(4):
        copies = [np.array(x, float) for x in series]
        for x in copies:
            x[np.array_split(np.flatnonzero(~np.isnan(x)), 4)[block]] = np.nan
        replicates.append(measure(*copies))
    value, se = measure(*series), math.sqrt(3 * np.var(replicates))
    half = stats.t.ppf((1 + confidence) / 2, 3) * se
    return value, se if math.isfinite(value) else math.nan, value - half, value + half

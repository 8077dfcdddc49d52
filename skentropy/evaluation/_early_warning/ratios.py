"""Shares, rates and medians over subjects, each with an interval that counts subjects."""

from typing import Any

import numpy as np
from scipy import special

from ..._typing import Floats, Ints
from .._auc.jackknife import Spread, effective_count
from .._auc.score_interval import variance_ratio

Estimate = tuple[float, float, float]  # the value, and the ends of its interval


def _ratio(tops: Any, bottoms: Any) -> tuple[float, Spread]:
    """Return the ratio of the subjects' totals, with its jackknife. One subject has no spread."""
    tops, bottoms = tops[bottoms > 0], bottoms[bottoms > 0]
    if len(tops) < 2:
        return tops.sum() / bottoms.sum() if len(tops) else np.nan, Spread(np.nan, 1)
    without = (tops.sum() - tops) / (bottoms.sum() - bottoms)
    df = max(effective_count(bottoms) - 1, 1)
    return tops.sum() / bottoms.sum(), Spread((len(tops) - 1) * without.var(), df)


def share(hits: Any, counts: Any, confidence: float) -> Estimate:
    """Return a share, with Wilson's interval for as many independent trials as it is worth."""
    value, spread = _ratio(hits, counts)
    if np.isnan(spread.variance):
        return value, np.nan, np.nan
    trials, of_one = spread.df + 1, value * (1 - value)
    if of_one:  # at 0 and 1 no spread shows, so a subject stays one trial
        assumed = variance_ratio(value, spread.variance, of_one / trials) * of_one / trials
        trials = of_one / max(assumed, spread.variance, of_one / counts.sum())
    pull = Spread(1 / trials, spread.df).margin(confidence) ** 2
    margin = np.sqrt(pull * value * (1 - value) + pull**2 / 4)
    low, high = (value + pull / 2 + np.array([-margin, margin])) / (1 + pull)
    return value, np.clip(low, 0, value), np.clip(high, value, 1)


def rate(counts: Any, exposures: Floats, confidence: float) -> Estimate:
    """Return a rate, with Poisson's interval for as many independent counts as it is worth."""
    value, spread = _ratio(counts, exposures)
    if np.isnan(spread.variance):
        return value, np.nan, np.nan
    upper = (1 + confidence) / 2
    if not value:
        return 0.0, 0.0, special.gammaincinv(1, upper) / exposures.sum()
    worth = value**2 / spread.variance if spread.variance > 1e-12 * value**2 else counts.sum()
    worth *= (special.ndtri(upper) / special.stdtrit(spread.df, upper)) ** 2  # Korn and Graubard
    low, high = special.gammaincinv([worth, worth + 1], [1 - upper, upper]) * value / worth
    return value, low, high


def median(values: Floats, subjects: Ints, most: float, confidence: float) -> Estimate:
    """Return the median of values from 0 to `most`, with Woodruff's interval.

    That is the interval of the share of values below the median, read off their quantiles.
    """
    if not len(values):
        return np.nan, np.nan, np.nan
    middle = float(np.median(values))
    below = (values < middle) + (values == middle) / 2
    _, spread = _ratio(np.bincount(subjects, below), np.bincount(subjects))
    if np.isnan(spread.variance):
        return middle, np.nan, np.nan
    margin = Spread(max(spread.variance, 0.25 / len(values)), spread.df).margin(confidence)
    if margin >= 0.5:
        return middle, 0.0, most
    low, high = np.quantile(values, [0.5 - margin, 0.5 + margin])
    return middle, low, high

"""What the tests of the counting kernels share."""

import numpy as np

from skentropy._batches.job import Job
from skentropy._counting.matcher import Matcher
from skentropy._input.sources import SeriesList


def matcher_for(tolerances, rows, columns=None, n_threads=0, **options):
    columns = None if columns is None else SeriesList(columns).load()
    matcher = Matcher(Job(n_threads), SeriesList(rows).load(), columns, **options)
    matcher.set_tolerance(np.array(tolerances, float))
    return matcher


def a_tolerance(rng, x):
    """Zero, or a distance that occurs in the series, so that some pairs lie exactly on it."""
    distances = np.abs(np.diff(x[~np.isnan(x)]))
    if not distances.size or rng.random() < 0.1:
        return 0.0
    return float(np.quantile(distances, rng.choice([0.1, 0.5, 0.9]), method="lower"))

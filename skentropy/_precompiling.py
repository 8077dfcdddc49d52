"""Which kernels will a user need? Those that the usual calls compile."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ._batches.job import LONG_WINDOW
from ._counting.compiling import compiling_at_once
from ._engine.options import template_length
from ._input.checks import flag, several
from ._measures.approximate import approximate_entropy
from ._measures.cross_approximate import cross_approximate_entropy
from ._measures.dispersion import dispersion_entropy
from ._measures.fuzzy import fuzzy_entropy
from ._measures.multiscale import multiscale_entropy
from ._measures.multivariate import multivariate_sample_entropy
from ._measures.permutation import permutation_entropy
from ._measures.sample import sample_entropy
from ._measures.sample_stats import sample_entropy_stats
from ._messages.progress import progress
from ._messages.warning import silenced
from ._transformers.moments import MomentsTransformer
from ._transformers.preprocessing.detrend import Detrender
from ._transformers.preprocessing.masker import ArtifactMasker
from ._transformers.profile import EntropyProfile
from ._transformers.rolling import RollingTransformer
from ._transformers.sample import SampEnTransformer
from ._transformers.search import ParamSearch

_LENGTHS = 100, 400, LONG_WINDOW - 1, 4 * LONG_WINDOW + 1  # one for each way to count


def precompile(m: int | Sequence[int] = (1, 2, 3), *, verbose: bool = False) -> None:
    """Compile the usual kernels now, so that no later call starts slowly or stops to compile.

    They are cached on disk, and serve later processes too. Call this when you build a container,
    set up a cluster or run a benchmark. It takes about two minutes, and a few seconds once the
    cache is full. Results are the same with and without it.

    Parameters
    ----------
    m : int or list of int, default=(1, 2, 3)
        The embedding dimensions to compile for. `EntropyProfile`, `ParamSearch` and permutation
        entropy are compiled for their defaults.
    verbose : bool, default=False
        Show a progress bar also in a log. In a terminal or a notebook one shows anyway.

    See Also
    --------
    SampEnTransformer, EntropyProfile : Two of the transformers that this prepares.

    Examples
    --------
    >>> from skentropy import precompile
    >>> precompile(m=2)  # doctest: +SKIP
    """
    calls = list(_usual_calls(several("m", m, template_length)))
    bar = progress(len(calls), "Compiling", "step", asked=flag("verbose", verbose))
    with bar as advance, compiling_at_once(), silenced():
        for call in calls:
            call()
            advance(1)


def _usual_calls(m_values: tuple[int, ...]) -> Iterator[Callable[[], Any]]:
    noise = 800 + 20 * np.random.default_rng(0).normal(size=_LENGTHS[-1])
    rounded = 8 * np.round(noise / 8)
    for m, x, n in product(m_values, (noise, rounded), _LENGTHS):
        yield partial(sample_entropy, x[:n], m)
        yield partial(approximate_entropy, x[:n], m)
        yield partial(sample_entropy_stats, x[:n], m, method="influence")
    X, labels = rounded[:4000].reshape(10, -1), np.arange(10) % 2
    for m in m_values:
        yield partial(sample_entropy_stats, X, m)
        yield partial(cross_approximate_entropy, X, X, m)
        yield partial(multiscale_entropy, X, m=m)
        yield partial(multivariate_sample_entropy, X.reshape(5, 2, -1), m=m)
        yield partial(fuzzy_entropy, X[:, :20], m)
        yield partial(fuzzy_entropy, X.ravel(), m)
        yield partial(dispersion_entropy, X, m)
        yield partial(approximate_entropy, X, m, resolution="auto")
        rolling = RollingTransformer(SampEnTransformer(m, 4, r_unit="absolute"), 100)
        for n in 400, _LENGTHS[-1]:
            yield partial(rolling.fit_transform, pd.DataFrame({"x": rounded[:n]}))
    yield partial(permutation_entropy, X)
    for transformer in (
        ArtifactMasker(),
        Detrender("linear"),
        Detrender("moving_average"),
        MomentsTransformer(["skew", "asymmetry"]),
        SampEnTransformer(m_values, resolution="auto"),
        EntropyProfile(),
        ParamSearch(),
        ParamSearch(m_grid=range(1, 11)),
        ParamSearch(scoring="roc_auc"),
    ):
        yield partial(transformer.fit_transform, X, labels)

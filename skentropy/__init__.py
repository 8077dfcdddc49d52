"""Entropy features of time series, for scikit-learn."""

import importlib as _importlib
from types import ModuleType as _ModuleType

from ._measures.approximate import approximate_entropy
from ._measures.autoregressive import ar_order
from ._measures.correlation import correlation_dimension, correlation_sum
from ._measures.cross_approximate import cross_approximate_entropy
from ._measures.cross_sample import cross_sample_entropy
from ._measures.delay import suggest_delay
from ._measures.dispersion import dispersion_entropy
from ._measures.fuzzy import fuzzy_entropy
from ._measures.multiscale import multiscale_entropy
from ._measures.multivariate import multivariate_sample_entropy
from ._measures.permutation import permutation_entropy
from ._measures.quadratic import cosen, quadratic_sample_entropy
from ._measures.sample import sample_entropy
from ._measures.sample_stats import SampleEntropyStats, sample_entropy_stats
from ._messages.kinds import DataQualityWarning, UndefinedEntropyWarning
from ._messages.naming import publish as _publish
from ._precompiling import precompile
from ._preparing.artifacts import find_artifacts
from ._series_tests.consistency import ConsistencyResult, relative_consistency
from ._series_tests.surrogates import SurrogateResult, surrogate_test
from ._tables.cutting import make_windows
from ._transformers.approximate import ApEnTransformer
from ._transformers.cross import CrossApEn, CrossSampEn
from ._transformers.dispersion import DispEnTransformer
from ._transformers.function import WindowFunctionTransformer
from ._transformers.fuzzy import FuzzyEnTransformer
from ._transformers.moments import MomentsTransformer
from ._transformers.multiscale import MultiscaleEntropyTransformer
from ._transformers.multivariate import MultivariateSampEn
from ._transformers.permutation import PermEnTransformer
from ._transformers.preprocessing.detrend import Detrender
from ._transformers.preprocessing.masker import ArtifactMasker
from ._transformers.profile import EntropyProfile
from ._transformers.rolling import RollingTransformer
from ._transformers.sample import SampEnTransformer
from ._transformers.search import ParamSearch

__version__ = "0.4.0"

__all__ = [
    "ApEnTransformer",
    "ArtifactMasker",
    "ConsistencyResult",
    "CrossApEn",
    "CrossSampEn",
    "DataQualityWarning",
    "Detrender",
    "DispEnTransformer",
    "EntropyProfile",
    "FuzzyEnTransformer",
    "MomentsTransformer",
    "MultiscaleEntropyTransformer",
    "MultivariateSampEn",
    "ParamSearch",
    "PermEnTransformer",
    "RollingTransformer",
    "SampEnTransformer",
    "SampleEntropyStats",
    "SurrogateResult",
    "UndefinedEntropyWarning",
    "WindowFunctionTransformer",
    "approximate_entropy",
    "ar_order",
    "correlation_dimension",
    "correlation_sum",
    "cosen",
    "cross_approximate_entropy",
    "cross_sample_entropy",
    "dispersion_entropy",
    "find_artifacts",
    "fuzzy_entropy",
    "make_windows",
    "multiscale_entropy",
    "multivariate_sample_entropy",
    "permutation_entropy",
    "precompile",
    "quadratic_sample_entropy",
    "relative_consistency",
    "sample_entropy",
    "sample_entropy_stats",
    "suggest_delay",
    "surrogate_test",
]

_publish(__name__)


def __getattr__(name: str) -> _ModuleType:
    """Import a submodule when it is first used, which keeps `import skentropy` quick."""
    if name in ("datasets", "evaluation", "plotting", "theory"):
        return _importlib.import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

"""Epochs, ROC areas, alarms and added information, with whole subjects as the unit of evidence."""

from .._messages.naming import publish as _publish
from ._auc.metrics import MetricResult, metric_ci
from ._auc.results import RocComparison, RocResult
from ._auc.roc import compare_roc, roc_auc_ci
from ._auc.wald import WaldResult, added_information_test
from ._early_warning.alarms import AlarmResult, evaluate_alarms
from ._early_warning.epochs import summarize_epochs
from ._early_warning.labels import label_epochs
from ._early_warning.utility import sepsis_utility
from ._folds.comparison import ModelComparison, compare_models
from ._folds.cross_validation import evaluate_roc

__all__ = [
    "AlarmResult",
    "MetricResult",
    "ModelComparison",
    "RocComparison",
    "RocResult",
    "WaldResult",
    "added_information_test",
    "compare_models",
    "compare_roc",
    "evaluate_alarms",
    "evaluate_roc",
    "label_epochs",
    "metric_ci",
    "roc_auc_ci",
    "sepsis_utility",
    "summarize_epochs",
]

_publish(__name__)

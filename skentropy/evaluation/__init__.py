"""Epochs, ROC areas, alarms and added information, with whole subjects as the unit of evidence."""

from .._messages.naming import publish as _publish
from ._alarms import AlarmResult, evaluate_alarms
from ._cross_validation import evaluate_roc
from ._epochs import summarize_epochs
from ._labels import label_epochs
from ._metrics import MetricResult, metric_ci
from ._results import RocComparison, RocResult
from ._roc import compare_roc, roc_auc_ci
from ._utility import sepsis_utility
from ._wald import WaldResult, added_information_test

__all__ = [
    "AlarmResult",
    "MetricResult",
    "RocComparison",
    "RocResult",
    "WaldResult",
    "added_information_test",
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

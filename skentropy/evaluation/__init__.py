"""Epochs, ROC areas and added information, with whole subjects as the unit of evidence."""

from .._interface.naming import publish as _publish
from ._epochs import label_epochs, summarize_epochs
from ._folds import evaluate_roc
from ._roc import RocComparison, RocResult, compare_roc, roc_auc_ci
from ._wald import WaldResult, added_information_test

__all__ = [
    "RocComparison",
    "RocResult",
    "WaldResult",
    "added_information_test",
    "compare_roc",
    "evaluate_roc",
    "label_epochs",
    "roc_auc_ci",
    "summarize_epochs",
]

_publish(__name__)

"""Plots in the style of scikit-learn's Displays. They need the `plot` extra."""

from .._messages.naming import publish as _publish
from ._alarms import AlarmCurveDisplay
from ._artifacts import ArtifactDisplay
from ._efficiency import EfficiencyMapDisplay
from ._roc import RocBandDisplay
from ._tolerance import ToleranceCurveDisplay
from ._trend import EntropyTrendDisplay

__all__ = [
    "AlarmCurveDisplay",
    "ArtifactDisplay",
    "EfficiencyMapDisplay",
    "EntropyTrendDisplay",
    "RocBandDisplay",
    "ToleranceCurveDisplay",
]

_publish(__name__)

"""The score of the 2019 PhysioNet challenge on sepsis."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .. import _advice
from .._inputs import read_numbers, read_subjects

_LABEL_LEAD = 6  # hours from the first positive label to the onset
_FALSE_ALARM = -0.05


def sepsis_utility(y_true: Any, y_pred: Any, *, groups: Any, normalize: bool = True) -> float:
    r"""The utility score of hourly sepsis alarms, from the 2019 PhysioNet challenge.

    It rewards alarms shortly before the onset of sepsis, and penalises missed sepsis and false
    alarms. Higher is better. The normalised score is 1 for the best possible alarms, 0 for no
    alarms, and negative for alarms that are worse than none.

    Parameters
    ----------
    y_true : array-like of 0 and 1
        The challenge's ``SepsisLabel``. Each stay has a row for every hour, in order of time.
    y_pred : array-like of 0 and 1
        Whether the alarm is on, such as ``scores >= threshold``.
    groups : array-like or None
        The stay of each row. None stands for a single stay.
    normalize : bool, default=True
        Scale the total as the challenge did, so that no alarms give 0 and the best possible alarms
        give 1.

    Returns
    -------
    float

    See Also
    --------
    skentropy.evaluation.evaluate_alarms : Event recall, alarm precision and lead time.

    Notes
    -----
    Onset is six hours after a stay's first positive label. At t hours from onset, an alarm and
    silence earn

    .. math::

        U_\text{alarm} = \begin{cases}
            \max((t + 12)/6, -0.05) & t \le -6 \\
            (3 - t)/9 & -6 < t \le 3
        \end{cases}
        \qquad
        U_\text{silence} = \begin{cases}
            0 & t \le -6 \\
            -2 (t + 6)/9 & -6 < t \le 3
        \end{cases}

    Later hours earn 0. In a stay without sepsis, an alarm earns -0.05 and silence 0. The utility is
    the sum over all hours and stays.

    References
    ----------
    - Reyna MA, et al. (2020). Early prediction of sepsis from clinical data: the
      PhysioNet/Computing in Cardiology Challenge 2019. *Crit Care Med* 48:210-217.

    Examples
    --------
    >>> from skentropy.evaluation import sepsis_utility
    >>> labels, alarms = [0, 0, 0, 0, 1, 1], [0, 0, 1, 1, 1, 1]
    >>> round(sepsis_utility(labels, alarms, groups=None, normalize=False), 4)
    3.3889
    """
    _advice.warn_of_index_order(y_true, y_pred, groups)
    n = len(y_true)
    labels, alarms = _read_flags(y_true, "y_true", n), _read_flags(y_pred, "y_pred", n)
    stays = np.zeros(n, np.int64) if groups is None else read_subjects(groups, n)
    hours = pd.Series(labels).groupby(stays).cumcount()
    since_label = (hours - hours.where(labels).groupby(stays).transform("min")).to_numpy()
    _advice.warn_of_reverted_labels(labels, since_label)

    t = np.nan_to_num(since_label - _LABEL_LEAD, nan=-1000)  # no onset is like a distant one
    if_alarm = np.where(t <= -6, np.maximum((t + 12) / 6, _FALSE_ALARM), (3 - t) / 9) * (t <= 3)
    if_silent = np.where((t > -6) & (t <= 3), -2 * (t + 6) / 9, 0)
    if not normalize:
        return float(np.where(alarms, if_alarm, if_silent).sum())
    if not labels.any():
        raise ValueError(
            "No stay has sepsis, so the best alarms are silence and the utility has no scale. "
            "Use normalize=False."
        )
    gains = if_alarm - if_silent
    return float(gains[alarms].sum() / gains[gains > 0].sum())


def _read_flags(values: Any, name: str, n: int) -> NDArray[np.bool_]:
    numbers = read_numbers(values, name, n)
    odd = np.flatnonzero((numbers != 0) & (numbers != 1))
    if odd.size:
        raise ValueError(
            f"{name} holds {numbers[odd[0]]:g} in row {odd[0]}, and must hold only 0 and 1. Turn "
            "scores into alarms with scores >= threshold."
        )
    return numbers == 1

"""Every warning of the evaluation. Each function only reads, so none can change a value."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._messages.kinds import WarningKind
from .._messages.warning import warn
from .._tables.reading.rows import Rows
from .._typing import Floats, Ints
from ._forgotten_groups import find_id_column
from ._inputs import Outcomes, Split

_FEW_SUBJECTS = 5
_NOTABLE_RISE = 1.1  # of the share of positives
_SCORINGS_OF_LABEL_ONE = ("average_precision", "f1", "jaccard", "precision", "recall")


def warn_of_index_order(*arguments: Any) -> None:
    """Warn if pandas would align these otherwise than by position."""
    indexes = [each.index for each in arguments if isinstance(each, pd.Series | pd.DataFrame)]
    if any(not each.equals(indexes[0]) and set(each) == set(indexes[0]) for each in indexes[1:]):
        warn(
            WarningKind.INDEX_ORDER,
            "The arguments have the same index in different orders, and rows are matched by "
            "position. Put them in one order, or pass arrays if it is right as it is.",
        )


def warn_of_shared_subjects(X: Any, splits: list[Split], outcomes: Outcomes) -> None:
    """Warn if a model is tested on subjects that it was trained on."""
    subjects = outcomes.subjects
    if not outcomes.grouped and (found := find_id_column(X, outcomes.positive)):
        name, count, sign = found
        warn(
            WarningKind.FORGOTTEN_GROUPS,
            f"groups was not given, but the {len(subjects):,} rows seem to come from {count:,} "
            f"subjects: {name!r} has that many values, and {sign}. The AUC is then too high, and "
            "its interval too narrow. Pass that column as groups, or groups=range(len(y)) for "
            "independent rows.",
        )
    shared = {each for a, b in splits for each in np.intersect1d(subjects[a], subjects[b]).tolist()}
    if shared:
        warn(
            WarningKind.SUBJECT_ON_BOTH_SIDES,
            f"cv puts a subject on both sides of a fold, for {len(shared)} of "
            f"{outcomes.n_subjects} subjects. The model can then recognise them, and the area is "
            "too high for new subjects. Give a number of folds, or a splitter that uses groups, "
            "such as StratifiedGroupKFold.",
        )


def warn_of_scoring_label(estimator: Any, event: Any) -> None:
    """Warn of an inner search whose score takes the label 1 for the event, when that is another."""
    for name, value in estimator.get_params().items() if event != 1 else ():
        if name.endswith("scoring") and isinstance(value, str) and value in _SCORINGS_OF_LABEL_ONE:
            warn(
                WarningKind.SCORING_LABEL,
                f"The estimator's {name}={value!r} takes the label 1 for the event, which is "
                f"{event}. Give y as True and False, or a scorer made with pos_label.",
            )


def warn_of_pooled_folds(baseline_auc: float) -> None:
    """Warn that the only AUC is that of the pooled scores, which these folds bias."""
    warn(
        WarningKind.UNEVEN_FOLDS,
        "The folds differ so much in their share of events that a useless model gets a ROC area "
        f"of {baseline_auc:.2f} from pooled scores. No fold holds both classes in different "
        "subjects, so there is no fold_auc, and the area and its p-value are biased. Use fewer, "
        "stratified folds.",
    )


def warn_of_few_subjects(outcomes: Outcomes) -> None:
    """Warn if a class has too few subjects to show how subjects vary."""
    sides = outcomes.positive, ~outcomes.positive
    fewest = min(len(np.unique(outcomes.subjects[side])) for side in sides)
    if fewest < _FEW_SUBJECTS:
        warn(
            WarningKind.FEW_SUBJECTS,
            f"One class comes from only {fewest} {'subjects' if outcomes.grouped else 'rows'}, so "
            "the interval is rough and the band too narrow. More subjects are needed.",
        )


def warn_of_narrow_bootstrap(counts: Floats, width: float) -> None:
    """Warn if resamples cannot show how a metric varies. `counts` are rows by class and subject."""
    fewest, varies = np.count_nonzero(counts, axis=1).min(), width > 0
    if fewest < _FEW_SUBJECTS or not varies:
        cause = (
            f"One class comes from only {fewest} subjects"
            if varies
            else "Every resample gives the same value"
        )
        warn(
            WarningKind.FEW_SUBJECTS,
            f"{cause}, so the interval is too narrow. More subjects are needed.",
        )


def warn_of_no_wald_test(reason: str) -> None:
    """Say why the statistic is NaN."""
    warn(WarningKind.NO_WALD_TEST, reason)


def warn_of_start_times(frame: pd.DataFrame, times: pd.Series) -> None:
    """Warn if the times are the column `start` of `make_windows`, or a copy of it."""
    is_start, is_end = (edge in frame and times.equals(frame[edge]) for edge in ("start", "end"))
    if is_start and not is_end:
        warn(
            WarningKind.WINDOW_START,
            f"time={times.name!r} is the start of each window, so an epoch sees data from up to a "
            "window's length after its own time: the future. Use the windows' end, time='end'.",
        )


def warn_of_follow_up(
    before: NDArray[np.bool_], after: NDArray[np.bool_], drops: str | None
) -> None:
    """Warn if follow_up changes the share of positive labels in a way that may not be meant."""
    if not (before.any() and after.size):
        return
    change = (
        f"follow_up moves the share of positives from {before.mean():.3g} to {after.mean():.3g}"
    )
    if drops is None and after.mean() > _NOTABLE_RISE * before.mean():
        warn(
            WarningKind.FOLLOW_UP,
            f"{change}, since it drops only negative epochs. That overstates the risk. If the "
            "observation ends regardless of events, use follow_up_drops='both'. If discharge ends "
            "the risk, leave follow_up out. If recordings stop at the event, confirm with "
            "follow_up_drops='negatives'.",
        )
    elif drops == "both" and after.mean() < before.mean() / 2:
        warn(
            WarningKind.FOLLOW_UP,
            f"{change}, so the observation seems to end because of the event. If so, use "
            "follow_up_drops='negatives'.",
        )


def warn_of_unknown_subjects(events: Rows, subjects: Ints, rows: Rows) -> None:
    """Warn of the events whose subject is -1, since it is not among those of `rows`."""
    unknown = np.flatnonzero(subjects < 0)
    if unknown.size and len(rows.table):
        warn(
            WarningKind.UNKNOWN_SUBJECTS,
            f"{unknown.size} of {len(subjects)} events, the first of subject "
            f"{events.ids_at(unknown[0])}, belong to no subject of the {rows.title}, and are left "
            "out. Check that both tables write ids alike.",
        )


def warn_of_reverted_labels(labels: NDArray[np.bool_], hours_since_first: Floats) -> None:
    """Warn of a 0 that follows a 1 in the labels of a stay."""
    reverted = np.flatnonzero((hours_since_first > 0) & ~labels)
    if reverted.size:
        warn(
            WarningKind.LABEL_REVERTS,
            f"y_true goes back to 0 within a stay, first in row {reverted[0]}, which the "
            "challenge's labels never do. Check that groups names the stay, and that each stay's "
            "rows are in order of time.",
        )

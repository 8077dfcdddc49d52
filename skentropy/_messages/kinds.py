"""Every kind of warning that the package gives. `docs/warnings.md` has a row for each."""

import enum
from typing import Self


class DataQualityWarning(UserWarning):
    """The numbers are exact, but the data suggest that they mean little.

    The message says what was seen, how often and where first, and the remedy. Each kind comes at
    most once in a call.

    See Also
    --------
    UndefinedEntropyWarning : A value could not be computed.
    ArtifactMasker : Marks spikes and bad beats as missing.

    Examples
    --------
    >>> import warnings
    >>> from skentropy import DataQualityWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", DataQualityWarning)
    """


class UndefinedEntropyWarning(UserWarning):
    """Some windows gave NaN. The message says how many, why, and what to change.

    See Also
    --------
    DataQualityWarning : A value was computed, but may mean little.
    sklearn.impute.SimpleImputer : Fills in the undefined values inside a pipeline.

    Examples
    --------
    >>> import warnings
    >>> from skentropy import UndefinedEntropyWarning, sample_entropy
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", UndefinedEntropyWarning)
    ...     sample_entropy([1, 2])
    nan
    """


@enum.unique
class WarningKind(enum.Enum):
    """The value is a phrase in every message of the kind, by which the manual lists it."""

    category: type[Warning]

    def __new__(cls, phrase: str, category: type[Warning] = DataQualityWarning) -> Self:
        kind = object.__new__(cls)
        kind._value_, kind.category = phrase, category
        return kind

    # Tables
    GAP = "a hole in time"
    SEPARATE_SERIES = "span separate"
    MAX_GAP_TOO_SMALL = "are over max_gap"
    TIME_STEPS_BACK = "steps back from"
    SHUFFLED_TIES = "Rows with equal times"
    INTERVALS_UNIT = "Most windows hold only one interval"
    INTERVALS_MISSING = "intervals are missing"
    BEATS_STORED_TWICE = "The intervals add up to more time"
    BEATS_ABSENT = "The intervals add up to less time"
    NO_WINDOW = "no window"
    SIMILAR_IDS = "differ from another only by"
    UNLIKELY_SIGNALS = "were taken as signals"

    # Input
    AXES_SWAPPED = "was read as"
    UNNAMED_CHANNELS = "X does not name its channels", UserWarning
    UNFIT_CHANNELS = "The Epochs include"
    OTHER_SAMPLING_RATE = "The Epochs are sampled at"

    # Values
    UNDEFINED = "is undefined", UndefinedEntropyWarning
    SPIKES = "A few points hold most of the variance"
    ALL_MATCH = "everything matches"
    COUNTER = "The points only rise"
    REPEATS = "values are repeats"
    COARSE_STEPS = "that are large beside the tolerance"
    EXTRAPOLATED = "is below half the step of the data"
    TIED_ORDERINGS = "Equal points decide"
    TIMING_NOISE = "The rounding of the beat times"
    EMPTY_CLASSES = "that leave classes empty"
    FEW_TEMPLATES = "There are fewer templates"
    NOT_BEATS = "Many points are negative"

    # Choosing m and r
    GRID_BELOW_STEP = "Every r of the grid"
    SEARCH_FELL_BACK = "the search falls back on", UserWarning
    TARGET_MISSED = "No m and r meet the target", UserWarning
    M_BELOW_AR_ORDER = "which is below the AR order", UserWarning
    NO_CELL_DEFINED = "No m and r are defined in nearly all windows", UserWarning

    # Evaluation
    FORGOTTEN_GROUPS = "groups was not given"
    SUBJECT_ON_BOTH_SIDES = "cv puts a subject on both sides"
    UNEVEN_FOLDS = "The folds differ so much", UserWarning
    FEW_SUBJECTS = "More subjects are needed", UserWarning
    SCORING_LABEL = "takes the label 1 for the event", UserWarning
    INDEX_ORDER = "the same index in different orders", UserWarning
    NO_WALD_TEST = "there is no Wald test", UserWarning
    WINDOW_START = "is the start of each window"
    FOLLOW_UP = "follow_up moves the share of positives"
    UNKNOWN_SUBJECTS = "belong to no subject", UserWarning
    LABEL_REVERTS = "y_true goes back to 0", UserWarning

"""A simulated neonatal intensive care unit."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit
from sklearn.utils import Bunch

from .._input.checks import (
    MOST_DRAWS,
    duration,
    random_generator,
    real_number,
    refuse_too_many,
    whole_number,
)
from .._typing import Floats
from ._random import make_ar
from ._shapes import MOST_POINTS

_DAY = pd.Timedelta("1D")
_ONSET_DAYS, _RECOVERY_DAYS = 1.5, 2.0
_EARLIEST_EVENT_DAY = 3
_BEAT_TO_BEAT = (0.8, -0.3, 0.25)


def make_sepsis_cohort(
    n_infants: int = 80,
    *,
    effect_size: float = 1.0,
    n_days: int = 21,
    every: str | pd.Timedelta = "3h",
    record_length: int = 1024,
    random_state: Any = None,
) -> Bunch:
    """Simulate infants with time-stamped records of RR intervals, some of whom develop sepsis.

    About four in ten have one event after their third day, and more premature infants have a higher
    risk. In the 36 hours before the event, heart rate variability (HRV) falls and transient
    decelerations appear, strongly in some infants and hardly at all in others. Harmless
    accelerations occur at other times.

    The simulated cohort is for learning and testing a study design like that of Lake et al. It is
    not fitted to any data or published result.

    Parameters
    ----------
    n_infants : int, default=80
        The number of infants.
    effect_size : float, default=1.0
        Scales the signs of illness and the risk from prematurity. At 0, events are independent
        of the records and of the demographics.
    n_days : int, default=21
        How long each infant is monitored from birth, at least 4.
    every : duration, default="3h"
        The time between records.
    record_length : int, default=1024
        The RR intervals in a record.
    random_state : int, Generator or RandomState, optional
        The source of randomness.

    Returns
    -------
    sklearn.utils.Bunch
        Three frames. ``infants`` has the columns ``infant``, ``birth``, ``gestational_age``
        (weeks) and ``birth_weight`` (grams). ``records`` has those, ``time`` (when the record
        ends) and ``rr`` (an array, in milliseconds). ``events`` has ``infant`` and ``time``.

    See Also
    --------
    skentropy.evaluation.summarize_epochs : Summarise the features of the records at regular times.
    skentropy.evaluation.label_epochs : Label the epochs from the events.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.

    Examples
    --------
    >>> from skentropy.datasets import make_sepsis_cohort
    >>> cohort = make_sepsis_cohort(5, n_days=4, random_state=0)
    >>> len(cohort.records), cohort.records.rr[0].shape
    (160, (1024,))
    """
    n = whole_number("n_infants", n_infants)
    effect = real_number("effect_size", effect_size, 0)
    stay = whole_number("n_days", n_days, _EARLIEST_EVENT_DAY + 1)
    length, spacing = whole_number("record_length", record_length, 2), duration("every", every)
    n_records = n * max(stay * _DAY.value // spacing.value, 1)
    remedy = "Lower n_infants, n_days or record_length, or lengthen `every`."
    refuse_too_many(n_records, MOST_DRAWS, "records", remedy)
    refuse_too_many(n_records * length, MOST_POINTS, "intervals", remedy)
    generator = random_generator(random_state)

    weeks = np.clip(generator.normal(29, 3, n), 23, 37)
    infants = pd.DataFrame(
        {
            "infant": np.arange(n),
            "birth": pd.Timestamp("2000-01-01")
            + pd.to_timedelta(generator.integers(0, 270 * 1440, n), "min"),
            "gestational_age": weeks.round(1),
            "birth_weight": (
                1200 * np.exp(0.12 * (weeks - 29) + generator.normal(0, 0.15, n))
            ).round(),
        }
    )
    falls_ill = generator.random(n) < expit(-0.5 - 0.2 * effect * (weeks - 29))
    event_days = generator.uniform(_EARLIEST_EVENT_DAY, stay, n)
    event_times = (infants.birth + pd.to_timedelta(event_days, "D")).dt.floor("min")
    events = pd.DataFrame({"infant": infants.infant, "time": event_times})[falls_ill]

    ages = pd.timedelta_range(spacing, stay * _DAY, freq=spacing)
    records = infants.loc[infants.index.repeat(len(ages))].reset_index(drop=True)
    records["time"] = records.birth + np.tile(ages, n)
    days, series = np.asarray(ages / _DAY), list[Floats]()
    for ill, event_day in zip(falls_ill, event_days, strict=True):
        course = np.interp(days - event_day, [-_ONSET_DAYS, 0, _RECOVERY_DAYS], [0, 1, 0])
        series.extend(_records(course * ill * effect * generator.uniform(0, 2), length, generator))
    records["rr"] = pd.Series(series, dtype=object)
    return Bunch(infants=infants, records=records, events=events.reset_index(drop=True))


def _records(illness: Floats, length: int, generator: np.random.Generator) -> Floats:
    """Simulate one infant's records, a row for each degree of illness."""
    n, beats = len(illness), np.arange(length)
    level = generator.normal(400, 25) + generator.normal(0, 15, (n, 1))
    variability = 5 * generator.lognormal(0, 0.2) * generator.lognormal(-0.5 * illness, 0.25)
    drift = np.sin(
        beats / generator.uniform(100, 400, (n, 1)) + generator.uniform(0, 2 * np.pi, (n, 1))
    )
    rr = make_ar(length, _BEAT_TO_BEAT, n_series=n, random_state=generator) * variability[:, None]
    rr += level + drift * generator.uniform(0, 20, (n, 1))

    # Rates are for 1,000 beats, and heights in milliseconds. A deceleration lengthens RR.
    decelerations = 0.1 * generator.lognormal(0, 0.5) + 1.5 * illness
    accelerations = 0.6 * generator.lognormal(0, 0.5) * np.exp(-illness)
    for rate, heights in ((decelerations, (30, 110)), (accelerations, (-80, -30))):
        for row in np.repeat(np.arange(n), generator.poisson(rate * length / 1000)):
            centre, width = generator.uniform(0, length), generator.uniform(6, 14)
            rr[row] += generator.uniform(*heights) * np.exp(-(((beats - centre) / width) ** 2) / 2)
    return rr

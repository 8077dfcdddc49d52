"""Simulated series and cohorts."""

from .._messages.naming import publish as _publish
from ._chaotic import make_gaussian_logistic, make_henon, make_logistic, make_rossler
from ._cohort import make_sepsis_cohort
from ._derived import add_spikes, make_surrogates
from ._random import make_ar, make_markov_chain, make_mix

__all__ = [
    "add_spikes",
    "make_ar",
    "make_gaussian_logistic",
    "make_henon",
    "make_logistic",
    "make_markov_chain",
    "make_mix",
    "make_rossler",
    "make_sepsis_cohort",
    "make_surrogates",
]

_publish(__name__)

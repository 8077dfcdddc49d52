"""Markov chains, for both their simulation and their theory."""

from typing import Any

import numpy as np
from scipy.linalg import null_space

from .._typing import Floats
from .checks import bad_option
from .numbers import as_floats

PINCUS_CHAIN = ((0, 1, 0), (0, 0, 1), (2 / 3, 0, 1 / 3))


def read_chain(transitions: Any) -> tuple[Floats, Floats]:
    """Return a transition matrix, by default Pincus's, and its stationary distribution."""
    matrix = as_floats(PINCUS_CHAIN if transitions is None else transitions, "transitions")
    square = matrix.ndim == 2 and len(matrix) == matrix.shape[1] > 0
    if not (square and (matrix >= 0).all() and np.allclose(matrix.sum(axis=1), 1)):
        raise bad_option("transitions", transitions, "a square matrix whose rows sum to 1")
    matrix = matrix / matrix.sum(axis=1, keepdims=True)
    stationary = np.abs(null_space(matrix.T - np.eye(len(matrix)), rcond=1e-12))
    if stationary.shape[1] != 1:
        raise bad_option("transitions", transitions, "a chain with one stationary distribution")
    return matrix, stationary[:, 0] / stationary.sum()

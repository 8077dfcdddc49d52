"""Recognise windows that move on by a few points, so that their counts can be carried on."""

import numpy as np
from numpy.typing import NDArray

from .._batches.spliced import Spliced
from .._batches.windows import Source, Windows

MOST_MOVE = 24  # points; from about there, counting afresh is as quick


def follows_closely(windows: Windows | Spliced) -> NDArray[np.bool_]:
    """Tell which windows lie a few points after the one before."""
    moves = np.diff(windows.bounds, axis=0, prepend=-MOST_MOVE - 1)
    return ((moves >= 0) & (moves <= MOST_MOVE)).all(axis=1) & (windows.lengths > 2 * MOST_MOVE)


def is_rolling(source: Source) -> bool:
    """Tell whether most of the work is in such windows."""
    if not isinstance(source, Windows | Spliced) or len(source.bounds) < 2:
        return False
    return bool(source.lengths[follows_closely(source)].sum() > 0.9 * source.lengths.sum())

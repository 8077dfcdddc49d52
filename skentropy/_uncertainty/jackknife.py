"""The block jackknife, which needs nothing but the measure itself.

A few long blocks keep the slow changes of a series, such as heart rate's, inside the error.
"""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy import special

from .._batches.windows import Windows
from .._engine.diagnostics import Diagnostics
from .._preparing.prepared import PreparedWindows
from .._typing import Floats, Ints

N_BLOCKS = 4


def jackknife_errors(
    values_of: Callable[..., Floats],
    varied: Sequence[PreparedWindows],
    tail: float,
    fixed: Sequence[PreparedWindows] = (),
) -> Floats:
    """Return the standard error and half the interval, along a new first axis.

    `values_of` takes `Diagnostics` and the channels, `varied` and then `fixed`. It must put no
    bound in the place of an undefined value, since one such value leaves the error undefined.
    """
    ignored = Diagnostics(len(varied[0].windows))  # the whole windows have had their warnings
    packed = [x.windows.packed() for x in varied]
    blocks = list(map(_block_of_each_point, packed))
    replicates = []
    for block in range(N_BLOCKS):
        channels = [
            _without(x, windows, own == block)
            for x, windows, own in zip(varied, packed, blocks, strict=True)
        ]
        replicates.append(values_of(ignored, *channels, *fixed))
    se = np.sqrt((N_BLOCKS - 1) * np.var(replicates, axis=0))
    return np.array([se, special.stdtrit(N_BLOCKS - 1, tail) * se])


def _block_of_each_point(windows: Windows) -> Ints:
    """Number the blocks of packed windows, with -1 for a missing point.

    The blocks hold equally many of the points present, so that a long gap empties none of them.
    Any points left over go to the first blocks, one each.
    """
    is_present = ~np.isnan(windows.buffer)
    counts = windows.totals_in_buffer(is_present)
    size, extra = np.divmod(counts[:, None], N_BLOCKS)
    sizes = size + (np.arange(N_BLOCKS) < extra)
    blocks = np.full(is_present.size, -1)
    blocks[is_present] = np.repeat(np.tile(np.arange(N_BLOCKS), len(windows)), sizes.ravel())
    return blocks


def _without(
    x: PreparedWindows, packed: Windows, is_left_out: NDArray[np.bool_]
) -> PreparedWindows:
    """Prepare the windows anew with these points missing. No template joins their two sides."""
    windows = Windows(np.where(is_left_out, np.nan, packed.buffer), packed.bounds)
    return PreparedWindows(x.job, windows, "skip", train_sd=x.train_sd)

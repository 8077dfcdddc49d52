"""What a measure reports about a chunk of windows, besides their values."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._kernels.signal.quality import COUNT, N_FLAGS
from .._typing import Floats
from .undefined import Reasons, UndefinedReason


class Diagnostics:
    """Why values are undefined, and a tally of the quality flags that are `wanted`."""

    __slots__ = ("n_windows", "reasons", "tally", "wanted")

    def __init__(self, n_windows: int, wanted: int = 0) -> None:
        self.n_windows, self.wanted = n_windows, wanted
        self.reasons: Reasons = np.zeros(n_windows, np.uint32)
        self.tally: Floats | None = None

    def mark_undefined(self, reason: UndefinedReason | Reasons, where: NDArray[np.bool_]) -> None:
        """Record a reason, or each window's own, where there is a True along the further axes."""
        marked = where.reshape(self.n_windows, -1).any(axis=1)
        self.reasons |= marked * np.asarray(reason, np.uint32)

    def keep_finite(self, values: Floats, source: Floats, reason: UndefinedReason) -> Floats:
        """Make NaN of what is not finite, and mark it unless its `source` was undefined already."""
        inherited, defined = np.isnan(source), np.isfinite(values)
        self.mark_undefined(reason, ~defined & ~inherited)
        return np.where(defined & ~inherited, values, np.nan)

    def resolve_undefined(
        self,
        entropy: Floats,
        possible_pairs: Floats,
        tolerances: Floats,
        undefined: str,
        *,
        no_pairs: UndefinedReason | Reasons = UndefinedReason.TOO_SHORT,
        no_unit: UndefinedReason | Reasons = UndefinedReason.ZERO_MAD,
        no_match: UndefinedReason = UndefinedReason.NO_MATCH,
    ) -> Floats:
        """Replace each entropy that is not finite by its upper bound, or by NaN with a reason.

        `entropy` has the shape (windows, m, r), and `tolerances` (r, windows).
        """
        defined = np.isfinite(entropy)
        too_short = ~defined & (possible_pairs == 0)
        unitless = ~defined & ~too_short & np.isnan(tolerances.T)[:, None]
        unmatched = ~defined & ~too_short & ~unitless
        self.mark_undefined(no_pairs, too_short)
        self.mark_undefined(no_unit, unitless)
        entropy = np.where(defined, entropy, np.nan)
        if undefined == "bound":
            return np.where(unmatched, np.log(possible_pairs), entropy)
        self.mark_undefined(no_match, unmatched)
        return entropy

    def flag(self, flag: int, seen: NDArray[np.bool_], *details: Any) -> None:
        """Record the windows that show a flag, with each one's numbers for the message."""
        if not (self.wanted >> flag & 1 and seen.any()):
            return
        self.tally = np.zeros((N_FLAGS, 4)) if self.tally is None else self.tally
        if seen.sum() > self.tally[flag, COUNT]:
            row = [seen.sum(), seen.argmax(), *(each[seen.argmax()] for each in details)]
            self.tally[flag, : len(row)] = row

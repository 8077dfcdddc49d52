"""The transformer for a fixed set of entropies."""

from typing import Any

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._engine.run import evaluate
from .._input.panel import Panel
from .._measures.profile import (
    FEWEST_BLOCKS,
    SCALES,
    SHARED_R,
    SHARED_R_OF_CHANGES,
    Profile,
    Spreads,
)
from .._typing import Floats
from .base import MeasureTransformer


class EntropyProfile(MeasureTransformer):
    """A fixed set of entropies of each window and channel, as features for a classifier.

    One entropy seldom separates classes well. This gives sample entropy (SampEn) at several
    tolerances, permutation entropy and dispersion entropy, at each of up to six time scales and for
    the changes between successive points: 15 to 55 columns a channel. It has nothing to tune.

    Most tolerances are *shared*: `fit` sets them from the standard deviation (SD) of a typical
    training window. So those columns measure amplitude as well as irregularity. None measures
    the mean or the skewness, which `MomentsTransformer` adds, or the direction of time.

    Parameters
    ----------
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        For missing values (NaN): "skip" leaves out the templates that contain one, "drop" removes
        the values and joins the rest, "propagate" gives NaN, and "raise" raises an error. Gaps
        marked by `make_windows` count as missing, but "drop" does not close them.
    resolution : float, "auto" or None, default=None
        The quantization step of the data. If given, the columns of SampEn estimate the entropy
        before rounding. "auto" detects the resolution of each window, and does not correct
        continuous data.
    min_present : float, default=0.0
        The minimum fraction of points that must be present. Below it, the values are undefined, and
        `fit` leaves the window out.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    scales_ : list of int
        1, and those of 2, 4, 8, 16 and 32 that leave 16 blocks of the median training window, over
        all channels and with its missing points.
    tolerances_ : ndarray of shape (n_channels, 4)
        The shared tolerances, in the unit of the data: 0.06, 0.2, 0.6 and 2 times the median SD of
        the training windows that are not constant.
    change_tolerances_ : ndarray of shape (n_channels, 5)
        Those for the changes: 0.03, 0.1, 0.3, 1 and 3 times the median SD of the changes.
    n_channels_ : int
        The number of channels seen in `fit`.
    channel_names_ : list of str or None
        Their names, if X named them.
    n_features_in_ : int
        The size of X's second axis, if it has one.
    feature_names_in_ : ndarray of str
        The columns of X, if it has named columns.

    See Also
    --------
    skentropy.multiscale_entropy : One of these measures, at any scales.
    skentropy.MomentsTransformer : The ordinary statistics to combine it with.
    skentropy.evaluation.compare_models : Test whether it adds to them.

    Notes
    -----
    Each column equals a function of the window x. With ``mse`` for `multiscale_entropy` at
    ``scales=[4], min_block_present=0.5``, and t from `tolerances_`:

    ============================ ===================================================================
    ``sampen_m1_shared0.2_s4``   ``mse(x, 1, t, r_unit="absolute", undefined="bound")``
    ``sampen_m1_r0.2_s4``        ``mse(x, 1, 0.2, undefined="bound")``
    ``permen_m3_s4``             ``mse(x, 3, measure="permen")``
    ``dispen_m2_c4_s4``          ``mse(x, 2, measure="dispen", measure_params={"classes": 4})``
    ``permen_m3_delay4``         ``permutation_entropy(x, 3, delay=4)``
    ============================ ===================================================================

    The columns that end in ``_changes`` are those of scale 1 for ``np.diff(x)``, with
    `change_tolerances_`. With ``missing="drop"``, x is what is left after dropping.

    Two rules keep the values finite. The rows absent in a short gap count as plain NaNs, where
    those functions leave out every block or template that spans the gap. And where a window is too
    short for a scale or a delay, the column repeats the value at the one before. A window gives
    NaN only if it has neither five successive points nor two runs of four.

    Examples
    --------
    >>> from skentropy import EntropyProfile
    >>> from skentropy.datasets import make_ar
    >>> X = make_ar(300, 0.8, n_series=20, random_state=0)
    >>> profile = EntropyProfile().fit(X)
    >>> profile.scales_, profile.transform(X).shape
    ([1, 2, 4, 8, 16], (20, 47))
    >>> profile.get_feature_names_out()[12:15].tolist()
    ['sampen_m1_r0.2_s1', 'permen_m3_s1', 'dispen_m2_c4_s1']
    """

    def __init__(
        self,
        *,
        missing: str = "skip",
        resolution: float | str | None = None,
        min_present: float = 0.0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.missing = missing
        self.resolution = resolution
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _learns_nothing(self) -> bool:
        return False

    def _measure(self) -> Profile:
        check_is_fitted(self, "scales_")
        return Profile(self._options(), self.scales_, self.tolerances_, self.change_tolerances_)

    def _fit(self, X: Any, *, scan: bool) -> Panel:
        spreads = Spreads(self._options())
        panel = self._read_for_fit(X)
        channels = [[channel] for channel in range(len(panel.sources))]
        table = evaluate(spreads, panel.sources, channels, panel.locate, n_jobs=self.n_jobs)[0]
        lengths, sds, change_sds = table.reshape(len(panel), len(channels), 3).T
        is_usable = ~np.isnan(sds)
        if empty := np.flatnonzero(~is_usable.any(axis=1)).tolist():
            raise ValueError(
                "EntropyProfile has nothing to learn from: every window has too many missing "
                f"points, as {panel.locate(empty[0], 0)} does. Leave that "
                "channel out, or relax `min_present` or `missing`."
            )
        length = np.median(lengths[is_usable])
        self.scales_ = [s for s in SCALES if s == 1 or length >= FEWEST_BLOCKS * s]
        self.tolerances_ = np.outer(_typical(sds), SHARED_R)
        self.change_tolerances_ = np.outer(_typical(change_sds), SHARED_R_OF_CHANGES)
        self.train_sd_ = None
        return panel


def _typical(sds: Floats) -> list[float]:
    """Return each channel's median SD, of the windows that vary. Without any, only ties match."""
    return [float(np.median(own[own > 0])) if (own > 0).any() else 0.0 for own in sds]

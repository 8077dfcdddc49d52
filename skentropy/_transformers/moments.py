"""The transformer for plain moments."""

from collections.abc import Sequence

from .._engine.measure import Measure
from .._measures.moments import MOMENTS, Moments
from .._uncertainty.outputs import checked_outputs
from .base import MeasureTransformer


class MomentsTransformer(MeasureTransformer):
    """Mean, SD and skewness of each window and channel, from the points present.

    They are the baseline that an entropy has to beat, and skewness tells the decelerations from
    the accelerations that lower SampEn alike. The SD has ``ddof=0``, and the skewness is the mean
    cube of the standardised points, which a constant window does not have.

    Parameters
    ----------
    outputs : sequence of str, default=("mean", "sd", "skew")
        The columns for each channel. Besides those three, "asymmetry" is the sum of squared
        deviations above the median over that below (Kovatchev and colleagues 2003), and
        "resolution" is the step that ``resolution="auto"`` finds, or 0 if it finds none.
        "n_present" counts the points present, and "missing_share" is the share of the others,
        with the rows absent in a gap. Those two are defined for every window.
    missing : {"skip", "drop", "propagate", "raise"}, default="skip"
        Use the points present ("skip" or "drop"), give NaN, or raise.
    undefined : {"nan", "raise"}, default="nan"
        For an undefined value, give NaN and one warning, or raise.
    min_present : float, default=0.0
        A window with a smaller share of its points present is undefined.
    n_jobs : int, optional
        The number of joblib workers; -1 uses all cores.
    verbose : bool, default=False
        Show a progress bar.

    Attributes
    ----------
    n_channels_ : int
        The number of channels seen in `fit`.
    channel_names_ : list of str or None
        Their names, if X named them.
    n_features_in_ : int
        The size of X's second axis, if it has one.
    feature_names_in_ : ndarray of str
        The columns of X, if it has named columns.

    Examples
    --------
    >>> from skentropy import MomentsTransformer
    >>> MomentsTransformer().fit_transform([[1, 3, None], [2, 2, 2, 6]]).round(2)
    array([[2.  , 1.  , 0.  ],
           [3.  , 1.73, 1.15]])
    """

    def __init__(
        self,
        outputs: Sequence[str] = ("mean", "sd", "skew"),
        *,
        missing: str = "skip",
        undefined: str = "nan",
        min_present: float = 0.0,
        n_jobs: int | None = None,
        verbose: bool = False,
    ) -> None:
        self.outputs = outputs
        self.missing = missing
        self.undefined = undefined
        self.min_present = min_present
        self.n_jobs = n_jobs
        self.verbose = verbose

    def _measure(self) -> Measure:
        return Moments(self._options(), checked_outputs(self.outputs, MOMENTS))

"""Lake's figure 2."""

from collections.abc import Hashable
from typing import Any, Self

import pandas as pd

from .._input.cells import is_frame
from .._tables import advice
from .._tables.clocks.timeline import Timeline
from .._tables.reading.frames import as_frame, column_of
from .._tables.reading.times import read_times
from ..evaluation import summarize_epochs
from ._axes import axes, positions, show_dates


class EntropyTrendDisplay:
    """Plot one subject's entropy over time, with its confidence band, epochs and events.

    The plot is like figure 2 of Lake et al.

    Parameters
    ----------
    entropy : pandas.Series
        The entropy, indexed by dates or by durations.
    band : pair of array-like, optional
        The lower and upper ends of its confidence interval. For heart rate, compute them with
        ``se_method="jackknife"``.
    epochs : pandas.Series, optional
        A summary of it at regular times. Its name goes into the legend.
    events : array-like of times, optional
        Each is marked with a line.

    Attributes
    ----------
    ax_ : matplotlib Axes
        The axes drawn on.
    figure_ : matplotlib Figure
        Their figure.
    line_ : matplotlib Line2D
        The entropy.

    See Also
    --------
    skentropy.evaluation.summarize_epochs : Compute the epochs.
    skentropy.SampEnTransformer : Compute the entropy and its confidence interval.

    References
    ----------
    - Lake DE, Richman JS, Griffin MP, Moorman JR (2002). Sample entropy analysis of neonatal heart
      rate variability. *Am J Physiol Regul Integr Comp Physiol* 283:R789-R797.

    Examples
    --------
    >>> import pandas as pd
    >>> from skentropy.plotting import EntropyTrendDisplay
    >>> features = pd.DataFrame({"age": pd.to_timedelta([1, 2, 3], "D"), "sampen": [1.4, 1.3, 0.8]})
    >>> display = EntropyTrendDisplay.from_features(features, "sampen", time="age")
    """

    def __init__(
        self,
        entropy: pd.Series,
        *,
        band: Any = None,
        epochs: pd.Series | None = None,
        events: Any = (),
    ) -> None:
        self.entropy = entropy
        self.band = band
        self.epochs = epochs
        self.events = events

    @classmethod
    def from_features(
        cls,
        features: Any,
        column: str,
        *,
        time: Hashable,
        events: Any = (),
        every: str | pd.Timedelta = "6h",
        lookback: str | pd.Timedelta = "12h",
        quantile: float = 0.1,
        ax: Any = None,
    ) -> Self:
        """Draw one column of one subject's features.

        Parameters
        ----------
        features : DataFrame
            A row for each window of the subject.
        column : str
            The entropy. The band comes from the columns that add ``_ci_low`` and ``_ci_high`` to
            its name, as `SampEnTransformer` does, if they are there.
        time : column name
            Dates, or durations such as age.
        events : array-like of times, or DataFrame with the column `time`, optional
            The subject's events. Each is marked with a line.
        every, lookback, quantile : optional
            As in `summarize_epochs`.
        ax : matplotlib Axes, optional
            Where to draw. Defaults to a new figure.

        Returns
        -------
        EntropyTrendDisplay
        """
        timeline = Timeline(features, None, time)
        entropy = pd.Series(timeline.signal(column), timeline.needed_clock().times, name=column)
        if entropy.index.has_duplicates:
            raise ValueError(
                f"Column {time!r} holds {entropy.index[entropy.index.duplicated()][0]} more than "
                "once, as it would for several subjects. Select one subject's rows."
            )
        advice.warn_of_steps_back(timeline)
        ends = [f"{column}_ci_low", f"{column}_ci_high"]
        band = [timeline.signal(end) for end in ends] if set(ends) <= set(timeline.frame) else None
        epochs = summarize_epochs(
            features,
            by=None,
            time=time,
            every=every,
            lookback=lookback,
            quantile={column: quantile},
        )
        name = f"{quantile:g} quantile of the past {lookback}"
        summary = epochs.set_index(time)[column].rename(name)
        if is_frame(events):
            events = column_of(as_frame(events), time, "time", "events")
        return cls(entropy, band=band, epochs=summary, events=events).plot(ax)

    def plot(self, ax: Any = None) -> Self:
        """Draw the trend.

        Parameters
        ----------
        ax : matplotlib Axes, optional
            Where to draw. Defaults to a new figure.

        Returns
        -------
        self
        """
        ax = axes(ax, (9, 3.6))
        self.ax_, self.figure_ = ax, ax.figure
        times = positions(self.entropy.index)
        (self.line_,) = ax.plot(times, self.entropy.to_numpy(), linewidth=1, label="entropy")
        if self.band is not None:
            style = {"color": self.line_.get_color(), "alpha": 0.25, "linewidth": 0}
            ax.fill_between(times, *self.band, label="interval", **style)
        if self.epochs is not None:
            style = {"color": "black", "markerfacecolor": "white", "markersize": 4}
            ax.plot(
                positions(self.epochs.index),
                self.epochs.to_numpy(),
                "o",
                label=self.epochs.name,
                **style,
            )
        for index, event in enumerate(positions(read_times(pd.Series(self.events, name="events")))):
            ax.axvline(event, color="crimson", linestyle="--", label=None if index else "event")
        show_dates(ax, self.entropy.index)
        in_days = isinstance(self.entropy.index, pd.TimedeltaIndex)
        ax.set(xlabel="days" if in_days else "time", ylabel=self.entropy.name or "entropy")
        ax.legend(
            loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4, frameon=False, fontsize="small"
        )
        return self

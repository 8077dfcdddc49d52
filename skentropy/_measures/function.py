"""Any function of one series, as a measure."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._engine.diagnostics import Diagnostics
from .._engine.measure import Measure
from .._engine.options import Options
from .._engine.undefined import UndefinedReason
from .._input.checks import shown
from .._input.numbers import as_floats
from .._preparing.prepared import PreparedWindows
from .._typing import Floats


class WindowFunction(Measure):
    """Calls the function on a copy of each window that has the points it needs."""

    title, flags, holds_gil, needs_positions = "The function's value", 0, True, True

    def __init__(
        self, options: Options, call: Callable[[Floats], Any], names: list[str], keys: list[str]
    ) -> None:
        """`keys` are those of a named result in fit. The outputs pick from them, or rename them."""
        super().__init__(options)
        self.call, self.names, self.keys = call, names, keys

    def columns(self) -> list[str]:
        """Name the values of a window."""
        return self.names

    def passes(self) -> float:
        """Guess the cost of a window, in plain SampEn counts."""
        return 100

    def usable(self, x: PreparedWindows) -> list[int]:
        """List the windows that the function is called on."""
        least = max(self.options.min_present - 1e-12, self.options.missing == "propagate")
        return np.flatnonzero((x.n_present > 0) & (x.present_share() >= least)).tolist()

    def result(self, x: PreparedWindows, window: int) -> tuple[Floats, list[str] | None]:
        """Return the function's values for one window, and their names if it gives any."""
        points = x.windows.points(window)
        result = self.call(
            points[~np.isnan(points)] if self.options.missing == "drop" else points.copy()
        )
        if hasattr(result, "_asdict"):
            result = result._asdict()
        names = None
        if isinstance(result, Mapping | pd.Series):
            names, result = (
                [str(key) for key, _ in result.items()],
                [value for _, value in result.items()],
            )
        try:
            return as_floats(result, "it").ravel(), names
        except (TypeError, ValueError):
            raise ValueError(
                f"func must return a number, or a sequence or dict of numbers, but it returned "
                f"{shown(result)}. Wrap it in a function that picks the numbers."
            ) from None

    def _by_key(self, values: Floats, keys: list[str], window: int) -> Floats:
        if len(keys) != values.size or not set(keys) <= set(self.keys):
            raise ValueError(
                f"func gave {values.size} values named {keys} for window {window}, but in fit it "
                f"gave {self.keys}. It must give one number for each of the same names."
            )
        named = dict(zip(keys, values, strict=True))
        wanted = self.names if set(self.names) <= set(self.keys) else self.keys
        return np.array([named.get(key, np.nan) for key in wanted])

    def compute(self, diagnostics: Diagnostics, x: PreparedWindows) -> Floats:
        """Return the values in the shape (windows, outputs)."""
        table, usable = np.full((diagnostics.n_windows, len(self.names)), np.nan), self.usable(x)
        for window in usable:
            try:
                values, keys = self.result(x, window)
            except Exception as error:
                error.add_note(f"It came from window {x.first + window} of channel {x.channel}.")
                raise
            if keys is not None and self.keys:
                values = self._by_key(values, keys, x.first + window)
            if values.size != len(self.names) and not np.isnan(values).all():
                raise ValueError(
                    f"func gave {values.size} values for window {x.first + window}, where the "
                    f"outputs are {self.names}. It must give as many for every window."
                )
            table[window] = values if values.size == len(self.names) else np.nan
        diagnostics.mark_undefined(UndefinedReason.EMPTY, x.n_present == 0)
        diagnostics.mark_undefined(
            UndefinedReason.NOT_FINITE, ~np.isfinite(table) & (x.n_present > 0)[:, None]
        )
        return np.where(np.isfinite(table), table, np.nan)

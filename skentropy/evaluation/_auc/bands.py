"""Pointwise bands of ROC curves, from a bootstrap over subjects."""

from typing import Any

import numpy as np

from ..._input.checks import MOST_DRAWS, probability, random_generator, whole_number
from ..._kernels.scores.roc import resampled_roc
from ..._messages.progress import progress
from ..._typing import Floats
from .._inputs import Outcomes

_GRID = np.linspace(0, 1, 101)
_DRAWS_AT_ONCE = 1 << 20


class Bootstrap:
    """Resamples whole subjects. Two scores get the same resamples, so they are paired."""

    def __init__(self, n_boot: Any, confidence: Any, random_state: Any) -> None:
        self.n_boot = whole_number("n_boot", n_boot, 2, MOST_DRAWS)
        self.confidence = probability("confidence", confidence)
        self.generator = random_generator(random_state)

    def fields(
        self, outcomes: Outcomes, scores: Floats, rival: Floats | None = None
    ) -> dict[str, Any]:
        """Return the band of a curve, or of its lead over a rival's, and a result's counts."""
        curves = self._curves(outcomes, [scores] if rival is None else [scores, rival])
        tails = [(1 - self.confidence) / 2, (1 + self.confidence) / 2]
        low, high = np.quantile(curves[0] - curves[1:].sum(axis=0), tails, axis=0)
        return {
            "band_fpr": _GRID.copy(),
            "band_low": low,
            "band_high": high,
            "confidence": self.confidence,
            "pos_label": outcomes.pos_label,
            "n_samples": len(outcomes.positive),
            "n_positive": int(outcomes.positive.sum()),
            "n_groups": outcomes.n_subjects if outcomes.grouped else None,
            "n_positive_groups": outcomes.n_positive_groups,
            "n_boot": self.n_boot,
            "n_one_class": self.n_boot - curves.shape[1],
        }

    def _curves(self, outcomes: Outcomes, scores: list[Floats]) -> Floats:
        """Return each score's curves, for the resamples that hold both classes."""
        positive, subjects = outcomes.positive, outcomes.subjects
        ranked = []
        for values in scores:
            order = np.argsort(-values)
            last_of_tie = np.append(values[order][1:] != values[order][:-1], True)
            ranked.append(
                [a.astype(np.uint32) for a in (subjects[order], positive[order], last_of_tie)]
            )
        n, batch, parts = outcomes.n_subjects, max(1, _DRAWS_AT_ONCE // len(positive)), []
        with progress(self.n_boot, "Band", "resample") as advance:
            for size in np.diff([*range(0, self.n_boot, batch), self.n_boot]).tolist():
                draws = self.generator.integers(0, n, (size, n), np.uint32)
                parts.append(np.array([resampled_roc(draws, a, b, c, _GRID) for a, b, c in ranked]))
                advance(size)
        rows = np.hstack(parts)
        rows = rows[:, ~np.isnan(rows[0, :, 0])]
        if rows.shape[1] < 2:
            raise ValueError("Nearly every resample held one class only. Raise n_boot.")
        return rows

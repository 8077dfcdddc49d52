"""Data that are split into folds once, and on which any number of models are evaluated."""

from collections.abc import Callable
from itertools import starmap
from typing import Any

import numpy as np

from ..._input.checks import flag, job_count
from ..._messages.progress import progress
from .. import _advice
from .._auc.areas import VERSION, Area
from .._auc.bands import Bootstrap
from .._auc.held_out import HeldOut, count_refits, spread_of_models
from .._auc.results import RocResult
from .._auc.roc import curve_fields
from .._inputs import Split, check_length, count_rows, read_numbers, read_outcomes
from .fitting import Task, Tasks
from .refits import refit_losses, train_each_other
from .scoring import on_one_scale
from .splits import baseline_auc, make_splits
from .workers import map_fits

_MISLEADING_BASELINE = 0.4


class Study:
    """Checked data and their folds. The arguments are those of `evaluate_roc`."""

    def __init__(
        self,
        data: tuple[Any, Any, Any],
        pos_label: Any,
        cv: Any,
        n_repeats: Any,
        generator: np.random.Generator,
        *,
        refit: Any,
        n_jobs: Any,
    ) -> None:
        self.data = X, y, groups = data
        _advice.warn_of_index_order(y, groups, X)
        self.outcomes = read_outcomes(y, groups, pos_label)
        check_length("X", count_rows(X), len(self.outcomes.positive))
        self.refit, self.n_jobs = flag("refit", refit), job_count(n_jobs)
        self.splits = make_splits(cv, n_repeats, data, self.outcomes, generator)
        _advice.warn_of_shared_subjects(X, self.splits, self.outcomes)

    def evaluate(self, estimator: Any, bootstrap: Bootstrap) -> RocResult:
        """Fit a model in each fold, and return its AUC with the interval."""
        outcomes, splits, n = self.outcomes, self.splits, len(self.outcomes.positive)
        tasks = Tasks(estimator, *self.data, outcomes)

        def fit(work: Callable[[Task], Any], some: list[Split], label: str) -> list[Any]:
            with progress(len(some), label, "fit") as advance:
                return map_fits(work, starmap(tasks.of, some), self.n_jobs, advance)

        held = HeldOut.of(splits, on_one_scale(fit(Task.score, splits, "Folds")))
        scores, first_folds = held.by_row(n)
        read_numbers(np.where(first_folds < 0, 0, scores), "The estimator's output", n)
        area, mutual, losses = held.area(outcomes), train_each_other(splits, n), None
        if self.refit and mutual.any():
            losses = refit_losses(
                area, held, splits, mutual, lambda refits: fit(Task.try_score, refits, "Refits")
            )
        interval = area.interval(spread_of_models([held], [area], losses), bootstrap.confidence)

        baseline, is_pooled = baseline_auc(splits, held, outcomes), area.folds is None
        if is_pooled and baseline < _MISLEADING_BASELINE:
            _advice.warn_of_pooled_folds(baseline)
            if area.value < 0.5:  # where such folds put a useless model, so it is no evidence
                interval = interval._replace(ci_high=max(interval.ci_high, 0.5), p_value=1.0)
        rows = np.unique(held.rows)
        _advice.warn_of_few_subjects(tested := outcomes.take(rows))
        return RocResult(
            auc=Area(scores[rows], tested).value,
            fold_auc=np.nan if is_pooled else area.value,
            baseline_auc=baseline,
            scores=scores,
            folds=first_folds,
            n_repeats=int(np.bincount(held.rows).max()),
            n_refits=None if losses is None else count_refits(losses),
            _is_one_way=not mutual.any(),
            _evidence={
                "outcomes": tuple(outcomes),
                "falls": losses,
                "held_out": tuple(held),
                "version": VERSION,
            },
            **interval._asdict(),
            **curve_fields(tested, scores[rows], bootstrap),
        )

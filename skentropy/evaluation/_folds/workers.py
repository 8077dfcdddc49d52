"""Run fits on workers under the caller's settings, and bring their warnings back."""

import multiprocessing
import os
import pickle
import threading
import warnings
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from contextvars import Context, copy_context
from typing import Any, NamedTuple

from sklearn import config_context, get_config

from ..._batches.workers import on_workers, worker_count
from ..._messages.warning import active_filters, collected, one_call, pass_on


class _SentWarning(NamedTuple):
    """A warning in parts. Whole, it would be unpickled by a call that its class may refuse."""

    category: type[Warning]
    args: tuple[Any, ...]
    attributes: dict[str, Any]

    @classmethod
    def of(cls, warning: Any) -> "_SentWarning":
        try:
            pickle.dumps((warning.args, vars(warning)))
        except Exception:
            return cls(UserWarning, (f"{type(warning).__name__}: {warning}",), {})
        return cls(type(warning), warning.args, vars(warning))

    def rebuilt(self) -> Warning:
        warning = self.category.__new__(self.category, *self.args)
        vars(warning).update(self.attributes)
        return warning


class _Caller:
    """The caller's settings. A worker shares its context, unless the task was pickled.

    scikit-learn's own `Parallel` passes them on by resetting the warning filters of the whole
    process, which is not safe in threads.
    """

    def __init__(self) -> None:
        self.context: Context | None = copy_context()
        self.pid, self.config, self.filters = os.getpid(), get_config(), list(active_filters())

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"context": None}

    def _has_process_to_itself(self) -> bool:
        """Tell whether this is a pool's worker. One of dask's runs several tasks, in threads."""
        return (
            os.getpid() != self.pid
            and multiprocessing.parent_process() is not None
            and threading.current_thread() is threading.main_thread()
        )

    def run(self, work: Callable[[Any], Any], task: Any) -> tuple[Any, list[_SentWarning]]:
        """Return the result, and the warnings that the caller has yet to see."""
        with config_context(**self.config), ExitStack() as stack:
            if self.context is not None:
                return self.context.copy().run(work, task), []
            stack.enter_context(one_call())
            if not self._has_process_to_itself():
                ours = stack.enter_context(collected())
                return work(task), list(map(_SentWarning.of, ours))
            caught = stack.enter_context(warnings.catch_warnings(record=True))
            active_filters()[:] = self.filters
            return work(task), [_SentWarning.of(each.message) for each in caught]


def map_fits(
    work: Callable[[Any], Any],
    tasks: Iterable[Any],
    n_jobs: int | None,
    advance: Callable[[int], None],
) -> list[Any]:
    """Call `work` on each task, over joblib."""
    results = []
    calls = ((work, task) for task in tasks)
    with on_workers(_Caller().run, calls, worker_count(n_jobs)) as done:
        for result, sent in done:
            for each in sent:
                pass_on(each.rebuilt())
            results.append(result)
            advance(1)
    return results

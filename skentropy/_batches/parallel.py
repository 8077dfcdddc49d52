"""Work through a batch in chunks, over joblib where that pays, and stop on Ctrl-C."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import nullcontext
from itertools import pairwise
from typing import Any, TypeVar

import joblib
import numpy as np

from .._messages.progress import progress
from .job import LONG_WINDOW, PARTS_PER_THREAD, Job
from .windows import Source, Windows
from .workers import on_workers, worker_count

_CHUNK_POINTS = 1 << 17  # fewer cost too much Python, and more leave the cache
# Threads lose more by queueing for the GIL between kernels, and light work by Python itself.
_LARGE_CHUNK_POINTS, _LIGHT = 1 << 18, 0.2
# Rolling windows share their points, and each chunk must count its first one afresh.
_ROLLING_CHUNK_POINTS, _ROLLING_COST = 1 << 23, 0.03

# Rough times in seconds, which only decide how work is cut up.
_PER_POINT, _PER_PAIR = 2e-8, 3e-12
_SMALL_JOB = 0.02  # about what a call to joblib costs
_LONGEST_TASK = 0.25

_started: set[str] = set()  # the first job of a kind may have to wait for the compiler

Result = TypeVar("Result")


def map_chunks(
    work: Callable[[Job, list[Windows], int], Result],
    sources: Sequence[Source],
    *,
    passes: float = 1,
    n_jobs: int | None = None,
    label: str = "Counting",
    verbose: bool = False,
    holds_gil: bool = False,
    rolling: bool = False,
) -> list[Result]:
    """Call ``work(job, each source's chunk, number of its first window)`` on each chunk, in order.

    `passes` is about how many plain SampEn counts a window takes. `label` names the progress bar.
    `holds_gil` means a Python function of the caller's, which may take any time. `rolling` means
    overlapping windows, whose counts are updated from one window to the next.
    """
    first = sources[0]
    if (
        isinstance(first, Windows)
        and len(first) == 1 == len(sources)
        and _seconds(first.buffer.size, passes) < _SMALL_JOB
        and not (verbose or holds_gil)
        and label in _started
    ):
        return [work(Job(), [first], 0)]

    lengths = np.maximum.reduce([source.lengths for source in sources])
    if not lengths.size:
        return []
    seconds = _seconds(lengths.astype(np.float64), passes * (_ROLLING_COST if rolling else 1))
    total = seconds.sum()
    hints = {} if holds_gil else {"prefer": "threads"}  # processes are joblib's default
    n_workers = worker_count(n_jobs, **hints) if total > _SMALL_JOB else 1
    task_seconds = _LONGEST_TASK
    if n_workers > 1:
        task_seconds = min(
            task_seconds, max(total / (PARTS_PER_THREAD * n_workers), _SMALL_JOB / 2)
        )
    tasks = _cut(seconds, task_seconds, seconds > task_seconds)

    # Workers that have no task of their own share the kernels of a long window.
    n_threads = max(1, min(n_workers, joblib.cpu_count()) // len(tasks)) if n_workers > 1 else 1
    inline = n_workers == 1 or len(tasks) == 1
    small = _CHUNK_POINTS // min(len(sources), 2)
    chunk_points = small if inline and passes > _LIGHT else _LARGE_CHUNK_POINTS
    chunk_points = _ROLLING_CHUNK_POINTS if rolling else chunk_points
    halt = np.zeros(1, np.int64)

    def calls() -> Iterator[tuple[Any, ...]]:
        n_left = int(lengths.sum())
        for start, stop in tasks:
            slow = seconds[start:stop].max() > (_SMALL_JOB if n_threads > 1 else _LONGEST_TASK)
            job = Job(n_threads if slow else 0, halt)
            own = [source[start:stop] for source in sources]
            yield work, job, own, start, chunk_points, n_left
            n_left -= int(lengths[start:stop].sum())

    slow = verbose or holds_gil or total > _SMALL_JOB or label not in _started
    _started.add(label)
    bar = progress(lengths.size, label, "window", asked=verbose) if slow else nullcontext(bool)
    workers = on_workers(_run_task, calls(), 1 if inline else n_workers, batch_size=1, **hints)
    results: list[Result] = []
    try:
        with bar as advance, workers as done:
            for task, (start, stop) in zip(done, tasks, strict=True):
                results += task
                advance(stop - start)
        return results
    finally:
        halt[0] = 1  # after an error or Ctrl-C, other threads may still be counting


def _seconds(lengths: Any, passes: float) -> Any:
    return passes * lengths * (_PER_POINT + _PER_PAIR * lengths)


def _cut(sizes: Any, limit: float, alone: Any) -> list[tuple[int, int]]:
    """Cut a sequence into runs of about `limit`, with a run of its own for each item `alone`."""
    run = (np.cumsum(sizes) - sizes) // limit
    edges = np.flatnonzero((run[1:] != run[:-1]) | alone[1:] | alone[:-1]) + 1
    return list(pairwise([0, *edges.tolist(), len(sizes)]))


def _run_task(
    work: Callable[[Job, list[Windows], int], Result],
    job: Job,
    sources: list[Source],
    first: int,
    chunk_points: int,
    n_left: int,
) -> list[Result]:
    lengths = np.maximum.reduce([source.lengths for source in sources])
    alone = (lengths >= LONG_WINDOW) & (chunk_points < _ROLLING_CHUNK_POINTS)
    results = []
    for start, stop in _cut(lengths, chunk_points, alone):
        n_points = int(lengths[start:stop].sum())
        n_left -= n_points
        if not job.halt[0]:
            own = Job(job.n_threads, job.halt, n_left / max(n_points, 1))
            chunks = [source[start:stop].load() for source in sources]
            results.append(work(own, chunks, first + start))
    return results

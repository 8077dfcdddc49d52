"""A progress bar that shows itself when a person has been kept waiting."""

import multiprocessing
import os
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache
from typing import Any

_PATIENCE, _TICK = 2.0, 0.5  # seconds
_inside_bar: ContextVar[bool] = ContextVar("inside_bar", default=False)


def _someone_watches() -> bool:
    """Tell a terminal or a notebook from a pipe, a log and a worker."""
    stream = sys.stderr
    return (
        os.environ.get("SKENTROPY_PROGRESS", "").lower() not in ("0", "false", "no", "off")
        and not getattr(stream, "closed", False)
        and (type(stream).__module__.startswith("ipykernel") or getattr(stream, "isatty", bool)())
        and threading.current_thread() is threading.main_thread()
        and multiprocessing.current_process().name == "MainProcess"
    )


@cache
def _tqdm() -> Any:
    """Return a tqdm that leaves no thread running, and does not fix the start method."""
    from tqdm.std import TqdmDefaultWriteLock, tqdm  # seldom needed

    class Bar(tqdm):
        monitor_interval = 0

    Bar.set_lock(TqdmDefaultWriteLock.th_lock)  # its default also makes a multiprocessing lock
    return Bar


class _Bar(threading.Thread):
    """Drawn by a thread of its own, so that it also ticks through one long step."""

    def __init__(self, wait: float, **settings: Any) -> None:
        super().__init__(daemon=True)
        self.wait, self.settings = wait, settings
        self.done, self.began, self.ended = 0, time.time(), threading.Event()

    def advance(self, count: int) -> None:
        self.done += count

    def run(self) -> None:
        if self.wait and self.ended.wait(self.wait):
            return
        size = shutil.get_terminal_size()  # tqdm's own draws nothing on a terminal of no size
        with _tqdm()(smoothing=0, ncols=size.columns - 1, nrows=size.lines, **self.settings) as bar:
            bar.start_t = self.began
            while not self.ended.wait(_TICK):
                bar.n = self.done
                bar.refresh()
            bar.n = self.done


@contextmanager
def progress(
    total: int, label: str, unit: str, *, asked: bool = False
) -> Iterator[Callable[[int], None]]:
    """Yield a function that counts the steps done.

    A bar that was `asked` for shows at once, anywhere, and stays. Of the others, only the
    outermost shows.
    """
    if not asked and (_inside_bar.get() or not _someone_watches()):
        yield lambda count: None
        return
    bar = _Bar(0 if asked else _PATIENCE, total=total, desc=label, unit=unit, leave=asked)
    token = _inside_bar.set(True)
    bar.start()
    try:
        yield bar.advance
    finally:
        _inside_bar.reset(token)
        bar.ended.set()
        bar.join()

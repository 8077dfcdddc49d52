"""Run a chunk's kernels, on several threads if one long window is all there is."""

from collections import defaultdict
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import reduce
from typing import Any

import numpy as np

from .._typing import Ints

LONG_WINDOW = 16_384  # a window this long is a chunk by itself
PARTS_PER_THREAD = 8


class Job:
    """Runs kernels for a chunk. With threads, the caller only waits, and so can be interrupted.

    The rest of the call is as large as `n_to_come` of this chunk. `saved` has the seconds that
    kernels would have saved on this one, had they been compiled.
    """

    def __init__(self, n_threads: int = 0, halt: Ints | None = None, n_to_come: float = 0) -> None:
        self.n_threads, self.n_to_come = n_threads, n_to_come
        self.saved: defaultdict[Any, float] = defaultdict(float)
        self.halt = np.zeros(1, np.int64) if halt is None else halt

    def __reduce__(self) -> tuple[Any, ...]:
        return Job, (self.n_threads,)

    def run(self, kernel: Callable[..., Any], *arguments: Any) -> Any:
        """Run a kernel whose last arguments are (halt, part, n_parts), and add up the parts."""
        if not self.n_threads:
            return kernel(*arguments, self.halt, 0, 1)
        # More parts than threads, so that a slow core holds up no other.
        n_parts = 1 if self.n_threads == 1 else PARTS_PER_THREAD * self.n_threads
        pool = ThreadPoolExecutor(self.n_threads)
        try:
            parts = pool.map(lambda k: kernel(*arguments, self.halt, k, n_parts), range(n_parts))
            return reduce(_added, parts)
        finally:
            pool.shutdown(wait=False, cancel_futures=True)


def _added(first: Any, second: Any) -> Any:
    return tuple(map(_added, first, second)) if isinstance(first, tuple) else first + second


INLINE = Job()

"""How kernels are compiled: lazily, without the GIL, and cached where that is possible.

Kernels are serial. numba's own thread pool aborts after a fork or under concurrent calls,
so work is spread by the layer above.
"""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.extending import overload

from .cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts. An unsigned index spares numba the test for a negative one, in loops where that shows.
signed: Callable[[Any], int] = cast(Any, np.int64)
unsigned: Callable[[Any], int] = cast(Any, np.uint64)

# A thread goes on compiling after Ctrl-C. A process forked meanwhile would never get its lock.
with suppress(ImportError, AttributeError):  # the lock is private, and Windows cannot fork
    from numba.core.compiler_lock import global_compiler_lock

    os.register_at_fork(
        before=global_compiler_lock.acquire,
        after_in_parent=global_compiler_lock.release,
        after_in_child=global_compiler_lock.release,
    )


def _if_known(**options: Any) -> dict[str, Any]:
    """Keep those private options of numba's that it still has. They only save time."""
    try:
        from numba.core.cpu import CPUTargetOptions
    except ImportError:
        return {}
    return {name: value for name, value in options.items() if hasattr(CPUTargetOptions, name)}


_OPTIONS = {"error_model": "numpy", **_if_known(no_cfunc_wrapper=True)}


def kernel(function: Function, *constants: int) -> Function:
    """Compile, on its first call, a function that Python calls.

    A closure must name the constants that it closes over, which tell its variants apart.
    """
    function.__qualname__ = "_".join([function.__name__, *map(str, constants)])
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if compiled is function:
        return _interpreted(function)
    module = function.__module__.removeprefix(f"{__package__}.")
    compiled.stored = None
    with suppress(AttributeError):
        name = f"{module}.{function.__qualname__}"
        compiled._cache = compiled.stored = KernelCache(name, compiled._cache)
    return cast(Function, compiled)


def is_ready(compiled: Any) -> bool:
    """Tell whether a kernel can run without being compiled first."""
    # `signatures` would hash every type, which takes longer than a short series' count.
    return bool(compiled.overloads or (compiled.stored and compiled.stored.has_entry()))


def _interpreted(function: Function) -> Function:
    @wraps(function)
    def run(*arguments: Any) -> Any:
        try:
            return function(*arguments)
        except (NotImplementedError, OverflowError, TypeError, ZeroDivisionError) as error:
            raise RuntimeError(
                "skentropy counts with vector instructions, which only compiled code has, and "
                "NUMBA_DISABLE_JIT is set. Unset it, or set it to 0."
            ) from error

    vars(run).update(py_func=function, overloads={}, stored=None)
    return cast(Function, run)


class _Helper:
    """Decorates a function that kernels call."""

    def __init__(self, allocates: bool = False, **options: Any) -> None:
        self.options = _OPTIONS | _if_known(_nrt=allocates) | options

    def __call__(self, function: Function) -> Function:
        return self.or_else(function)(function)

    def or_else(self, in_python: Callable[..., Any]) -> Callable[[Function], Function]:
        """Let a kernel that runs as Python call this twin instead, where a loop would be slow."""

        def register(function: Function) -> Function:
            # numba tells a closure's variants apart by a count that restarts in each process, so a
            # kernel from the cache could lend its variant to another. Their names must differ.
            closed = [cell.cell_contents for cell in function.__closure__ or ()]
            function.__qualname__ += "".join(f"_{getattr(v, '__qualname__', v)}" for v in closed)
            overload(in_python, jit_options=self.options, strict=False)(lambda *_, **__: function)
            return cast(Function, in_python)

        return register


def nested(compiled: Function) -> Function:
    """Return a kernel for another to call, which runs as Python whenever that one does."""
    source = cast(Any, compiled).py_func
    return cast(Function, allocating_helper.or_else(source)(source))


# Functions that only kernels call. Unless one allocates, it need not count references to its
# arrays, which costs more than the work of a small helper.
helper = _Helper()
allocating_helper = _Helper(allocates=True)
# Each level of calls optimises all the code below it again, so a thin level is best removed.
inlined = cast(Callable[[Any], Any], numba.njit(inline="always"))
# Sums may be reordered, and so vectorised. NaN keeps its meaning.
summing_helper = _Helper(fastmath={"reassoc"})
# A product and a sum may be rounded once, together.
fusing_helper = _Helper(fastmath={"contract"})

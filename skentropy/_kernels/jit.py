"""How kernels are compiled: lazily, without the GIL, and cached where that is possible.

Kernels are serial. numba's own thread pool aborts after a fork or under concurrent calls,
so work is spread by the layer above.
"""

import zlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property, wraps
from importlib import resources
from importlib.resources.abc import Traversable
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.core.caching import FunctionCache
from numba.core.registry import cpu_target
from numba.extending import overload

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts. An unsigned index spares numba the test for a negative one, in loops where that shows.
signed: Callable[[Any], int] = cast(Any, np.int64)
unsigned: Callable[[Any], int] = cast(Any, np.uint64)


def _sources(folder: Traversable) -> Iterator[bytes]:
    for entry in sorted(folder.iterdir(), key=lambda each: each.name):
        if entry.name.endswith(".py"):
            yield entry.read_bytes()
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(entry)


# numba's cache misses an edit to a callee in another file, so every entry is keyed on all of them.
_SOURCES = zlib.crc32(b"".join(_sources(resources.files(__package__))))


class _ForgivingCache(FunctionCache):
    """A full disk or a damaged file costs the time to compile, and never the result."""

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # unpickling can raise anything
            with suppress(OSError):
                self.flush()  # or a damaged index would also stop each later save
            return None

    @cached_property
    def has_entry(self) -> bool:
        """Whether an earlier process left machine code for this processor."""
        with suppress(Exception):
            target = cpu_target.target_context.codegen().magic_tuple()
            return any(key[1] == target for key in self._cache_file._load_index())
        return False

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def kernel(function: Function, *constants: int) -> Function:
    """Compile, on its first call, a function that Python calls.

    A closure names the constants that it closes over. Each variant then has cache files of its
    own, which two processes that compile different variants at once cannot mix up.
    """
    function.__qualname__ = "_".join([function.__name__, *map(str, constants), f"{_SOURCES:08x}"])
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    if compiled is function:
        return _interpreted(function)
    with suppress(RuntimeError, OSError):  # no cache folder is writable
        compiled._cache = _ForgivingCache(function)
    return cast(Function, compiled)


def is_ready(compiled: Any) -> bool:
    """Tell whether a kernel can run without being compiled first."""
    return bool(compiled.overloads) or getattr(compiled._cache, "has_entry", False)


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

    vars(run).update(py_func=function, overloads={}, _cache=None)
    return cast(Function, run)


class _Helper:
    """Decorates a function that kernels call."""

    def __init__(self, **options: Any) -> None:
        self.options = {"error_model": "numpy", "no_cfunc_wrapper": True, **options}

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
helper = _Helper(_nrt=False)
allocating_helper = _Helper(_nrt=True)
# Each level of calls optimises all the code below it again, so a thin level is best removed.
inlined = cast(Callable[[Any], Any], numba.njit(inline="always"))
# Sums may be reordered, and so vectorised. NaN keeps its meaning.
summing_helper = _Helper(_nrt=False, fastmath={"reassoc"})
# A product and a sum may be rounded once, together.
fusing_helper = _Helper(_nrt=False, fastmath={"contract"})

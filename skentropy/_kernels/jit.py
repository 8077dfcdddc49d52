"""How kernels are compiled: lazily, without the GIL, and cached where that is possible.

Kernels are serial. numba's own thread pool aborts after a fork or under concurrent calls,
so work is spread by the layer above.
"""

import zlib
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeAlias, TypeVar, cast

import numba
import numpy as np
from numba.extending import register_jitable
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Ranks: TypeAlias = NDArray[np.uint32]
Function = TypeVar("Function", bound=Callable[..., Any])

# Casts. An unsigned index spares numba the test for a negative one, in loops where that shows.
signed: Callable[[Any], int] = cast(Any, np.int64)
unsigned: Callable[[Any], int] = cast(Any, np.uint64)

# numba's cache misses an edit to a callee in another file, so every entry is keyed on all of them.
_SOURCES = zlib.crc32(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
)


def kernel(function: Function, *constants: int) -> Function:
    """Compile, on its first call, a function that Python calls.

    A closure names the constants that it closes over. Each variant then has cache files of its
    own, which two processes that compile different variants at once cannot mix up.
    """
    function.__qualname__ = "_".join([function.__name__, *map(str, constants), f"{_SOURCES:08x}"])
    options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no cache folder is writable
        return cast(Function, numba.njit(**options)(function))


def _helper(**options: Any) -> Callable[[Function], Function]:
    return register_jitable(error_model="numpy", no_cfunc_wrapper=True, **options)


# Functions that only kernels call. Unless one allocates, it need not count references to its
# arrays, which costs more than the work of a small helper.
helper = _helper(_nrt=False)
allocating_helper = _helper(_nrt=True)
# Each level of calls optimises all the code below it again, so a thin level is best removed.
inlined = cast(Callable[[Any], Any], numba.njit(inline="always"))
# Sums may be reordered, and so vectorised. NaN keeps its meaning.
summing_helper = _helper(_nrt=False, fastmath={"reassoc"})

"""Machine code on disk. Trouble with it costs the time to compile, and never the result.

numba's own cache does not promise that. It runs damaged code, writes its index before the data to
which that points, misses an edit to a callee in another file, and reads no folder that it cannot
write. Here each entry is one file, named for its key, with a checksum of both key and code.

This takes numba's private names. If one of them has moved, kernels compile without a cache.
"""

import hashlib
import os
import pickle
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from importlib import resources
from importlib.resources.abc import Traversable
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np

from .target import target

# Windows allows a path 260 characters, and the Store's Python takes about 190 for our folder.
_LONGEST_NAME = 53
# Missed savings are a file's length, so that several processes can add to them without a lock.
_SECONDS_PER_BYTE = 0.02


def _sources(folder: Traversable) -> Iterator[bytes]:
    for entry in sorted(folder.iterdir(), key=lambda each: each.name):
        if entry.name.endswith(".py"):
            yield entry.read_bytes()
        elif entry.is_dir() and entry.name != "__pycache__":
            yield from _sources(entry)


def _digest(*parts: Any) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:12]


# Read at import, so that an upgrade under a running program cannot mislabel its code.
try:
    _SOURCES = hashlib.sha256(b"".join(_sources(resources.files(__package__)))).hexdigest()
except Exception:  # a frozen app has none, and its code is known by the version alone
    _SOURCES = ""


@cache
def _build() -> str:
    """Name all that the machine code depends on, besides the function and its types."""
    if target() is None:
        raise LookupError("Code for an unknown processor cannot be shared.")
    modules = sys.modules[__name__.partition(".")[0]], numba, llvmlite, np
    versions = sys.implementation.cache_tag, *(module.__version__ for module in modules)
    return _digest(_SOURCES, versions, target(), numba.config.BOUNDSCHECK, numba.config.OPT)


def _unused_path(folder: Path) -> Path:
    return folder / uuid.uuid4().hex.ljust(_LONGEST_NAME, "0")


@cache
def _folders() -> list[Path]:
    """Return the folders to read: numba's usual ones, as far as the first that can be written."""
    from numba.misc.appdirs import user_cache_dir

    # A frozen app may be unpacked to another folder each time.
    beside = None if hasattr(sys, "frozen") else Path(__file__).with_name("__pycache__")
    folders = []
    for root in filter(None, [numba.config.CACHE_DIR, beside, user_cache_dir("numba")]):
        folders.append(Path(root, "skentropy").absolute())
        with suppress(OSError):
            folders[-1].mkdir(parents=True, exist_ok=True)
            # On Windows, `tempfile` takes a refusal for a clash of names, and keeps trying.
            trial = _unused_path(folders[-1])
            trial.touch()
            trial.unlink()
            break
    return folders


def _rebuilder() -> Callable[..., Any]:
    from numba.core.compiler import CompileResult

    return CompileResult._rebuild


@cache
def _found_at_start() -> set[str]:
    """Return the kernels for which an earlier process left machine code for this processor."""
    try:
        build, folders, _ = _build(), _folders(), _rebuilder()
    except Exception:
        return set()
    names = []
    for folder in folders:
        with suppress(OSError):
            names += [name.split("-") for name in os.listdir(folder) if name.endswith(".nbc")]
    return {name[0] for name in names if name[1:2] == [build]}


def _checksum(name: str, code: bytes) -> bytes:
    return hashlib.sha256(name.encode() + code).digest()


class KernelCache:
    """The cache of one kernel, which numba's dispatcher asks before and after it compiles."""

    def __init__(self, kernel: str, no_cache: Any) -> None:
        self.kernel, self.no_cache = kernel, no_cache
        self.label = f"{kernel.rpartition('.')[2][:16]}.{_digest(kernel)[:6]}"

    def __getattr__(self, name: str) -> Any:
        """Leave numba's other questions to the empty cache that the dispatcher had."""
        return getattr(object.__getattribute__(self, "no_cache"), name)

    def has_entry(self) -> bool:
        """Tell whether the kernel will be loaded, and not compiled."""
        return self.label in _found_at_start()

    def missed_savings(self) -> float:
        """Return the seconds that the kernel would have saved, in the processes so far."""
        with suppress(Exception):
            return self._tally().stat().st_size * _SECONDS_PER_BYTE
        return 0.0

    def note_missed_savings(self, before: float, after: float) -> None:
        """Tell later processes that this one's count of those seconds has grown."""
        if (n_bytes := int(after / _SECONDS_PER_BYTE) - int(before / _SECONDS_PER_BYTE)) > 0:
            with suppress(Exception), self._tally().open("ab") as tally:
                tally.write(bytes(n_bytes))

    def _tally(self) -> Path:
        return _folders()[-1] / f"{self.label}-{_build()}.missed"

    def _file_name(self, signature: Any) -> str:
        return f"{self.label}-{_build()}-{_digest(self.kernel, str(signature))}.nbc"

    def load_overload(self, signature: Any, context: Any, *_: Any, **__: Any) -> Any:
        """Return the compiled function, or None unless a folder holds it intact."""
        with suppress(Exception):
            context.refresh()
            name, size = self._file_name(signature), hashlib.sha256().digest_size
            for folder in _folders():
                with suppress(OSError):
                    stored = (folder / name).read_bytes()
                    if stored[:size] == _checksum(name, stored[size:]):
                        return _rebuilder()(context, *pickle.loads(stored[size:]))
        return None

    def save_overload(self, signature: Any, compiled: Any, *_: Any, **__: Any) -> None:
        """Store a compiled function, whole or not at all."""
        with suppress(Exception):
            from numba.core.serialize import dumps

            self._tally().unlink(missing_ok=True)
            if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
                return
            path, code = _folders()[-1] / self._file_name(signature), dumps(compiled._reduce())
            unfinished = _unused_path(path.parent)
            try:
                unfinished.write_bytes(_checksum(path.name, code) + code)
                unfinished.replace(path)
            finally:
                unfinished.unlink(missing_ok=True)

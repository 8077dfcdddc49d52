"""The processor that numba compiles for, which it tells only through private names."""

from functools import cache
from typing import Any

import numba


def target_context() -> Any:
    """Return numba's generator of machine code."""
    try:
        from numba.core.registry import cpu_target

        return cpu_target.target_context
    except (ImportError, AttributeError):
        return numba.njit(lambda: None).targetctx


@cache
def target() -> tuple[str, str, str] | None:
    """Return LLVM's triple, the processor's name and its features, or None if numba won't tell."""
    try:
        triple, name, features = target_context().codegen().magic_tuple()
    except Exception:
        return None
    return triple, name, features


def target_has(feature: str) -> bool:
    """Tell whether the processor is known to have this feature, in LLVM's spelling."""
    triple, _, features = target() or ("", "", "")
    # Every 64-bit Arm processor has NEON, and for Apple's LLVM may list no features.
    if feature == "neon":
        return triple.startswith(("aarch64", "arm64"))
    return f"+{feature}" in features.split(",")

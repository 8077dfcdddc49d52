"""A template's two counts in one integer, so that a vector instruction adds both at once."""

from typing import Any

from ..jit import helper


def pack(shorter: Any, longer: Any) -> Any:
    """Join the matches at length m and at m + 1."""
    return shorter | longer << 32


@helper
def at_length(packed: Any, is_longer: int) -> Any:
    """Return the matches at length m or m + 1, of one template or of an array of them."""
    return packed >> 32 * is_longer & 0xFFFF_FFFF


@helper
def unpack(packed: Any) -> tuple[Any, Any]:
    """Return the matches at both lengths."""
    return at_length(packed, 0), at_length(packed, 1)


ONE_OF_EACH = pack(1, 1)

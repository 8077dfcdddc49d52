"""Make public objects known by their public names."""

import sys


def publish(module_name: str) -> None:
    """Claim a module's `__all__` for it, so that pickles name no private module."""
    module = sys.modules[module_name]
    for name in module.__all__:
        getattr(module, name).__module__ = module_name

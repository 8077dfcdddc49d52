"""Warnings that point at the caller's own line, and come once for each call.

`warnings.catch_warnings` swaps a list that all threads share, so what is held back here is kept
in context variables.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

from .kinds import WarningKind

MOST_WORDS = 60  # in a message
# By name, since a frozen app's code has no path.
_LIBRARIES = {__name__.partition(".")[0], "sklearn", "joblib", "pandas", "contextlib"}
_said: ContextVar[dict[WarningKind, Warning] | None] = ContextVar("said", default=None)
_collected: ContextVar[list[Warning] | None] = ContextVar("collected", default=None)
_is_silenced: ContextVar[bool] = ContextVar("is_silenced", default=False)


def first_few(names: list[Any]) -> str:
    """Write a list so that a message stays short, however long it is."""
    return str(names[:3]) + f" and {len(names) - 3} more" * (len(names) > 3)


def warn(kind: WarningKind, message: str) -> None:
    """Warn, unless this call has already had a warning of the kind."""
    warning = kind.category(message)
    vars(warning)["_kind"] = kind  # so that it is known after a worker has sent it back
    pass_on(warning)


def pass_on(warning: Warning) -> None:
    """Give a warning, ours or another library's, at the user's own line, however deep the call."""
    kind, said = vars(warning).get("_kind"), _said.get()
    if kind is not None and said is not None and said.setdefault(kind, warning) is not warning:
        return
    if (held := _collected.get()) is not None:
        held.append(warning)
        return
    frame, level = sys._getframe(), 1
    while frame.f_back and str(frame.f_globals.get("__name__")).partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)


@contextmanager
def one_call() -> Iterator[None]:
    """Count everything inside as one call, however often it reads the same data."""
    said = _said.get()
    token = _said.set({} if said is None else said)
    try:
        yield
    finally:
        _said.reset(token)


@contextmanager
def collected() -> Iterator[list[Warning]]:
    """Hold back this package's warnings, one of each kind, in the list that is yielded."""
    held: list[Warning] = []
    token, said_token = _collected.set(held), _said.set({})
    try:
        yield held
    finally:
        _collected.reset(token)
        _said.reset(said_token)


def active_filters() -> list[Any]:
    """Return the list of filters in force, which from Python 3.14 may belong to the context."""
    filters: Any = getattr(warnings, "_get_filters", lambda: warnings.filters)()
    return filters


class _MatchesIfSilenced(type):
    def __subclasscheck__(cls, category: type) -> bool:
        return _is_silenced.get()


class _Silenced(Warning, metaclass=_MatchesIfSilenced):
    """As a filter's category: any warning inside `silenced`, and none elsewhere."""


@contextmanager
def silenced() -> Iterator[None]:
    """Ignore the warnings of every library, in this thread alone."""
    filters = active_filters()
    entry = ("ignore", None, _Silenced, None, 0)
    filters.insert(0, entry)
    token = _is_silenced.set(True)
    try:
        with collected():
            yield
    finally:
        _is_silenced.reset(token)
        with suppress(ValueError):  # the filters were reset meanwhile
            filters.remove(entry)

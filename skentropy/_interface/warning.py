"""Warnings that point at the caller's own line, and come once for each call."""

import os
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_LIBRARIES = tuple(f"{os.sep}{name}{os.sep}" for name in ("sklearn", "joblib", "pandas"))
_LIBRARIES += (f"{os.sep}contextlib.py",)
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep
_said: ContextVar[set[str] | None] = ContextVar("said", default=None)


class DataQualityWarning(UserWarning):
    """The numbers are exact, but the data suggest that they mean little.

    The message says what was seen, how often and where first, and the remedy. Each kind comes at
    most once in a call.

    Examples
    --------
    >>> import warnings
    >>> from skentropy import DataQualityWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", DataQualityWarning)
    """


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the user's own line, however deep the call."""
    frame, level = sys._getframe(), 1
    while frame.f_back and (
        frame.f_code.co_filename.startswith(_PACKAGE)
        or any(library in frame.f_code.co_filename for library in _LIBRARIES)
    ):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


def warn_of_quality(kind: str, message: str) -> None:
    """Give a `DataQualityWarning`, unless this call has already had one of the kind."""
    said = _said.get()
    if said is None or kind not in said:
        warn(message, DataQualityWarning)
    if said is not None:
        said.add(kind)


@contextmanager
def one_call() -> Iterator[None]:
    """Count everything inside as one call, however often it reads the same data."""
    said = _said.get()
    token = _said.set(set() if said is None else said)
    try:
        yield
    finally:
        _said.reset(token)

import os
import re
from collections import defaultdict
from contextlib import contextmanager, nullcontext
from functools import partial
from warnings import simplefilter

import numpy as np
import pytest

from skentropy._counting import compiling, matcher, one_series, sorting
from skentropy._kernels.cache import KernelCache
from skentropy._messages.kinds import WarningKind

import recordings

os.environ.setdefault("MPLBACKEND", "Agg")
# So that no test depends on what the compile cache holds, or on the tests before it.
compiling.PATIENCE = 0

# Besides those marked: whole files, and the tests whose names show a library of `test-all`.
SLOW = re.compile(
    r"test_(cache|dask|examples|mne|odd_tables|other_libraries|raw_export|routes|saved_tables)\.py"
    r"|::.*(arrow|parquet|polars|statsmodels)",
    re.IGNORECASE,
)


def pytest_configure(config):
    """Let another library's new deprecation fail CI, and nobody else's run."""
    if os.environ.get("SKENTROPY_STRICT"):
        return
    kinds = [DeprecationWarning, PendingDeprecationWarning, FutureWarning]
    kinds.append(np.exceptions.VisibleDeprecationWarning)
    for kind in kinds:
        config.addinivalue_line("filterwarnings", f"ignore::{kind.__module__}.{kind.__name__}")

    def but_deprecations(action, category=Warning, *rest, **named):
        """Tests that count warnings ask for all of them, as `pytest.warns` does."""
        simplefilter(action, category, *rest, **named)
        for kind in kinds if category is Warning else []:
            simplefilter("ignore", kind)

    patch = pytest.MonkeyPatch()
    patch.setattr("warnings.simplefilter", but_deprecations)
    config.add_cleanup(patch.undo)


def pytest_ignore_collect(collection_path, config):
    """Importing a slow file may fail for want of its library."""
    return (config.option.markexpr == "not slow" and SLOW.fullmatch(collection_path.name)) or None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if SLOW.search(item.nodeid) or "rr_series" in item.fixturenames:
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def uncompiled(monkeypatch):
    """Gives a context in which nothing counts as compiled, and compiling never pays."""

    @contextmanager
    def context():
        with monkeypatch.context() as patch:
            patch.setattr(compiling, "PATIENCE", np.inf)
            patch.setattr(compiling, "_saved", defaultdict(float))
            patch.setattr(KernelCache, "_tally", None)
            for module in (compiling, matcher, one_series, sorting):
                patch.setattr(module, "is_ready", lambda kernel: False)
            yield
            assert compiling._saved

    return context


@pytest.fixture(params=["compiled", "in NumPy"])
def on_both_routes(request, uncompiled):
    """Every new user starts without the kernels."""
    with uncompiled() if request.param == "in NumPy" else nullcontext():
        yield


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.fixture(scope="session")
def data():
    if not recordings.DATA.is_dir():
        pytest.skip(recordings.ABSENT)
    return recordings.DATA


@pytest.fixture(scope="session")
def rr_series(data):
    pytest.importorskip("wfdb")
    return recordings.rr_series(data)


@pytest.fixture(autouse=True)
def every_warning_is_short_and_listed(monkeypatch):
    """Hold each warning that any test causes to the word limit, and to its kind's phrase."""
    given = {}

    def noted(kind, category, message):
        given[message] = kind
        return category(message)

    for kind in WarningKind:
        monkeypatch.setattr(kind, "category", partial(noted, kind, kind.category))
    yield
    for message, kind in given.items():
        assert len(message.split()) <= 60, message
        assert kind.value.lower() in message.lower(), message

import os
import re
from contextlib import contextmanager

import numpy as np
import pytest

from skentropy._counting import compiling, matcher, one_series, sorting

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
            patch.setattr(compiling, "_spent", 0.0)
            for module in (compiling, matcher, one_series, sorting):
                patch.setattr(module, "is_ready", lambda kernel: False)
            yield
            assert compiling._spent > 0

    return context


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

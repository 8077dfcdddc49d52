import os

import numpy as np
import pytest

import recordings

os.environ.setdefault("MPLBACKEND", "Agg")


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

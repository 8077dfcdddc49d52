"""A long call shows progress to a person, and to nobody else."""

import io
import os
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import skentropy as sk
from skentropy._messages import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


class Notebook(io.StringIO):
    __module__ = "ipykernel.iostream"


def slow_mean(x):
    time.sleep(0.1)
    return x.mean()


def long_call():
    return sk.WindowFunctionTransformer(slow_mean).fit_transform(np.ones((4, 9)))


def shown(monkeypatch, stream, call=long_call, patience=0.01):
    monkeypatch.setattr(progress, "_PATIENCE", patience)
    monkeypatch.setattr(sys, "stderr", stream)
    call()
    return stream.getvalue()


@pytest.fixture(autouse=True)
def not_turned_off(monkeypatch):
    monkeypatch.delenv("SKENTROPY_PROGRESS", raising=False)


@pytest.mark.parametrize("stream", [Terminal, Notebook])
def test_a_person_sees_it_without_asking(stream, monkeypatch):
    assert "/4 " in shown(monkeypatch, stream())


def test_a_pipe_a_worker_and_a_short_call_stay_silent(monkeypatch):
    assert not shown(monkeypatch, io.StringIO())
    assert not shown(monkeypatch, Terminal(), patience=600)
    with ThreadPoolExecutor(1) as pool:
        assert not shown(monkeypatch, Terminal(), lambda: pool.submit(long_call).result())


def test_it_can_be_turned_off(monkeypatch):
    monkeypatch.setenv("SKENTROPY_PROGRESS", "0")
    assert not shown(monkeypatch, Terminal())


@pytest.mark.skipif(sys.platform != "linux", reason="needs a pseudo-terminal")
def test_a_real_terminal_that_reports_no_size(monkeypatch):
    reader, writer = os.openpty()
    with open(writer, "w", encoding="utf-8") as terminal, open(reader, "rb", 0) as screen:
        with monkeypatch.context() as patch:
            patch.setattr(progress, "_PATIENCE", 0.01)
            patch.setattr(sys, "stderr", terminal)
            long_call()
        print("end", file=terminal, flush=True)
        seen = b""
        while b"end" not in seen:
            seen += screen.read(4096)
    assert b"/4 " in seen

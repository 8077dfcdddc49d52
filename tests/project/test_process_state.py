"""A call leaves the caller's process as it found it, and does not depend on how that is set."""

import multiprocessing
import random
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from pathlib import Path

import joblib
import numpy as np
import pytest
from sklearn import get_config
from sklearn.pipeline import make_pipeline

import skentropy as sk
from skentropy._batches import parallel, workers
from skentropy._counting import compiling
from skentropy._messages.warning import silenced

from calls import CALLS, cross_validated, table_of, transform
from released.record import PUBLIC
from support import allow_doubts, allow_undefined, assert_same, run_python

pytestmark = [allow_doubts, allow_undefined]
R_NA = np.array(0x7FF00000000007A2).view(np.float64)  # a signalling NaN


@pytest.fixture
def x(rng):
    return np.round(800 + 10 * rng.normal(size=600).cumsum() % 90)


@pytest.fixture
def unset_start_method():
    before = multiprocessing.get_start_method(allow_none=True)
    multiprocessing.set_start_method(None, force=True)
    yield
    multiprocessing.set_start_method(before, force=True)


@pytest.fixture
def libraries_take_turns(monkeypatch):
    """scikit-learn and pandas swap the warning filters too. Only this package may now race."""
    lock = threading.RLock()

    class Locked(warnings.catch_warnings):
        def __enter__(self):
            assert not sys._getframe(1).f_globals["__name__"].startswith("skentropy")
            lock.acquire()
            return super().__enter__()

        def __exit__(self, *error):
            super().__exit__(*error)
            lock.release()

    monkeypatch.setattr(warnings, "catch_warnings", Locked)


def state():
    return {
        "filters": list(warnings.filters),
        "how warnings show": (warnings.showwarning, warnings._showwarnmsg_impl),
        "start method": multiprocessing.get_start_method(allow_none=True),
        "floating-point errors": np.geterr(),
        "random": (random.getstate(), repr(np.random.get_state())),  # noqa: NPY002
        "scikit-learn": get_config(),
    }


def threads_left(before):
    """A pool tells its threads to end, and does not wait for them."""
    deadline = time.monotonic() + 10
    while (left := set(threading.enumerate()) - before) and time.monotonic() < deadline:
        time.sleep(0.01)
    return left


def on_workers(x):
    sk.SampEnTransformer(n_jobs=2, verbose=True).fit_transform([x] * 8)
    with joblib.parallel_config("threading"):
        cross_validated(x, n_jobs=2)


def test_every_public_name_has_a_call():
    called = [n for n in PUBLIC if not n.endswith(("Result", "Stats", "Comparison", "Warning"))]
    assert set(CALLS) == {name.rpartition(".")[2] for name in called} - {"precompile"}


@pytest.mark.usefixtures("unset_start_method", "libraries_take_turns")
def test_global_state_is_left_alone(x, monkeypatch):
    monkeypatch.setattr(parallel, "_SMALL_JOB", 1e-6)
    monkeypatch.setattr(compiling, "PATIENCE", 1)
    calls, threads = [*CALLS.values(), on_workers], set(threading.enumerate())
    CALLS["RocBandDisplay"](x)  # importing matplotlib may add filters
    before = state()
    for call in calls:
        call(x)
    assert state() == before
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda call: call(x), [call for call in calls for _ in range(2)]))
    assert not threads_left(threads)
    assert state() == before


def test_a_start_method_that_the_caller_chose_stays(x, monkeypatch, unset_start_method):
    monkeypatch.setattr(parallel, "_SMALL_JOB", 1e-6)
    multiprocessing.set_start_method("spawn")
    on_workers(x)
    assert multiprocessing.get_start_method(allow_none=True) == "spawn"


# The first is the default, which cannot be told from joblib's choice. Windows has no other.
@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods()[1:])
def test_a_start_method_that_is_chosen_during_a_call_stays(method, unset_start_method):
    with workers.on_workers(
        multiprocessing.set_start_method, [(method, True)], 2, prefer="threads"
    ) as done:
        list(done)
    assert multiprocessing.get_start_method(allow_none=True) == method


def test_silence_holds_for_one_thread_only():
    with warnings.catch_warnings(record=True) as caught, ThreadPoolExecutor(1) as pool:
        warnings.simplefilter("always")
        with silenced():
            warnings.warn("ours", stacklevel=1)
            pool.submit(warnings.warn, "theirs").result()
        warnings.warn("later", stacklevel=1)
    assert [str(each.message) for each in caught] == ["theirs", "later"]


@pytest.mark.skipif(sys.version_info < (3, 14), reason="needs context_aware_warnings")
def test_warnings_go_where_they_should_when_the_filters_belong_to_the_context():
    script = """if True:
        import warnings, skentropy as sk
        from skentropy._messages.warning import collected, silenced
        from skentropy.evaluation._folds.workers import map_fits
        with warnings.catch_warnings(record=True, action="always") as caught:
            with silenced():
                warnings.warn("silenced")
            with collected() as held:
                sk.sample_entropy([1.0, 2.0])
            warnings.filterwarnings("ignore", "ignored")
            map_fits(warnings.warn, ["ignored", "sent"], 2, bool)
        print(len(held), *(each.message for each in caught))"""
    assert run_python("-c", script, PYTHON_CONTEXT_AWARE_WARNINGS="1").split() == ["1", "sent"]


def test_a_warning_points_at_the_caller_wherever_its_file_lies():
    path = str(Path("/home/pandas/study.py"))
    with pytest.warns(sk.UndefinedEntropyWarning) as caught:
        exec(compile("sk.sample_entropy([1.0, 2.0])", path, "exec"), {"sk": sk})
    assert caught[0].filename == path


WITH_OPTIONS = [
    *(sk.Detrender(method) for method in ("linear", "butterworth")),
    sk.ArtifactMasker(valid_range=(0, 880), markers=[810]),
    sk.SampEnTransformer(outputs=["se"], resolution="auto", r_unit="mad", missing="drop"),
    sk.SampEnTransformer(resolution=1, rounding="times", r_unit="train_sd"),
    sk.MultiscaleEntropyTransformer(scales=2, method="refined", min_block_present=0.5),
    sk.RollingTransformer(make_pipeline(sk.Detrender(), sk.MomentsTransformer()), 200, step=100),
]


@pytest.mark.parametrize("route", ["compiled", "numpy"])
def test_na_from_r_is_a_missing_value_even_where_numpy_is_set_to_raise(route, x, uncompiled):
    x[[7, 300, 301]] = R_NA
    with uncompiled() if route == "numpy" else nullcontext(), np.errstate(all="raise"):
        for call in CALLS.values():
            call(x)
        sk.make_windows(table_of(x), 50, by="bed", intervals="ms", max_gap="2s")
        for transformer in WITH_OPTIONS:
            assert_same(transform(transformer, x), transform(transformer, quiet(x)), 0)


def quiet(x):
    return np.where(np.isnan(x), np.nan, x)


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.slow
def test_a_fork_while_a_thread_compiles_does_not_hang():
    """As after Ctrl-C, which ends the call but not its thread."""
    script = """if True:
        import multiprocessing, threading, time, skentropy as sk
        from numba.core.compiler_lock import global_compiler_lock
        sk._counting.compiling.PATIENCE = 0
        held = threading.Event()
        def compile_slowly():
            with global_compiler_lock:
                held.set()
                time.sleep(0.5)
        threading.Thread(target=compile_slowly).start()
        held.wait()
        with multiprocessing.get_context("fork").Pool(1) as pool:
            mean = sk.MomentsTransformer(["mean"]).fit_transform
            print(pool.apply_async(mean, ([[1.0, 3]],)).get(60).item())"""
    assert run_python("-c", script).strip() == "2.0"

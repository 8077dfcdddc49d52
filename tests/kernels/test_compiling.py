"""A kernel is compiled when its saving reaches its cost, and `precompile` need not wait."""

from collections import defaultdict
from pathlib import Path

import numpy as np
import pytest
from counting import matcher_for

import skentropy as sk
from skentropy import _precompiling
from skentropy._batches import parallel
from skentropy._batches.job import Job
from skentropy._batches.windows import Windows
from skentropy._counting import compiling, matcher, sorting
from skentropy._counting.routes import Route
from skentropy._input.sources import SeriesList
from skentropy._kernels import cache
from skentropy._kernels.matching.sort import match_ranges, sort_windows
from skentropy._kernels.matching.time_order import pair_counter
from skentropy._kernels.signal.artifacts import suspect_points

from support import run_python

COST = compiling.SECONDS_TO_COMPILE["sort_windows"]


@pytest.fixture
def ready(monkeypatch, tmp_path):
    """A new process with an empty cache. Gives the set of the kernels that count as compiled."""
    kernels = set()
    monkeypatch.setattr(compiling, "PATIENCE", 1.0)
    monkeypatch.setattr(compiling, "_saved", defaultdict(float))
    monkeypatch.setattr(cache, "_folders", lambda: [tmp_path])
    for module in compiling, matcher, sorting:
        monkeypatch.setattr(module, "is_ready", kernels.__contains__)
    return kernels


@pytest.mark.usefixtures("ready")
def test_the_savings_of_small_calls_add_up_for_each_kernel_alone():
    paid = [compiling.pays(Job(), 0.3 * COST, sort_windows) for _ in range(4)]
    assert paid == [False, False, False, True]
    assert not compiling.pays(Job(), 1e-3, match_ranges)


@pytest.mark.usefixtures("ready")
@pytest.mark.parametrize("is_writable", [True, False])
def test_savings_add_up_over_processes_that_share_a_cache(is_writable, tmp_path):
    if not is_writable:
        tmp_path.rmdir()

    def new_process():
        compiling._saved.clear()
        return any(compiling.pays(Job(), 0.003 * COST, sort_windows) for _ in range(100))

    assert [new_process() for _ in range(4)] == [False, False, False, is_writable]
    assert not compiling.pays(Job(), 1e-3, match_ranges)


@pytest.mark.usefixtures("ready")
def test_a_kernel_that_cannot_be_stored_has_to_pay_anew():
    compiling.pays(Job(), 0.9 * COST, sort_windows)
    assert sort_windows.stored.missed_savings() == pytest.approx(0.9 * COST, abs=0.1)
    sort_windows.stored.save_overload((), compiled=None)
    assert sort_windows.stored.missed_savings() == 0


@pytest.mark.usefixtures("ready")
def test_a_large_call_is_judged_by_its_first_chunk():
    assert not compiling.pays(Job(n_to_come=98), 0.01 * COST, sort_windows)
    job = Job(n_to_come=60)
    assert [compiling.pays(job, 0.01 * COST, sort_windows) for _ in range(2)] == [False, True]


def test_only_the_kernels_that_are_missing_cost_anything(ready):
    assert not compiling.pays(Job(), COST, sort_windows, match_ranges)
    ready.add(match_ranges)
    assert compiling.pays(Job(), COST, sort_windows, match_ranges)
    assert compiling.pays(Job(), 0, match_ranges)


def test_sparing_another_kernel_s_compiling_is_a_saving_too(ready):
    assert compiling.pays(Job(), 0, match_ranges, instead_of=sort_windows)
    ready.add(sort_windows)
    assert not compiling.pays(Job(), 0, match_ranges, instead_of=sort_windows)


def test_each_chunk_knows_how_much_is_to_come(monkeypatch):
    monkeypatch.setattr(parallel, "_CHUNK_POINTS", 300)
    windows = SeriesList([np.zeros(100)] * 10)
    assert parallel.map_chunks(lambda job, *_: job.n_to_come, [windows]) == [7 / 3, 4 / 3, 1 / 3, 0]


@pytest.mark.parametrize(
    ("length", "quickest"), [(50, Route.DIRECT), (12_000, Route.VALUE_ORDER)], ids=str
)
def test_a_larger_call_earns_a_quicker_route(length, quickest, ready, rng):
    ready.update([sort_windows, match_ranges])
    counter = matcher_for([0.1] * (24_000 // length), rng.normal(size=(24_000 // length, length)))

    def route(n_to_come):
        counter.job = Job(n_to_come=n_to_come)
        return counter._route((2,), (False,))

    assert route(0) is Route.NUMPY
    assert route(1e6) is quickest
    # What a route would save over NumPy is no reason to compile it, if time order does too.
    assert route(5000 if quickest is Route.DIRECT else 200) is Route.TIME_ORDER
    ready.add(pair_counter(2, 2, False))
    assert route(0) is Route.TIME_ORDER


@pytest.mark.usefixtures("ready")
@pytest.mark.parametrize(("n_windows", "route"), [(100, Route.NUMPY), (2000, Route.ROLLING)])
def test_many_rolling_windows_are_never_laid_out_one_by_one(n_windows, route, rng):
    windows = Windows(rng.normal(size=2300), np.arange(n_windows)[:, None] + [0, 300])
    assert matcher.Matcher(Job(), windows, rolling=True)._route((2,), (False,)) is route


@pytest.mark.usefixtures("ready")
def test_a_valid_range_alone_is_too_little_work_to_compile_for(rng):
    sk.find_artifacts(rng.normal(size=(110, 1000)), None, valid_range=(-3, 3))
    assert 0 < suspect_points.stored.missed_savings() < 0.1


def test_each_cost_belongs_to_a_kernel():
    files = (Path(sk.__file__).parent / "_kernels").rglob("*.py")
    source = "".join(file.read_text(encoding="utf-8") for file in files)
    assert [name for name in compiling.SECONDS_TO_COMPILE if f"def {name}(" not in source] == []


def test_precompile_shows_progress_and_restores_the_rule(ready, monkeypatch, capsys):
    paid = []
    calls = [lambda: paid.append(compiling.pays(Job(), 0, sort_windows)), lambda: 1 / 0]
    monkeypatch.setattr(_precompiling, "_usual_calls", lambda m_values: calls[: len(m_values)])
    sk.precompile(2, verbose=True)
    assert "Compiling: 100%" in capsys.readouterr().err
    with pytest.raises(ZeroDivisionError):
        sk.precompile([1, 2])
    assert paid == [True, True]
    assert not compiling.pays(Job(), 0, sort_windows)
    with pytest.raises(ValueError, match="m must be"):
        sk.precompile(0)


@pytest.mark.slow
def test_a_first_profile_compiles_nothing_that_counts(tmp_path):
    script = """if True:
        import numpy as np, skentropy as sk
        X = 800 + 25 * sk.datasets.make_ar(300, 0.8, n_series=200, random_state=0)
        sk.EntropyProfile().fit_transform(X)
        sk.EntropyProfile().fit_transform(8 * np.round(X / 8))"""
    run_python("-c", script, NUMBA_CACHE_DIR=str(tmp_path))
    compiled = {file.name.partition(".")[0] for file in tmp_path.rglob("*.nbc")}
    assert compiled == {"block_means", "have_broken_ties"}


@pytest.mark.slow
def test_after_precompile_a_new_process_neither_compiles_nor_makes_do():
    run_python("-W", "error", "-c", "import skentropy; skentropy.precompile(2)")
    script = """if True:
        import warnings, numba, numpy as np, skentropy as sk
        from numba.core import event
        from skentropy._counting import compiling
        warnings.simplefilter("ignore")
        x = 800 + 25 * sk.datasets.make_ar(200_000, 0.8, random_state=0)
        with event.install_recorder("numba:compile") as compiled:
            for points in x, 8 * np.round(x / 8):
                for n in 50, 1000, 5000, 200_000:
                    X = points.reshape(-1, n)[:20]
                    sk.sample_entropy(X[0])
                    sk.SampEnTransformer(resolution="auto").fit_transform(X)
                    sk.ApEnTransformer().fit_transform(sk.ArtifactMasker().fit_transform(X))
                    sk.MultiscaleEntropyTransformer().fit_transform(X)
                sk.EntropyProfile().fit_transform(points.reshape(-1, 250))
                sk.ParamSearch().fit(points.reshape(-1, 1000))
        print([each.data["dispatcher"] for _, each in compiled.buffer], dict(compiling._saved))"""
    assert run_python("-c", script).strip() == "[] {}"

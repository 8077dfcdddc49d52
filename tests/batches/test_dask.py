"""A real cluster of two worker processes, on this machine only."""

import contextlib
import os
import warnings

import joblib
import numpy as np
import pandas as pd
import pytest
from sklearn.base import clone
from sklearn.dummy import DummyClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import FunctionTransformer

import skentropy as sk
from skentropy._batches import parallel

from views import TRANSFORMERS, VIEWS, assert_same_on_two_workers

distributed = pytest.importorskip("dask.distributed")
import dask_cohort  # noqa: E402

pytestmark = pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::DeprecationWarning:(distributed|dask|joblib|tornado)"
)


@pytest.fixture
def client(monkeypatch):
    monkeypatch.setattr(parallel, "_SMALL_JOB", 1e-4)
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50}
    with (
        distributed.LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        distributed.Client(cluster) as client,
    ):
        yield client


def tasks_done(client):
    return client.run(lambda dask_worker: dask_worker.state.executed_count)


class QuitMidJob(distributed.WorkerPlugin):
    """Ends the process of the first worker to take a second task, before that task can run."""

    def __init__(self, marker):
        self.marker = marker

    def setup(self, worker):
        self.worker = worker

    def transition(self, key, start, finish, **details):
        if finish == "executing" and self.worker.state.executed_count:
            with contextlib.suppress(FileExistsError):
                self.marker.touch(exist_ok=False)  # atomic, so only one worker goes
                os._exit(0)


@contextlib.contextmanager
def losing_a_worker(client, marker):
    """The lost worker holds a task, so however fast the job is, it cannot finish first."""
    for nanny in client.cluster.workers.values():
        nanny.close_gracefully()  # only means: do not restart the worker
    client.register_plugin(QuitMidJob(marker))
    yield
    assert marker.exists()
    assert len(client.nthreads()) == 1


def test_transformers_and_the_search_spread_over_the_cluster(client, rng):
    table = pd.DataFrame(rng.normal(size=(12_000, 2)), columns=["hr", "bp"])
    windows = sk.make_windows(table, 500)
    cases = [
        (sk.SampEnTransformer(outputs=["sampen", "se"]), windows),
        (sk.CrossSampEn(), windows),
        (sk.ApEnTransformer(verbose=True), np.stack(windows.hr)),
        (sk.RollingTransformer(sk.SampEnTransformer(), 400), table[:900]),
        (sk.ParamSearch(target=1), windows),
    ]
    for transformer, X in cases:
        local, before = transformer.fit_transform(X), tasks_done(client)
        with joblib.parallel_config(backend="dask"):
            np.testing.assert_array_equal(transformer.fit_transform(X), local)
        assert sum(tasks_done(client).values()) > sum(before.values())
    assert min(tasks_done(client).values()) > 0


@pytest.mark.parametrize("search", [False, True])
def test_joblib_survives_a_lost_worker(client, search, rng, tmp_path):
    X = rng.normal(size=(100, 2048))

    def job():
        if search:
            return sk.ParamSearch(2, target=1).fit(X).efficiency_
        return sk.SampEnTransformer(
            [1, 2, 3], np.linspace(0.2, 0.8, 16), outputs=["se"]
        ).fit_transform(X)

    local = job()
    with losing_a_worker(client, tmp_path / "lost"), joblib.parallel_config(backend="dask"):
        np.testing.assert_array_equal(job(), local)


@pytest.mark.parametrize("lose_a_worker", [False, True])
@pytest.mark.filterwarnings("ignore:2 of 6 subjects are too short")
def test_a_parquet_cohort_with_empty_partitions(client, lose_a_worker, tmp_path):
    cohort = tmp_path / "cohort"
    cohort.mkdir()
    dask_cohort.write_simulated_cohort(cohort, [0, 500, 30_000, 50_000] * 2)
    local = dask_cohort.features_of(pd.read_parquet(cohort))
    with losing_a_worker(client, tmp_path / "lost") if lose_a_worker else contextlib.nullcontext():
        result = dask_cohort.cohort_features(cohort).compute()
    assert len(local) > 100
    pd.testing.assert_frame_equal(result.reset_index(drop=True), local)


def test_a_cluster_of_threads_leaves_the_warnings_alone_and_passes_ours_on(rng):
    """dask pickles each task, even for a thread of the same process."""
    X, y = rng.normal(size=(60, 50)), np.arange(60) % 2
    X[0] = 1
    model = make_pipeline(FunctionTransformer(), sk.MomentsTransformer(), DummyClassifier())
    local = {"protocol": "tcp://", "host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with (  # noqa: PT031
        distributed.Client(processes=False, n_workers=1, threads_per_worker=2, **local),
        joblib.parallel_config("dask"),
        pytest.warns(sk.UndefinedEntropyWarning) as caught,
    ):
        shown_by = warnings._showwarnmsg_impl
        sk.evaluation.evaluate_roc(model, X, y, n_boot=20, n_jobs=2)
        assert warnings._showwarnmsg_impl == shown_by
    assert [each.filename for each in caught if "ndefined" in str(each)] == [__file__]


def test_every_transformer_on_every_view(client, rng, tmp_path_factory, monkeypatch):
    monkeypatch.setattr(parallel, "_SMALL_JOB", 1e-6)
    X = rng.normal(size=(4, 2, 300)).cumsum(axis=-1) + 100
    with joblib.parallel_config("dask"):
        for view in VIEWS.values():
            viewed = view(X, tmp_path_factory.mktemp("view"))
            for transformer in TRANSFORMERS:
                assert_same_on_two_workers(clone(transformer), viewed)
    assert sum(tasks_done(client).values()) > len(VIEWS) * len(TRANSFORMERS)

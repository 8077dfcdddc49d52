"""How the cost grows with m, length, awkward data, cores and files; and what starting up costs."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np

import skentropy as sk

from support import peak_bytes, run_python
from timing import best_times, header, row, seconds, times

COLUMNS = "Case", "Data", "Measured"


def many_m(inputs):
    for data, X in inputs.batches(4096).items():
        calls = {m: partial(sk.SampEnTransformer(m).fit_transform, X) for m in (2, range(1, 11))}
        one, ten = best_times(calls, 15)[0].values()
        row(
            "m = 1 to 10, against m = 2",
            data,
            times(ten / one),
        )


def long_series(inputs):
    for data, (x,) in inputs.batches(1_000_000).items():
        calls = {
            "parts": lambda x=x: [sk.sample_entropy(part) for part in x.reshape(10, -1)],
            "whole": partial(sk.sample_entropy, x),
        }
        parts, whole = best_times(calls, 7)[0].values()
        ratio, per_point = 10 * whole / parts, peak_bytes(calls["whole"]) / x.size
        measured = f"{seconds(whole)}, {times(ratio)}"
        row("A million points, against 100,000", data, measured)
        row(
            "A million points, memory",
            data,
            f"{per_point:.0f} bytes a point",
        )


def awkward(inputs):
    X, generator = inputs.batches(4096)["white noise"], np.random.default_rng(1)
    cases = {
        "white noise": X,
        "an outlier": np.where(np.arange(4096) == 7, 1e9, X),
        "heavy tails": generator.standard_cauchy(X.shape),
        "100 orders of magnitude": 10 ** generator.uniform(-50, 50, X.shape),
        "constant": np.ones_like(X),
        "three values": np.sign(X.round()),
        "sorted": np.sort(X),
        "half missing": np.where(generator.random(X.shape) < 0.5, np.nan, X),
    }
    best, _ = best_times({name: partial(sk.sample_entropy, Y) for name, Y in cases.items()}, 15)
    usual = best.pop("white noise")
    for name, taken in best.items():
        row(
            "4,096 points, against white noise",
            name,
            times(taken / usual),
        )


def two_cores(inputs):
    """The median gain of back-to-back runs. Best times mislead: two cores are seldom both quiet."""
    noise = np.random.default_rng(0).normal(size=8000 * 4096)

    def separate_calls(n_jobs):
        with ThreadPoolExecutor(n_jobs) as pool:
            return list(pool.map(sk.approximate_entropy, noise[:2_000_000].reshape(20, -1)))

    cases = {
        "SampEn of 8,000 windows of 4,096": partial(sk.sample_entropy, noise.reshape(8000, -1)),
        "SampEn of a million points": partial(sk.sample_entropy, noise[:1_000_000]),
        "ApEn of 400,000 points": partial(sk.approximate_entropy, noise[:400_000]),
        "separate calls that share nothing": separate_calls,
    }
    gains = {case: [] for case in cases}
    for _ in range(11):
        for case, call in cases.items():
            taken, values = best_times({n: partial(call, n_jobs=n) for n in (1, 2)}, 1)
            np.testing.assert_array_equal(values[1], values[2])
            gains[case].append(taken[1] / taken[2])
    for case, each in gains.items():
        low, gain, high = np.percentile(each, [25, 50, 75])
        measured = f"{times(gain)} (quartiles {low:.2f} to {high:.2f})"
        row(f"Two threads, {case}", "white noise", measured)


def interrupt(inputs):
    script = """if True:
        import numpy as np, skentropy as sk
        noise = np.random.default_rng(0).normal(size=3_000_000)
        sk.approximate_entropy(noise.reshape(-1, 5000))
        print(flush=True)
        sk.approximate_entropy({}, n_jobs={})"""
    batch = "np.lib.stride_tricks.sliding_window_view(noise, 4096)"
    for case, windows in (("one long series", "noise"), ("a batch", batch)):
        waits = []
        for n_jobs in (1, 2):
            command = [sys.executable, "-c", script.format(windows, n_jobs)]
            # A benchmark started in the background would pass on that SIGINT is ignored.
            listen = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
            with subprocess.Popen(
                command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, preexec_fn=listen
            ) as job:
                job.stdout.readline()
                time.sleep(0.5)  # well before the shortest job ends, after about 1.5 s
                start = time.perf_counter()
                job.send_signal(signal.SIGINT)
                assert b"KeyboardInterrupt" in job.communicate()[1]
                waits.append(time.perf_counter() - start)
        row(
            f"Ctrl-C to exit, {case}, n_jobs 1 or 2",
            "white noise",
            seconds(max(waits)),
        )


def scaling(inputs):
    header(*COLUMNS)
    for section in (many_m, long_series, awkward, two_cores, interrupt):
        section(inputs)


def lake_workload(inputs):
    data, X = list(inputs.batches(4096).items())[-1]
    header(*COLUMNS)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "records.f64"
        with path.open("wb") as file:
            for start in range(0, 73_097, len(X)):
                X[: 73_097 - start].tofile(file)
        records = np.memmap(path, np.float64, "r", shape=(73_097, 4096))
        calls = {
            n: partial(sk.SampEnTransformer(3, n_jobs=n).fit_transform, records) for n in (1, 2)
        }
        best, values = best_times(calls, 2, 30)
        np.testing.assert_array_equal(values[2][: len(X), 0], sk.sample_entropy(X, 3))
        case = f"73,097 records of 4,096, m = 3, from a {records.nbytes / 1e9:.1f} GB memory map"
        memory = f"{peak_bytes(calls[1]) / 1e6:.1f} MB allocated"
        measured = f"{seconds(best[1])}; {seconds(best[2])} on two threads; {memory}"
        row(case, f"{data}, repeated", measured)
    view = np.lib.stride_tricks.sliding_window_view(X.ravel()[:30_000], 4096)
    allocated = peak_bytes(partial(sk.sample_entropy, view))
    case = f"A sliding-window view that stands for {view.nbytes / 1e6:.0f} MB"
    row(
        case,
        data,
        f"{allocated / 1e6:.1f} MB allocated",
    )


def startup(inputs):
    script = """if True:
        import time, numpy, pandas, sklearn
        large = numpy.random.default_rng(0).normal(size=(1000, 4096))
        x, small = large[0], large[:200, :300]
        start = time.perf_counter()
        import skentropy
        imported = time.perf_counter()
        skentropy.sample_entropy(x)
        called = time.perf_counter()
        skentropy.SampEnTransformer().fit_transform(small)
        batched = time.perf_counter()
        skentropy.SampEnTransformer().fit_transform(large)
        print(*numpy.diff([start, imported, called, batched, time.perf_counter()]))"""
    run_python("-c", "import skentropy", PYTHONDONTWRITEBYTECODE="")  # as installing does
    runs = []
    for _ in range(3):
        with tempfile.TemporaryDirectory() as cache:
            runs.append([run_python("-c", script, NUMBA_CACHE_DIR=cache).split() for _ in range(4)])
    taken = np.median(np.array(runs, float), axis=0)
    (_, cold, small, large), (imported, *_) = taken[:2]
    header(*COLUMNS)
    for case, data, each in (
        ("`import skentropy`, after scikit-learn and pandas", "", imported),
        ("First SampEn, empty cache", "4,096 points", cold),
        ("First batch, empty cache", "200 windows of 300", small),
        ("First large batch, empty cache", "1,000 windows of 4,096", large),
    ):
        row(case, data, seconds(each))
    later = ", ".join(map(seconds, taken[1:, -1]))
    row("The same, in the next three processes", "1,000 windows of 4,096", later)


def avx2(inputs):
    features = "+avx,+avx2,+bmi,+bmi2,+f16c,+fma,+lzcnt,+movbe,+popcnt,+sse4.2"
    environment = os.environ | {"NUMBA_CPU_NAME": "haswell", "NUMBA_CPU_FEATURES": features}
    command = [sys.executable, Path(__file__).with_name("run.py"), "whole_jobs", "lengths"]
    subprocess.run(command, env=environment, check=True)

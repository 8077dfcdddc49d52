"""Time this checkout against another, by public calls only, and check that their results agree.

    python tests/benchmarks/against.py path/to/other/checkout [word of a case ...]

Each checkout runs in a process of its own, with a compile cache of its own. They take turns, and
a ratio is that of their best rounds, followed by the median ratio of a round. Times are processor
times, except where threads are compared.
"""

import argparse
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
import warnings
import zlib
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from functools import cache, partial
from pathlib import Path

import numpy as np

HERE = Path(__file__).resolve().parents[2]
sys.path.insert(0, str(HERE / "tests"))

import jobs  # noqa: E402
import recordings  # noqa: E402
from timing import header, row, seconds, times  # noqa: E402

AVX2 = {
    "NUMBA_CPU_NAME": "haswell",
    "NUMBA_CPU_FEATURES": "+avx,+avx2,+bmi,+bmi2,+f16c,+fma,+lzcnt,+movbe,+popcnt,+sse4.2",
}
FIRST_CALL = """
import sys, time, warnings, numpy as np, pandas as pd, sklearn.pipeline, skentropy as sk
sys.path += {paths!r}
import jobs
X = np.load({file!r})
warnings.simplefilter("ignore")
start = time.process_time()
values = {call}
print(time.process_time() - start, np.nansum(values))
"""
BATCH = "sk.{}().fit_transform(X)".format
# A name, the call, and the windows' length and number.
FIRST_CALLS = [
    ("SampEn of 1,000 points", "sk.sample_entropy(X[0])", 1000, 1),
    ("SampEnTransformer, 200 windows of 300", BATCH("SampEnTransformer"), 300, 200),
    ("ApEnTransformer, 200 windows of 300", BATCH("ApEnTransformer"), 300, 200),
    (
        "CrossSampEn, 200 pairs of 300",
        "sk.CrossSampEn().fit_transform(X.reshape(200, 2, -1))",
        300,
        400,
    ),
    (
        "the recipe, one hour of beats",
        "jobs.recipe(sk, pd.DataFrame({'subject': 1, 't': np.abs(X[0]).cumsum()}))",
        4500,
        1,
    ),
    ("a new user's first study, 2 million points", "jobs.first_study(sk, X[0])", 2_000_000, 1),
    ("a large batch, 540 windows of 4,096", BATCH("SampEnTransformer"), 4096, 540),
]


@cache
def rr_series():
    return recordings.rr_series()


def windows(data, length, count):
    if data == "real RR":
        return recordings.rr_records(rr_series(), length, count)
    return np.random.default_rng(0).normal(size=(count, length))


# Each case takes the package and its windows, and returns numbers that both checkouts must give.


def search(sk, X):
    fitted = sk.ParamSearch().fit(X)
    # The pick of r is left out: an earlier release may pick one below the step of the data.
    return np.r_[fitted.efficiency_.to_numpy().ravel(), fitted.ar_orders_, fitted.best_m_]


def errors(method, sk, X):
    stats = sk.sample_entropy_stats(X, method=method)
    return [stats.a, stats.b, stats.se, stats.ci_low]


def batch(transformer, sk, X):
    return getattr(sk, transformer)().fit_transform(X)


def corrected(sk, X):
    return sk.SampEnTransformer(resolution="auto").fit_transform(X)


def tolerances(m, sk, X):
    return sk.SampEnTransformer(m, [0.1, 0.15, 0.2, 0.3, 0.5]).fit_transform(X)


def grid(sk, X):
    """The cells of a search by labels, which every release can count."""
    return sk.SampEnTransformer([1, 2, 3, 4], np.geomspace(0.01, 1.25, 18)).fit_transform(X)


def rolling(sk, X):
    import pandas as pd

    measure = sk.SampEnTransformer(r=0.2 * X.std(), r_unit="absolute")
    return np.asarray(sk.RollingTransformer(measure, 3600).fit_transform(pd.DataFrame(X.T)))


def each(call, sk, X):
    return [call(sk, x) for x in X]


def apen(sk, x):
    return sk.approximate_entropy(x)


def cross(sk, x):
    return sk.cross_sample_entropy(x, x[::-1], r=0.2 if x.size > 100 else 0.5)


def cosen(sk, x):
    return sk.cosen(x + 10, r=0.5, r_unit="absolute")


def lake(sk, x):
    return sk.sample_entropy_stats(x, r=0.2 if x.size > 100 else 0.5).se


def sampen(sk, x, n_jobs=None):
    return sk.sample_entropy(x, n_jobs=n_jobs)


BOTH = ("white noise", "real RR")
SHORT = {"SampEn": sampen, "ApEn": apen, "cross-SampEn": cross, "COSEn": cosen, "statistics": lake}
LONG = {
    "SampEn": sampen,
    "ApEn": apen,
    "cross-SampEn": cross,
    "influence error": partial(errors, "influence"),
}
# A name, the call, the kinds of data, and the windows' length and number.
CASES = [
    ("ParamSearch, 200 records of 4,096", search, BOTH[1:], 4096, 200),
    ("Lake's error, batch, 4,096 points", partial(errors, "lake"), BOTH, 4096, 48),
    ("Influence error, batch, 4,096 points", partial(errors, "influence"), BOTH, 4096, 48),
    ("Lake's error, one call, 4,096 points", partial(each, lake), BOTH, 4096, 48),
    (
        "Influence error, one call, 4,096 points",
        partial(each, partial(errors, "influence")),
        BOTH,
        4096,
        48,
    ),
    *(
        (f"One call on 100 points, {name}", partial(each, call), BOTH[:1], 100, 300)
        for name, call in SHORT.items()
    ),
    *(
        (f"400,000 points, {name}", partial(each, call), BOTH, 400_000, 1)
        for name, call in LONG.items()
    ),
    ("Rolling SampEn, window 3,600, 10,000 rows", rolling, BOTH[1:], 10_000, 1),
    *(
        (f"{name} batch, {n:,} points", partial(batch, f"{name}Transformer"), BOTH, n, count)
        for name in ("SampEn", "ApEn")
        for n, count in ((100, 4000), (1000, 400), (4096, 100), (100_000, 1))
    ),
    ("SampEn batch, 400 points", partial(batch, "SampEnTransformer"), BOTH, 400, 2000),
    ("SampEn batch, 400 points, resolution='auto'", corrected, BOTH, 400, 2000),
    *(
        (f"Five tolerances, m = {m}, {n:,} points", partial(tolerances, m), BOTH, n, 400_000 // n)
        for m in (1, 2)
        for n in (200, 300, 2048)
    ),
    *(
        (f"Grid of 72 tolerances and m, {n:,} points", grid, BOTH[1:], n, 400)
        for n in (200, 300, 2048)
    ),
    *(
        (f"{name} batch, 1,000 points", partial(batch, f"{name}Transformer"), BOTH, 1000, 2000)
        for name in ("PermEn", "DispEn")
    ),
    ("Multiscale batch", partial(batch, "MultiscaleEntropyTransformer"), BOTH, 4096, 50),
]


def environment_of(checkout, caches, settings):
    folder = Path(caches) / f"{zlib.crc32(bytes(checkout)):08x}"
    return {"NUMBA_CACHE_DIR": str(folder), **settings}


def enter(checkout, environment):
    os.environ.update(environment)
    sys.path.insert(0, str(checkout))
    warnings.simplefilter("ignore")
    import skentropy

    if hasattr(skentropy, "precompile"):
        skentropy.precompile()
    else:  # up to 0.3.0, one large call made all later ones compile
        skentropy.sample_entropy(np.random.default_rng(0).normal(size=(1000, 4096)))


def timed(call, X, clock=time.process_time):
    import skentropy

    assert Path(skentropy.__file__).is_relative_to(sys.path[0])
    start = clock()
    values = call(skentropy, X)
    return clock() - start, np.asarray(values, float)


def in_turn(calls, rounds, patience=8.0):
    """The times and the values of each call. The first round, which compiles, is left out."""
    taken, values = [[] for _ in calls], [call()[1] for call in calls]
    for _ in range(rounds):
        for own, call in zip(taken, calls, strict=True):
            if sum(own) < patience:
                own.append(call()[0])
    return taken, values


def first_call(checkout, call, X):
    """Time a call in a new process with an empty cache, after the imports."""
    with tempfile.TemporaryDirectory() as empty:
        np.save(file := f"{empty}/X.npy", X)
        paths = [str(HERE / "tests"), str(HERE / "tests/benchmarks")]
        printed = subprocess.check_output(
            [sys.executable, "-c", FIRST_CALL.format(paths=paths, file=file, call=call)],
            cwd=checkout,
            env=os.environ | {"NUMBA_CACHE_DIR": empty, "PYTHONPATH": str(checkout)},
        )
        return tuple(map(float, printed.split()))


def gain(ours, theirs):
    paired = [their / our for our, their in zip(ours, theirs, strict=False)]
    return f"{times(min(theirs) / min(ours))} ({times(np.median(paired))})"


def report(name, data, taken, values):
    same = np.allclose(*values, rtol=1e-10, atol=1e-12, equal_nan=True)
    row(
        name,
        data,
        *(seconds(min(own)) for own in taken),
        gain(*taken),
        "same" if same else "DIFFERENT",
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("other", type=Path, help="the folder of the other checkout")
    parser.add_argument("words", nargs="*", help="run only the cases whose name has one of these")
    parser.add_argument("--rounds", type=int, default=7)
    parser.add_argument("--caches", help="a folder in which to keep compiled kernels between runs")
    parser.add_argument("--avx2", action="store_true", help="compile for AVX2")
    given = parser.parse_intermixed_args()
    checkouts = HERE, given.other.resolve()
    available = BOTH if recordings.DATA.is_dir() else BOTH[:1]
    if available != BOTH:
        print(f"Real data is left out: {recordings.ABSENT}.")

    def wanted(name):
        return not given.words or any(word in name for word in given.words)

    with ExitStack() as stack:
        caches = given.caches or stack.enter_context(tempfile.TemporaryDirectory())

        @cache
        def worker(checkout):
            arguments = checkout, environment_of(checkout, caches, AVX2 if given.avx2 else {})
            spawn = multiprocessing.get_context("spawn")
            return stack.enter_context(ProcessPoolExecutor(1, spawn, enter, arguments))

        def run(checkout, *arguments):
            return worker(checkout).submit(timed, *arguments).result()

        header("Case", "Data", "This checkout", "The other", "Ratio", "Results")
        for name, call, kinds, length, count in CASES:
            for data in kinds:
                if wanted(name) and data in available:
                    X = windows(data, length, count)
                    calls = [partial(run, checkout, call, X) for checkout in checkouts]
                    report(name, data, *in_turn(calls, given.rounds))
        for name, job, make in jobs.AGAINST_PEERS + jobs.OTHERS:
            if wanted(name := f"Whole job: {name}") and available == BOTH:
                table = make(jobs.holter_table())
                calls = [partial(run, checkout, job, table) for checkout in checkouts]
                report(name, "nsr2db", *in_turn(calls, given.rounds))
        for name, call, length, count in FIRST_CALLS:
            for data in available if wanted(name := f"First call: {name}") else ():
                X = windows(data, length, count)
                calls = [partial(first_call, checkout, call, X) for checkout in checkouts]
                rounds = np.array([[each() for each in calls] for _ in range(3)]).T
                report(name, data, *rounds)

        if wanted(name := "Two threads against one, a million points"):
            header("Case", "Data", "This checkout", "The other", "Results")
            for data in available:
                x = windows(data, 1_000_000, 1)[0]
                calls = [
                    partial(run, checkout, partial(sampen, n_jobs=n), x, time.perf_counter)
                    for checkout in checkouts
                    for n in (1, 2)
                ]
                taken, values = in_turn(calls, given.rounds)
                gains = [
                    f"{seconds(min(one))} to {seconds(min(two))}: {gain(two, one)}"
                    for one, two in (taken[:2], taken[2:])
                ]
                row(name, data, *gains, "same" if np.ptp(values) == 0 else "DIFFERENT")


if __name__ == "__main__":
    main()

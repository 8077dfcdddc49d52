"""skentropy beside its peers, on one thread, through the public interface."""

import contextlib
import io
import timeit
from functools import partial

import antropy
import numpy as np
import pandas as pd
from sklearn.metrics import roc_auc_score

import skentropy as sk
from skentropy.evaluation import roc_auc_ci

import jobs
import peers
import recordings
from icu_sepsis import VITALS, read_stays
from support import peak_bytes
from timing import best_times, header, row, seconds, times

LENGTHS = 100, 256, 1000, 4096, 100_000
COLUMNS = "Case", "Data", "skentropy", "Fastest peer", "Ratio"


def race(name, transformer, X, rivals, m=2):
    """Each library's time for a window. Peers take fewer windows, and their values are checked."""
    length = X.shape[-1]
    calls, sizes = {"skentropy": partial(transformer.fit_transform, X)}, {"skentropy": len(X)}
    for peer, prepare in rivals.items():
        if peer != "EntropyHub" or length <= peers.LONGEST_FOR_ENTROPYHUB:
            points = peers.POINTS.get((name, peer), 4096 if peer == "EntropyHub" else 32_768)
            sizes[peer] = min(len(X), max(1, points // length))
            calls[peer] = prepare(X[: sizes[peer]], m)
    with contextlib.redirect_stdout(io.StringIO()), np.errstate(all="ignore"):
        for prepare in rivals.values():
            prepare(X[:1, ..., :1000], m)()  # compiles and imports
        calls["skentropy"]()
        best, values = best_times(calls, patience=3)
    ours = values.pop("skentropy")
    for peer, theirs in values.items():
        peers.check(name, peer, ours[: len(theirs)].ravel(), np.ravel(theirs), length)
    return {library: best[library] / sizes[library] for library in best}


def report(case, data, each):
    peer = min((name for name in each if name != "skentropy"), key=each.get)
    ours, theirs = each["skentropy"], each[peer]
    row(case, data, seconds(ours), f"{seconds(theirs)} ({peer})", times(theirs / ours))


def whole_jobs(inputs):
    """From nsr2db as one table to the features. The peers compute plain SampEn only."""
    header(*COLUMNS)
    holter = jobs.holter_table()
    for name, job, make in jobs.AGAINST_PEERS:
        table = make(holter)
        has_all = set(holter) <= set(table.columns)
        own = table if has_all and isinstance(table, pd.DataFrame) else holter
        calls = {
            "skentropy": partial(job, sk, table),
            "pandas, antropy": partial(jobs.with_antropy, own),
            "polars, polars-ds": partial(jobs.with_polars_ds, jobs.as_polars(holter)),
        }
        calls["skentropy"]()
        best, values = best_times(calls, rounds=9, patience=5)
        if job is jobs.plain and table is holter:
            jobs.check(sk, holter, values["skentropy"], values["pandas, antropy"])
        report(name, "nsr2db", best)


def cutting(inputs):
    """`make_windows` alone, at the size of nsr2db and at ten times that."""
    header("Case", "Rows", "Time a row", "Peak memory a row")
    holter = jobs.holter_table()
    tenfold = pd.concat(holter.assign(subject=holter.subject + 100 * k) for k in range(10))
    for name, options in (("Plain", {}), ("With gaps", {"intervals": "s", "max_gap": "3s"})):
        for table in (holter, tenfold):
            cut = partial(
                sk.make_windows, table, "5min", by="subject", **jobs.BEAT_CLOCK, **options
            )
            taken, peak = best_times({name: cut})[0][name], peak_bytes(cut)
            n = len(table)
            row(name, f"{n:,}", f"{taken / n * 1e9:.0f} ns", f"{peak / n:.0f} bytes")


def lengths(inputs, only=None, plot=None):
    header(*COLUMNS)
    curves = {}
    for length in LENGTHS:
        for data, X in inputs.batches(length).items() if only in (None, length) else ():
            each = race("SampEn", sk.SampEnTransformer(), X, peers.SAMPEN)
            curves.setdefault(data, {})[length] = each
            report(f"SampEn, {length:,} points", data, each)
    if inputs.series:
        each = race(
            "SampEn", sk.SampEnTransformer(3), inputs.batches(4096)["real RR"], peers.SAMPEN, 3
        )
        report("SampEn, 4,096 points, m = 3", "real RR", each)
    if plot:
        draw(curves, plot)


def draw(curves, path):
    import matplotlib.pyplot as plt

    figure, axes = plt.subplots(
        1, len(curves), figsize=(9, 4), sharey=True, squeeze=False, layout="constrained"
    )
    for ax, (data, by_length) in zip(axes[0], curves.items(), strict=True):
        for library in ("skentropy", *peers.SAMPEN):
            points = [(n, each[library]) for n, each in by_length.items() if library in each]
            ax.loglog(
                *zip(*points, strict=True),
                "o-",
                label=library,
                linewidth=2.5 if library == "skentropy" else 1,
            )
        ax.set(title=data, xlabel="points in a window")
        ax.grid(alpha=0.3)
    axes[0, 0].set_ylabel("seconds for one SampEn(2, 0.2)")
    axes[0, 0].legend()
    figure.savefig(path, dpi=100)


def measures(inputs):
    header(*COLUMNS)
    for data, X in inputs.batches(4096).items():
        report("ApEn, 4,096 points", data, race("ApEn", sk.ApEnTransformer(), X, peers.APEN))
        pairs = np.stack([X, np.roll(X, 1, axis=0)], axis=1)
        each = race("cross-SampEn", sk.CrossSampEn(), pairs, peers.CROSS)
        report("Cross-SampEn, 4,096 points", data, each)
        each = race("multiscale", sk.MultiscaleEntropyTransformer(), X, peers.MULTISCALE)
        report("Multiscale, 20 scales of 4,096 points", data, each)

    x = inputs.batches(100)["white noise"][0]
    calls = {"skentropy": sk.sample_entropy, "antropy": antropy.sample_entropy}
    best, _ = best_times(
        {k: partial(timeit.timeit, partial(f, x), number=1000) for k, f in calls.items()}, 15
    )
    report("One call, 100 points", "white noise", {k: total / 1000 for k, total in best.items()})


def other_measures(inputs):
    header(*COLUMNS)
    for data, X in inputs.batches(4096).items():
        each = race("fuzzy", sk.FuzzyEnTransformer(n=1), X[:40], peers.FUZZY_LINEAR)
        report("Fuzzy entropy, n = 1", data, each)
        squared = race("fuzzy", sk.FuzzyEnTransformer(), X[:40], peers.FUZZY)
        report("Fuzzy entropy, n = 2", data, {"NeuroKit2, n = 1": each["NeuroKit2"]} | squared)
        each = race("permutation", sk.PermEnTransformer(), X, peers.PERMUTATION, 3)
        report("Permutation entropy", data, each)
        each = race("dispersion", sk.DispEnTransformer(), X, peers.DISPERSION)
        report("Dispersion entropy", data, each)
        channels = np.stack([X, np.roll(X, 1, axis=0), np.roll(X, 2, axis=0)], axis=1)
        ours = {"skentropy": sk.MultivariateSampEn(), "our SampEn of each": sk.SampEnTransformer()}
        best, _ = best_times({k: partial(t.fit_transform, channels) for k, t in ours.items()}, 9)
        report("Multivariate SampEn, 3 channels", data, {k: t / len(X) for k, t in best.items()})


def lake_grid(inputs):
    """The peers are timed between the slices of the grid, and both by their mean."""
    X, totals = inputs.batches(4096)["real RR"], {}
    search = sk.ParamSearch(m_grid=range(1, 11))
    search.fit(X[:2])
    for part in np.split(X, 25):
        calls = {
            peer: prepare(part, 2) for peer, prepare in peers.SAMPEN.items() if peer != "EntropyHub"
        }
        best, _ = best_times({"skentropy": partial(search.fit, part), **calls}, 1)
        totals = {name: totals.get(name, 0) + taken for name, taken in best.items()}
    each = {name: total / len(X) for name, total in totals.items()}
    each["skentropy"] /= search.efficiency_.size
    header(*COLUMNS)
    report("A cell of Lake's grid, with its SE, against one plain SampEn", "real RR", each)
    n_cells = len(X) * search.efficiency_.size
    print(f"\nThe whole grid of {n_cells:,} cells: {seconds(totals['skentropy'])}.")


def bootstrap(inputs):
    generator, n = np.random.default_rng(0), 100_000
    y = generator.random(n) < 0.1
    score = y + generator.normal(size=n)

    def loop():
        return [roc_auc_score(y[rows], score[rows]) for rows in generator.integers(0, n, (100, n))]

    best, values = best_times(
        {"skentropy": partial(roc_auc_ci, y, score), "roc_auc_score": loop}, 3
    )
    assert abs(values["skentropy"].auc - roc_auc_score(y, score)) < 1e-12
    best["roc_auc_score"] *= 2000 / 100
    header(*COLUMNS)
    report("2,000 resamples of 100,000 scores", "simulated", best)


def rolling(inputs):
    hours = read_stays(recordings.DATA / "sepsis-2019-setB-part.zip")
    # antropy cannot skip a gap, and pandas would pass it no window that has one.
    hours[VITALS] = hours.groupby("patient")[VITALS].ffill()
    hours[VITALS] = hours[VITALS].fillna(hours[VITALS].median())
    transformer = sk.RollingTransformer(
        sk.SampEnTransformer(), 24, signals=VITALS, by="patient", time="ICULOS"
    )

    def with_antropy():
        windows = hours.groupby("patient")[VITALS].rolling(24)
        return windows.apply(antropy.sample_entropy, raw=True).droplevel(0).sort_index()

    best, values = best_times(
        {"skentropy": partial(transformer.fit_transform, hours), "antropy": with_antropy}, 4, 20
    )
    ours, theirs = values["skentropy"].to_numpy(), values["antropy"].to_numpy()
    both = np.isfinite(ours) & np.isfinite(theirs)
    # antropy's test is strict, so it differs where a distance ties with the tolerance.
    assert np.isclose(ours[both], theirs[both]).mean() > 0.99
    header(*COLUMNS)
    report(f"Rolling SampEn, 24 hours, {len(hours):,} rows x 3", "ICU stays", best)

    x, window, tolerance = inputs.series[0][:30_000], 3600, 0.02
    fixed = sk.RollingTransformer(sk.SampEnTransformer(r=tolerance, r_unit="absolute"), window)
    stops = range(window, x.size + 1, 2000)
    calls = {
        "skentropy": partial(fixed.fit_transform, x[:, None]),
        "antropy": lambda: [antropy.sample_entropy(x[k - window : k], 2, tolerance) for k in stops],
    }
    best, values = best_times(calls)
    np.testing.assert_allclose(values["skentropy"][np.subtract(stops, 1), 0], values["antropy"])
    best["skentropy"] /= x.size + 1 - window
    best["antropy"] /= len(stops)
    report("Rolling SampEn, 3,600 beats, r = 20 ms, for each row", "real RR", best)

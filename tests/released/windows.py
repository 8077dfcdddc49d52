"""Tables on many kinds of clock, and digests of the windows that release 0.3.0 cut from them.

Where windows fall, and where they get NaNs, rests on thresholds. The digests pin them all. To
record more, run this file with that release on the path. It keeps the digests that exist.
"""

import hashlib
import json
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.signal import lfilter

import skentropy as sk

RECORD = Path(__file__).with_name("windows-0.3.0.json")
# The digests that differ since, for two reasons. A window on an uneven clock counts its gaps in its
# own mean step. And a window that begins or ends in a long gap has the mark next to its rows.
CORRECTED = Path(__file__).with_name("windows-corrected.json")
N_ROWS = 1500

# Simulated. RandomState's stream is the same in every version of NumPy.
MONITORS = {
    "exact": lambda k, rng: k,
    "128 Hz in ms": lambda k, rng: np.round(k * 1000 / 128) * 0.128,
    "two rows a tick": lambda k, rng: k // 2,
    "a few equal times": lambda k, rng: k - (rng.rand(k.size) < 0.02),
    "1.3 s in seconds": lambda k, rng: k * 1.3 // 1,
    "wrist": lambda k, rng: rng.choice([0.5, 1, 1.5], k.size, p=[0.6, 0.15, 0.25]).cumsum(),
    "changes its rate": lambda k, rng: np.where(k < 700, k, 350 + k / 2),
    "at random": lambda k, rng: rng.exponential(0.5, k.size).cumsum(),
    "wandering": lambda k, rng: rng.normal(1, 0.003, k.size).cumsum(),
    **{
        f"jitter {sd}": lambda k, rng, sd=sd: k + rng.normal(0, sd, k.size)
        for sd in (0.001, 0.02, 0.06, 0.08)
    },
}
STAMPS = {
    "exact": lambda t, rr, rng: t,
    "at the start": lambda t, rr, rng: t - rr,
    "fast": lambda t, rr, rng: t * 1.024,
    "tenths": lambda t, rr, rng: t.round(1),
    "seconds": lambda t, rr, rng: t // 1,
    "two seconds": lambda t, rr, rng: t // 2 * 2,
    "polled": lambda t, rr, rng: np.ceil(t) + 0.005 * (np.ceil(t) ** 2 % 7 / 3 - 1),
    **{
        f"jitter {sd}": lambda t, rr, rng, sd=sd: np.maximum.accumulate(rng.normal(t, sd))
        for sd in (0.01, 0.1)
    },
}
ORDERS = {
    "newest first": lambda k, rng: k[::-1],
    "newest file first": lambda k, rng: k.reshape(10, -1)[::-1].ravel(),
    "shuffled": lambda k, rng: rng.permutation(k),
    **{
        f"newest first, {share} moved": lambda k, rng, share=share: np.argsort(
            np.where(rng.rand(k.size) < share, -rng.rand(k.size) * k.size, -k), kind="stable"
        )
        for share in (0.05, 0.1, 0.2)
    },
}


def thinned(table, rng):
    """Lose single rows, a few short runs and one long one. Split the rest into three subjects."""
    kept = rng.rand(len(table)) > 0.03
    for start, length in ((200, 2), (330, 3), (420, 9), (900, 300)):
        kept[start : start + length] = False
    return table.assign(id=np.searchsorted([14, 100], np.arange(len(table))))[kept]


def beat_tables(source, rr):
    clock = {"time": "t", "time_unit": "s", "intervals": "s"}
    for name, stamp in STAMPS.items():
        rng = np.random.RandomState(0)
        table = pd.DataFrame({"t": stamp(rr.cumsum(), rr, rng), "x": rr})
        yield f"{source}, {name}", thinned(table, rng), clock
    masked = pd.DataFrame({"x": np.where(rng.rand(rr.size) < 0.05, np.nan, rr)})
    yield f"{source}, no times", thinned(masked, rng), {"intervals": "s"}


def simulated_tables():
    """Yield a name, a table and the options that read its clock."""
    rows, seconds = np.arange(N_ROWS), {"time": "t", "time_unit": "s"}
    for name, clock in MONITORS.items():
        rng = np.random.RandomState(0)
        table = pd.DataFrame({"t": clock(rows, rng), "x": 0.0})
        yield f"monitor, {name}", thinned(table, rng), seconds
    for name, order in ORDERS.items():
        table = pd.DataFrame({"t": rows // 3, "x": 0.0, "id": 0})
        yield name, table.iloc[order(rows, np.random.RandomState(0))], seconds
    rng = np.random.RandomState(0)
    yield from beat_tables("sinus", 0.8 + lfilter([0.025], [1, -0.8], rng.randn(N_ROWS)))
    yield from beat_tables("fibrillation", 0.3 + rng.gamma(2, 0.2, N_ROWS))


def real_tables(data, rr_series):
    """The same, for the public recordings."""
    for k in (0, 20):
        yield from beat_tables(f"nsr2db {k}", rr_series[k][:N_ROWS])

    def read(archive, prefix, count, **options):
        with zipfile.ZipFile(data / f"{archive}.zip") as files:
            names = sorted(name for name in files.namelist() if name.startswith(prefix))[:count]
            tables = [pd.read_csv(files.open(name), **options)[:N_ROWS] for name in names]
        return pd.concat([each.assign(id=k) for k, each in enumerate(tables)], ignore_index=True)

    clock = {"time": "t", "time_unit": "s", "intervals": "s"}
    table = read("vitaldb-arrhythmia-part", "Annotation", 12).dropna(subset="beat_type")
    table = table.assign(t=table.time_second, x=table.groupby("id").time_second.diff())
    yield "vitaldb, normal beats", table[table.beat_type == "N"], clock
    table = read("apnea-ecg-part", "", 6)
    yield "apnea", table.assign(t=table.time_second, x=table.rr_ms), clock | {"intervals": "ms"}
    yield "gait", read("gaitndd-strides", "", 30, sep="\t", usecols=[0, 1], names=["t", "x"]), clock
    table = read("sepsis-2019-setB-part", "p", 100, sep="|").dropna(subset="HR")
    yield "icu", table.assign(t=2 * table.ICULOS, x=table.HR), {"time": "t", "time_unit": "s"}


def digest_of(*arrays):
    """The bits of a NaN count too, since they mark the kind of gap."""
    digest = hashlib.sha256()
    for values in arrays:
        digest.update(np.append(np.asarray(values, "<f8"), len(values)).tobytes())
    return digest.hexdigest()[:12]


def digests(table, clock):
    """The signal `row` numbers the rows, so its windows show which they hold, and their NaNs."""
    table = table.assign(row=np.arange(len(table)))
    options = {"signals": ["x", "row"], "by": "id", **clock}
    # Neither of these depends on how a sum is rounded.
    outline = sk.WindowFunctionTransformer(
        lambda x: [len(x), np.flatnonzero(np.isnan(x)).sum()], missing="skip"
    )
    found = {}
    with warnings.catch_warnings(action="ignore"):
        for title, size, max_gap in (
            ("count", 10, "2.5s"),
            ("time", "60s", "2.5s"),
            ("", 50, None),
        ):
            windows = sk.make_windows(table, size, max_gap=max_gap, **options)
            found[title or "no max_gap"] = digest_of(*windows.row)
        rolling = sk.RollingTransformer(outline, "30s", step=25, max_gap="2.5s", **options)
        found["rolling"] = digest_of(*np.nan_to_num(rolling.fit_transform(table).to_numpy().T))
    return found


if __name__ == "__main__":
    sys.path.append(str(Path(__file__).parents[1]))
    import recordings

    assert sk.__version__ == "0.3.0"
    tables = [*simulated_tables(), *real_tables(recordings.DATA, recordings.rr_series())]
    record = {name: digests(table, clock) for name, table, clock in tables}
    record |= json.loads(RECORD.read_text("utf-8")) if RECORD.exists() else {}
    lines = (f"{json.dumps(name)}: {json.dumps(found)}" for name, found in record.items())
    RECORD.write_text("{\n" + ",\n".join(lines) + "\n}\n")

"""Whole jobs, from the user's table to the features. Each takes the package and a table."""

from functools import cache, partial

import numpy as np
import pandas as pd

import recordings

BEAT_CLOCK = {"time": "t", "time_unit": "s"}


@cache
def holter_table():
    """nsr2db as one table: the subject, the time of each beat, and the interval that it ends."""
    tables = [
        pd.DataFrame({"subject": k, "t": np.cumsum(rr), "rr": rr})
        for k, rr in enumerate(recordings.rr_series())
    ]
    return pd.concat(tables, ignore_index=True)


def with_text_ids(table, dtype):
    return table.assign(subject=("nsr" + table.subject.astype(str)).astype(dtype))


def as_polars(table):
    import polars

    return polars.from_pandas(with_text_ids(table, "string[pyarrow]"))


def short_stays(table):
    """40,000 subjects of 48 hourly rows, filled with the table's own values."""
    subject, hour = np.divmod(np.arange(40_000 * 48), 48)
    return pd.DataFrame({"subject": subject, "t": 3600.0 * hour, "rr": table.rr[: hour.size]})


def plain(sk, table, size="5min"):
    windows = sk.make_windows(table, size, by="subject", **BEAT_CLOCK)
    return sk.SampEnTransformer().fit_transform(windows)


def from_intervals(sk, table):
    windows = sk.make_windows(table, "5min", by="subject", signals="rr", intervals="s")
    return sk.SampEnTransformer().fit_transform(windows)


def daily(sk, table):
    return plain(sk, table, "24h")


def recipe(sk, beats, **options):
    """The recipe of docs/recordings.md, by subject. Not every release has its `rounding`."""
    from sklearn.pipeline import make_pipeline, make_union

    beats = beats.assign(rr=beats.groupby("subject").t.diff())
    clock = {**BEAT_CLOCK, "intervals": "s", "max_gap": "3s"}
    windows = sk.make_windows(beats, "5min", by="subject", signals="rr", partial=0.9, **clock)
    entropy = sk.SampEnTransformer(resolution="auto", min_present=0.8, **options)
    both = make_union(entropy, sk.MomentsTransformer(["missing_share"]))
    return make_pipeline(sk.ArtifactMasker(), both).fit_transform(windows)


def first_study(sk, x):
    """What a new user may try, one call after another."""
    short, long = (x[: x.size // n * n].reshape(-1, n) for n in (300, 4096))
    results = [
        [sk.sample_entropy(each) for each in short[:500]],
        sk.SampEnTransformer().fit_transform(short),
        sk.ApEnTransformer().fit_transform(short),
        sk.MultiscaleEntropyTransformer().fit_transform(long),
        sk.PermEnTransformer().fit_transform(short),
    ]
    recipe(sk, pd.DataFrame({"subject": np.arange(x.size) // 100_000, "t": np.abs(x).cumsum()}))
    sk.ParamSearch().fit(short)
    return np.concatenate(results, axis=None)


def rolling(sk, table, **options):
    options = {"by": "subject", "step": 30, **BEAT_CLOCK, **options}
    return sk.RollingTransformer(sk.SampEnTransformer(), "5min", **options).fit_transform(table)


def rolling_with_gaps(sk, table):
    return rolling(sk, table, intervals="s", max_gap="3s")


def with_antropy(table, seconds=300):
    import antropy

    first = table.groupby("subject", observed=True).t.transform("first")
    windows = table.groupby(["subject", (table.t - first) // seconds], observed=True).rr
    return windows.apply(lambda rr: antropy.sample_entropy(rr.to_numpy()))


def with_polars_ds(table, seconds=300):
    import polars
    import polars_ds

    time = polars.col("t")
    number = ((time - time.first().over("subject")) // seconds).alias("window")
    windows = table.with_columns(number).group_by("subject", "window", maintain_order=True)
    return windows.agg(polars_ds.query_sample_entropy("rr", 0.2, 2))[:, 2].to_numpy()


def check(sk, table, ours, theirs):
    """Assert that the peer's values are ours, in the windows that both have."""
    windows = sk.make_windows(table, "5min", by="subject", **BEAT_CLOCK)
    first = table.groupby("subject").t.first()
    numbers = ((windows.start - first[windows.subject].to_numpy()) / 300).round()
    theirs = theirs[pd.MultiIndex.from_arrays([windows.subject, numbers])].to_numpy()
    defined = np.isfinite(ours[:, 0])
    assert defined.mean() > 0.99
    np.testing.assert_allclose(ours[defined, 0], theirs[defined], atol=1e-9)


# A name, the job, and what makes its table from nsr2db's.
AGAINST_PEERS = [
    ("Plain SampEn, integer ids", plain, lambda table: table),
    ("Plain SampEn, categorical ids", plain, lambda table: with_text_ids(table, "category")),
    ("Plain SampEn, text ids stored by Python", plain, lambda table: with_text_ids(table, object)),
    (
        "Plain SampEn, text ids stored by Arrow",
        plain,
        lambda t: with_text_ids(t, "string[pyarrow]"),
    ),
    ("Plain SampEn, a polars table with text ids", plain, as_polars),
    ("Plain SampEn, from the intervals alone", from_intervals, lambda t: t.drop(columns="t")),
    (
        "The recipe for raw beats, without `rounding`",
        recipe,
        lambda table: table.drop(columns="rr"),
    ),
    (
        "The recipe for raw beats",
        partial(recipe, rounding="times"),
        lambda table: table.drop(columns="rr"),
    ),
]
OTHERS = [
    ("Shuffled rows", plain, lambda table: table.sample(frac=1, random_state=0)),
    ("40,000 subjects of 48 rows, in days", daily, short_stays),
    ("RollingTransformer, every 30th row", rolling, lambda table: table),
    ("RollingTransformer, every 30th row, with max_gap", rolling_with_gaps, lambda table: table),
]

"""One long table, saved in odd ways, run through everything that takes one."""

import io
import warnings
from copy import deepcopy
from functools import partial

import numpy as np
import pandas as pd
import pytest

import skentropy as sk
from skentropy import evaluation

from support import assert_same

pl = pytest.importorskip("polars")
pa = pytest.importorskip("pyarrow")

GAPPED = np.round(60 + 9 * np.random.default_rng(0).normal(size=300))
GAPPED[[0, 41, 42, 299]] = np.nan


def over(calls):
    return pytest.mark.parametrize("call", calls.values(), ids=calls)


# A long table, across the night on which European clocks go back. One subject has a single row.
TIMES = pd.date_range("2024-10-26 23:30", periods=150, freq="1min", tz="UTC").tz_convert(
    "Europe/Berlin"
)
TABLE = pd.DataFrame(
    {"id": [1] * 150 + [2] * 149 + [3], "time": TIMES.append(TIMES), "hr": GAPPED + 0.5}
)
KEYS = {"by": "id", "time": "time"}
EVENTS = pd.DataFrame({"id": [1], "time": [TIMES[100]]})


def windowed(table, size):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "1 of 3 subjects are too short")
        return np.concatenate(list(sk.make_windows(table, size, **KEYS).hr))


def rolled(table, window):
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["mean"]), window, **KEYS)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sk.UndefinedEntropyWarning)
        return np.sort(np.asarray(rolling.fit_transform(table)), axis=0)


def labelled(table):
    events = EVENTS.assign(id=min(pd.Series(list(table["id"])).dropna()))
    return np.sort(evaluation.label_epochs(table, events, horizon="45min", **KEYS).label)


TABLE_CALLS = {
    "make_windows by count": partial(windowed, size=40),
    "make_windows by duration": partial(windowed, size="40min"),
    "RollingTransformer by count": partial(rolled, window=40),
    "RollingTransformer by duration": partial(rolled, window="40min"),
    "summarize_epochs": lambda table: evaluation.summarize_epochs(table, every="1h", **KEYS).hr,
    "label_epochs": labelled,
}


def from_csv(table, edit=str, **options):
    return pd.read_csv(io.StringIO(edit(table.to_csv(index=False))), **options)


SAME_TABLE = {
    "shuffled": lambda t: t.sample(frac=1, random_state=0),
    "interleaved": lambda t: t.sort_values("time"),
    "duplicated index": lambda t: t.set_axis([0] * len(t)),
    "text ids": lambda t: t.assign(id="s" + t.id.astype(str)),
    "categorical ids": lambda t: t.assign(id=pd.Categorical(t.id, [9, 3, 2, 1])),
    "another zone": lambda t: t.assign(time=t.time.dt.tz_convert("America/New_York")),
    "whole seconds": lambda t: t.assign(time=t.time.dt.as_unit("s")),
    "Python datetimes": lambda t: t.astype({"time": object}),
    "times as text": from_csv,
    "nullable": partial(from_csv, dtype_backend="numpy_nullable"),
    "Arrow": lambda t: pa.table(t).to_pandas(types_mapper=pd.ArrowDtype),
    "Arrow text": partial(from_csv, dtype_backend="pyarrow"),
    "all text": partial(from_csv, dtype=str),
    "blank lines": partial(from_csv, edit=lambda text: text.replace("\n", "\n\n", 9)),
    "polars": pl.from_pandas,
}


@over(TABLE_CALLS)
@pytest.mark.parametrize("convert", SAME_TABLE.values(), ids=SAME_TABLE)
def test_same_as_the_clean_table(call, convert):
    odd = convert(TABLE.copy())
    before = deepcopy(odd)
    assert_same(call(odd), call(TABLE), 0)
    assert odd.equals(before)


@over({name: call for name, call in TABLE_CALLS.items() if call is not labelled})
@pytest.mark.parametrize("options", [{}, {"keep_default_na": False, "dtype": str}])
def test_empty_rows_and_a_trailing_separator_are_ignored(call, options):
    def edit(text):
        return (
            text.replace(",\n", ",NaN\n").replace("\n", ",\n").replace("\n", "\n,,,\n", 9) + ",,,\n"
        )

    result, expected = (
        np.asarray(call(each)) for each in (from_csv(TABLE, edit, **options), TABLE)
    )
    assert_same(result[: len(expected)], expected, 0)
    assert np.isnan(result[len(expected) :]).all()


def blank(column):
    return lambda t: t.assign(**{column: t[column].mask(t.index == 17)})


REFUSED_TABLE = {
    "missing id": (blank("id"), "subject id in column 'id' is missing in row 17"),
    "missing time": (blank("time"), "time in column 'time' is missing in row 17"),
    "day or month first": (
        lambda t: t.assign(time=t.time.dt.strftime("07/%m/%Y %H:%M")),
        "'07/10/2024 01:30' in row 0.*format=",
    ),
    "some offsets": (
        partial(from_csv, edit=lambda text: text.replace("+01:00", "")),
        "in row 90.*all with an offset",
    ),
}
REFUSED_SIGNAL = {
    "decimal commas": (
        lambda t: t.assign(hr=t.hr.astype(str).str.replace(".", ",")),
        r"'hr' holds '\d+,5'.*decimal=','",
    ),
    "a stray character": (
        partial(from_csv, edit=lambda text: text.replace(".5\n", ".5@\n", 1)),
        r"'hr' holds '\d+.5@' at position 1",
    ),
    "inf": (lambda t: t.fillna(np.inf), "'hr' holds inf at position 0"),
}


@pytest.mark.parametrize(
    ("call", "convert", "message"),
    [
        pytest.param(call, *case, id=f"{name}-{title}")
        for name, call in TABLE_CALLS.items()
        for title, case in (REFUSED_TABLE | ({} if call is labelled else REFUSED_SIGNAL)).items()
    ],
)
def test_a_table_that_could_be_misread_is_refused(call, convert, message):
    with pytest.raises(ValueError, match=message):
        call(convert(TABLE))

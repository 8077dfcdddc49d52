"""Ids, dates, stray columns and dtypes, as people and libraries save them."""

import decimal
import io

import numpy as np
import pandas as pd
import pytest
from clocks import advised, assert_cells, at, beats, table_of, warned

import skentropy as sk
from skentropy import evaluation, make_windows

pl = pytest.importorskip("polars")
pa = pytest.importorskip("pyarrow")

X = np.array([3.0, 1, 4, 1, 5, 9, 2, 6])
MEAN = sk.MomentsTransformer(["mean"])


@pytest.mark.parametrize("dtype", [object, "string", "category", pd.ArrowDtype(pa.string())])
@pytest.mark.parametrize("twin", ["zoë", "Zoë ", "\xa0Zoë", "Zoë.", "Zoe\u0308", "\ufeffZoë"])
def test_ids_that_look_alike(dtype, twin):
    ids = pd.Series(["Zoë"] * 4 + [twin] * 4, dtype=dtype)
    windows, message = warned(
        "1 of the 2 ids", make_windows, table_of(range(8), id=ids), 4, by="id", time="t"
    )
    assert set(windows.id) == {"Zoë", twin}
    assert ascii(twin) in message
    assert ascii("Zoë") in message
    assert eval(message.split("alike: ")[1][:-1], {"ids": ids}).nunique() == 1


def test_ids_that_look_alike_in_groups_and_ids_that_do_not():
    y, scores = np.arange(40) % 2, np.arange(40) % 7
    groups = np.repeat(["p1", "p10", "p01", "p.1", "p 1", "é", "e", "1", "1.0", "P1"], 4)
    warned("'P1' and 'p1'", evaluation.compare_roc, y, scores, scores[::-1], groups=groups)
    assert len(make_windows(table_of(range(36), id=groups[:36]), 4, by="id", time="t")) == 9


@pytest.mark.parametrize(
    "form",
    [
        "%d %b %Y %H:%M:%S",
        "%d-%b-%Y %H:%M",
        "%d%b%Y %H:%M",
        "%B %d, %Y %I:%M %p",
        "%a, %d %b %Y %H:%M:%S",
        "%d/%m/%Y %H:%M",
        "%m/%d/%Y %I:%M:%S %p",
        "%d.%m.%Y %H:%M:%S.%f",
        "%Y/%m/%d %H:%M",
        "%Y-%m-%d %I:%M %p",
    ],
)
def test_dates_with_one_reading(form):
    times = pd.date_range("2024-05-30 00:05", periods=30, freq="4h")
    assert make_windows(table_of(times.strftime(form)), 1, time="t").start.tolist() == list(times)


@pytest.mark.parametrize(
    ("text", "time"),
    [
        ("1 Mar 2024", "2024-03-01"),
        ("Sept 2nd, 2024", "2024-09-02"),
        ("31.3.2024", "2024-03-31"),
        ("Fri Mar 01 10:00:00 2024", "2024-03-01 10:00"),
        ("01MAR2024:10:00:00", "2024-03-01 10:00"),
        ("1 MARCH 2024 9:05 +01:00", "2024-03-01 08:05Z"),
        ("Fri, 01 Mar 2024 09:05:00 GMT", "2024-03-01 09:05Z"),
    ],
)
def test_one_date(text, time):
    assert make_windows(table_of([text]), 1, time="t").start[0] == pd.Timestamp(time)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["01/03/2024", "02/03/2024"], "'01/03/2024' in row 0.*format="),
        (["01.03.2024"], "'01.03.2024' in row 0.*format="),
        (["13/03/2024", "03/14/2024"], "in row 0.*format="),
        (["1 Mar 24"], "'1 Mar 24' in row 0"),
        (["1 Mar"], "'1 Mar' in row 0"),
        (["1 Mar 2024", "30 Feb 2024"], "'30 Feb 2024' in row 1"),
        (["1 Mar 2024 9:05 CST"], "CST' in row 0"),
        (["2024-03-01", "now"], "'now' in row 1"),
        (["12:30"], "'12:30' in row 0"),
        (["0,8", "1,6"], "'0,8' in row 0.*decimal=','"),
    ],
)
def test_text_that_could_be_misread(texts, message):
    with pytest.raises(ValueError, match=message):
        make_windows(table_of(texts), 1, time="t")


@pytest.mark.parametrize("dtype", [object, "string[pyarrow]"])
@pytest.mark.parametrize(
    ("texts", "times"),
    [
        (["18:14:00,43", "18:14:01"], pd.to_timedelta(["18:14:00.43", "18:14:01"])),
        (["12:14:00.43 AM", "6:14\u202fp.m."], pd.to_timedelta(["00:14:00.43", "18:14:00"])),
        (["-1 days +23:59:59", "0 days 00:00:00"], pd.to_timedelta([-1, 0], "s")),
        (["0 days 23:59:59.5", "1 days 00:00:00"], pd.to_timedelta([86_399.5, 86_400], "s")),
        (["2024-01-01 18:14:00,436"] * 2, pd.to_datetime(["2024-01-01 18:14:00.436"] * 2)),
        (["[18:14:00.5 31/03/2024]"] * 2, pd.to_datetime(["2024-03-31 18:14:00.5"] * 2)),
    ],
)
def test_times_with_one_reading(texts, times, dtype):
    table = table_of(pd.Series(texts, dtype=dtype))
    assert make_windows(table, 1, time="t").start.tolist() == list(times)


def test_polars_ids_come_back_as_text():
    table = pl.DataFrame({"id": list("bbbbaaaa"), "note": list("uuvvuuvw"), "x": X})
    expected = make_windows(pd.DataFrame(table.to_dict(as_series=False)), 4, by="id")
    pd.testing.assert_frame_equal(make_windows(table, 4, by="id"), expected)


def test_empty_rows_keep_their_place_and_their_number():
    text = "id,x,\n,,\na,1,\n,,\na,2,\na,,\n"
    for table in (pd.read_csv(io.StringIO(text)), pl.read_csv(io.StringIO(text))):
        assert_cells(make_windows(table, 3, by="id").x, [[1, 2, np.nan]])
        rolled = sk.RollingTransformer(MEAN, 2, by="id").fit_transform(table)
        assert_cells(np.asarray(rolled).T, [[np.nan, np.nan, np.nan, 1.5, 2]])
    with pytest.raises(ValueError, match=r"missing in row 5 \(index 5\)\. Fill"):
        make_windows(pd.read_csv(io.StringIO(text + ",3,\n")), 3, by="id")


def test_a_row_of_nan_without_keys_is_a_missing_point():
    table = pd.DataFrame({"x": [1, np.nan, 2], "spo2": np.nan})
    for data in (table, table.set_axis(at([0, 1, 2]))):
        windows = make_windows(data, 3)
        assert_cells([windows.x[0], windows.spo2[0]], [table.x, table.spo2])


def test_counters_and_timestamps_among_the_signals():
    hr = beats(600)
    counters = {
        "Unnamed: 0": range(600),
        "stamp": 1.7e9 + np.cumsum(hr),
        "sample": np.arange(600) // 2,
    }
    table = pd.DataFrame(
        {**counters, "hr": hr, "drift": np.cumsum(hr - 790), "wave": np.sin(np.arange(600) / 50)}
    )
    windows, message = warned(r"\['Unnamed: 0', 'stamp', 'sample'\] were", make_windows, table, 300)
    assert len(windows.stamp[0]) == 300
    assert make_windows(table, 300, **advised("signals", message)).stamp.dtype == float
    warned("counter", sk.RollingTransformer(MEAN, 5).fit_transform, table)


@pytest.mark.parametrize(("shape", "size"), [((4, 1000), 250), ((64, 500), 50), ((2, 40), 10)])
@pytest.mark.parametrize("convert", [np.asarray, pd.DataFrame])
def test_channels_first(rng, shape, size, convert):
    data = convert(rng.normal(size=shape))
    warned(r"data\.T", make_windows, data, size)
    assert len(make_windows(data.T, size)) == shape[1] // size


IDS = pa.array([1] * 4 + [2] * 4)
ARROW = {
    "decimal": IDS.cast(pa.decimal128(38, 0)),
    "dictionary of integers": IDS.dictionary_encode(),
    "dictionary of text": pa.DictionaryArray.from_arrays([1] * 4 + [0] * 4, ["b", "a"]),
    "string view": pa.array(list("aaaabbbb"), pa.string_view()),
    "large string": IDS.cast(pa.large_string()),
    "binary": pa.array([b"\xfe"] * 4 + [b"\xff"] * 4),
}


@pytest.mark.parametrize("ids", ARROW.values(), ids=ARROW)
def test_arrow_ids(ids):
    table = pd.DataFrame({"id": pd.arrays.ArrowExtensionArray(ids), "x": X})
    for options in ({"by": "id"}, {"signals": "x"}):
        windows = make_windows(table, 4, **options)
        assert_cells(windows.x, [X[:4], X[4:]])
        assert windows.id.tolist() == ids.to_pylist()[::4]
    assert table.id.dtype == pd.ArrowDtype(ids.type)


def test_a_big_endian_column():
    table = pd.DataFrame({"t": np.arange(8, dtype=">i4"), "x": X.astype(">f8")})
    assert_cells(make_windows(table, 4, time="t").x, [X[:4], X[4:]])
    assert table.x.dtype == ">f8"


POLARS = {
    "Array": pl.Series([[1.0, 2.0]] * 8, dtype=pl.Array(pl.Float64, 2)),
    "nested Array": pl.Series(np.ones((8, 2, 2))),
    "Struct": pl.Series([{"a": 1, "b": "c"}] * 8),
    "List of Struct": pl.Series([[{"a": 1}]] * 8),
    "Int128": pl.Series([2**100] * 8, dtype=pl.Int128),
    "large with a null": pl.Series([None] + [2**60 + 1] * 7),
    "Decimal": pl.Series([decimal.Decimal("1.5")] * 8),
    "Binary": pl.Series([b"\xff"] * 8),
    "Null": pl.Series([None] * 8),
}


@pytest.mark.parametrize("other", POLARS.values(), ids=POLARS)
def test_an_unused_polars_column_is_carried(other):
    table = pl.DataFrame({"x": X, "other": other})
    windows = make_windows(table, 4, signals="x")
    assert_cells(windows.x, [X[:4], X[4:]])
    if not other.dtype.is_nested() and other[3] is not None:
        assert windows.other.tolist()[0] == other[3]
    if other.dtype.is_nested() or other.dtype == pl.Binary:
        assert sk.RollingTransformer(MEAN, 2).fit_transform(table).columns == ["x__mean"]

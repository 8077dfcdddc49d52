"""A dict of recordings is cut like the table whose subjects are its keys."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from clocks import assert_cells, at, beats, table_of, warned

import skentropy as sk

SIZES = {"c": 90, "a": 47, "b": 64}


def as_table(frames, names=("subject",)):
    return pd.concat(frames, names=list(names)).reset_index(list(range(len(names))))


def assert_like_table(recordings, table, size, by="subject", **options):
    windows = sk.make_windows(recordings, size, by=by, **options)
    assert len(windows)
    pd.testing.assert_frame_equal(windows, sk.make_windows(table, size, by=by, **options))


FORMS = {
    "arrays": lambda x, key: x,
    "integers": lambda x, key: x.astype(np.int16),
    "lists": lambda x, key: x.tolist(),
    "columns": lambda x, key: x[:, None],
    "masked": lambda x, key: np.ma.masked_array(x),
    "series": lambda x, key: pd.Series(x, index=np.arange(len(x))[::-1]),
    "series named by subject": lambda x, key: pd.Series(x, name=key),
    "nullable": lambda x, key: pd.Series(x, dtype="Int64"),
    "mixed": lambda x, key: {"a": x, "b": list(x), "c": pd.Series(x, name="rr")}[key],
    "polars": lambda x, key: pytest.importorskip("polars").Series(x),
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
@pytest.mark.parametrize(
    ("size", "options"),
    [
        (20, {"step": 7, "partial": 0.5}),
        (None, {}),
        ("2s", {"sampling_rate": 12.5}),
        ("10s", {"intervals": "ms", "max_gap": "850ms"}),
    ],
)
def test_series_of_any_form(form, size, options):
    series = {key: np.round(beats(n, n)) for key, n in SIZES.items()}
    table = as_table({key: pd.DataFrame({"x0": x}) for key, x in series.items()})
    assert_like_table({key: form(x, key) for key, x in series.items()}, table, size, **options)


def test_channels(rng):
    arrays = {k: rng.normal(size=(n, 3)) for k, n in zip([10, 2, 7], SIZES.values(), strict=True)}
    frames = {key: pd.DataFrame(x, columns=["x0", "x1", "x2"]) for key, x in arrays.items()}
    assert_like_table(arrays, as_table(frames), "1s", sampling_rate=20)
    assert_like_table(arrays, as_table(frames), 9, signals=["x2", "x0"])


@pytest.mark.parametrize("arrange", [lambda t: t, lambda t: t[::-1], lambda t: t.set_index("t")])
@pytest.mark.parametrize("options", [{}, {"max_gap": "2s"}])
def test_frames_with_times_and_labels(arrange, options):
    frames = {
        key: arrange(
            table_of(at(np.arange(n) + 5 * bool(options) * (np.arange(n) > 30)), n, ill=key)
        )
        for key, n in SIZES.items()
    }
    time = "t" if "t" in frames["a"] else None
    assert_like_table(frames, as_table(frames), "20s", time=time, **options)
    events = pd.DataFrame({"subject": list("cac"), "t": at([60, 25, 22]), "y": [1, 0, 0]})
    assert_like_table(frames, as_table(frames), 10, time="t", at=events, **options)


def test_by_names_the_keys_and_then_columns():
    frames = {k: table_of(np.arange(n) % 30, n, trial=np.arange(n) // 30) for k, n in SIZES.items()}
    assert_like_table(frames, as_table(frames, ["id"]), None, ["id", "trial"], time="t")
    with pytest.raises(ValueError, match=r"by=\['key', 'trial'\]"):
        sk.make_windows(frames, None, by="trial", time="t")
    with pytest.raises(ValueError, match=r"by=\['key', 'trial'\]"):
        sk.make_windows({"a": frames["a"].set_index("trial")}, None, by="trial", time="t")
    table = as_table(frames).reset_index(drop=True)
    assert_like_table(dict(iter(table.groupby("subject"))), table, 10, signals="x")


def test_keys_that_are_tuples():
    frames = {(k, night): table_of(range(30), night)[["x"]] for k in "ba" for night in (2, 1)}
    assert_like_table(frames, as_table(frames, ["id", "night"]), 10, ["id", "night"])
    with pytest.raises(ValueError, match="a name for each part"):
        sk.make_windows(frames, 10)


@pytest.mark.parametrize("n", [30, 3000])
def test_a_label_that_some_recordings_lack(n):
    frames = {"a": table_of(np.arange(n)), "b": table_of(np.arange(n), 1, note="odd")}
    assert_like_table(frames, as_table(frames), 10, time="t")
    assert sk.make_windows(frames, None, time="t").note.isna().tolist() == [True, False]
    with pytest.raises(ValueError, match=r"data\['c'\] lacks the column 'x'"):
        sk.make_windows(frames | {"c": frames["a"][["t"]]}, 10, time="t")


def test_the_signals_are_not_copied(rng):
    frames = {k: pd.DataFrame({c: rng.normal(size=100_000) for c in "wxyz"}) for k in "ba"}
    tracemalloc.start()
    windows = sk.make_windows(frames, 5000)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 200_000  # one of the four signals
    assert np.shares_memory(windows.y[0], frames["a"].y.to_numpy())
    assert not windows.y[0].flags.writeable
    x = np.arange(9.0)
    assert_cells(sk.make_windows({"a": x}, None).x0, [x])
    assert x.flags.writeable


def test_short_and_empty_recordings_are_named():
    recordings = {"a": np.ones(9), "b": [], "c": np.ones(3)}
    warned("2 of 3 subjects.*'b', 'c'", sk.make_windows, recordings, 5)
    windows, _ = warned(r"\['b'\] have no rows", sk.make_windows, recordings, None)
    assert windows.subject.tolist() == ["a", "c"]


def test_a_warning_names_the_row_within_its_recording():
    frames = {"a": table_of(np.arange(50)), "b": table_of(np.r_[0:20, 500:530])}
    warned(r"row 20 of data\['b'\]", sk.make_windows, frames, None, time="t")
    frames["b"] = table_of(np.arange(60) % 30)
    warned(r"row 30 of data\['b'\]", sk.make_windows, frames, None, time="t")


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        ({}, {}, "without any rows"),
        ({"a": 3.0}, {}, r"data\['a'\] has shape \(\)"),
        ({"a": np.ones((4, 2, 2))}, {}, r"data\['a'\] has shape \(4, 2, 2\)"),
        ({"a": np.ones((4, 200)), "b": np.ones((4, 300))}, {}, r"x\.T for key"),
        ({"a": np.ones((9, 2)), "b": np.ones(9)}, {}, r"data\['b'\] lacks the column 'x1'"),
        ({"a": [1, 2], "b": [1, np.inf]}, {}, r"data\['b'\] holds inf at position 1"),
        ({"a": [1, 2], "b": [1, "?"]}, {}, r"data\['b'\] holds '\?' at position 1"),
        ({"a": [1, 2], None: [1, 2]}, {}, "key None"),
        ({"t": [0, 1], "hr": [70, 71]}, {"time": "t"}, r"pd\.DataFrame\(data\)"),
        ({"id": [0, 0], "hr": [70, 71]}, {"by": "id"}, r"pd\.DataFrame\(data\)"),
        ({"a": pd.Series(1.0, at([0, 1])), "b": [1, 2]}, {}, "times to all or to none"),
        ({"a": table_of([0, 1]), "b": table_of([0, np.nan])}, {"time": "t"}, r"\['b'\].*row 1 "),
    ],
)
def test_errors_name_the_recording(data, options, message):
    with pytest.raises(ValueError, match=message):
        sk.make_windows(data, 2, **options)


@pytest.mark.parametrize("kind", [np.array, pd.DataFrame])
def test_a_list_of_recordings_is_told_to_be_a_dict(kind):
    recordings = [kind([1.0, 3, 2]), kind([5.0, 4])]
    with pytest.raises(ValueError, match=r"dict\(enumerate\(data\)\)"):
        sk.make_windows(recordings, None)
    assert sk.make_windows(dict(enumerate(recordings)), None).end.tolist() == [2, 1]


def test_a_dict_as_X_is_told_how_to_be_cut():
    rolling = sk.RollingTransformer(sk.MomentsTransformer(["mean"]), 2, by="subject")
    data = {"a": pd.Series([1.0, 3]), "b": pd.Series([5.0, 9])}
    with pytest.raises(TypeError, match=r"make_windows.*pd\.concat\(\.\.\., names=\['subject'\]\)"):
        rolling.fit(data)
    means = rolling.fit_transform(pd.concat(data, names=["subject"]))
    assert means.x0__mean.dropna().tolist() == [2, 7]

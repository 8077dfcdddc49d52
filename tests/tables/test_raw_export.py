"""The example that takes raw exports to features runs as a user runs it."""

import io
import zipfile

import numpy as np
import pandas as pd
import pytest
from clocks import beats

import skentropy as sk

from support import ROOT, run_python


def features_of(*files):
    return pd.read_csv(io.StringIO(run_python(ROOT / "examples/raw_export.py", *files)))


def test_a_spoiled_export_gives_the_features_of_the_clean_beats(tmp_path):
    """Simulated beats at 360 Hz, with early ones and a stretch of noise, saved in two ways."""
    times = np.cumsum(beats(800)) / 1000
    spoiled = times - 0.3 * (np.arange(800) % 100 == 50)
    export = pd.DataFrame({"time_second": np.round(spoiled * 360) / 360, "beat_type": "N"})
    export.loc[500:537, "beat_type"] = None
    export.to_csv(tmp_path / "a.csv", index=False, encoding="utf-8-sig")
    text = export.sample(frac=1, random_state=0).to_csv(index=False, sep=";")
    (tmp_path / "b.csv").write_text(text.replace("\n", ";\r\n") + ";;\r\n", "utf-16")

    table = features_of(tmp_path / "a.csv", tmp_path / "b.csv").set_index("patient")
    np.testing.assert_array_equal(table.loc["a"], table.loc["b"])
    clean = pd.Series(times).diff().mask(export.beat_type.isna()).groupby((times - times[0]) // 300)
    expected = clean.agg(sk.sample_entropy).iloc[:2].tolist()
    assert table.loc["a"]["rr__sampen_m2_r0.2"].tolist() == pytest.approx(expected, abs=0.1)
    assert table.loc["a"].rr__missing_share.tolist() == pytest.approx([9 / 375, 45 / 375], abs=0.01)


def test_a_title_decimal_commas_and_a_row_without_a_time(tmp_path):
    export = pd.DataFrame({"time_second": np.round(np.cumsum(beats(800)) * 0.36) / 360})
    export.assign(beat_type="N").drop(100).to_csv(tmp_path / "plain.csv", index=False)
    export.loc[100, "time_second"] = np.nan
    for name, sep in {"semicolons": ";", "quoted": ","}.items():
        text = export.assign(beat_type="N").to_csv(index=False, sep=sep, decimal=",")
        (tmp_path / f"{name}.csv").write_text(
            f"Each beat's time_second, with its beat_type\n\n{text}"
        )
    table = features_of(*tmp_path.glob("*.csv")).set_index("patient")
    for name in ("semicolons", "quoted"):
        np.testing.assert_array_equal(table.loc[name], table.loc["plain"])


def test_decimal_commas_among_commas_stop_it(tmp_path):
    (tmp_path / "a.csv").write_text("time_second,beat_type\n0,8,N\n1,6,N\n")
    with pytest.raises(AssertionError, match="more cells in a row than in its header"):
        features_of(tmp_path / "a.csv")


def test_vitaldb(tmp_path, data):
    with zipfile.ZipFile(data / "vitaldb-arrhythmia-part.zip") as archive:
        files = [archive.extract(name, tmp_path) for name in sorted(archive.namelist())[:20]]
    table = features_of(*files)
    assert table.patient.nunique() == 20
    entropy = table["rr__sampen_m2_r0.2"]
    assert entropy[table.rr__missing_share > 0.2].isna().all()
    assert entropy.between(0, 3.5).mean() > 0.8


def test_files_of_one_name_are_told_apart_by_their_folders(tmp_path):
    for seed, patient in enumerate("ab"):
        (tmp_path / patient).mkdir()
        export = pd.DataFrame({"time_second": np.cumsum(beats(400, seed)) / 1000, "beat_type": "N"})
        export.to_csv(tmp_path / patient / "beats.csv", index=False)
    table = features_of(*tmp_path.glob("*/beats.csv"))
    assert table.patient.tolist() == ["a/beats", "b/beats"]
    assert table["rr__sampen_m2_r0.2"].nunique() == 2


@pytest.mark.parametrize("time", ["inf", "-1e999", "soon"])
def test_a_time_that_is_no_finite_number_is_named(tmp_path, time):
    (tmp_path / "a.csv").write_text(f"time_second,beat_type\n0.8,N\n{time},N\n2.4,N\n")
    with pytest.raises(AssertionError, match=rf"a\.csv.*row 2 under the header.*'{time}'"):
        features_of(tmp_path / "a.csv")

"""The examples run as a user runs them."""

import io
import os
import re
import zipfile

import pytest

from support import ROOT, run_python

pytest.importorskip("matplotlib")
# In the report of one model, or in a table of several.
AREA = re.compile(r"ROC area (\d\.\d+)|^\S[^\n]*?  (\d\.\d{3}) \(\d\.\d{3} to", re.MULTILINE)


def run_example(name, folder, *arguments):
    printed = run_python(ROOT / "examples" / f"{name}.py", *arguments, cwd=folder)
    assert name == "dask_cohort" or any(folder.glob("*.png"))
    return printed, [float("".join(found)) for found in AREA.findall(printed)]


def test_neonatal_sepsis(tmp_path):
    printed, (demographics, with_sampen, _) = run_example("neonatal_sepsis", tmp_path)
    assert len(printed.splitlines()) <= 24
    assert max(map(len, printed.splitlines())) <= 80
    assert "simulated" in printed
    assert "m = 3" in printed
    assert "m follows the AR order" in printed
    assert "Wald chi-square" in printed
    assert "false_alarms_per_day" in printed
    assert with_sampen > demographics


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # in wfdb
def test_the_download_gets_what_the_examples_read(tmp_path, data, monkeypatch):
    """wfdb's own functions run, with a local folder in the place of PhysioNet."""
    wfdb = pytest.importorskip("wfdb")
    from physionet import download, read_beats

    def open_locally(url, mode="r", **options):
        if url.endswith("/"):
            return io.BytesIO(b"Version: 1.0.0<")
        database, _, name = url.split("/")[-3:]
        return (data / f"{database}-rebuilt" / name).open(mode)

    monkeypatch.setattr(wfdb.io._url, "openurl", open_locally)
    download("chf2db", tmp_path)
    assert read_beats(tmp_path / "chf2db", "ecg").equals(read_beats(data / "chf2db-rebuilt", "ecg"))
    for database in ("afdb", "nsr2db"):
        download(database, tmp_path)
        assert {*os.listdir(tmp_path / database)} == {*os.listdir(data / f"{database}-rebuilt")}


def test_atrial_fibrillation(tmp_path, data):
    _, areas = run_example("atrial_fibrillation", tmp_path, data / "afdb-rebuilt")
    assert areas[0] == pytest.approx(0.85, abs=0.03)
    assert min(areas[1], *areas[3:]) > 0.94 > areas[2]


def test_heart_failure(tmp_path, data):
    folders = data / "nsr2db-rebuilt", data / "chf2db-rebuilt"
    _, areas = run_example("heart_failure", tmp_path, *folders)
    assert len(areas) == 13
    assert areas[:3] == pytest.approx([0.87] * 3, abs=0.04)
    assert max(areas[3:8]) < 0.75 < min(areas[8:])


def test_apnea(tmp_path, data):
    with zipfile.ZipFile(data / "apnea-ecg-part.zip") as archive:
        archive.extractall(tmp_path)
    printed, areas = run_example("apnea", tmp_path, *tmp_path.glob("*.csv"))
    assert "3,340 of 3,366 windows" in printed
    assert areas == pytest.approx([0.86, 0.92], abs=0.02)


@pytest.mark.parametrize(
    ("row", "message"),
    [("2,800,A", "'A' as its apnea"), ("2,800,", "label of 0 or 1"), ("inf,800,0", "time_second")],
)
def test_a_bad_row_of_a_night_is_named(tmp_path, row, message):
    (tmp_path / "a.csv").write_text(f"time_second,rr_ms,apnea\n1.2,800,0\n{row}\n")
    with pytest.raises(AssertionError, match=rf"a\.csv.*row 2 under the header.*{message}"):
        run_example("apnea", tmp_path, tmp_path / "a.csv")


def test_eeg_seizures(tmp_path, data):
    _, areas = run_example("eeg_seizures", tmp_path, data / "bonn-eeg.zip")
    assert areas == pytest.approx([0.76, 0.52, 0.97, 0.66, 0.98], abs=0.03)


def test_eeg_segments_are_read_from_a_folder(tmp_path):
    from bonn import read_segments

    (tmp_path / "S001.txt").write_text("1\r\n-2\r\n", "utf-8-sig")
    (tmp_path / "N001.TXT").write_text("3\n", "utf-16")
    (tmp_path / "Sources.txt").write_text("not a segment")
    segments = read_segments(tmp_path).set_index("state").eeg.map(list)
    assert segments.to_dict() == {"between": [3], "seizure": [1, -2]}


def test_the_page_that_compares_measures_has_the_areas_of_its_command(data):
    names = "afdb-rebuilt", "nsr2db-rebuilt", "chf2db-rebuilt", "bonn-eeg.zip"
    printed = run_python(ROOT / "examples/compare_measures.py", *(data / name for name in names))
    page = (ROOT / "docs/which-measure.md").read_text("utf-8")
    rows = [line.rsplit("|", 2)[0] for line in printed.splitlines()]  # without the times
    assert len(rows) > 5
    assert [row for row in rows if row not in page] == []


def test_choose_parameters(tmp_path, data):
    printed, _ = run_example("choose_parameters", tmp_path, data / "nsr2db-rebuilt")
    assert "m = 3, r = 0.3" in printed
    assert "meets the target" in printed


def test_icu_sepsis(tmp_path, data):
    printed, areas = run_example("icu_sepsis", tmp_path, data / "sepsis-2019-setB-part.zip")
    assert areas[4:] == pytest.approx([0.61, 0.62, 0.59, 0.62], abs=0.02)
    # The thresholds were chosen on other stays, for at most 0.5 false alarms a day.
    rates = re.findall(r"^ +0 +(?:\S+ \(.*?\) +){2}(\S+)", printed, re.MULTILINE)
    assert [0.35 < float(rate) < 0.55 for rate in rates] == [True, True]
    assert printed.count("Utility 0.0") == printed.count("Brier score 0.01") == 2


def test_icu_stays_are_read_from_a_folder(tmp_path):
    from icu_sepsis import read_stays

    (tmp_path / "p1.psv").write_text(
        "HR|MAP|Resp|ICULOS|SepsisLabel\r\n80|NaN|20|1|0\r\n", "utf-8-sig"
    )
    (tmp_path / "p2.psv").write_text("Resp|MAP|HR|ICULOS|SepsisLabel\n18|70|90|1|1\n")
    stays = read_stays(tmp_path).set_index("patient").sort_index()
    assert stays.HR.to_dict() == {"p1": 80, "p2": 90}


def test_dask_cohort(tmp_path):
    pytest.importorskip("dask.distributed")
    assert "81 windows" in run_example("dask_cohort", tmp_path)[0]


def test_the_page_of_reproduced_results_has_the_verdicts_of_its_command(tmp_path, data):
    paths = "--santa-fe", data / "santa-fe-b.txt", "--nsr2db", data / "nsr2db-rebuilt"
    printed, _ = run_example("reproduce_papers", tmp_path, *paths)
    # The measured values are left out, since chaotic series differ from one processor to another.
    claims = re.compile(r"^\| ([^|]+) \| ([^|]+) \|.*\| (yes|\*\*no\*\*) \|$", re.MULTILINE)
    assert claims.findall(printed) == claims.findall(
        (ROOT / "docs/validation/reproduced.md").read_text("utf-8")
    )
    assert len(claims.findall(printed)) > 50

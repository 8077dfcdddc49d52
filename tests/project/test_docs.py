"""The manual's code runs, and its table for users of other libraries is true."""

import doctest
import importlib
import re

import numpy as np
import pytest

import skentropy as sk

from support import ROOT, assert_same

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))],
    ids=lambda page: page.name,
)
@pytest.mark.slow
def test_code_blocks_run_in_order(page, tmp_path, monkeypatch):
    plt = pytest.importorskip("matplotlib.pyplot")
    for library in ("dask.distributed", "antropy"):
        if library in "".join(code for _, code in BLOCK.findall(page.read_text("utf-8"))):
            pytest.importorskip(library)
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            session = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            runner = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE)
            assert not runner.run(session, clear_globs=False).failed
            names = session.globs
    plt.close("all")


ALIASES = {
    "ant": "antropy",
    "eh": "EntropyHub",
    "nk": "neurokit2",
    "fc": "tsfresh.feature_extraction.feature_calculators",
}
ROW = re.compile(r"^\|[^|]+\| `((\w+)\.[^`]+)` \| (none: closest is )?`([^`]+)` \|", re.MULTILINE)
ROWS = ROW.findall((ROOT / "docs/other-libraries.md").read_text("utf-8"))


def test_every_library_has_rows():
    assert {alias for _, alias, _, _ in ROWS} == set(ALIASES)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(("theirs", "alias", "differs", "ours"), ROWS, ids=[row[0] for row in ROWS])
@pytest.mark.slow
def test_the_table_for_users_of_other_libraries(theirs, alias, differs, ours, rng):
    pytest.importorskip(ALIASES[alias])
    x, y = rng.normal(size=(2, 600))
    names = {alias: importlib.import_module(ALIASES[alias]), "sk": sk, "x": x, "y": y, "np": np}
    expected, actual = eval(theirs, names), eval(ours, names)
    assert np.isfinite([expected, actual]).all()
    if differs:
        assert np.abs(np.subtract(actual, expected)).max() > 1e-6
    else:
        assert_same(actual, expected)

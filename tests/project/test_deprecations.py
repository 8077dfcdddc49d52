"""Another library's new deprecation fails CI, and nobody else's run."""

import pytest

from support import ROOT, run_python

TESTS = """
import warnings, pytest

def deprecated():
    warnings.warn("going", FutureWarning)

def test_a_plain_call():
    deprecated()

def test_a_count_of_warnings():
    with pytest.warns(UserWarning) as caught:
        deprecated(), warnings.warn("ours")
    assert len(caught) == 1

def test_any_other_warning():
    warnings.warn("overflow", RuntimeWarning)
"""


@pytest.mark.slow
@pytest.mark.parametrize(("strict", "summary"), [("", "1 failed, 2 passed"), ("1", "3 failed")])
def test_a_deprecation_fails_only_a_strict_run(strict, summary, tmp_path):
    (tmp_path / "test_new.py").write_text(TESTS, "utf-8")
    script = "import sys; sys.path[:0] = ['tests']; import pytest; pytest.main(sys.argv[1:])"
    options = "-c", "pyproject.toml", "-p", "conftest", "-p", "no:cacheprovider", tmp_path
    assert summary in run_python("-c", script, *options, cwd=ROOT, SKENTROPY_STRICT=strict)

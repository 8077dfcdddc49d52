"""Advice is kept apart from values, and the manual lists every kind."""

import importlib
import inspect
import re
import warnings

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression

import skentropy as sk
from skentropy._engine.diagnostics import Diagnostics
from skentropy._messages.kinds import WarningKind
from skentropy._preparing.prepared import PreparedWindows

from released.windows import digests, simulated_tables
from support import ROOT

SOURCES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path.read_text("utf-8")
    for path in (ROOT / "skentropy").rglob("*.py")
}
ADVICE = [importlib.import_module(name) for name in SOURCES if name.endswith("advice")]
ADVISERS = [
    (module, name, function)
    for module in ADVICE
    for name, function in inspect.getmembers(module, inspect.isfunction)
    if function.__module__ == module.__name__ and not name.startswith("_")
]


def test_the_manual_lists_every_kind_and_its_category():
    rows = re.findall(
        r"^\| (?!It says)(.+?)( \*)? \|", (ROOT / "docs/warnings.md").read_text("utf-8"), re.M
    )
    assert sorted(phrase for phrase, _ in rows) == sorted(kind.value for kind in WarningKind)
    for phrase, is_plain in rows:
        assert (type(WarningKind(phrase).category(phrase)) is UserWarning) == bool(is_plain), phrase


def test_every_kind_is_given_somewhere_and_only_by_advice():
    """An undefined value is a result and no guess, so it is reported where it arises."""
    used = {
        name: set(re.findall(r"WarningKind\.([A-Z_]+)", text)) for name, text in SOURCES.items()
    }
    assert set().union(*used.values()) == set(WarningKind.__members__)
    assert all(name.endswith("advice") for name in used if used[name] - {"UNDEFINED"})
    callers = [name for name, text in SOURCES.items() if "warnings.warn(" in text]
    assert callers == ["skentropy._messages.warning"]


def test_advice_returns_nothing():
    assert len(ADVICE) >= 4
    for _, name, function in ADVISERS:
        assert inspect.signature(function).return_annotation is None, name


def switch_off(monkeypatch):
    for module, name, _ in ADVISERS:
        monkeypatch.setattr(module, name, lambda *_, **__: None)
    # Nor are the flags looked for.
    monkeypatch.setattr(PreparedWindows, "flags", lambda *_: None)
    monkeypatch.setattr(Diagnostics, "flag", lambda *_: None)


RR = 800 + 20 * sk.datasets.make_ar(600, 0.8, random_state=0)
POOR = [np.round(RR / 16) * 16, np.r_[RR[:540], np.zeros(60)], np.r_[RR[1:], 9000], RR.cumsum()]
TABLE = pd.DataFrame(
    {"id": np.repeat(["a", "A", "b"], [300, 290, 10]), "t": np.arange(600) % 150, "rr": RR}
).assign(t=lambda table: table.t + 90 * (table.t > 70), ill=lambda table: 1 * (table.id == "b"))
SUBJECTS = np.arange(80) // 10
CALLS = {
    "sample entropy": lambda: sk.sample_entropy(POOR),
    "one series": lambda: [sk.sample_entropy(x) for x in POOR],
    "corrected": lambda: sk.sample_entropy(POOR, resolution="auto", rounding="times"),
    "patterns": lambda: [sk.permutation_entropy(POOR, 6), sk.dispersion_entropy(POOR)],
    "axes": lambda: sk.sample_entropy(np.transpose(POOR), 1, 2),
    "masking": lambda: sk.ArtifactMasker().fit_transform([RR - 800]),
    "windows": lambda: sk.make_windows(TABLE, 50, by="id", time="t").rr.tolist(),
    "events": lambda: sk.make_windows(
        TABLE, 50, by="id", time="t", at=TABLE[::40][["id", "t"]]
    ).rr.tolist(),
    "rolling": lambda: sk.RollingTransformer(
        sk.MomentsTransformer(["mean"]), 20, by="id", time="t"
    ).fit_transform(TABLE),
    "search": lambda: sk.ParamSearch(target=0.001).fit_transform(RR.reshape(2, -1)),
    "evaluation": lambda: (
        sk.evaluation.evaluate_roc(
            LogisticRegression(), RR[:80, None], SUBJECTS % 2, groups=SUBJECTS, cv=2, random_state=0
        ).scores
    ),
}


@pytest.mark.parametrize("call", CALLS.values(), ids=CALLS)
def test_values_are_the_same_with_all_advice_off(call, monkeypatch):
    with warnings.catch_warnings(record=True, action="always") as caught:
        warnings.simplefilter("ignore", sk.UndefinedEntropyWarning)
        expected = call()
        assert caught
        caught.clear()
        switch_off(monkeypatch)
        np.testing.assert_array_equal(call(), expected)
        assert not caught
    assert np.isfinite(np.asarray(expected)).any()


@pytest.mark.slow
def test_windows_on_every_clock_are_the_same_with_all_advice_off(monkeypatch):
    tables = [rest for _, *rest in simulated_tables()]
    expected = [digests(*each) for each in tables]
    switch_off(monkeypatch)
    assert [digests(*each) for each in tables] == expected


def test_warnings_of_different_kinds_do_not_hide_each_other():
    table = pd.DataFrame({"t": np.arange(600) // 2, "x": np.round(RR / 20)})
    shuffled = table.sample(frac=1, random_state=0).sort_values("t")
    with pytest.warns(sk.DataQualityWarning) as caught:
        sk.RollingTransformer(sk.PermEnTransformer(), 200, time="t").fit_transform(shuffled)
    assert [str(each.message)[:12] for each in caught] == ["Rows with eq", "Equal points"]

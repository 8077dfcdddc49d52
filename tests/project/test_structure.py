"""Imports point down the layers, and the public names are documented and stay."""

import ast
import importlib
import inspect
import re
from pathlib import Path
from typing import Any

import pytest

import skentropy as sk

from released.record import PUBLIC, signature_of
from support import ROOT

PACKAGE = Path(sk.__file__).parent
# A part may import from the lines below its own.
LAYERS = [
    {"__init__"},
    {"plotting", "_series_tests", "_precompiling"},
    {"evaluation", "datasets", "theory"},
    {"_transformers"},
    {"_measures"},
    {"_uncertainty"},
    {"_corrections"},
    {"_engine"},
    {"_preparing"},
    {"_counting"},
    {"_tables"},
    {"_input"},
    {"_batches"},
    {"_kernels", "_messages"},
    {"_typing"},
]


def imports():
    """Yield the part that imports, and the absolute name of what it imports."""
    for path in PACKAGE.rglob("*.py"):
        parts = path.relative_to(PACKAGE.parent).with_suffix("").parts
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((parts[1], alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                base = [*parts[: -node.level or 0], *(node.module or "").split(".")]
                yield from ((parts[1], [*filter(None, base), alias.name]) for alias in node.names)


def test_imports_point_down():
    depth = {part: index for index, layer in enumerate(LAYERS) for part in layer}
    edges = {
        (part, name[1]) for part, name in imports() if name[0] == "skentropy" and name[1] != part
    }
    assert ("_measures", "_kernels") in edges
    assert [edge for edge in edges if depth[edge[0]] >= depth[edge[1]]] == []
    assert not edges & {("evaluation", "_measures"), ("evaluation", "_transformers")}


def test_text_is_never_read_in_the_encoding_of_the_machine():
    files = [*(ROOT / "tests").rglob("*.py"), *(ROOT / "examples").rglob("*.py")]
    assert not [f.name for f in files if re.search(r"read_text\(\)", f.read_text("utf-8"))]


def test_each_private_folder_says_which_question_it_answers():
    parts = {path.stem for path in PACKAGE.glob("_[a-z]*")} - LAYERS[-1]
    assert parts == {part for layer in LAYERS[1:-1] for part in layer if part.startswith("_")}
    assert all("?" in importlib.import_module(f"skentropy.{part}").__doc__ for part in parts)


def test_no_folder_is_crowded():
    folders = {path.parent for path in PACKAGE.rglob("*.py")}
    assert [each.name for each in folders if len(list(each.glob("*.py"))) > 18] == []


def test_libraries_stay_in_their_layers():
    users = {}
    for part, name in imports():
        users.setdefault(name[0], set()).add(part)
        assert name[0] != "sklearn" or not any(word.startswith("_") for word in name), name
    assert users["matplotlib"] == {"plotting"}
    assert users["numba"] == users["llvmlite"] == {"_kernels"}
    assert "_kernels" not in users["pandas"] | users["sklearn"]


@pytest.mark.parametrize("name", PUBLIC)
def test_every_public_name_is_documented(name):
    public = PUBLIC[name]
    assert f"{public.__module__}.{public.__name__}" == name
    assert re.search(rf"^\s+{name}$", (ROOT / "docs/api.md").read_text("utf-8"), re.MULTILINE)
    assert "See Also" in public.__doc__
    if not name.endswith(("Result", "Stats", "Comparison", "Warning")):
        assert ">>>" in public.__doc__
        listed = re.findall(r"^(\w[\w, ]*) :", inspect.getdoc(public), re.MULTILINE)
        assert set(inspect.signature(public).parameters) <= set(", ".join(listed).split(", "))


@pytest.mark.parametrize("name", [name for name in PUBLIC if inspect.isfunction(PUBLIC[name])])
def test_every_public_function_says_what_it_returns(name):
    assert inspect.signature(PUBLIC[name]).return_annotation is not Any


def parameters_in(signature):
    """The positional parameters in order, and the keyword-only ones, each with its default."""
    arguments = ast.parse(f"def f{signature or '()'}: pass").body[0].args
    defaults = [None] * (len(arguments.args) - len(arguments.defaults)) + arguments.defaults
    return [
        [(each.arg, default and ast.unparse(default)) for each, default in zip(*kind, strict=True)]
        for kind in ((arguments.args, defaults), (arguments.kwonlyargs, arguments.kw_defaults))
    ]


@pytest.mark.parametrize(
    "record", sorted((ROOT / "tests/released").glob("interface*.txt")), ids=lambda path: path.name
)
def test_every_released_call_still_works(record):
    """A signature may gain parameters with defaults. Nothing may change, move or go."""
    for name, signature in re.findall(r"^([\w.]+)(.*)$", record.read_text("utf-8"), re.MULTILINE):
        positional, keywords = parameters_in(signature)
        positional_now, keywords_now = parameters_in(signature_of(PUBLIC[name]))
        assert positional_now[: len(positional)] == positional, name
        added = {*positional_now[len(positional) :], *keywords_now}
        assert set(keywords) <= added, name
        assert all(default for _, default in added - set(keywords)), name

"""Trouble with the compile cache costs time, and never the result."""

import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

import skentropy as sk
from skentropy._kernels import cache, target
from skentropy._kernels.simd.codegen import Value

from support import assert_same, run_python

MEAN = """if True:
    import skentropy as sk
    from skentropy._counting import compiling
    compiling.PATIENCE = 0
    from skentropy._kernels.signal.moments import describe
    print(sk.MomentsTransformer(["mean"]).fit_transform([[1.0, 3]]).item())
    print(len(describe.stats.cache_hits))"""


def run(folder, prefix="", **environment):
    """The mean, and whether its kernel came from the cache."""
    return run_python("-c", prefix + MEAN, NUMBA_CACHE_DIR=str(folder), **environment).split()


@pytest.fixture(scope="module")
def warm(tmp_path_factory):
    folder = tmp_path_factory.mktemp("warm")
    assert run(folder) == ["2.0", "0"]
    return folder


DAMAGES = {
    "emptied": lambda code: b"",
    "a block zeroed": lambda code: code[:2048] + bytes(4096) + code[6144:],
}


@pytest.mark.parametrize("damage", DAMAGES)
def test_a_damaged_file_is_replaced(damage, warm, tmp_path):
    shutil.copytree(warm, tmp_path, dirs_exist_ok=True)
    for file in tmp_path.rglob("*.nbc"):
        file.write_bytes(DAMAGES[damage](file.read_bytes()))
    assert [run(tmp_path), run(tmp_path)] == [["2.0", "0"], ["2.0", "1"]]


def test_code_for_another_processor_is_never_run(warm, tmp_path):
    generic = {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": "+sse2"}
    assert run(tmp_path, **generic) == ["2.0", "0"]
    (ours,), (theirs,) = (folder.rglob("describe.*.nbc") for folder in (tmp_path, warm))
    assert ours.name != theirs.name
    shutil.copy(theirs, ours)
    assert run(tmp_path, **generic) == ["2.0", "0"]


def test_a_cache_that_cannot_be_written_is_read(warm):
    """Permissions do not stop root, so the test of each folder is made to fail."""
    read_only = """if True:
        import pathlib
        def refuse(path):
            raise OSError("Read-only file system")
        pathlib.Path.touch = refuse
        from skentropy._kernels.jit import is_ready
        from skentropy._kernels.signal.moments import describe
        print(is_ready(describe))\n"""
    assert run(warm, read_only) == ["True", "2.0", "1"]


@pytest.mark.parametrize(
    ("prefix", "environment"),
    [("import skentropy; skentropy.__version__ = '99'\n", {}), ("", {"NUMBA_OPT": "1"})],
    ids=["version", "optimisation"],
)
def test_code_of_another_build_is_not_run(prefix, environment, warm, tmp_path):
    shutil.copytree(warm, tmp_path, dirs_exist_ok=True)
    assert run(tmp_path, prefix, **environment) == ["2.0", "0"]


# numba's own uses of a name move with it, so they are rewritten or loaded first.
RENAME = """if True:
    import inspect, re, textwrap, numba
    from numba.core import caching, codegen, compiler, dispatcher
    from numba.misc import appdirs
    numba.njit(lambda: 0)()
    def rename(old, new):
        for method in "__init__", "compile", "stats":
            found = vars(dispatcher.Dispatcher)[method]
            source = textwrap.dedent(inspect.getsource(getattr(found, "fget", found)))
            exec(re.sub(old, new, source), vars(dispatcher), made := {})
            setattr(dispatcher.Dispatcher, method, made[method])
    """
MOVES = [
    "del appdirs.user_cache_dir",
    "del codegen.CPUCodegen.magic_tuple",
    "del compiler.CompileResult._rebuild",
    "rename('[.]_cache(?!_)', '._store')",
    "rename('load_overload', 'load'); caching.NullCache.load = caching.NullCache.load_overload",
]


@pytest.mark.parametrize("move", MOVES)
def test_kernels_compile_when_numba_has_moved_what_loads_them(move, warm):
    assert run(warm, RENAME + move + "\n") == ["2.0", "0"]


def test_kernels_compile_when_numba_has_moved_what_stores_them(tmp_path):
    assert run(tmp_path, f"{RENAME}del compiler.CompileResult._reduce\n") == ["2.0", "0"]
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_vector_kernels_compile_when_numba_has_moved_every_private_name(tmp_path):
    """Each of our imports from its internals fails, but for the documented `cgutils`."""
    moved = """if True:
        import builtins, numpy as np
        from numba.core import codegen
        del codegen.CPUCodegen.magic_tuple
        def moved(name, globals=None, locals=None, fromlist=(), level=0, find=__import__):
            is_ours = (globals or {}).get("__name__", "").startswith("skentropy")
            if is_ours and fromlist and name.startswith(("numba.core.", "numba.misc")):
                raise ImportError(name)
            return find(name, globals, locals, fromlist, level)
        builtins.__import__ = moved\n"""
    job = "\nprint(*sk.sample_entropy(np.random.default_rng(0).normal(size=(3, 300))))"
    job += "\nprint(sk._kernels.jit.helper.options.get('_nrt'))"
    printed = run_python("-c", moved + MEAN + job, NUMBA_CACHE_DIR=str(tmp_path)).split()
    mean, hits, *values, private_option = printed
    assert (mean, hits, private_option) == ("2.0", "0", "None")
    expected = sk.sample_entropy(np.random.default_rng(0).normal(size=(3, 300)))
    assert_same(np.array(values, float), expected)
    assert not list(tmp_path.rglob("*.nbc"))


def test_an_app_without_sources_has_a_cache(tmp_path):
    frozen = """if True:
        import importlib.resources, pathlib, sys
        files, sys.frozen = importlib.resources.files, True
        absent = pathlib.Path(sys.prefix, "absent")
        importlib.resources.files = lambda name: absent if "skentropy" in name else files(name)\n"""
    assert [run(tmp_path, frozen), run(tmp_path, frozen)] == [["2.0", "0"], ["2.0", "1"]]


def test_paths_fit_the_limit_of_windows():
    site = (
        rf"C:\Users\{'u' * 20}\AppData\Local\Packages"
        r"\PythonSoftwareFoundation.Python.3.13_qbz5n2kfra8p0"
        r"\LocalCache\local-packages\Python313\site-packages"
    )
    names = {cache.KernelCache("a" * 99 + end, None)._file_name("(int64,)") for end in "01"}
    assert [len(name) for name in names] == [cache._LONGEST_NAME] * 2
    assert len(rf"{site}\skentropy\_kernels\__pycache__\skentropy\{names.pop()}") < 260


@pytest.mark.parametrize(
    ("triple", "expected"),
    [("arm64-apple-darwin24", True), ("aarch64-unknown-linux-gnu", True), ("x86_64-pc", False)],
)
def test_neon_is_known_by_the_architecture(triple, expected, monkeypatch):
    monkeypatch.setattr(target, "target", lambda: (triple, "generic", ""))
    assert Value.has_popcount() is expected


@pytest.mark.skipif(sys.platform == "win32", reason="needs a limit on file size")
def test_a_full_disk(tmp_path):
    limit = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (4096, 4096))\n"
    assert run_python("-B", "-c", limit + MEAN, NUMBA_CACHE_DIR=str(tmp_path)).split()[0] == "2.0"
    assert not [path for path in tmp_path.rglob("*") if path.is_file()]


def test_a_cached_variant_lends_nothing_to_another(tmp_path):
    """Each process compiles one variant first, so numba gives their helpers the same number."""
    script = """if True:
        import sys, numpy as np
        from skentropy._kernels.variance.apen_neighbours import neighbour_summer
        x, halt = np.random.default_rng(0).normal(size=200), np.zeros(1, int)
        given = x, np.array([[0, 200]]), x.argsort().astype("u4"), np.ones((2, 200)), np.ones(1)
        for m in sys.argv[1:]:
            print(neighbour_summer(int(m))(*given, halt, 0, 1).sum())"""
    alone = [run_python("-c", script, m, NUMBA_CACHE_DIR=str(tmp_path)) for m in (2, 3)]
    assert run_python("-c", script, 2, 3, NUMBA_CACHE_DIR=str(tmp_path)) == "".join(alone)


def test_without_the_compiler_the_message_names_the_setting():
    script = """if True:
        import numpy as np, skentropy as sk
        print(sk.MomentsTransformer(["mean"]).fit_transform([[1.0, 3]]).item())
        try:
            sk.sample_entropy(np.random.default_rng(0).normal(size=400_000))
        except RuntimeError as error:
            print(error)"""
    mean, message = run_python("-c", script, NUMBA_DISABLE_JIT="1").splitlines()
    assert mean == "2.0"
    assert "NUMBA_DISABLE_JIT" in message


def test_import_compiles_nothing_and_needs_no_writable_cache(tmp_path):
    """Files stand where each cache folder would go, which stops even root."""
    package = tmp_path / "skentropy"
    shutil.copytree(Path(sk.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    blocked = package / "_kernels" / "__pycache__"
    blocked.touch()
    script = """if True:
        import sys, skentropy as sk
        from skentropy._kernels.signal.moments import describe
        print(sk.__file__, describe.signatures)
        print("matplotlib" in sys.modules)
        sk._counting.compiling.PATIENCE = 0
        print(sk.sample_entropy([1, 2] * 10))"""
    folders = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(blocked / "x"))
    printed = run_python("-c", script, cwd=tmp_path, PYTHONPATH=str(tmp_path), **folders).split()
    assert printed == [str(package / "__init__.py"), "[]", "False", "0.0"]

"""What any release pickled still loads, and gives the output that it gave then."""

import pickle

import numpy as np
import pytest
from sklearn.base import clone

import skentropy as sk

from released.record import PUBLIC, output_of
from released.scenarios import as_epochs, as_given, behaviour_of, comparison_of, contents_of
from support import ROOT, allow_undefined, assert_same

RELEASED = ROOT / "tests/released"
PICKLES = sorted(RELEASED.glob("*.pickle"))
OF_ESTIMATORS = ("forms", "polars", "beats", "windows", "rolling")
NEED_ARGUMENTS = ("RollingTransformer", "WindowFunctionTransformer")
# A stored RollingTransformer cuts its windows anew, so it gets this correction: a gap counts with
# its share of the window's time. That moves these by 0.003. tests/tables/test_time_share.py has the
# right values.
CORRECTED = ("missing share over 100 of beat times", "missing share over 350s of beat times")

pytestmark = [
    pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning"),
    pytest.mark.filterwarnings("ignore:numpy.core:DeprecationWarning"),
]


def each_release(*names):
    paths = sorted(path for name in names for path in RELEASED.glob(f"*/{name}.pickle"))
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}-{p.stem}")


def load(path):
    if path.stem == "polars":
        pytest.importorskip("polars")  # to rebuild X
    return pickle.loads(path.read_bytes())


def assert_as_stored(actual, stored, where):
    """A later release may add keys to a dict, as it may add fields and fitted attributes."""
    if isinstance(stored, dict):
        for key in stored:
            assert key in actual, where
            assert_as_stored(actual[key], stored[key], f"{where}, {key}")
    elif isinstance(stored, list):
        assert isinstance(actual, list), where
        assert len(actual) == len(stored), where
        for index, pair in enumerate(zip(actual, stored, strict=True)):
            assert_as_stored(*pair, f"{where}[{index}]")
    else:
        assert np.shape(actual) == np.shape(stored), where
        if np.asarray(stored).dtype.kind == "f":
            allowed = 0.004 if str(where).startswith(CORRECTED) else 1e-10
            np.testing.assert_allclose(actual, stored, 1e-10, allowed, err_msg=where)
        else:
            np.testing.assert_array_equal(actual, stored, err_msg=where)


def test_this_version_is_recorded():
    assert sk.__version__ in [path.stem for path in PICKLES]
    folder = RELEASED / sk.__version__
    assert {path.stem for path in folder.glob("*.pickle")} == {*OF_ESTIMATORS, "epochs", "results"}


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: path.stem)
def test_stored_estimators_give_their_stored_output(path):
    for estimator, (names, values) in load(path):
        assert output_of(estimator)[0] == names
        assert_same(output_of(estimator)[1], values)
        assert repr(clone(estimator)) == repr(estimator)
        assert clone(estimator).get_params().keys() == estimator.get_params().keys()
        if isinstance(estimator, sk.ParamSearch):
            if estimator.scoring == "efficiency":
                assert estimator.efficiency_.loc[estimator.best_m_].idxmin() == estimator.best_r_
            else:
                scores = estimator.scores_
                assert scores.loc[estimator.best_m_, estimator.best_r_] == scores.max(axis=None)
            assert f"m = {estimator.best_m_}, r = {estimator.best_r_}" in estimator.summary()
            is_old = path.stem in ("0.1.0", "0.2.0", "0.3.0")
            assert ("not stored by the release" in estimator.summary()) == is_old


class Subclass:
    """Mixed into a released class, as a user who wants fewer parameters would write it."""

    def __init__(self, n_jobs=None):
        super().__init__(n_jobs=n_jobs)


@pytest.mark.parametrize("path", PICKLES, ids=lambda path: path.stem)
def test_stored_estimators_open_as_a_subclass_with_its_own_parameters(path):
    class AsSubclass(pickle.Unpickler):
        def find_class(self, module, name):
            found = super().find_class(module, name)
            is_ours = module == "skentropy" and name not in NEED_ARGUMENTS
            return type(name, (Subclass, found), {}) if is_ours else found

    with path.open("rb") as file:
        stored = AsSubclass(file).load()
    assert isinstance(stored[0][0], Subclass)
    for estimator, (_, values) in stored:
        assert_same(output_of(estimator)[1], values)
        assert repr(clone(estimator)) == repr(estimator)


@allow_undefined
@each_release(*OF_ESTIMATORS)
def test_stored_estimators_treat_their_stored_input_as_they_did(path):
    for name, (estimator, X, behaviour) in load(path).items():
        assert_as_stored(behaviour_of(estimator, X), behaviour, name)


@allow_undefined
@each_release(*OF_ESTIMATORS)
def test_clones_of_stored_estimators_learn_the_same(path):
    for name, (estimator, X, behaviour) in load(path).items():
        fresh = clone(estimator)
        assert repr(fresh) == repr(estimator)
        assert fresh.get_params().keys() == estimator.get_params().keys()
        assert_as_stored(behaviour_of(fresh.fit(as_given(X)), X), behaviour, name)


@each_release("epochs")
def test_stored_estimators_remember_the_channels_and_rate_of_their_epochs(path):
    estimator, output = load(path)
    assert_same(estimator.transform(as_epochs(["Cz", "Fz"])), output)
    with pytest.warns(sk.DataQualityWarning, match="those in fit at 100 Hz"):
        estimator.transform(as_epochs(["Fz", "Cz"], rate=250.0))


@each_release("results")
def test_stored_results_keep_their_fields_and_print_the_same(path):
    for name, (result, contents) in load(path)["results"].items():
        assert_as_stored(contents_of(result), contents, name)


@each_release("results")
def test_stored_roc_results_can_still_be_compared(path):
    for name, (pair, comparison) in load(path)["pairs"].items():
        assert_as_stored(comparison_of(*pair), comparison, name)


def test_every_kind_of_result_is_recorded():
    stored = load(RELEASED / sk.__version__ / "results.pickle")["results"].values()
    interface = (RELEASED / f"interface-{sk.__version__}.txt").read_text("utf-8")
    names = [line.partition("(")[0] for line in interface.splitlines()]
    kinds = {PUBLIC[name] for name in names if name.endswith(("Result", "Stats", "Comparison"))}
    assert {type(result) for result, _ in stored} == kinds


@each_release(*OF_ESTIMATORS, "epochs", "results")
def test_pickles_name_nothing_private_and_no_optional_library(path):
    named = set()

    class Listing(pickle.Unpickler):
        def find_class(self, module, name):
            named.add(f"{module}.{name}")
            return super().find_class(module, name)

    with path.open("rb") as file:
        Listing(file).load()
    others = {name.partition(".")[0] for name in named - set(PUBLIC)}
    assert others <= {"builtins", "numpy", "pandas", "sklearn"}

"""An estimator pickled by any release still loads, and gives the output that it gave then."""

import pickle

import pytest
from sklearn.base import clone

import skentropy as sk

from released.record import output_of
from support import ROOT, assert_same

PICKLES = sorted((ROOT / "tests/released").glob("*.pickle"))


def test_this_version_is_recorded():
    assert sk.__version__ in [path.stem for path in PICKLES]


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.InconsistentVersionWarning")
@pytest.mark.filterwarnings("ignore:numpy.core:DeprecationWarning")
@pytest.mark.parametrize("path", PICKLES, ids=lambda path: path.stem)
def test_stored_estimators_give_their_stored_output(path):
    for estimator, (names, values) in pickle.loads(path.read_bytes()):
        assert output_of(estimator)[0] == names
        assert_same(output_of(estimator)[1], values)
        assert repr(clone(estimator)) == repr(estimator)
        assert clone(estimator).get_params().keys() == estimator.get_params().keys()
        if isinstance(estimator, sk.ParamSearch):
            assert estimator.efficiency_.loc[estimator.best_m_].idxmin() == estimator.best_r_

"""Windows hold the rows and the NaNs that release 0.3.0 gave them, but for the corrections."""

import json

import pytest

from released.windows import CORRECTED, RECORD, digests, real_tables, simulated_tables

RECORDED = json.loads(RECORD.read_text("utf-8"))
for name, corrected in json.loads(CORRECTED.read_text("utf-8")).items():
    RECORDED[name] |= corrected
SIMULATED = {name: rest for name, *rest in simulated_tables()}


@pytest.mark.parametrize("name", SIMULATED)
def test_simulated_clocks(name):
    assert digests(*SIMULATED[name]) == RECORDED[name]


@pytest.mark.filterwarnings("ignore:The inplace keyword")  # from wfdb
def test_real_clocks(data, rr_series):
    found = {name: digests(*rest) for name, *rest in real_tables(data, rr_series)}
    assert found == {name: each for name, each in RECORDED.items() if name not in SIMULATED}

"""Repeat the experiments of the four papers: print published and measured values, save figures.

Santa Fe B is by Rigney and colleagues, and nsr2db by Stein and Goldsmith; both are on PhysioNet.
The experiments on them are left out unless their paths are given.
"""

import argparse
import warnings
from pathlib import Path

import numpy as np

from skentropy import UndefinedEntropyWarning

from papers import lake, pincus, richman
from physionet import read_beats

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--santa-fe", help="set B as text: heart rate and chest volume come first")
parser.add_argument("--nsr2db", help="the folder of nsr2db")
parser.add_argument("--figures", type=Path, default=Path(), help="where to save the figures")
arguments = parser.parse_args()
folder = arguments.figures
folder.mkdir(parents=True, exist_ok=True)
warnings.simplefilter("ignore", UndefinedEntropyWarning)  # several experiments count such values
rng = np.random.default_rng(0)

print("## Pincus 1991")
pincus.pincus_1991(rng, folder)
print("\n## Pincus and Goldberger 1994")
pincus.pincus_goldberger_1994(rng)
print("\n## Richman and Moorman 2000")
richman.against_theory(rng, folder)
richman.short_records(rng)
richman.crossed_mix(rng, folder)
if arguments.santa_fe:
    richman.santa_fe(arguments.santa_fe, folder)
print("\n## Lake and colleagues 2002")
lake.spikes_and_gaps(read_beats(arguments.nsr2db, "ecg") if arguments.nsr2db else None, rng, folder)

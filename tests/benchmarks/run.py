"""Time skentropy beside its peers in one run, check the values, and print Markdown tables.

It needs the `bench` extra, and takes a quarter of an hour. Figures on real recordings are
left out unless $SKENTROPY_DATA names their folder.
"""

import argparse
import os
import platform
import sys
import warnings
from functools import cache, partial
from importlib.metadata import version
from pathlib import Path

for variable in (
    "POLARS_MAX_THREADS",
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
):
    os.environ[variable] = "1"
TESTS = Path(__file__).resolve().parents[1]
sys.path += [str(TESTS), str(TESTS.parent / "examples")]

import llvmlite.binding  # noqa: E402
import numpy as np  # noqa: E402

import skentropy as sk  # noqa: E402

import recordings  # noqa: E402
import scale  # noqa: E402
import speed  # noqa: E402

LIBRARIES = (
    "numba",
    "numpy",
    "pandas",
    "scikit-learn",
    "antropy",
    "neurokit2",
    "polars-ds",
    "EntropyHub",
)


class Inputs:
    def __init__(self):
        self.series = recordings.rr_series() if recordings.DATA.is_dir() else None
        self.batches = cache(self._batches)

    def _batches(self, length):
        count = max(1, 200 * 4096 // length)
        batches = {"white noise": np.random.default_rng(0).normal(size=(count, length))}
        if self.series:
            batches["real RR"] = recordings.rr_records(self.series, length, count)
        return batches


def main():
    sections = [speed.whole_jobs, speed.cutting, speed.lengths, speed.measures]
    sections += [speed.other_measures, speed.lake_grid, speed.bootstrap, speed.rolling]
    sections += [scale.scaling, scale.lake_workload, scale.startup, scale.avx2]
    sections = {section.__name__: section for section in sections}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(sections)}; by default all")
    parser.add_argument("--length", type=int, choices=speed.LENGTHS, help="only this window length")
    parser.add_argument("--plot", help="where to save the plot of time against length")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(sections):
        parser.error(f"there is no section {unknown.pop()!r}")
    sections["lengths"] = partial(speed.lengths, only=arguments.length, plot=arguments.plot)

    warnings.simplefilter("ignore")
    target = os.environ.get("NUMBA_CPU_NAME") or llvmlite.binding.get_host_cpu_name()
    print(
        f"\nCompiled for {target}; {os.cpu_count()} cores; Python {platform.python_version()}; ",
        end="",
    )
    print(", ".join(f"{name} {version(name)}" for name in LIBRARIES), flush=True)
    inputs = Inputs()
    sk.precompile()
    for name in arguments.sections or sections:
        if inputs.series or name not in ("whole_jobs", "cutting", "lake_grid", "rolling"):
            sections[name](inputs)
        else:
            print(f"\nLeft out {name}: {recordings.ABSENT}.")


if __name__ == "__main__":
    main()

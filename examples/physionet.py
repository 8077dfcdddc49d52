"""Download PhysioNet's beat annotations, and read them for the examples beside this file."""

import argparse
import sys
from pathlib import Path

import numpy as np
import pandas as pd

try:
    import wfdb
except ImportError:
    sys.exit('This example needs wfdb. Install it, in a clone, with: pip install ".[examples]"')

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")
EXTENSIONS = {"afdb": ["hea", "qrs", "atr"], "chf2db": ["hea", "ecg"], "nsr2db": ["hea", "ecg"]}


def download(database, parent):
    """Get the annotations and their list. wfdb.dl_database would get the ECGs, and no list."""
    records = wfdb.get_record_list(database)
    files = [f"{record}.{extension}" for record in records for extension in EXTENSIONS[database]]
    wfdb.dl_files(database, str(Path(parent) / database), ["RECORDS", *files])


def read_beats(folder, extension, rhythm_extension=None):
    """Return a row for each beat: the subject, RR in milliseconds and, if asked, the rhythm."""
    listing = Path(folder) / "RECORDS"
    if not listing.is_file():
        sys.exit(f"{listing} is missing. To download a database, run: python {__file__} afdb")
    tables = []
    for subject in listing.read_text("utf-8").split():
        record = str(listing.parent / subject)
        beats = wfdb.rdann(record, extension)
        samples = beats.sample[np.isin(beats.symbol, BEAT_SYMBOLS)]
        table = pd.DataFrame({"subject": subject, "rr": np.diff(samples) * 1000 / beats.fs})
        if rhythm_extension:
            changes = wfdb.rdann(record, rhythm_extension)
            rhythms = np.array(["", *(note.strip("(\0 ") for note in changes.aux_note)])
            table["rhythm"] = rhythms[np.searchsorted(changes.sample, samples[1:], "right")]
        tables.append(table)
    return pd.concat(tables, ignore_index=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Download beat annotations from PhysioNet.")
    parser.add_argument("databases", nargs="+", choices=EXTENSIONS)
    parser.add_argument("--into", default="data", help="gets a folder for each (default: data)")
    arguments = parser.parse_args()
    for name in arguments.databases:
        download(name, arguments.into)

"""Read PhysioNet's beat annotations, for the examples beside this file."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

try:
    import wfdb
except ImportError:
    sys.exit('This example needs wfdb. Install it with: pip install "skentropy[examples]"')

BEAT_SYMBOLS = list("NLRBAaJSVrFejnE/fQ?")


def read_beats(folder, extension, rhythm_extension=None):
    """Return a row for each beat: the subject, RR in milliseconds and, if asked, the rhythm."""
    listing = Path(folder) / "RECORDS"
    if not listing.is_file():
        sys.exit(f"{listing} is missing. Give the folder of a PhysioNet database.")
    tables = []
    for subject in listing.read_text().split():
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

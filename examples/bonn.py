"""Read the EEG segments of the University of Bonn, for the examples beside this file."""

import sys
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd

# The first letter of a file's name tells its set.
STATES = {"Z": "healthy", "O": "healthy", "N": "between", "F": "between", "S": "seizure"}


def read_segments(path):
    """Return a row for each segment in a zip file or a folder: its state, and its points."""
    path = Path(path)
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            texts = {Path(name): archive.read(name) for name in archive.namelist()}
    else:
        texts = {file: file.read_bytes() for file in path.rglob("*") if file.is_file()}
    rows = []
    for file, text in sorted(texts.items()):
        state = STATES.get(file.name[0].upper())
        if state and file.stem[1:].isdigit() and file.suffix.lower() == ".txt":
            rows.append({"state": state, "eeg": _points(file, text)})
    if not rows:
        sys.exit(f"{path} holds no segment such as S001.txt. Give a zip file or a folder of them.")
    return pd.DataFrame(rows)


def _points(file, text):
    is_utf16 = text.startswith((b"\xff\xfe", b"\xfe\xff"))
    try:
        points = np.array(text.decode("utf-16" if is_utf16 else "utf-8-sig").split(), float)
    except ValueError as error:
        sys.exit(f"{file} must hold one number on each line: {error}")
    if not points.size:
        sys.exit(f"{file} is empty. It must hold one number on each line.")
    return points

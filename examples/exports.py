"""Read CSV exports however they were saved, or stop with a message that names file and cause."""

import io
import re
import sys
import warnings
from contextlib import contextmanager

import numpy as np
import pandas as pd


@contextmanager
def reading(file):
    """Turn whatever is wrong with this file into a message."""
    try:
        with warnings.catch_warnings(action="error", category=pd.errors.ParserWarning):
            yield
    except pd.errors.ParserWarning:
        sys.exit(f"{file} has more cells in a row than in its header, as with decimal commas.")
    except (OSError, ValueError) as error:
        sys.exit(f"{file} cannot be read: {error}")


def names_in(line):
    return {cell.strip(' "').lower().replace(" ", "_") for cell in re.split("[,;\t]", line)}


def read_text_columns(file, columns):
    """Return these columns as text, without the rows in which all are empty."""
    is_utf16 = file.read_bytes().startswith((b"\xff\xfe", b"\xfe\xff"))
    lines = file.read_text("utf-16" if is_utf16 else "utf-8-sig", errors="replace").splitlines()
    headers = [k for k, line in enumerate(lines[:100]) if set(columns) <= names_in(line)]
    if not headers:
        raise ValueError(f"no line names the columns {', '.join(columns)}.")
    table = pd.read_csv(
        io.StringIO("\n".join(lines[headers[0] :])),
        sep=max(",;\t", key=lines[headers[0]].count),
        dtype=str,
        index_col=False,
        skipinitialspace=True,
    )
    table.columns = table.columns.str.strip().str.lower().str.replace(" ", "_")
    if not set(columns) <= set(table) or table.empty:
        raise ValueError(f"it has {len(table)} rows under the header {lines[headers[0]]!r}.")
    return table[columns].dropna(how="all")


def row_name(index):
    return f"row {index + 1} under the header"


def numbers_in(column):
    """Return a column of text as numbers. It may have decimal commas or decimal points."""
    has_points = column.str.contains(".", regex=False).any()
    text = column if has_points else column.str.replace(",", ".")
    if len(bad := column[~np.isfinite(pd.to_numeric(text, errors="coerce")) & column.notna()]):
        found = f"{row_name(bad.index[0])} has {bad.iloc[0]!r} as its {column.name}"
        raise ValueError(f"{found}, which is no finite number.")
    return text.astype(float)


def subjects_of(files):
    """Name each file by its stem, or by as much of its path as tells them all apart."""
    paths = list(dict.fromkeys(file.absolute() for file in files))
    for depth in range(1, max(len(path.parts) for path in paths)):
        named = {"/".join(path.with_suffix("").parts[-depth:]): path for path in paths}
        if len(named) == len(paths):
            return named
    return {path.as_posix(): path for path in paths}

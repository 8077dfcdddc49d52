"""Names for the types of arrays and results."""

from typing import TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Ranks: TypeAlias = NDArray[np.uint32]

# What a function gives: for one series, for an array or a list of them, and for a pandas object.
Values: TypeAlias = float | Floats | pd.Series
WholeValues: TypeAlias = int | Ints | Values
Curves: TypeAlias = Floats | pd.DataFrame  # with a further axis, for the scales or tolerances
Flags: TypeAlias = NDArray[np.bool_] | list[NDArray[np.bool_]] | pd.Series | pd.DataFrame
Features: TypeAlias = Floats | pd.DataFrame  # or the polars frame that `set_output` asks for

"""MiniRocket's features, for `accuracy.py`. aeon holds numba back, so it runs in its own Python.

It reads the windows from the first file, writes their features to the second, and prints its time.
"""

import sys
import time

import numpy as np
from aeon.transformations.collection.convolution_based import MiniRocket

X = np.load(sys.argv[1])[:, None]
MiniRocket().fit_transform(X[:3])  # compiles
start = time.perf_counter()
features = MiniRocket(n_jobs=1, random_state=0).fit_transform(X)
print(time.perf_counter() - start)
np.save(sys.argv[2], features)

"""Other libraries, each called in the quickest way it offers for a batch.

Each entry takes windows and m, does any preparation, and returns the call to time.
"""

import antropy
import EntropyHub
import neurokit2
import numpy as np
import polars
import polars_ds

# EntropyHub holds an N x N matrix, which a longer window would not fit into memory.
LONGEST_FOR_ENTROPYHUB = 4096


def looped(function):
    return lambda X, m: lambda: np.array([function(x, m) for x in X])


def grouped(expression):
    def prepare(X, m):
        table = polars.DataFrame(
            {"window": np.repeat(np.arange(len(X)), X.shape[1]), "x": X.ravel()}
        )
        return lambda: (
            table.group_by("window", maintain_order=True).agg(expression(m))[:, 1].to_numpy()
        )

    return prepare


SAMPEN = {
    "antropy": looped(antropy.sample_entropy),
    "NeuroKit2": looped(
        lambda x, m: neurokit2.entropy_sample(x, dimension=m, tolerance=0.2 * x.std())[0]
    ),
    "polars-ds": grouped(lambda m: polars_ds.query_sample_entropy("x", 0.2, m)),
    "EntropyHub": looped(lambda x, m: EntropyHub.SampEn(x, m=m)[0][-1]),
}
APEN = {
    "antropy": looped(antropy.app_entropy),
    "NeuroKit2": looped(
        lambda x, m: neurokit2.entropy_approximate(x, dimension=m, tolerance=0.2 * x.std())[0]
    ),
    "polars-ds": grouped(lambda m: polars_ds.query_approx_entropy("x", m, 0.2, parallel=False)),
    "EntropyHub": looped(lambda x, m: EntropyHub.ApEn(x, m=m)[0][-1]),
}
MULTISCALE = {
    "NeuroKit2": looped(
        lambda x, m: neurokit2.entropy_multiscale(x, list(range(1, 21)), m, 0.15 * x.std())[1][
            "Value"
        ]
    ),
    "EntropyHub": looped(
        lambda x, m: EntropyHub.MSEn(x, EntropyHub.MSobject("SampEn", m=m, r=0.15 * x.std()), 20)[0]
    ),
}
CROSS = {
    "EntropyHub": looped(
        lambda pair, m: EntropyHub.XSampEn(*((x - x.mean()) / x.std() for x in pair), m=m, r=0.2)[
            0
        ][-1]
    )
}
FUZZY_LINEAR = {
    "NeuroKit2": looped(
        lambda x, m: neurokit2.entropy_fuzzy(x, dimension=m, tolerance=0.2 * x.std())[0]
    )
}
FUZZY = {
    "EntropyHub": looped(lambda x, m: EntropyHub.FuzzEn(x, m=m, r=((0.2 * x.std()) ** 2, 2))[0][-1])
}
PERMUTATION = {"antropy": lambda X, m: lambda: antropy.perm_entropy(X, m) * np.log(2)}
DISPERSION = {
    "NeuroKit2": looped(
        lambda x, m: neurokit2.entropy_dispersion(x, dimension=m)[0] * np.log(2) * np.log(6**m)
    ),
    "EntropyHub": looped(lambda x, m: EntropyHub.DispEn(x, m=m, c=6)[0]),
}
# How many points a peer is timed on, where that differs from the usual.
POINTS = {("permutation", "antropy"): 10**6, ("fuzzy", "NeuroKit2"): 8192}


def check(name, peer, ours, theirs, length):
    """Assert that a peer's values are ours: to rounding, unless its convention differs."""
    defined = np.isfinite(ours) & np.isfinite(theirs)
    assert defined.mean() > 0.9, f"{name}: too few values are defined to compare with {peer}"
    errors = np.abs(ours - theirs)[defined]
    if (
        peer == "polars-ds" or name == "cross-SampEn" or (name, peer) == ("dispersion", "NeuroKit2")
    ):  # one more template in B, or ddof=1
        assert errors.mean() < 10 / length, f"{name} differs from {peer} by {errors.mean()}"
    else:
        assert errors.max() < 1e-9, f"{name} differs from {peer} by {errors.max()}"

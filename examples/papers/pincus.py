"""Pincus 1991, and Pincus and Goldberger 1994. Every series here is simulated."""

import numpy as np

from skentropy import approximate_entropy, correlation_dimension, theory
from skentropy.datasets import (
    make_ar,
    make_henon,
    make_logistic,
    make_markov_chain,
    make_mix,
    make_rossler,
)

from .report import claims, panels, save, table

LENGTHS = 300, 1000, 3000
# Each published entry is one run, so a mean over starting points comes only this close.
ALLOWANCES = 0.06, 0.025, 0.025
TABLE_1 = {
    (make_rossler, 0.7): {0.5: (0.207, 0.236, 0.238), 1.0: (0.254, 0.281, 0.276)},
    (make_rossler, 0.8): {0.5: (0.398, 0.445, 0.459), 1.0: (0.429, 0.449, 0.448)},
    (make_rossler, 0.9): {0.5: (0.508, 0.608, 0.624), 1.0: (0.511, 0.505, 0.508)},
    (make_logistic, 3.5): {0.025: (0.0, 0.0, 0.0), 0.05: (0.0, 0.0, 0.0)},
    (make_logistic, 3.6): {0.025: (0.229, 0.229, 0.230), 0.05: (0.205, 0.206, 0.204)},
    (make_logistic, 3.8): {0.025: (0.425, 0.429, 0.445), 0.05: (0.424, 0.427, 0.442)},
    (make_henon, 0.8): {0.05: (0.337, 0.385, 0.394), 0.1: (0.357, 0.376, 0.385)},
    (make_henon, 1.0): {0.05: (0.386, 0.449, 0.459), 0.1: (0.478, 0.483, 0.486)},
}


def apen(X, r):
    return approximate_entropy(X, 2, r, r_unit="absolute")


def table_1(rng):
    """Yield the system, its parameter, r, and the published and measured values by length."""
    for (make, control), by_r in TABLE_1.items():
        X = make(max(LENGTHS), control, n_series=8, random_state=rng)
        for r, published in by_r.items():
            measured = [apen(X[:, :n], r).mean() for n in LENGTHS]
            yield make.__name__.removeprefix("make_").title(), control, r, published, measured


def pincus_1991(rng, folder):
    rows = []
    for *system, published, measured in table_1(rng):
        cells = [f"{a:.3f} / {abs(b):.3f}" for a, b in zip(published, measured, strict=True)]
        close = (np.abs(np.subtract(published, measured)) <= ALLOWANCES).all()
        rows.append([*system, *cells, "yes" if close else "**no**"])
    columns = ["System", "R", "r", *(f"N = {n:,}" for n in LENGTHS), "Reproduced"]
    table("Table 1: ApEn(2, r), published / measured", columns, rows)

    figure, ax = panels(1, 1)
    figure.set_size_inches(6, 3.8)
    chances, peaks = np.linspace(0, 1, 51), {}
    for r, n in (0.1, 1000), (0.18, 300), (0.18, 1000), (0.18, 3000):
        curve = [apen(make_mix(n, p, n_series=50, random_state=rng), r).mean() for p in chances]
        ax.plot(chances, curve, label=f"r = {r}, N = {n:,}")
        peaks[r, n] = chances[np.argmax(curve)]
    ax.set(xlabel="p", ylabel="ApEn(2, r), mean of 50 runs", title="Simulated MIX(p)")
    ax.legend()
    save(figure, folder / "pincus_mix.png")

    chain = apen(make_markov_chain(100_000, random_state=rng), 0.5)
    radii = np.geomspace(0.01, 0.04, 5)
    mixed, noise = (
        correlation_dimension(make_mix(300_000, p, random_state=rng), 2, radii) for p in (0.4, 1)
    )
    rising = [
        (f"ApEn(2, {r}, {n:,}) of MIX rises with p", least, peaks[r, n])
        for (r, n), least in zip(peaks, (0.5, 0.5, 0.7, 0.75), strict=True)
    ]
    claims(
        "MIX and the Markov chain",
        [
            *(
                (what, f"up to {least}", f"up to {peak:.2f}", peak >= least)
                for what, least, peak in rising
            ),
            (
                "ApEn of the Markov chain",
                f"{theory.markov_apen():.5f}",
                f"{chain:.5f}",
                abs(chain - theory.markov_apen()) < 0.002,
            ),
            (
                "Correlation dimension of MIX(0.4), m = 2",
                "0",
                f"{mixed:.2f}; {noise:.2f} for pure noise",
                mixed < 0.2,
            ),
        ],
    )


def pincus_goldberger_1994(rng):
    rows = []
    for p, published in (0.1, 0.436), (0.4, 1.455), (0.8, 1.801):
        runs = apen(make_mix(1000, p, n_series=1000, random_state=rng), 0.18)
        close = abs(published - runs.mean()) < 3 * runs.std()
        rows.append(
            (
                f"ApEn(2, 0.18, 1,000) of MIX({p})",
                published,
                f"{runs.mean():.3f} ± {runs.std():.3f}",
                close,
            )
        )
    for name, make, parameters, bound in (
        ("MIX", make_mix, np.linspace(0, 1, 21), 0.055),
        ("the logistic map", make_logistic, np.linspace(3.5, 4, 21), 0.055),
        ("AR(1)", make_ar, [*np.linspace(0.1, 0.9, 9), 0.95, 0.99], 0.045),
    ):
        runs = (make(1000, value, n_series=100, random_state=rng) for value in parameters)
        sds = np.array([apen(X, 0.15 * X.std()).std(ddof=1) for X in runs])
        measured = f"{sds.max():.3f} at most, at {parameters[sds.argmax()]:.3g}"
        if sds.max() >= bound:
            measured += f"; below the bound for {np.sum(sds < bound)} of {len(sds)} values"
        rows.append(
            (
                f"SD of ApEn(2, 0.15 SD, 1,000) for {name}",
                f"below {bound}",
                measured,
                sds.max() < bound,
            )
        )
    claims("MIX, and the SD of ApEn", rows)

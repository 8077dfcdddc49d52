"""Lake and colleagues 2002, with adult RR records standing in for the neonatal ones."""

import numpy as np

from skentropy import Detrender, make_windows, sample_entropy, theory
from skentropy.datasets import add_spikes, make_gaussian_logistic, make_surrogates

from .report import claims, panels, save

SHARES = 0, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9
REMOVED = 0, 0.05, 0.1, 0.2, 0.3, 0.4
NOISE, MAD, CHAOS, REAL = (
    "simulated noise",
    "simulated noise, MAD unit",
    "simulated logistic map",
    "real RR",
)


def real_records(beats, rng):
    """Return 200 detrended records of 4,096 plausible intervals."""
    windows = make_windows(beats[beats.rr.between(300, 2000)], 4096, by="subject")
    return Detrender().fit_transform(np.stack(windows.rr.sample(200, random_state=rng)))


def spikes_and_gaps(beats, rng, folder):
    sets = {
        NOISE: rng.normal(size=(200, 4096)),
        CHAOS: make_gaussian_logistic(4096, n_series=200, random_state=rng),
    }
    if beats is not None:
        sets[REAL] = real_records(beats, rng)
        sets["simulated surrogates of real RR"] = np.array(
            [make_surrogates(x, random_state=rng) for x in sets[REAL]]
        )

    def with_spikes(X, **options):
        spiked = (add_spikes(X, share, random_state=rng) for share in SHARES)
        return np.array([np.median(sample_entropy(Y, 3, **options)) for Y in spiked])

    def with_gaps(X):
        return np.array(
            [
                sample_entropy(np.where(rng.random(X.shape) < share, np.nan, X), 3, missing="drop")
                for share in REMOVED
            ]
        )

    spiked = {name: with_spikes(X) for name, X in sets.items()} | {
        MAD: with_spikes(sets[NOISE], r_unit="mad")
    }
    thinned = {name: with_gaps(X) for name, X in sets.items()}
    figure, (left, right) = panels(1, 2, sharey=True)
    figure.set_size_inches(10, 3.8)
    for name, medians in spiked.items():
        left.plot(SHARES, medians, "o-", markersize=3, label=name)
    left.plot(
        SHARES, [theory.spike_sampen(0.2, share) for share in SHARES], "k--", label="Lake's formula"
    )
    for values in thinned.values():
        right.plot(REMOVED, np.median(values, axis=1), "o-", markersize=3)
    left.set(xlabel="the spike's share of the variance", ylabel="median SampEn(3, 0.2)")
    right.set(xlabel="share of the points removed")
    figure.legend(loc="outside right center", fontsize="small")
    save(figure, folder / "lake_spikes_and_gaps.png")

    def change(before, after):
        return f"{before:.3f} to {after:.3f}"

    half, formula = SHARES.index(0.5), theory.spike_sampen(0.2, 0.5)
    chaos = np.median(thinned[CHAOS], axis=1)
    rows = [
        (
            "A spike that doubles the variance of noise",
            f"falls to {formula:.3f}",
            change(*spiked[NOISE][[0, half]]),
            abs(spiked[NOISE][half] - formula) < 0.02,
        ),
        (
            "The same with the MAD unit",
            "(not in the paper)",
            change(*spiked[MAD][[0, half]]),
            abs(spiked[MAD][half] - spiked[MAD][0]) < 0.03,
        ),
        (
            "A spike of 70% of the variance, logistic map",
            "unaffected",
            change(*spiked[CHAOS][[0, 7]]),
            abs(spiked[CHAOS][7] / spiked[CHAOS][0] - 1) < 0.1,
        ),
        (
            "10% of the points removed, logistic map",
            "changes greatly",
            change(chaos[0], chaos[2]),
            chaos[2] > 1.2 * chaos[0],
        ),
    ]
    if beats is not None:
        whole, rest = thinned[REAL][0], thinned[REAL][-1]
        correlation = np.corrcoef(whole, rest)[0, 1]
        rows += [
            (
                "A spike that doubles the variance of real RR",
                "falls, 1.3 to 0.75",
                change(*spiked[REAL][[0, half]]),
                spiked[REAL][half] < 0.9 * spiked[REAL][0],
            ),
            (
                "40% of real RR removed: correlation with intact",
                "at least 0.95",
                f"{correlation:.3f}",
                correlation >= 0.95,
            ),
            (
                "40% of real RR removed: the median",
                "largely unchanged",
                change(np.median(whole), np.median(rest)),
                abs(np.median(rest) / np.median(whole) - 1) < 0.1,
            ),
        ]
    claims("Spikes and missing points, SampEn(3, 0.2, 4,096)", rows)

"""Richman and Moorman 2000. Every series but Santa Fe B is simulated."""

from functools import partial

import numpy as np
from scipy import stats

import skentropy as sk
from skentropy import theory
from skentropy.datasets import make_mix
from skentropy.plotting import ToleranceCurveDisplay

from .report import claims, panels, save

RADII = np.geomspace(0.01, 1, 13)
uniform_theory = partial(theory.iid_sampen, distribution=stats.uniform())


def against_theory(rng, folder):
    figure, axes = panels(2, 3)
    for ax, n in zip(axes[0], (100, 5000, 20_000), strict=True):
        x = rng.uniform(size=n)
        ToleranceCurveDisplay.from_series(
            x, 2, RADII, se_method="richman", theory=uniform_theory, ax=ax
        )
        ToleranceCurveDisplay.from_series(x, 2, RADII, measure="apen", ax=ax)
        ax.set_title(f"Simulated uniform noise, N = {n:,}", fontsize="medium")

    lengths, expected, errors = (
        [50, 100, 200, 500, 1000, 2000, 5000, 20_000],
        uniform_theory(0.2),
        {},
    )
    for name, function in ("SampEn", sk.sample_entropy), ("ApEn", sk.approximate_entropy):
        means = np.array(
            [np.nanmean(function(rng.uniform(size=(1_000_000 // n, n)))) for n in lengths]
        )
        axes[1, 0].semilogx(lengths, means, "o-", markersize=4, label=name)
        errors[name] = dict(zip(lengths, means / expected - 1, strict=True))
    axes[1, 0].axhline(expected, color="black", linestyle="--", label="theory")
    axes[1, 0].set(xlabel="N", ylabel="mean entropy", title="The same, r = 0.2")
    axes[1, 0].legend(fontsize="small")

    mixes = {p: make_mix(1000, p, n_series=100, random_state=rng) for p in (0.1, 0.9)}
    holds = {}
    for ax, measure, name in zip(axes[1, 1:], ("apen", "sampen"), ("ApEn", "SampEn"), strict=True):
        for p, runs in mixes.items():
            ToleranceCurveDisplay.from_series(
                runs[0], 2, RADII, measure=measure, name=f"MIX({p})", ax=ax
            )
        ax.set_title(f"{name} of simulated MIX")
        pairs = zip(*mixes.values(), strict=True)
        holds[name] = sum(
            sk.relative_consistency(*pair, 2, RADII, measure=measure).consistent for pair in pairs
        )
    save(figure, folder / "richman_theory.png")

    worst = max((error for n, error in errors["SampEn"].items() if n >= 100), key=abs)
    rows = [
        (
            "SampEn(2, 0.2) of uniform noise, N ≥ 100",
            "close to theory",
            f"off by {worst:+.1%} at most",
            abs(worst) < 0.05,
        ),
        (
            "ApEn of the same, N < 1,000",
            "far below theory",
            f"{errors['ApEn'][500]:+.0%} at 500, {errors['ApEn'][100]:+.0%} at 100",
            errors["ApEn"][500] < -0.1,
        ),
        (
            "ApEn of MIX(0.1) and MIX(0.9) crosses over",
            "yes",
            f"in {100 - holds['ApEn']} of 100 pairs",
            holds["ApEn"] < 5,
        ),
        (
            "SampEn of the same does not",
            "no crossing",
            f"none in {holds['SampEn']} of 100 pairs",
            holds["SampEn"] > 95,
        ),
    ]
    for p, published in (0.1, 0.463), (0.9, 0.505):
        runs = sk.approximate_entropy(mixes[p], 2, 0.05, r_unit="absolute")
        rows.append(
            (
                f"ApEn(2, 0.05, 1,000) of MIX({p})",
                published,
                f"{runs.mean():.3f} ± {runs.std():.3f}",
                abs(published - runs.mean()) < 3 * runs.std(),
            )
        )
    claims("Against theory, and against each other", rows)


def short_records(rng):
    expected, rows = theory.iid_sampen(0.2), []
    for n, published, low, high in (
        (15, "35%", 0.3, 0.4),
        (102, "under 3%", 0, 0.03),
        (200, "under 3%", 0, 0.03),
    ):
        values = sk.sample_entropy(rng.normal(size=(100_000, n)), r_unit="absolute")
        bias = np.nanmean(values) / expected - 1
        measured = (
            f"{bias:+.1%}, over the {np.isfinite(values).mean():.0%} of runs that are defined"
        )
        rows.append(
            (
                f"Bias of SampEn(2, 0.2), Gaussian, N = {n}",
                published,
                measured,
                low <= abs(bias) <= high,
            )
        )
    six = rng.normal(size=(1_000_000, 6))
    for what, X, published in (
        ("N = 4", six[:, :4], 0.140),
        ("N = 6", six, 0.094),
        ("N = 6, disjoint templates", np.insert(six, 3, np.nan, axis=1), 0.111),
    ):
        chances = sk.sample_entropy_stats(X, method="richman", r_unit="absolute").cp
        chances = chances[~np.isnan(chances)]
        mean, error = chances.mean(), stats.sem(chances)
        # The published value comes from as many runs, and so has the same error.
        rows.append(
            (
                f"Mean A/B, {what}",
                f"{published:.3f}",
                f"{mean:.3f} ± {error:.3f}",
                abs(mean - published) < 3 * error * 2**0.5,
            )
        )
    claims("The bias of short records", rows)


def cross_curves(first, second, radii):
    """Return each way of crossing two batches of series, in the shape (r, series)."""
    ways = {"cross-SampEn": partial(sk.cross_sample_entropy, first, second)}
    for correction in "biasmax", "bias0":
        for direction, pair in ("forward", (first, second)), ("reversed", (second, first)):
            ways[f"cross-ApEn, {correction}, {direction}"] = partial(
                sk.cross_approximate_entropy, *pair, correction=correction
            )
    return {name: np.array([way(1, r) for r in radii]) for name, way in ways.items()}


def draw_crossings(curves, radii, title, path):
    figure, axes = panels(1, 5, sharex=True)
    figure.set_size_inches(13, 3.2)
    for label, ways in curves.items():
        for ax, (name, values) in zip(axes, ways.items(), strict=True):
            ax.semilogx(radii, values, "o-", markersize=3, label=label)
            ax.set_xlabel("r")
            ax.set_title(name, fontsize="medium")
    axes[0].legend(fontsize="small")
    figure.suptitle(title)
    save(figure, path)


def n_defined(function, first, second, r):
    return int(np.isfinite(function(first, second, 1, r)).sum())


def cross_apen_defined(what, pair, r, published, allowance):
    """Return the claim that cross-ApEn is defined for so many of these pairs of series."""
    count, total = n_defined(sk.cross_approximate_entropy, *pair, r), len(pair[0])
    return (
        f"Cross-ApEn defined, {what} templates, r = {r}",
        f"{published} of {total}",
        f"{count} of {total}",
        abs(count - published) <= allowance,
    )


def crossed_mix(rng, folder):
    def mix(p, count):
        return make_mix(250, p, n_series=count, random_state=rng)

    regular = np.vstack([mix(p, 32) for p in (0.1, 0.2, 0.3)])
    irregular = np.vstack([mix(q, 16) for q in (0.5, 0.7) * 3])
    cases = (
        ("regular", (regular, irregular), 0.16, 0),
        ("regular", (regular, irregular), 0.5, 96),
        ("irregular", (irregular, regular), 0.32, 0),
        ("irregular", (irregular, regular), 1.0, 96),
    )
    rows = [cross_apen_defined(*case, allowance=2) for case in cases]
    for how, r_unit in ("each run standardised", "sd"), ("as simulated", "absolute"):
        count = n_defined(partial(sk.cross_sample_entropy, r_unit=r_unit), regular, irregular, 0.01)
        rows.append(
            (f"Cross-SampEn defined, r = 0.01, {how}", "96 of 96", f"{count} of 96", count >= 94)
        )

    middle = mix(0.3, 100)
    near, far = (cross_curves(middle, mix(p, 100), RADII) for p in (0.1, 0.6))
    means = {
        f"with MIX({p})": {name: np.nanmean(values, axis=1) for name, values in ways.items()}
        for p, ways in ((0.1, near), (0.6, far))
    }
    title = "Simulated MIX(0.3), mean of 100 runs; forward, it gives the templates"
    draw_crossings(means, RADII, title, folder / "richman_cross_mix.png")
    for name, published in zip(
        near, ("always", "never", "always", "for some r", "for some r"), strict=True
    ):
        right = np.sum(means["with MIX(0.1)"][name] < means["with MIX(0.6)"][name])
        found = {0: "never", len(RADII): "always"}.get(right, "for some r")
        rows.append(
            (
                f"MIX(0.3) is closer to MIX(0.1) than to MIX(0.6): {name}",
                published,
                f"for {right} of {len(RADII)} r",
                found == published,
            )
        )
    claims("Cross entropy of MIX, m = 1, N = 250", rows)


def santa_fe(path, folder):
    heart, chest = np.loadtxt(path, comments="%")[:8000, :2].T.reshape(2, 32, 250)
    cases = (
        ("heart-rate", (heart, chest), 1.0, 19),
        ("chest-volume", (chest, heart), 1.0, 12),
        ("heart-rate", (heart, chest), 0.2, 2),
        ("chest-volume", (chest, heart), 0.2, 0),
    )
    rows = [cross_apen_defined(*case, allowance=0) for case in cases]
    count = n_defined(sk.cross_sample_entropy, heart, chest, 0.08)
    rows.append(("Cross-SampEn defined, r = 0.08", "32 of 32", f"{count} of 32", count == 32))

    radii = np.geomspace(0.08, 1, 9)
    ways = cross_curves(heart, chest, radii)
    signs = {name: np.sign(values[:, :, None] - values[:, None]) for name, values in ways.items()}
    upper = np.triu(np.ones((32, 32), bool), 1)
    sampen, *apen = (sign[:, upper] for sign in signs.values())
    steady, agreed = (np.mean(np.ptp(s, axis=0) == 0) for s in (sampen, np.vstack(apen)))
    rows += [
        (
            "Cross-SampEn orders two blocks alike at every r",
            "yes, for one pair",
            f"for {steady:.0%} of 496 pairs",
            steady > 0.5,
        ),
        (
            "So does cross-ApEn, in both directions and corrections",
            "no, for one pair",
            f"for {agreed:.0%} of 496 pairs",
            agreed < 0.5,
        ),
    ]
    curves = {
        f"block {k + 1}": {name: values[:, k] for name, values in ways.items()} for k in (0, 1)
    }
    title = "Santa Fe B, heart rate and chest volume; forward, heart rate gives the templates"
    draw_crossings(curves, radii, title, folder / "richman_santa_fe.png")
    claims("Cross entropy of Santa Fe B, m = 1, N = 250", rows)

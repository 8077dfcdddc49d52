"""Store this version's signatures, and fitted estimators with their output. Run it for a release.

Run it with the oldest supported libraries, whose pickles the newer ones can read. It writes
only the files that are absent, and those of `scenarios.py` in a folder named after the version.
"""

import inspect
import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd

import skentropy as sk

PUBLIC = {
    f"{module.__name__}.{name}": getattr(module, name)
    for module in (sk, sk.datasets, sk.evaluation, sk.plotting, sk.theory)
    for name in module.__all__
}


def signature_of(public):
    """The parameters and defaults, without annotations, which may change."""
    if isinstance(public, type) and issubclass(public, Warning):
        return ""
    parameters = [p for p in inspect.signature(public).parameters.values() if p.name[0] != "_"]
    bare = inspect.Signature([each.replace(annotation=each.empty) for each in parameters])
    return re.sub(r"<function (\w+) at \w+>", r"\1", str(bare))


def inputs():
    """A long table and its windows, from no random generator that could change."""
    wobble = np.sin(np.arange(2400.0) ** 1.5).round(3)
    table = pd.DataFrame(
        {"id": np.arange(1200) // 600, "hr": 5 + wobble[:1200], "bp": wobble[1200:]}
    )
    return table, sk.make_windows(table, 300, by="id")[["hr", "bp"]]


def output_of(estimator):
    table, windows = inputs()
    if isinstance(estimator, sk.Detrender | sk.ArtifactMasker):
        values = np.stack(estimator.transform(windows).hr)[:, ::50]
    elif isinstance(estimator, sk.RollingTransformer):
        values = estimator.transform(table)[::100]
    else:
        values = estimator.transform(windows)
    return estimator.get_feature_names_out().tolist(), np.asarray(values).tolist()


def write_once(name, content):
    """What a release recorded is never replaced."""
    path = Path(__file__).parent / name
    if path.exists():
        print(f"Kept {name}")
    else:
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content)


if __name__ == "__main__":
    from scenarios import everything

    table, windows = inputs()
    fitted = [
        estimator.fit(windows)
        for estimator in (
            sk.SampEnTransformer([1, 2], outputs=["sampen", "se"], r_unit="train_sd"),
            sk.ApEnTransformer().set_output(transform="pandas"),
            sk.CrossSampEn(),
            sk.CrossApEn(reference=table.bp.tolist()[:200], correction="bias0"),
            sk.MultiscaleEntropyTransformer(r=0.4, scales=3),
            sk.MomentsTransformer(),
            sk.ParamSearch(r_grid=[0.3, 0.5], target=1),
            sk.Detrender(),
            sk.ArtifactMasker(None, valid_range=(None, 5.5), markers=[5.0]),
            sk.SampEnTransformer(
                1, outputs=["qse"], min_matches=9, resolution=0.01, min_present=0.5
            ),
            sk.SampEnTransformer(theiler=3),
            sk.ApEnTransformer(outputs=["apen", "se", "ci_low"]),
            sk.CrossSampEn(outputs=["se", "ci_high"], confidence=0.9),
            sk.MultiscaleEntropyTransformer(r=0.4, scales=2, outputs=["se", "complexity_index"]),
            sk.MultiscaleEntropyTransformer(
                scales=2, measure="dispen", measure_params={"classes": 4}
            ),
            sk.FuzzyEnTransformer(),
            sk.PermEnTransformer(weighted=True),
            sk.DispEnTransformer(),
            sk.MultivariateSampEn(r=0.6),
            sk.MomentsTransformer(["asymmetry", "missing_share", "n_present"]),
            sk.WindowFunctionTransformer(np.percentile, kw_args={"q": [25, 75]}),
            sk.EntropyProfile(),
        )
    ]
    fitted.append(sk.ParamSearch(scoring="roc_auc").fit(windows, [0, 1, 0, 1]))
    fitted.append(sk.RollingTransformer(sk.SampEnTransformer(), 200, by="id").fit(table))
    sliding = sk.SampEnTransformer(r_unit="train_sd")
    fitted.append(sk.RollingTransformer(sliding, 200, by="id", step=4).fit(table))
    signatures = "".join(f"{name}{signature_of(PUBLIC[name])}\n" for name in sorted(PUBLIC))
    write_once(f"interface-{sk.__version__}.txt", signatures.encode())
    outputs = [(estimator, output_of(estimator)) for estimator in fitted]
    write_once(f"{sk.__version__}.pickle", pickle.dumps(outputs, protocol=4))
    for name, stored in everything().items():
        write_once(f"{sk.__version__}/{name}.pickle", pickle.dumps(stored, protocol=4))

"""Store this version's signatures, and fitted estimators with their output. Run it for a release.

Run it with the oldest supported libraries, whose pickles the newer ones can read.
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


if __name__ == "__main__":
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
        )
    ]
    fitted.append(sk.RollingTransformer(sk.SampEnTransformer(), 200, by="id").fit(table))
    sliding = sk.SampEnTransformer(r_unit="train_sd")
    fitted.append(sk.RollingTransformer(sliding, 200, by="id", step=4).fit(table))
    with Path(__file__).with_name(f"interface-{sk.__version__}.txt").open("x") as file:
        file.writelines(f"{name}{signature_of(PUBLIC[name])}\n" for name in sorted(PUBLIC))
    with Path(__file__).with_name(f"{sk.__version__}.pickle").open("xb") as file:
        pickle.dump([(estimator, output_of(estimator)) for estimator in fitted], file, protocol=4)

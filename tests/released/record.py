"""Store this version's fitted estimators and their output. Run it once, for a release.

Run it with the oldest supported libraries, whose pickles the newer ones can read.
"""

import pickle
from pathlib import Path

import numpy as np
import pandas as pd

import skentropy as sk


def inputs():
    """A long table and its windows, from no random generator that could change."""
    wobble = np.sin(np.arange(2400.0) ** 1.5).round(3)
    table = pd.DataFrame(
        {"id": np.arange(1200) // 600, "hr": 5 + wobble[:1200], "bp": wobble[1200:]}
    )
    return table, sk.make_windows(table, 300, by="id")[["hr", "bp"]]


def output_of(estimator):
    table, windows = inputs()
    if isinstance(estimator, sk.Detrender):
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
        )
    ]
    fitted.append(sk.RollingTransformer(sk.SampEnTransformer(), 200, by="id").fit(table))
    with Path(__file__).with_name(f"{sk.__version__}.pickle").open("xb") as file:
        pickle.dump([(estimator, output_of(estimator)) for estimator in fitted], file, protocol=4)

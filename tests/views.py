"""Every transformer, and the ways in which an array can be a view of other memory."""

import warnings

import numpy as np

import skentropy as sk

TRANSFORMERS = [
    sk.SampEnTransformer(),
    sk.ApEnTransformer(),
    sk.CrossSampEn(r=0.5),
    sk.CrossApEn(correction="bias0"),
    sk.MultiscaleEntropyTransformer(r=0.4, scales=2),
    sk.FuzzyEnTransformer(),
    sk.PermEnTransformer(),
    sk.DispEnTransformer(),
    sk.MultivariateSampEn(r=0.5),
    sk.WindowFunctionTransformer(np.argmax),
    sk.MomentsTransformer(),
    sk.EntropyProfile(),
    sk.ParamSearch(m_grid=[2], r_grid=[0.3, 0.6], target=0.5),
    sk.Detrender(),
    sk.ArtifactMasker("percent", threshold=0.02),
    sk.RollingTransformer(sk.SampEnTransformer(), 100, step=20),
]


def mapped(X, folder, mode="r"):
    np.save(folder / "X.npy", X)
    return np.load(folder / "X.npy", mmap_mode=mode)


def edited_map(X, folder):
    copy_on_write = mapped(np.zeros_like(X), folder, "c")
    copy_on_write[:] = X
    return copy_on_write


def flat_map(X, folder):
    X.tofile(folder / "X.raw")
    return np.memmap(folder / "X.raw", float, "r").reshape(X.shape)


VIEWS = {
    "strided": lambda X, folder: np.repeat(X, 2, axis=-1)[..., ::2],
    "reversed": lambda X, folder: X[::-1, :, ::-1],
    "transposed map": lambda X, folder: mapped(np.asfortranarray(X.T), folder).T,
    "reversed map": lambda X, folder: mapped(X, folder)[::-1, :, ::-1],
    "rows of a map": lambda X, folder: list(mapped(X, folder)[..., ::-1]),
    "edited map": edited_map,
    "flat map": flat_map,
}


def assert_same_on_two_workers(transformer, X):
    """Compare with one worker on a plain copy, for two channels and, where it can, for one."""
    option, forms = "n_jobs", [X]
    if isinstance(transformer, sk.RollingTransformer):
        option, forms = "transformer__n_jobs", [X[0].T]
    elif not hasattr(transformer, "pairs") and isinstance(X, np.ndarray):
        forms.append(X[:, 0])
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        for form in forms:
            one = transformer.set_params(**{option: 1}).fit_transform(np.array(form))
            two = transformer.set_params(**{option: 2}).fit_transform(form)
            assert np.isfinite(one).any()
            np.testing.assert_array_equal(two, one, err_msg=repr(transformer))

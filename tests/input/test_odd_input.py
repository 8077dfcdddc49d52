"""One table of odd input, run through every public function and transformer."""

import tempfile
from copy import deepcopy
from functools import partial

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from sklearn.base import clone

import skentropy as sk
from skentropy import datasets

from support import assert_same

# Whole numbers, which every dtype can hold, are coarse beside these tolerances.
pytestmark = pytest.mark.filterwarnings("ignore:(The data come in steps|Most successive values)")

RNG = np.random.default_rng(0)
CLEAN = np.round(60 + 9 * RNG.normal(size=300))
OTHER = np.round(60 + 9 * RNG.normal(size=300))
GAPS = np.isin(np.arange(300), [0, 41, 42, 299])
GAPPED = np.where(GAPS, np.nan, CLEAN)


def polars():
    return pytest.importorskip("polars")


def transforming(transformer):
    return lambda x, **options: clone(transformer).set_params(**options).fit_transform([x])


# Everything that takes one series, as a function of it and of options.
ENTROPIES = {
    "sample_entropy": sk.sample_entropy,
    "approximate_entropy": sk.approximate_entropy,
    "cross_sample_entropy": partial(sk.cross_sample_entropy, OTHER),
    "cross_approximate_entropy": partial(
        sk.cross_approximate_entropy, target=OTHER, correction="bias0"
    ),
    "sample_entropy_stats": lambda x, **options: sk.sample_entropy_stats(x, **options).se,
    "quadratic_sample_entropy": sk.quadratic_sample_entropy,
    "cosen": sk.cosen,
    "multiscale_entropy": partial(sk.multiscale_entropy, r=0.4, scales=2),
    "fuzzy_entropy": sk.fuzzy_entropy,
    "multivariate_sample_entropy": sk.multivariate_sample_entropy,
    "FuzzyEnTransformer": transforming(sk.FuzzyEnTransformer()),
    "MultivariateSampEn": transforming(sk.MultivariateSampEn()),
    "correlation_sum": partial(sk.correlation_sum, m=2, r=0.3),
    "correlation_dimension": partial(sk.correlation_dimension, m=2, r=[0.3, 0.6]),
    "relative_consistency": lambda x, m=2, r=0.2, **options: (
        sk.relative_consistency(x, OTHER, m, r, **options).table.x
    ),
    "SampEnTransformer": transforming(sk.SampEnTransformer()),
    "ApEnTransformer": transforming(sk.ApEnTransformer()),
    "CrossSampEn": transforming(sk.CrossSampEn(reference=OTHER)),
    "CrossApEn": transforming(sk.CrossApEn(reference=OTHER, correction="bias0")),
    "MultiscaleEntropyTransformer": transforming(sk.MultiscaleEntropyTransformer(r=0.4, scales=2)),
}
SEARCH = {"ParamSearch": transforming(sk.ParamSearch(r_grid=[0.4], target=9))}
# These have no r.
OF_WORDS = {
    "permutation_entropy": sk.permutation_entropy,
    "dispersion_entropy": sk.dispersion_entropy,
    "PermEnTransformer": transforming(sk.PermEnTransformer()),
    "DispEnTransformer": transforming(sk.DispEnTransformer()),
}
WITH_GAPS = (
    ENTROPIES
    | SEARCH
    | OF_WORDS
    | {
        "EntropyProfile": transforming(sk.EntropyProfile()),
        "ar_order": sk.ar_order,
        "suggest_delay": sk.suggest_delay,
        "WindowFunctionTransformer": transforming(sk.WindowFunctionTransformer(np.ptp)),
        "MomentsTransformer": transforming(sk.MomentsTransformer()),
        "Detrender": transforming(sk.Detrender()),
        "ArtifactMasker": transforming(sk.ArtifactMasker("percent")),
        "find_artifacts": partial(sk.find_artifacts, method="percent"),
        "make_windows": lambda x: np.stack(sk.make_windows(x, 100).iloc[:, 2]),
        "RollingTransformer": lambda x: sk.RollingTransformer(
            sk.SampEnTransformer(1), 200
        ).fit_transform(sk.make_windows(x, 300).iloc[0, 2][:, None]),
        "add_spikes": partial(datasets.add_spikes, random_state=0),
    }
)
EVERYTHING = WITH_GAPS | {
    "surrogate_test": lambda x: sk.surrogate_test(x, n_surrogates=3, random_state=0).mean,
    "make_surrogates": partial(datasets.make_surrogates, random_state=0),
}


def over(calls):
    return pytest.mark.parametrize("call", calls.values(), ids=calls)


def test_the_table_leaves_nothing_out():
    results = {
        "ConsistencyResult",
        "DataQualityWarning",
        "SampleEntropyStats",
        "SurrogateResult",
        "UndefinedEntropyWarning",
    }
    assert set(sk.__all__) - results - {"precompile"} <= set(EVERYTHING)


def read_only(x):
    x = x.copy()
    x.setflags(write=False)
    return x


def memory_mapped(x):
    with tempfile.TemporaryFile() as file:
        x.tofile(file)
        return np.memmap(file, x.dtype, "r")


SAME_AS_CLEAN = {
    "list": list,
    "tuple of ints": lambda x: tuple(map(int, x)),
    **{
        dtype: partial(np.asarray, dtype=dtype)
        for dtype in ("i1", "u1", "u8", "f2", "f4", "g", ">f8", ">u2", "O")
    },
    "strided": lambda x: np.repeat(x, 3)[::3],
    "reversed": lambda x: x[::-1].copy()[::-1],
    "read-only": read_only,
    "memory-mapped": memory_mapped,
    **{
        f"pandas {dtype}": partial(pd.Series, dtype=dtype)
        for dtype in ("float64", "UInt8", "Float32", "double[pyarrow]")
    },
    "duplicated index": lambda x: pd.Series(x, np.zeros(x.size)),
    "numbers as text": lambda x: pd.Series(x).astype(str),
    "polars": lambda x: polars().Series(x.astype(np.uint8)),
}


@over(EVERYTHING)
@pytest.mark.parametrize("convert", SAME_AS_CLEAN.values(), ids=SAME_AS_CLEAN)
def test_same_as_clean_float64(call, convert):
    odd = convert(CLEAN.copy())
    before = deepcopy(odd)
    result = call(odd)
    assert np.isfinite(np.asarray(result)).any()
    assert_same(result, call(CLEAN), 0)
    np.testing.assert_array_equal(np.asarray(odd), np.asarray(before))
    assert (
        not isinstance(odd, np.ndarray)
        or odd.flags.writeable == convert(CLEAN.copy()).flags.writeable
    )


@over(ENTROPIES)
def test_booleans_and_numpy_options(call):
    options = {} if call is ENTROPIES["correlation_dimension"] else {"r": np.float32(0.5)}
    expected = call((CLEAN > 60) * 1.0, m=1, **dict.fromkeys(options, 0.5))
    assert_same(call(CLEAN > 60, m=np.int64(1), delay=np.uint8(1), **options), expected, 0)


def holding(value):
    return [value if gap else point for gap, point in zip(GAPS, CLEAN, strict=True)]


MISSING = {
    "None": lambda: holding(None),
    "pd.NA": lambda: holding(pd.NA),
    "object Series": lambda: pd.Series(holding(pd.NA), dtype=object),
    "nullable": lambda: pd.Series(holding(None), dtype="Int64"),
    "Arrow": lambda: pd.Series(holding(None), dtype="int64[pyarrow]"),
    "polars": lambda: polars().Series(holding(None), dtype=float),
    "masked": lambda: np.ma.array(np.where(GAPS, np.inf, CLEAN), mask=GAPS),
    "masked integers": lambda: np.ma.array(CLEAN.astype(np.uint8), mask=GAPS),
}


@over(WITH_GAPS)
@pytest.mark.parametrize("odd", MISSING.values(), ids=MISSING)
def test_missing_points(call, odd):
    assert_same(call(odd()), call(GAPPED), 0)


@over(ENTROPIES | OF_WORDS)
@pytest.mark.parametrize("x", [[], [1.0], [1.0, 2.0], [np.nan] * 300, [1.0, np.nan] * 150], ids=len)
def test_too_short_or_all_missing_is_undefined(call, x):
    with pytest.warns(sk.UndefinedEntropyWarning, match="too short") as caught:
        assert np.isnan(np.asarray(call(x))).all()
    assert [each.category for each in caught].count(sk.UndefinedEntropyWarning) == 1
    with pytest.raises(ValueError, match="too short"):
        call(x, undefined="raise")


@over(
    {
        name: call
        for name, call in ENTROPIES.items()
        if not any(word in name for word in ("pprox", "ApEn", "correlation"))
    }
)
def test_no_match_is_undefined(call):
    with pytest.warns(sk.UndefinedEntropyWarning, match="no two templates match"):
        assert np.isnan(
            np.asarray(call(np.arange(1, 30) ** 3 * 1000, r_unit="absolute", r=1))
        ).all()


@over(ENTROPIES)
def test_a_mad_of_zero_is_undefined(call):
    with pytest.warns(sk.UndefinedEntropyWarning, match="MAD is 0"):
        assert np.isnan(np.asarray(call(np.maximum(CLEAN, 65), r_unit="mad"))).all()


@over(
    {
        name: call
        for name, call in (ENTROPIES | SEARCH | OF_WORDS).items()
        if "quadratic" not in name
    }
)
@pytest.mark.parametrize("factor", [1e-3, 1e-170, 1e170])
def test_the_unit_does_not_matter(call, factor):
    assert_same(call(CLEAN * factor), call(CLEAN))


def with_point(value):
    return [*CLEAN[:7], value, *CLEAN[8:]]


REFUSED = {
    "inf": (np.array(with_point(np.inf)), "holds inf at position 7.*NaN"),
    "nearly inf": (with_point(1.7e308), r"holds 1.7e\+308 at position 7.*NaN"),
    "-inf": (with_point(-np.inf), "holds -inf at position 7.*NaN"),
    "complex": (CLEAN + 1j, r"Complex data not supported.*\+1j.*np.abs"),
    "one complex": (
        pd.Series(with_point(np.complex128(2j)), dtype=object),
        "holds 2j at position 7",
    ),
    "decimal comma": (with_point("0,812"), "'0,812' at position 7.*decimal=','"),
    "stray text": (pd.Series(with_point("@")).astype(str), "'@' at position 7.*to_numeric"),
    "durations": (pd.Series(pd.to_timedelta(CLEAN, "ms")), "total_seconds|no numeric column"),
    "dates": (np.arange(300).astype("datetime64[s]"), "a time"),
    "sparse": (sparse.csr_array(CLEAN[None]), "sparse.*toarray"),
}


@over(EVERYTHING)
@pytest.mark.parametrize(("odd", "message"), REFUSED.values(), ids=REFUSED)
def test_what_is_not_a_real_number_is_refused(call, odd, message):
    with pytest.raises((ValueError, TypeError), match=message):
        call(odd)


@over(ENTROPIES | SEARCH)
@pytest.mark.parametrize(
    ("option", "value", "allowed"),
    [
        *[("m", value, "1 to 32") for value in (0, 2.5, True, "2", None, 33, 10**9)],
        *[("r", value, "at least 0") for value in (-0.1, np.nan, np.inf, "0.2", True)],
        ("r_unit", "std", "'sd', 'mad', 'absolute'"),
        ("delay", 0, "at least 1"),
        ("missing", "omit", "'skip', 'drop', 'propagate', 'raise'"),
        ("undefined", np.nan, "'nan', 'raise'"),
    ],
)
def test_a_bad_option_is_quoted(call, option, value, allowed):
    option = "r_grid" if option == "r" and call in SEARCH.values() else option
    with pytest.raises(ValueError, match=allowed) as caught:
        call(CLEAN[:200], **{option: value})
    assert f"{option}={value!r}" in str(caught.value)


WINDOW_TRANSFORMERS = [
    sk.SampEnTransformer(),
    sk.ApEnTransformer(),
    sk.CrossSampEn(reference=OTHER),
    sk.CrossApEn(reference=OTHER, correction="bias0"),
    sk.MultiscaleEntropyTransformer(r=0.4, scales=2),
    sk.ParamSearch(r_grid=[0.4], target=9),
    sk.FuzzyEnTransformer(),
    sk.PermEnTransformer(),
    sk.DispEnTransformer(),
    sk.MultivariateSampEn(),
    sk.WindowFunctionTransformer(np.ptp),
    sk.MomentsTransformer(),
    sk.EntropyProfile(),
    sk.Detrender(),
    sk.ArtifactMasker("percent"),
]


def test_every_window_transformer_is_listed():
    public = [getattr(sk, name) for name in sk.__all__]
    transformers = {each for each in public if hasattr(each, "transform")} - {sk.RollingTransformer}
    assert set(map(type, WINDOW_TRANSFORMERS)) == transformers


@pytest.mark.parametrize("transformer", WINDOW_TRANSFORMERS, ids=lambda each: type(each).__name__)
class TestTablesOfWindows:
    X = np.array([GAPPED, OTHER, CLEAN])

    @pytest.mark.slow
    def test_layouts_and_dtypes(self, transformer):
        pl, pa = polars(), pytest.importorskip("pyarrow")
        X, expected = self.X, clone(transformer).fit_transform(self.X)
        for odd in (
            np.asfortranarray(X),
            X.astype(">f4"),
            np.ma.masked_equal(np.nan_to_num(X), 0),
            pd.DataFrame(X).astype("UInt8"),
            pd.DataFrame(X).convert_dtypes(dtype_backend="pyarrow"),
            pl.DataFrame(X, orient="row").fill_nan(None),
            pd.Series(
                pa.array(X.tolist(), from_pandas=True), dtype=pd.ArrowDtype(pa.list_(pa.float64()))
            ),
        ):
            assert_same(np.stack(np.asarray(clone(transformer).fit_transform(odd))), expected, 0)

    @pytest.mark.parametrize("method", ["fit", "transform", "fit_transform"])
    @pytest.mark.parametrize("value", [np.inf, "@"])
    def test_errors_name_the_window_and_the_column(self, transformer, method, value):
        fitted = clone(transformer).fit(pd.DataFrame({"hr": list(self.X)}))
        with pytest.raises(ValueError, match=f"Window 250 of column 'hr' holds '?{value}"):
            getattr(fitted, method)(pd.DataFrame({"hr": [CLEAN] * 250 + [with_point(value)]}))

    def test_a_bad_option_is_refused_by_fit(self, transformer):
        built = type(transformer)(**transformer.get_params() | {"n_jobs": 0})
        with pytest.raises(ValueError, match="n_jobs=0"):
            built.fit(self.X)

    def test_time_down_the_rows_points_to_the_way_out(self, transformer):
        table = pd.DataFrame({"hr": CLEAN, "bp": OTHER})
        with pytest.raises(ValueError, match=r"Column 'id'.*make_windows.*RollingTransformer"):
            clone(transformer).fit(table.assign(id="a"))
        with pytest.raises(ValueError, match=r"make_windows.*RollingTransformer"):
            clone(transformer).fit(table.hr)
        with pytest.warns(UserWarning, match=r"make_windows.*RollingTransformer"):
            clone(transformer).fit_transform(table)

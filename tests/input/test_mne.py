"""MNE's Epochs count as a 3-D array whose channels are matched by name."""

import re

import numpy as np
import pandas as pd
import pytest
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import cross_val_score
from sklearn.pipeline import make_pipeline

import skentropy as sk

from support import assert_same

mne = pytest.importorskip("mne")
LABELS = np.arange(12) % 2


def epochs_of(X, names=("Cz", "Pz"), types="eeg"):
    return mne.EpochsArray(X, mne.create_info(list(names), 100.0, types), verbose=False)


@pytest.fixture
def X(rng):
    X = rng.normal(size=(12, 2, 200))
    X[LABELS == 1, 1] = X[LABELS == 1, 1].cumsum(axis=1)
    return X


def test_epochs_in_folds(X):
    model = make_pipeline(sk.Detrender(), sk.SampEnTransformer(), LogisticRegression())
    scores = cross_val_score(model, epochs_of(X), LABELS, cv=3, error_score="raise")
    assert scores.tolist() == [1, 1, 1]
    assert_same(sk.sample_entropy(epochs_of(X)), sk.sample_entropy(X), 0)


@pytest.mark.parametrize("before", ["passthrough", sk.Detrender()])
def test_channels_are_matched_by_name(before, X):
    model = make_pipeline(before, sk.SampEnTransformer())
    expected = model.fit_transform(X)
    model.fit(epochs_of(X))
    assert model[-1].get_feature_names_out().tolist() == [f"x{k}__sampen_m2_r0.2" for k in (0, 1)]
    swapped = epochs_of(X[:, ::-1], ["Pz", "Cz"])
    more = epochs_of(X[:, [1, 0, 0]], ["Pz", "STI", "Cz"], ["eeg", "stim", "eeg"])
    for given in X, swapped, more, [epochs_of(X[:5]), swapped[5:]]:
        assert_same(model.transform(given), expected, 0)
    with pytest.raises(ValueError, match=r"lack the channels \['Pz'\].*rename_channels"):
        model.transform(epochs_of(X, ["Cz", "Oz"]))


def test_the_columns_of_a_frame_are_matched_to_the_channels(X):
    fitted = sk.SampEnTransformer().fit(epochs_of(X))
    frame = pd.DataFrame({"Pz": list(X[:, 1]), "Cz": list(X[:, 0])})
    assert_same(fitted.transform(frame), sk.sample_entropy(X), 0)


@pytest.mark.parametrize("call", [sk.sample_entropy, sk.SampEnTransformer().fit_transform])
def test_a_stim_channel_is_pointed_out(call, X):
    epochs = epochs_of(
        X[:, [0, 1, 0, 1]], ["Cz", "STI", "ECG", "Pz"], ["eeg", "stim", "ecg", "eeg"]
    )
    epochs.info["bads"] = ["Pz"]
    with pytest.warns(sk.DataQualityWarning, match=r"stim channels \['STI'\].*drop_channels") as w:
        call(epochs)
    remedy = re.search(r"epochs.drop_channels\(.*?\)", str(w[0].message))[0]
    assert call(eval(remedy, {"epochs": epochs})).shape == (12, 2)
    assert epochs.ch_names == ["Cz", "ECG"]


def test_bad_channels_and_another_rate_are_pointed_out(X):
    epochs = epochs_of(X)
    fitted = sk.SampEnTransformer().fit(epochs)
    with pytest.warns(sk.DataQualityWarning, match=r"at 50 Hz.*resample\(100\)"):
        fitted.transform(epochs.copy().resample(50))
    epochs.info["bads"] = ["Cz"]
    with pytest.warns(sk.DataQualityWarning, match=r"\['Cz'\], which are marked as bad"):
        assert_same(fitted.transform(epochs), sk.sample_entropy(X), 0)
    assert_same(sk.sample_entropy(epochs.drop_channels(["Cz"])), sk.sample_entropy(X[:, 1:]))
    with pytest.raises(ValueError, match=r"One window of shape \(channels, time\) is \[x\]"):
        fitted.transform(X[0])


def test_each_epochs_in_a_list_is_checked(X):
    good, fast, bad = epochs_of(X), epochs_of(X[..., :100]).resample(200), epochs_of(X)
    bad.info["bads"] = ["Cz"]
    fitted = sk.SampEnTransformer().fit(good)
    for call in fitted.transform, sk.SampEnTransformer().fit, sk.sample_entropy:
        with pytest.warns(sk.DataQualityWarning, match=r"at 100 and 200 Hz.*resample\(100\)"):
            call([good, fast])
        with pytest.warns(sk.DataQualityWarning, match="marked as bad"):
            call((good, bad))
        with pytest.raises(ValueError, match="from 100 to 200 points"):
            call([good, epochs_of(X[..., :100])])


def test_a_spectrum_is_no_signal(X):
    epochs = epochs_of(X)
    spectrum = epochs.compute_psd("welch", verbose=False)
    by_time = epochs.compute_tfr("morlet", [20.0], verbose=False)
    for call in sk.sample_entropy, sk.SampEnTransformer().fit:
        for given in spectrum, [epochs, spectrum], by_time, spectrum.average():
            with pytest.raises(TypeError, match="holds a spectrum"):
                call(given)


def test_a_recording_or_an_average_is_refused_with_the_remedy(X):
    epochs = epochs_of(X)
    raw = mne.io.RawArray(X[0], epochs.info, verbose=False)
    for call in sk.sample_entropy, sk.SampEnTransformer().fit:
        for given in raw, [raw, raw], epochs.average():
            with pytest.raises(TypeError, match=r"not Epochs.*get_data"):
                call(given)
    for given in raw, {"a": raw}:
        with pytest.raises(TypeError, match=r"get_data\(\)\.T, with sampling_rate"):
            sk.make_windows(given, "1s", sampling_rate=100)
    windows = sk.make_windows(raw.get_data().T, "1s", sampling_rate=raw.info["sfreq"])
    assert_same(windows.x1[1], X[0, 1, 100:])

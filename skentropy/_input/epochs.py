"""Read MNE's Epochs, without importing MNE."""

from typing import Any

import numpy as np

from . import advice


def refuse_uncut(data: Any) -> None:
    """Raise for MNE's continuous recordings and averages."""
    if hasattr(data, "get_data") and hasattr(data, "ch_names") and not hasattr(data, "events"):
        raise TypeError(
            f"The data are MNE's {type(data).__name__}, and not Epochs. Pass Epochs, as from "
            "mne.make_fixed_length_epochs, or its get_data(), which has a row for each channel. "
            "make_windows takes get_data().T, with sampling_rate=raw.info['sfreq']."
        )


def _parts(data: Any) -> list[Any]:
    """Return Epochs as a list, such as a fold makes of them. It is empty for other data."""
    parts = data if isinstance(data, list | tuple) else [data]
    if not all(hasattr(part, "get_data") for part in parts):
        return []
    if spectra := [type(part).__name__ for part in parts if hasattr(part, "freqs")]:
        raise TypeError(
            f"The data are MNE's {spectra[0]}, which holds a spectrum and not the signal in time. "
            "Pass the Epochs that it was computed from, or its get_data() if you mean its values."
        )
    for part in parts:
        refuse_uncut(part)
    return list(parts) if all(hasattr(part, "events") for part in parts) else []


def describe_epochs(data: Any) -> tuple[list[str] | None, float | None]:
    """Return the names of the channels and the sampling rate, or None for data without them."""
    parts = _parts(data)
    if parts and hasattr(parts[0], "ch_names"):
        return list(parts[0].ch_names), float(parts[0].info["sfreq"])
    return None, None


def unwrap_epochs(data: Any, names: list[str] | None = None, rate: float | None = None) -> Any:
    """Return Epochs as an array of the channels named, in that order, and other data as it is."""
    if not (parts := _parts(data)):
        return data
    if (own := describe_epochs(data)[0]) is None:
        return np.concatenate([part.get_data() for part in parts])
    arrays = [_channels_of(part, names or own) for part in parts]
    if len(sizes := sorted({array.shape[-1] for array in arrays})) > 1:
        raise ValueError(
            f"The Epochs in the list have from {sizes[0]} to {sizes[-1]} points. Give them one "
            "sampling rate and one length, with epochs.resample and epochs.crop."
        )
    advice.warn_of_epochs(parts, names or own, rate)
    return np.concatenate(arrays)


def _channels_of(epochs: Any, names: list[str]) -> Any:
    if absent := [name for name in names if name not in epochs.ch_names]:
        raise ValueError(
            f"The Epochs lack the channels {absent}, and have {epochs.ch_names[:20]}. Channels are "
            "matched by name: use epochs.rename_channels, or get_data() to match them by position."
        )
    return epochs.get_data(picks=list(map(epochs.ch_names.index, names)))

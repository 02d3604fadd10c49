"""Ravi and Madhavan: 52 MFCCs, averaged over time, through three convolutions and two LSTM layers."""

from collections.abc import Mapping

import librosa
import numpy as np
from numpy.typing import NDArray

from pcgweb.methods.evidence import Picture
from pcgweb.methods.pieces import clips, prepared
from pcgweb.recording import Recording

RATE_HZ = 2000
COEFFICIENTS = 52
_LONGEST_CLIP_S = 5


def inputs(recording: Recording, options: Mapping[str, object], most: int = 12) -> NDArray[np.float32]:
    """The mean coefficients of each clip. The network reads the 52 of them as a sequence."""
    return np.asarray(_mfccs(recording, most).mean(axis=-1), np.float32)


def explain(recording: Recording, options: Mapping[str, object]) -> Picture:
    # The first coefficient is the level, and would drown the others' colours.
    return Picture("The MFCCs of one clip", _mfccs(recording, 1)[0, 1:], "Frames of 16 ms", "Coefficients 2 to 52")


def _mfccs(recording: Recording, most: int) -> NDArray[np.float32]:
    samples = prepared(recording, RATE_HZ)
    sounds = clips(samples, min(len(samples), _LONGEST_CLIP_S * RATE_HZ), most)
    mel = librosa.feature.melspectrogram(y=sounds, sr=RATE_HZ, n_fft=256, win_length=128, hop_length=32, n_mels=64)
    decibels = librosa.power_to_db(mel, amin=1e-7, top_db=None)
    return np.asarray(librosa.feature.mfcc(S=decibels, n_mfcc=COEFFICIENTS), np.float32)

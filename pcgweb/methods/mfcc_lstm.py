"""mfcc-lstm: 52 MFCCs through three convolutions and two LSTM layers.

It works at 2 kHz on clips of four seconds, and has a class for sounds that are not a heart.

References:
    Ravi and Madhavan, A Deep Learning Model for Prediction of Cardiovascular Disease Using Heart Sound.

Examples:
    >>> from pcgweb.simulator import simulate
    >>> inputs(simulate(seed=1).recording, {}, most=2).shape
    (2, 52, 126)
"""

import numpy as np
from numpy.typing import NDArray

from pcgweb.dsp import spectral
from pcgweb.language import english
from pcgweb.methods.declaration import Method, Option, Options
from pcgweb.methods.evidence import Picture, Step
from pcgweb.methods.pieces import clips, preprocess
from pcgweb.methods.prediction import NORMAL
from pcgweb.recording import Recording

RATE_HZ = 2000
COEFFICIENTS = 52
CLIP_S = 4
# librosa's default, which the paper's averaged coefficients take.
_RANGE_DB = 80


def inputs(recording: Recording, options: Options, most: int = 5) -> NDArray[np.float32]:
    """Shape (clips, 52, 126): the coefficients by frame, less their means, which hold the device's response.

    With the option `averaged` it is the means over the whole recording alone, of shape (1, 1, 52).
    That is what the shapes in the paper's diagram of the network imply.
    """
    if options.get("averaged"):
        mel = spectral.mel_decibels(
            spectral.magnitudes(preprocess(recording, RATE_HZ), 256, 64), RATE_HZ, 128
        )
        means = spectral.cepstrum(np.maximum(mel, mel.max() - _RANGE_DB), COEFFICIENTS).mean(axis=-1)
        return np.asarray(means[None, None], np.float32)
    mfccs = _mfccs(recording, most)
    return np.asarray(mfccs - mfccs.mean(axis=-1, keepdims=True), np.float32)


def explain(recording: Recording, options: Options) -> Picture:
    # The first coefficient is the level, and would take up the whole colour scale.
    return Picture(
        english("The MFCCs of one clip"),
        _mfccs(recording, 1)[0, 1:],
        english("Frames of 32 ms"),
        english("Coefficients 2 to 52"),
    )


def steps(recording: Recording, options: Options) -> tuple[Step, ...]:
    caption = english(
        "Mel-frequency cepstral coefficients describe the shape of the spectrum, moment by moment."
    )
    return (Step(explain(recording, options), caption),)


def _mfccs(recording: Recording, most: int) -> NDArray[np.float32]:
    samples = preprocess(recording, RATE_HZ)
    # A shorter recording is repeated to fill a clip.
    sounds = clips(np.resize(samples, max(len(samples), CLIP_S * RATE_HZ)), CLIP_S * RATE_HZ, most)
    mel = spectral.mel_decibels(spectral.magnitudes(sounds, 256, 64, 128), RATE_HZ, 64, floor=1e-7)
    return np.asarray(spectral.cepstrum(mel, COEFFICIENTS), np.float32)


METHOD = Method(
    order=4,
    rate_hz=RATE_HZ,
    inputs=inputs,
    explain=explain,
    steps=steps,
    classes=("artifact", "murmur", NORMAL),
    options=(Option("full_size", "the paper's 14 million weights", implies=("averaged",)),),
)

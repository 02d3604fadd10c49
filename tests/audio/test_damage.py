import json
from functools import cache

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pcgweb
from pcgweb.audio.encode import FORMATS, encode
from tests.audio.makers import heart, pcm
from tests.damage import damaged

OTHERS = {
    "aiff": ("AIFF",),
    "caf": ("CAF",),
    "rf64": ("RF64",),
    "vorbis": ("OGG",),
    "adpcm": ("WAV", "MS_ADPCM"),
}


@cache
def valid(kind):
    samples = heart(duration_s=4)
    return (
        pcm(samples, 8000, *OTHERS[kind]) if kind in OTHERS else encode(pcgweb.Recording(samples, 8000), kind)
    )


@pytest.mark.parametrize("kind", [*FORMATS, *OTHERS])
@given(data=st.data())
def test_damaged_audio_gives_a_result_or_a_named_error(kind, data):
    try:
        outcome = pcgweb.analyze(pcgweb.load(data.draw(damaged(valid(kind))))).to_dict()
    except pcgweb.PcgError as error:
        outcome = error.to_dict()
    assert outcome.get("verdict") or outcome["code"] in ("not_audio", "empty", "too_long")
    assert "NaN" not in json.dumps(outcome)

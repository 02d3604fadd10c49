"""From the recorder's connection to Opus packets, and voice between speakers."""

import asyncio
import base64
import json
import threading

import numpy as np
import pytest
from aiortc.codecs.opus import OpusDecoder
from aiortc.jitterbuffer import JitterFrame
from aiortc.mediastreams import MediaStreamError

from pcgweb.capture.coach import Cue
from pcgweb.capture.connection import Connection
from pcgweb.hosting.capacity import Capacity
from pcgweb.live.heart import RATE_HZ, HeartFeed
from pcgweb.live.playout import PlayoutBuffer
from pcgweb.live.tracks import HeartTrack
from pcgweb.live.voice import VoiceMixer
from pcgweb.recording import Position, Recording
from pcgweb.settings import Settings
from pcgweb.simulator import simulate
from tests.browser.microphone import fidelity


def pcm_of(recording):
    return (recording.samples * 32767).astype("<i2")


def monitored():
    connection = Connection(Settings(), Capacity(1, 60))
    connection.monitor = HeartFeed()
    return connection, connection.monitor


def send(connection, offset, pcm, **changes):
    chunk = {"stream": "a", "position": "mitral", "keep": True, "hands_free": False, "rate_hz": RATE_HZ}
    chunk |= {"offset": offset, "pcm": base64.b64encode(pcm.tobytes()).decode()} | changes
    return json.loads(connection.on_data(json.dumps(chunk)))


def test_each_sample_is_passed_on_once_while_the_coaching_is_still_at_work(monkeypatch):
    may_finish, finished = threading.Event(), threading.Event()

    def slow_cue(*_):
        may_finish.wait(30)
        finished.set()
        return Cue.GOOD

    monkeypatch.setattr("pcgweb.capture.stream.cue_for", slow_cue)
    (connection, feed), pcm = monitored(), np.arange(4000, dtype="<i2")
    for start, end in ((0, 1000), (0, 1500), (3000, 4000), (1200, 4000)):
        send(connection, start, pcm[start:end], keep=False)
    assert not finished.is_set()
    may_finish.set()
    assert feed.read(0, 10_000) == (0, pcm.tobytes())


def test_voice_is_muted_both_ways_from_a_recordings_first_chunk_to_its_last():
    connection, feed = monitored()
    mixer, pcm = VoiceMixer(lambda: feed.recording), np.ones(960, "<i2")
    person, listener = mixer.join(lambda: True), mixer.join(lambda: True)

    def heard():
        voices = []
        for _ in range(10):
            for speaker in (person, listener):
                speaker.speak(pcm)
            voices.append([speaker.hear(960) is not None for speaker in (person, listener)])
        return np.any(voices, axis=0).tolist()

    send(connection, 0, pcm, stream="check", keep=False)
    assert heard() == [True, True]
    send(connection, 0, pcm)
    assert heard() == [False, False]
    send(connection, 960, pcm, last=True)
    assert heard() == [True, True]


def test_each_speaker_hears_the_others_who_are_permitted_and_not_themselves():
    mixer, permitted = VoiceMixer(lambda: False), {1: True, 10: True, 100: True}
    speakers = {level: mixer.join(lambda level=level: permitted[level]) for level in permitted}

    def heard():
        for _ in range(10):
            for level, speaker in speakers.items():
                speaker.speak(np.full(960, level, np.int16))
            voices = [speaker.hear(960) for speaker in speakers.values()]
        return [None if voice is None else voice[0] for voice in voices]

    assert heard() == [110, 101, 11]
    permitted[100] = False
    assert heard() == [10, 1, None]


@pytest.mark.parametrize("rate_hz", [8000, 8820])
def test_the_track_keeps_the_hearts_band_and_ends_once_it_is_not_permitted(rate_hz):
    source = simulate(seed=3, duration_s=2, rate_hz=rate_hz, murmur="holosystolic").recording
    feed, permitted = HeartFeed(), [True]

    async def listen():
        track = HeartTrack(feed, lambda: permitted[0])
        await track.recv()
        packets = []
        for piece in np.array_split(pcm_of(source), 20):
            feed.on_sound(piece.tobytes(), rate_hz, Position.MITRAL, True)
            packets += [await track.recv() for _ in range(5 if packets else 3)]
        permitted[0] = False
        with pytest.raises(MediaStreamError):
            await track.recv()
        return packets

    decoder = OpusDecoder()
    frames = [decoder.decode(JitterFrame(bytes(packet), 0))[0] for packet in asyncio.run(listen())]
    heard = Recording(np.concatenate([frame.to_ndarray()[0, ::2] for frame in frames]), 48_000)
    correlation, gain = fidelity(heard, source)
    assert correlation >= 0.98
    assert 0.95 < gain < 1.05


def played(backlog, *, keep):
    """Ten seconds through a buffer that once got `backlog` samples more than it played."""
    buffer, samples, out = PlayoutBuffer(1000, 0.02), np.arange(1, 12_000, dtype=np.int16), []
    buffer.push(samples[:backlog], keep=keep)
    for at in range(backlog, backlog + 10_000, 20):
        buffer.push(samples[at : at + 20], keep=keep)
        out.append(buffer.pull(20))
    return np.concatenate([piece for piece in out if piece is not None]), buffer.held


@pytest.mark.parametrize(
    ("backlog", "keep", "skips"), [(40, False, 0), (300, False, 1), (300, True, 0), (900, True, 1)]
)
def test_a_lasting_backlog_is_skipped_once_and_in_a_recording_only_if_it_is_large(backlog, keep, skips):
    out, held = played(backlog, keep=keep)
    assert np.count_nonzero(np.diff(out) != 1) == skips
    assert held == (20 if skips else backlog + 20)

import base64
import json
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcgweb.capture.connection import Connection
from pcgweb.capture.stream import MAX_LISTENING_S, MAX_RECORDING_S
from pcgweb.hosting.capacity import Capacity
from pcgweb.language import current_language
from pcgweb.settings import Settings
from pcgweb.simulator import simulate

RATE_HZ = 8000
PCM = (simulate(seed=1, duration_s=2, rate_hz=RATE_HZ).recording.samples * 32767).astype("<i2")


def chunk(offset=0, pcm=PCM, **changes):
    fields = {"stream": "a", "position": "mitral", "keep": True, "hands_free": False, "rate_hz": RATE_HZ}
    return fields | {"offset": offset, "pcm": base64.b64encode(pcm.tobytes()).decode()} | changes


def new_line(capacity=None, **settings):
    return Connection(Settings(**settings), capacity or Capacity(1, 60))


def by_webrtc(connection, chunk):
    return json.loads(connection.on_data(json.dumps(chunk)))


def by_websocket(connection, chunk):
    connection.on_request({"number": 1, "chunk": chunk})
    return connection.reply.model_dump()["progress"]


def collected(connection):
    calls = []
    connection.collect(lambda *arguments: calls.append(arguments))
    return calls


@given(st.lists(st.tuples(st.integers(0, len(PCM)), st.integers(0, 6000), st.booleans()), max_size=12))
def test_chunks_lost_repeated_or_out_of_order_on_either_path_leave_the_sound_exact(strays):
    connection, received = new_line(), 0
    for offset, size, direct in strays:
        send = by_webrtc if direct else by_websocket
        received = send(connection, chunk(offset, PCM[offset : offset + size]))["received"]
    assert by_websocket(connection, chunk(received, PCM[received:], last=True))["waiting"]
    ((position, recording, hands_free),) = collected(connection)
    assert (position, recording.rate_hz, hands_free, recording.warnings) == ("mitral", RATE_HZ, False, ())
    assert np.array_equal(recording.samples * 32768, PCM)


def test_an_error_is_in_the_visitors_language_whichever_thread_sends_it(monkeypatch):
    monkeypatch.setattr(
        "pcgweb.capture.connection.from_english", lambda text: f"{current_language()}: {text}"
    )
    connection = new_line()
    connection.language = "fr"
    error = by_webrtc(connection, chunk(MAX_RECORDING_S * RATE_HZ))["error"]
    assert error["message"].startswith("fr: The microphone was stopped")


def test_a_stream_that_waits_for_the_voice_keeps_its_place():
    capacity = Capacity(1, 60)
    assert by_webrtc(new_line(capacity), chunk(pcm=PCM[:0], keep=False))["advice"]["cue"] == "listening"
    assert by_webrtc(new_line(capacity), chunk())["error"]["code"] == "busy"


def test_a_restarted_server_asks_for_everything_again():
    connection = new_line()
    progress = by_websocket(connection, chunk(9000, PCM[9000:], last=True))
    assert (progress["received"], progress["waiting"]) == (0, False)
    assert collected(connection) == []


def test_a_recording_is_handed_over_once_and_outlives_an_interrupted_run():
    connection = new_line()
    by_webrtc(connection, chunk(last=True))
    with pytest.raises(ZeroDivisionError):
        connection.collect(lambda *_: 1 / 0)
    assert by_webrtc(connection, chunk(last=True))["waiting"]
    assert len(collected(connection)) == 1
    assert not by_webrtc(connection, chunk(last=True))["waiting"]
    assert collected(connection) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"gap_s": 0.42}, "dropped 0.4 s"),
        ({"gap_s": 0.01}, "dropped 0.1 s"),
        ({"trouble": "interrupted"}, "was interrupted"),
    ],
)
def test_sound_that_the_microphone_lost_is_a_warning(changes, words):
    connection = new_line()
    by_webrtc(connection, chunk(last=True, **changes))
    assert words in collected(connection)[0][1].warnings[0]


@pytest.mark.parametrize(("keep", "limit_s"), [(True, MAX_RECORDING_S), (False, MAX_LISTENING_S)])
def test_an_endless_stream_is_stopped_in_bounded_memory(keep, limit_s):
    connection = new_line()
    by_webrtc(connection, chunk(keep=keep))
    tracemalloc.start()
    answers = [by_webrtc(connection, chunk(i * len(PCM), keep=keep)) for i in range(1800)]
    answers = [(answer["received"], (answer["error"] or {}).get("code")) for answer in answers]
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert max(received for received, _ in answers) == limit_s * RATE_HZ
    assert {code for _, code in answers[limit_s // 2 :]} == {"too_long"}
    assert peak < 20e6  # The hour that was sent is 58 MB.


@pytest.mark.parametrize(
    "changes",
    [
        {"rate_hz": 10**9},
        {"offset": -1},
        {"pcm": np.zeros(3, np.uint8)},
        {"pcm": np.zeros(20_001, np.int16)},
        {"position": "elbow"},
        {"stream": "x" * 100},
        {"gap_s": float("nan")},
    ],
)
@pytest.mark.parametrize("send", [by_webrtc, by_websocket])
def test_a_garbled_chunk_gets_a_named_error_and_spoils_nothing(send, changes):
    connection = new_line()
    send(connection, chunk())
    assert send(connection, chunk(**changes))["error"]["code"] == "bad_message"
    assert send(connection, chunk(len(PCM)))["received"] == 2 * len(PCM)


def test_a_full_server_is_busy_for_newcomers_only():
    capacity = Capacity(1, 60)
    first, second = new_line(capacity), new_line(capacity)
    by_websocket(first, chunk())
    assert by_websocket(second, chunk())["error"]["code"] == "busy"
    assert by_websocket(first, chunk(len(PCM)))["received"] == 2 * len(PCM)
    first.on_request({"number": 2, "hang_up": True})
    assert by_websocket(second, chunk())["received"] == len(PCM)


def test_a_host_that_forces_webrtc_takes_no_audio_by_websocket():
    assert by_websocket(new_line(capture="webrtc"), chunk()) is None

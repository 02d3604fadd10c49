"""Live listening's delay and fidelity, and how many exams a server shares: python -m benchmarks.bench_live

First two Chromium browsers share one exam. Then five exams are shared at once by visitors with no browser,
since ten browsers would load the machine far more than the server that they measure.
"""

import asyncio
import json
import re
import sys
import tempfile
import time
from contextlib import AsyncExitStack, suppress
from pathlib import Path

import numpy as np
import psutil
from aiortc import RTCSessionDescription
from aiortc.mediastreams import MediaStreamError
from playwright.sync_api import expect, sync_playwright
from scipy.signal import correlate
from streamlit.proto.WidgetStates_pb2 import WidgetState

from benchmarks.targets import Result, report
from benchmarks.visitor import RATE_HZ, Visitor
from pcgweb.capture.peer import new_connection
from pcgweb.live.tracks import VoiceTrack
from pcgweb.live.voice import RATE_HZ as VOICE_RATE_HZ
from pcgweb.recording import Recording
from pcgweb.settings import Settings
from pcgweb.simulator import simulate
from pcgweb.ui.live.widgets import TAB_KEY
from tests.browser import live
from tests.browser.driver import begin, settle
from tests.browser.microphone import as_microphone, fidelity, heart, record_for, start
from tests.browser.rig import TIMEOUT_S, Server, launch_chromium, new_page

SHARES = 5
RECORDING_S = 15
# As often as a browser hands over its microphone's sound.
_SENT_EVERY_S = 0.05

# Notes each block of the recorder's microphone, with the time at which its first sample was captured.
_CAPTURED = """window.captured = [];
window.Worker = class extends Worker {
  constructor(...options) {
    super(...options);
    this.addEventListener("message", ({ data }) => {
      for (const { channels: [samples], rateHz, at } of Array.isArray(data) ? data : []) {
        window.captured.push({ samples, rateHz, at: at - (1000 * samples.length) / rateHz });
      }
    });
  }
}"""


def delays_s(source, source_at_s, heard, heard_at_s):
    """How long after it was made each two seconds of `heard` were played."""
    source, heard = (sound.resampled(2000).samples for sound in (source, heard))
    delays = []
    for at in range(0, len(heard) - 4000, 2000):
        # One beat is much like the next, so the search goes back no more than a second and a half.
        made_by = round((heard_at_s - source_at_s) * 2000) + at
        earliest = max(0, made_by - 3000)
        found = correlate(source[earliest : made_by + 4000], heard[at : at + 4000], "valid").argmax()
        delays.append((made_by - earliest - found) / 2000)
    return delays


def in_browsers(folder):
    source = heart()
    expect.set_options(timeout=TIMEOUT_S * 1000)
    with (
        Server() as server,
        sync_playwright() as playwright,
        launch_chromium(playwright, microphone=as_microphone(source, folder)) as one,
        launch_chromium(playwright) as other,
    ):
        person, listener = new_page(one), new_page(other)
        person.add_init_script(_CAPTURED)
        listener.add_init_script(live.TAP)
        person.goto(server.url)
        settle(person)
        begin(person)
        listener.goto(live.share(person))
        live.ask_to_join(listener)
        live.allow(person, listener)
        live.expect_monitor(listener, path="webrtc")
        start(person, hands_free=False)
        record_for(person, 1)
        since_ms = live.now_ms(person)
        record_for(person, 13)
        heard, heard_at = live.played(listener, since_ms + 1000)
        captured, captured_at = live.played(person, since_ms, "captured")
    delays = delays_s(captured, captured_at / 1000, heard, heard_at / 1000)
    spread = f"the longest; {min(delays):.2f} s the shortest"
    yield Result("Delay from chest to ear, by WebRTC", max(delays), "s", at_most=0.5, basis=spread)
    correlation, _ = fidelity(heard, source)
    basis = f"{correlation:.4f} over {heard.duration_s:.0f} s in one piece"
    yield Result(
        "What the listener's browser plays, correlation", correlation, "", at_least=0.98, basis=basis
    )


class _Talker:
    """Stands for a speaker whose microphone is on, so that a VoiceTrack sends its speech."""

    def __init__(self):
        self._speech = (live.speech().resampled(VOICE_RATE_HZ).samples * 32767).astype(np.int16)
        self._at = 0

    def permitted(self):
        return True

    def hear(self, count):
        self._at = (self._at + count) % (len(self._speech) - count)
        return self._speech[self._at : self._at + count]


class Sharer(Visitor):
    """Either end of a share. It answers streamlit-webrtc's frame and the script that works it."""

    def __init__(self, *arguments):
        super().__init__(*arguments)
        self.heard = []
        self._calls, self._tasks = [], []

    async def leave(self):
        for task in self._tasks:
            task.cancel()
        for call in self._calls:
            await call.close()
        await super().leave()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def poll(self):
        self._tasks.append(asyncio.create_task(self.keep_polling()))

    async def share(self):
        await self.click("live_share")
        return re.search(r"listen=\w+", self._widget("live_link_widget")[0].json)[0]

    async def ask_to_join(self):
        await self._trigger(TAB_KEY, "found", {"secret": ""})
        await self.click("live_ask", WidgetState(id=self._widget("live_name")[0].id, string_value="Listener"))

    async def refresh(self):
        await self._rerun()

    async def call(self, name, *, talking=False):
        connection = new_connection(Settings(webrtc_addresses="127.0.0.1"), ())
        self._calls.append(connection)
        transceiver = connection.addTransceiver("audio", "recvonly" if name == "heart" else "sendrecv")
        if talking:
            transceiver.sender.replaceTrack(VoiceTrack(_Talker()))
        connection.on("track", lambda track: self._tasks.append(asyncio.create_task(self._hear(name, track))))
        await connection.setLocalDescription(await connection.createOffer())
        offer = {"playing": False, "sdpOffer": {"type": "offer", "sdp": connection.localDescription.sdp}}
        frame_key = f"live_{name}_.*"
        frame, _ = self._widget(frame_key)
        await self._rerun(WidgetState(id=frame.id, json_value=json.dumps(offer)))
        answer = json.loads(json.loads(self._widget(frame_key)[0].json_args)["sdp_answer_json"])
        await connection.setRemoteDescription(RTCSessionDescription(**answer))
        controller, _ = self._widget(f"live_report_{name}")
        state = {"report": {"attempt": json.loads(controller.json)["attempt"], "state": "connected"}}
        await self._rerun(WidgetState(id=controller.id, json_value=json.dumps(state)))

    async def _hear(self, name, track):
        with suppress(MediaStreamError):
            while frame := await track.recv():
                if name == "heart":
                    self.heard.append((time.monotonic(), frame.to_ndarray()[0, ::2]))


async def _shared_exam(stack, url):
    person = await stack.enter_async_context(Sharer(url))
    await person.click("begin")
    listener = await stack.enter_async_context(Sharer(url, await person.share()))
    await listener.ask_to_join()
    await person.refresh()
    await person.click(r"live_allow_\w+")
    await listener.refresh()
    await person.call("voice")
    await listener.call("heart")
    await listener.call("voice", talking=True)
    person.poll()
    listener.poll()
    return person, listener


async def _record(person, listener, seed):
    """The sound, when it began, and the frames of it that reached the listener."""
    source = simulate(seed=seed, duration_s=RECORDING_S, rate_hz=RATE_HZ).recording
    pcm = (source.samples * 32767).astype("<i2")
    began = (await person.record(pcm, webrtc=True, finish=False, every_s=_SENT_EVERY_S)).began_at
    frames = [(at, samples) for at, samples in listener.heard if began + 1.5 < at < began + RECORDING_S - 1]
    return source, began, frames


def _judge(source, began, frames):
    heard = Recording(np.concatenate([samples for _, samples in frames]), VOICE_RATE_HZ)
    # Packets come unevenly, so the time of the first is taken from the most prompt of them all.
    first_at = min(at - number * len(samples) / VOICE_RATE_HZ for number, (at, samples) in enumerate(frames))
    return fidelity(heard, source)[0], max(delays_s(source, began, heard, first_at))


async def at_once(server):
    process = psutil.Process(server.pid)
    async with AsyncExitStack() as stack:
        exams = [await _shared_exam(stack, server.url) for _ in range(SHARES)]
        process.cpu_percent()
        recorded = await asyncio.gather(*(_record(*exam, seed) for seed, exam in enumerate(exams)))
        cost = f"{process.cpu_percent():.0f}% of a core, {process.memory_info().rss / 1e6:.0f} MB"
    judged = [_judge(*each) for each in recorded]
    served = sum(correlation >= 0.98 and delay_s < 0.5 for correlation, delay_s in judged)
    correlations, delays = zip(*judged, strict=True)
    basis = f"correlation {min(correlations):.3f} or more, {max(delays):.2f} s to the listener; {cost}"
    return Result("Exams shared at once, whole and in time", served, "", at_least=SHARES, basis=basis)


def results():
    with tempfile.TemporaryDirectory() as folder:
        yield from in_browsers(Path(folder))
    with Server({"PCGWEB_MAX_SHARES": SHARES}) as server:
        yield asyncio.run(at_once(server))


if __name__ == "__main__":
    sys.exit(report(results()))

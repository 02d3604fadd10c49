"""A visitor with no browser: a real Streamlit session, driven through its websocket.

Twenty browsers would load the machine far more than the server that they measure.
"""

import asyncio
import base64
import itertools
import json
import re
import secrets
import ssl
import time
from dataclasses import dataclass, field

import requests
from aiortc import RTCSessionDescription
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.proto.WidgetStates_pb2 import WidgetState
from websockets.asyncio.client import connect

from pcgweb.capture.messages import MAX_CHUNK_SAMPLES
from pcgweb.capture.peer import new_connection
from pcgweb.capture.widget import CARD_KEY, RELAY_KEY
from pcgweb.errors import PcgError
from pcgweb.hosting.serialization import deserialize
from pcgweb.settings import Settings
from pcgweb.ui.clinic.cookies import BROWSER_COOKIE

RATE_HZ = 8000
TIMEOUT_S = 120
# As in web/transport.js.
_EVERY_S = 0.3


@dataclass
class Live:
    """How a recording went: the age of the sound behind each piece of advice, and the wait for the result."""

    began_at: float
    advice_ages_s: list[float] = field(default_factory=list)
    result_s: float | None = None


class Visitor:
    def __init__(self, url, query="", certificate=None):
        """`certificate` is the file of the one that an HTTPS server shows."""
        self._tls = certificate and ssl.create_default_context(cafile=certificate)
        self._url = url
        self._query = query
        self._turn = asyncio.Lock()
        self._polled = {}
        self._http = requests.Session()
        self._http.trust_env = False
        self._http.verify = str(certificate) if certificate else True
        self._deltas = {}
        self._numbers = itertools.count(1)
        self._connection = self._session = None
        self._in_fragment = False

    async def __aenter__(self):
        await asyncio.to_thread(self._http.get, f"{self._url}/_stcore/health")
        stream = f"{self._url.replace('http', 'ws')}/_stcore/stream"
        cookies = {**self._http.cookies, BROWSER_COOKIE: secrets.token_urlsafe(32)}
        self._socket = await connect(
            stream,
            subprotocols=["streamlit"],
            max_size=None,
            proxy=None,
            ssl=self._tls,
            additional_headers={"Cookie": "; ".join(map("=".join, cookies.items()))},
        )
        await self._rerun()
        return self

    async def __aexit__(self, *_):
        await self.leave()

    async def leave(self):
        """Leave as a closed tab does, without a word to the recorder."""
        await self._socket.close()
        self._http.close()
        if self._connection:
            await self._connection.close()

    @property
    def busy(self):
        return any("busy" in delta.new_element.alert.body for delta in self._deltas.values())

    @property
    def answer(self):
        markup = "".join(delta.new_element.html.body for delta in self._deltas.values())
        return (found := re.search('pcg-answer">([^<]*)<', markup)) and found[1]

    @property
    def takes(self):
        """What the server asked this tab to hold, by position, or by name for any further ones."""
        components = (delta.new_element.bidi_component for delta in self._deltas.values())
        items = (c.bytes.decode().split("\n", 1) for c in components if c.component_name == "pcgweb_storage")
        takes = {json.loads(line)["name"]: deserialize(text) for line, text in items}
        return {name.rpartition("/")[2]: take for name, take in takes.items() if take}

    async def click(self, key, *others):
        await self._rerun(WidgetState(id=self._widget(key)[0].id, trigger_value=True), *others)

    async def keep_polling(self):
        """Rerun the page's polled fragment as a browser does, until cancelled."""
        while True:
            ((fragment, every_s),) = self._polled.items()
            await self._rerun(fragment=fragment)
            await asyncio.sleep(every_s)

    async def upload(self, files):
        """Drop files, given as names and bytes, on the uploader."""
        message = BackMsg(file_urls_request={"file_names": list(files), "session_id": self._session})
        await self._socket.send(message.SerializeToString())
        urls = (await self._until(lambda m: m.HasField("file_urls_response"))).file_urls_response.file_urls
        state = WidgetState(id=self._widget(r"upload_\w+")[0].id)
        headers = {"X-Xsrftoken": self._http.cookies["_streamlit_xsrf"]}
        for (name, data), url in zip(files.items(), urls, strict=True):
            target = self._url + url.upload_url
            sent = await asyncio.to_thread(
                self._http.put, target, files={name: (name, data)}, headers=headers
            )
            sent.raise_for_status()
            info = state.file_uploader_state_value.uploaded_file_info
            info.add(name=name, size=len(data), file_id=url.file_id, file_urls=url)
        await self._rerun(state)

    async def record(self, pcm, *, webrtc, finish=True, every_s=_EVERY_S):
        """Send 16-bit samples as fast as a microphone would make them."""
        exchange = await self._call() if webrtc else self._relay_chunk
        position = json.loads(self._widget(CARD_KEY)[0].json)["position"]
        stream = {"stream": secrets.token_hex(8), "position": position, "rate_hz": RATE_HZ}
        received, began = 0, time.monotonic()
        live = Live(began)
        ended = began + len(pcm) / RATE_HZ
        while received < len(pcm):
            sent = time.monotonic()
            end = min(len(pcm), received + MAX_CHUNK_SAMPLES, round((sent - began) * RATE_HZ))
            audio = {"offset": received, "pcm": base64.b64encode(pcm[received:end].tobytes()).decode()}
            last = finish and end == len(pcm)
            progress = _checked(
                await exchange(stream | audio | {"keep": True, "hands_free": False, "last": last})
            )
            # The advice that this replaces was about the sound up to `received`.
            live.advice_ages_s.append(time.monotonic() - began - received / RATE_HZ)
            received = progress["received"]
            await asyncio.sleep(min(sent + every_s, ended) - time.monotonic())
        if finish:
            await self._trigger(CARD_KEY, "finished", stream["stream"])
            live.result_s = time.monotonic() - ended
        return live

    async def _call(self):
        while "offer" not in (reply := await self._relay(call="call")):
            _checked(reply.get("progress", {}))
            await asyncio.sleep(_EVERY_S)
        self._connection = new_connection(Settings(webrtc_addresses="127.0.0.1"), ())
        channel = self._connection.createDataChannel("pcm", negotiated=True, id=0)
        opened, answers = asyncio.Event(), asyncio.Queue()
        channel.on("open", opened.set)
        channel.on("message", answers.put_nowait)
        await self._connection.setRemoteDescription(RTCSessionDescription(reply["offer"]["sdp"], "offer"))
        await self._connection.setLocalDescription(await self._connection.createAnswer())
        await self._relay(call="call", answer=self._connection.localDescription.sdp)
        await asyncio.wait_for(opened.wait(), TIMEOUT_S)

        async def exchange(chunk):
            channel.send(json.dumps(chunk))
            return json.loads(await asyncio.wait_for(answers.get(), TIMEOUT_S))

        return exchange

    async def _relay_chunk(self, chunk):
        return (await self._relay(chunk=chunk))["progress"]

    async def _relay(self, **request):
        await self._trigger(RELAY_KEY, "request", {"number": next(self._numbers), **request})
        return json.loads(json.loads(self._widget(RELAY_KEY)[0].json)["reply"])

    async def _trigger(self, key, event, value):
        widget, fragment = self._widget(key)
        events = json.dumps([{"event": event, "value": value}])
        state = WidgetState(id=f"$$STREAMLIT_INTERNAL_KEY_{widget.id}__events", json_trigger_value=events)
        await self._rerun(state, fragment=fragment)

    def _widget(self, key):
        """The element with this key, and the fragment that holds it."""
        for delta in self._deltas.values():
            element = getattr(delta.new_element, delta.new_element.WhichOneof("type"))
            if re.search(f"-{key}$", getattr(element, "id", "")):
                return element, delta.fragment_id
        raise LookupError(f"The page has no widget {key}.")

    async def _rerun(self, *states, fragment=""):
        rerun = {"widget_states": {"widgets": states}, "fragment_id": fragment, "query_string": self._query}
        async with self._turn:
            self._in_fragment = bool(fragment)
            await self._socket.send(BackMsg(rerun_script=rerun).SerializeToString())
            await self._until(
                lambda m: m.HasField("script_finished") and m.script_finished != m.FINISHED_EARLY_FOR_RERUN
            )

    async def _until(self, wanted):
        while True:
            message = ForwardMsg.FromString(await asyncio.wait_for(self._socket.recv(), TIMEOUT_S))
            if message.HasField("new_session"):
                self._session = message.new_session.initialize.session_id
                if not self._in_fragment:
                    self._deltas.clear()
            elif message.HasField("auto_rerun"):
                self._polled = {message.auto_rerun.fragment_id: message.auto_rerun.interval}
            elif message.delta.HasField("new_element"):
                if message.delta.new_element.HasField("exception"):
                    raise RuntimeError("The page raised an exception.")
                self._deltas[tuple(message.metadata.delta_path)] = message.delta
            if wanted(message):
                return message


def _checked(progress):
    if progress.get("error"):
        raise PcgError(**progress["error"])
    return progress

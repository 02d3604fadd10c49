"""The code patches two libraries. A new release could void either patch, and raise nothing."""

import asyncio

from aiortc.sdp import SessionDescription
from starlette.requests import Request

from pcgweb.capture.peer import new_connection
from pcgweb.hosting.privacy import keep_private
from pcgweb.settings import Settings


def test_starlette_keeps_a_large_upload_off_the_disk(monkeypatch):
    sound = bytes(20_000_000)
    part = b'--edge\r\nContent-Disposition: form-data; name="file"; filename="heart.wav"\r\n\r\n'

    async def receive():
        return {"type": "http.request", "body": part + sound + b"\r\n--edge--\r\n"}

    async def upload():
        scope = {"type": "http", "headers": [(b"content-type", b"multipart/form-data; boundary=edge")]}
        async with Request(scope, receive).form() as form:
            return await form["file"].read()

    def no_disk(*_, **__):
        raise AssertionError("the upload was moved to a file")

    keep_private()
    monkeypatch.setattr("tempfile.TemporaryFile", no_disk)
    assert asyncio.run(upload()) == sound


def test_aioice_listens_only_on_the_addresses_that_the_host_set():
    async def offer():
        connection = new_connection(Settings(webrtc_addresses="127.0.0.1"), ())
        connection.createDataChannel("pcm")
        await connection.setLocalDescription(await connection.createOffer())
        sdp = connection.localDescription.sdp
        await connection.close()
        return sdp

    # Left alone, it takes every address but this one.
    (channel,) = SessionDescription.parse(asyncio.run(offer())).media
    assert [candidate.ip for candidate in channel.ice_candidates] == ["127.0.0.1"]

import asyncio
import time

import psutil
import pytest
from aiortc import RTCSessionDescription

from pcgweb.capture.peer import Peer, new_connection
from pcgweb.settings import Settings

LOOPBACK = Settings(webrtc_addresses="127.0.0.1")


def udp_ports():
    return {socket.laddr for socket in psutil.Process().net_connections("udp")}


async def until(condition):
    deadline = time.monotonic() + 60
    while not (result := condition()):
        assert time.monotonic() < deadline
        await asyncio.sleep(0.02)
    return result


def test_messages_are_answered_and_a_silent_caller_is_hung_up_on():
    async def call():
        before = udp_ports()
        peer = Peer("call", LOOPBACK, str.upper, idle_s=3)
        offer = await until(lambda: peer.offer)
        (port,) = udp_ports() - before
        assert (port.ip, offer.ice_servers) == ("127.0.0.1", ())
        browser, answers = new_connection(LOOPBACK, ()), []
        channel = browser.createDataChannel("pcm", negotiated=True, id=0)
        channel.on("open", lambda: channel.send("beat"))
        channel.on("message", answers.append)
        await browser.setRemoteDescription(RTCSessionDescription(offer.sdp, "offer"))
        await browser.setLocalDescription(await browser.createAnswer())
        for _ in range(3):
            peer.accept(browser.localDescription.sdp)
        assert await until(lambda: answers) == ["BEAT"]
        await until(lambda: port not in udp_ports())
        await browser.close()

    asyncio.run(call())


@pytest.mark.parametrize("answer", [None, "", "v=0\r\na=candidate:1\r\n"])
def test_an_answer_that_is_garbled_or_never_comes_leaves_no_socket(answer):
    async def call():
        before = udp_ports()
        peer = Peer("call", LOOPBACK, str.upper, idle_s=2)
        await until(lambda: udp_ports() - before)
        if answer is not None:
            peer.accept(answer)
        await until(lambda: udp_ports() <= before)

    asyncio.run(call())

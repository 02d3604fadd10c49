"""Small runs of the load benchmarks, for what they check besides time."""

import asyncio
import time

import pytest

from benchmarks.churn import Footprint, come_and_go
from benchmarks.load import exam_of, record_at_once, upload_at_once
from benchmarks.visitor import Visitor
from tests.browser.rig import TIMEOUT_S, Server


@pytest.fixture(scope="module")
def server():
    with Server({"PCGWEB_MAX_RECORDINGS": 4}) as server:
        yield server
        assert "Traceback" not in server.log()


def test_visitors_who_upload_at_once_get_their_own_exams(server):
    assert len(asyncio.run(upload_at_once(server.url, 3))) == 3


def test_live_recordings_lose_nothing_and_one_too_many_is_told_busy(server):
    lives = asyncio.run(record_at_once(server.url, 5, duration_s=6))
    assert sum(live is None for live in lives) == 1


def test_a_full_server_turns_newcomers_away_until_someone_leaves():
    async def visit(url):
        async with Visitor(url) as first, Visitor(url) as second:
            assert (first.busy, second.busy) == (False, True)
            await first.click("begin")
            await first.upload(exam_of(0)[1])
            assert first.answer
            await first.leave()
            async with asyncio.timeout(TIMEOUT_S):
                while second.busy:
                    await second.click("capture_try_again")
            await second.click("begin")

    with Server({"PCGWEB_MAX_SESSIONS": 1}) as server:
        asyncio.run(visit(server.url))


def test_abandoned_sessions_and_recordings_leave_no_socket_or_thread():
    with Server(args=["--server.disconnectedSessionTTL=3"]) as server:
        idle = Footprint.of(server)
        asyncio.run(come_and_go(server.url, 12))
        deadline = time.monotonic() + TIMEOUT_S
        # The event loop of WebRTC stays, with its pair of sockets, and so do a few pooled threads.
        while (end := Footprint.of(server)).sockets > idle.sockets + 2 or end.threads > idle.threads + 10:
            assert time.monotonic() < deadline, f"{end}, from {idle}"
            time.sleep(0.2)
        assert "Traceback" not in server.log()

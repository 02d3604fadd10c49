"""What visitors leave behind in the server: python -m benchmarks.churn

A quarter each leave at once, upload an exam, and vanish while recording by WebRTC and by websocket.
"""

import argparse
import asyncio
import sys
import time
from typing import NamedTuple

import psutil

from benchmarks.load import exam_of, heart_pcm
from benchmarks.visitor import Visitor
from tests.browser.rig import Server

_AT_ONCE = 8
# The session timeout of .streamlit/config.toml, and the collection after it.
_LINGER_S = 40
# Abandoned recordings hold their slots for a while, and these come far faster than people do.
_ROOMY = {"PCGWEB_MAX_RECORDINGS": 1000}


class Footprint(NamedTuple):
    memory_mb: int
    threads: int
    sockets: int

    @classmethod
    def of(cls, server):
        process = psutil.Process(server.pid)
        memory_mb = round(process.memory_info().rss / 1e6)
        return cls(memory_mb, process.num_threads(), len(process.net_connections("all")))

    def near(self, start):
        """The allocator keeps some freed memory, and pools keep a few idle threads."""
        return (
            self.memory_mb <= 1.25 * start.memory_mb
            and self.threads <= start.threads + 4
            and self.sockets <= start.sockets
        )

    def __str__(self):
        return f"{self.memory_mb} MB, {self.threads} threads, {self.sockets} sockets"


async def come_and_go(url, count, at_once=_AT_ONCE):
    files, pcm, door = exam_of(0)[1], heart_pcm(0, 2), asyncio.Semaphore(at_once)

    async def one(kind):
        async with door, Visitor(url) as visitor:
            if kind > 0:
                await visitor.click("begin")
            if kind == 1:
                await visitor.upload(files)
            elif kind > 1:
                await visitor.record(pcm, webrtc=kind == 2, finish=False)

    await asyncio.gather(*(one(number % 4) for number in range(count)))


def after_lingering(server):
    time.sleep(_LINGER_S)
    return Footprint.of(server)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--visitors", type=int, default=200)
    parser.add_argument("--rounds", type=int, default=1)
    options = parser.parse_args()
    with Server(_ROOMY) as server:
        # One of each kind first, so that the start includes all that is loaded on first use.
        asyncio.run(come_and_go(server.url, 4, at_once=1))
        start = after_lingering(server)
        print(f"At the start: {start}")
        for done in range(1, options.rounds + 1):
            asyncio.run(come_and_go(server.url, options.visitors))
            print(f"As the last of {done * options.visitors} visitors leaves: {Footprint.of(server)}")
            end = after_lingering(server)
            print(f"Once their sessions have timed out: {end}")
    return int(not end.near(start))


if __name__ == "__main__":
    sys.exit(main())

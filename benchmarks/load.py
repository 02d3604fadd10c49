"""Many visitors at once on one server, over loopback: python -m benchmarks.load

Every visitor has a heart of their own, and must get back exactly the samples that they sent.
"""

import argparse
import asyncio
import sys
import time
from contextlib import AsyncExitStack

import numpy as np
import psutil

from benchmarks.visitor import RATE_HZ, Visitor
from pcgweb.audio.encode import encode
from pcgweb.errors import PcgError
from pcgweb.recording import Position, Recording
from pcgweb.settings import Settings
from pcgweb.simulator import simulate
from tests.browser.rig import Server


def heart_pcm(seed, duration_s):
    heart = simulate(seed=seed, duration_s=duration_s, rate_hz=RATE_HZ).recording
    return (heart.samples * 32768).astype("<i2")


def exam_of(number):
    """Four recordings of 20 s, and the same as files."""
    sounds = {p: heart_pcm(4 * number + i, 20) for i, p in enumerate(Position)}
    return sounds, {f"{p}.flac": encode(Recording(pcm, RATE_HZ), "flac") for p, pcm in sounds.items()}


def require_own(visitor, sounds):
    held = {position: take.recording.samples * 32768 for position, take in visitor.takes.items()}
    if held.keys() != sounds.keys() or not all(np.array_equal(held[p], sounds[p]) for p in sounds):
        raise AssertionError("A visitor did not get back the sound that they sent.")
    if not visitor.answer:
        raise AssertionError("A visitor got no answer.")


async def arrivals(stack, url, count):
    visitors = [await stack.enter_async_context(Visitor(url)) for _ in range(count)]
    await asyncio.gather(*(visitor.click("begin") for visitor in visitors))
    return visitors


async def upload_at_once(url, count):
    """Seconds from dropping four files to the whole summary, for each visitor."""

    async def one(visitor, files):
        began = time.monotonic()
        await visitor.upload(files)
        return time.monotonic() - began

    sounds, files = zip(*map(exam_of, range(count)), strict=True)
    async with AsyncExitStack() as stack:
        visitors = await arrivals(stack, url, count)
        times_s = await asyncio.gather(*map(one, visitors, files))
        for visitor, own in zip(visitors, sounds, strict=True):
            require_own(visitor, own)
    return times_s


async def record_at_once(url, count, duration_s=15):
    """How each recording went, or None where the server was busy. Every other one is over WebRTC."""

    async def one(number, visitor, pcm):
        # People do not stop in the same instant: the ends are spread over five seconds.
        await asyncio.sleep(number * min(5, duration_s / 3) / count)
        try:
            return await visitor.record(pcm, webrtc=number % 2 == 0)
        except PcgError as error:
            if error.code != "busy":
                raise
            return None

    sounds = [heart_pcm(number, duration_s) for number in range(count)]
    async with AsyncExitStack() as stack:
        visitors = await arrivals(stack, url, count)
        lives = await asyncio.gather(*map(one, range(count), visitors, sounds))
        for visitor, pcm, live in zip(visitors, sounds, lives, strict=True):
            if live:
                require_own(visitor, {Position.AORTIC: pcm})
    return lives


async def warm_up(url):
    await upload_at_once(url, 1)
    await record_at_once(url, 1, duration_s=4)


def spread(times_s):
    return f"median {np.median(times_s):.2f} s, 95th percentile {np.percentile(times_s, 95):.2f} s"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--uploads", type=int, default=20)
    parser.add_argument("--recordings", type=int, default=Settings.model_fields["max_recordings"].default)
    options = parser.parse_args()
    with Server({"PCGWEB_MAX_RECORDINGS": options.recordings}) as server:
        process = psutil.Process(server.pid)
        asyncio.run(warm_up(server.url))

        times_s = asyncio.run(upload_at_once(server.url, options.uploads))
        print(f"{options.uploads} exams of four 20 s files at once, to the summary: {spread(times_s)}")

        process.cpu_percent()
        lives = asyncio.run(record_at_once(server.url, options.recordings + 1))
        served = [live for live in lives if live]
        ages_s = [age_s for live in served for age_s in live.advice_ages_s]
        print(f"{len(served)} live recordings at once; {len(lives) - len(served)} more told busy")
        print(f"  from the end of a recording to its result: {spread([live.result_s for live in served])}")
        print(f"  age of the coaching: {spread(ages_s)}")
        print(f"  server: {process.cpu_percent():.0f}% of a core, {process.memory_info().rss / 1e6:.0f} MB")
    print("Every visitor got back exactly their own samples.")
    return int(len(served) != options.recordings or np.percentile(ages_s, 95) > 1)


if __name__ == "__main__":
    sys.exit(main())

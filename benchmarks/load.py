"""Many visitors at once on one server, over loopback: python -m benchmarks.load

Every visitor has a heart of their own, and must get back exactly the samples that they sent.
"""

import asyncio
import itertools
import sys
import time
from contextlib import AsyncExitStack

import numpy as np
import psutil

from benchmarks.targets import Result, percentile_95, report
from benchmarks.visitor import RATE_HZ, Visitor
from pcgweb.audio.encode import encode
from pcgweb.errors import PcgError
from pcgweb.recording import Position, Recording
from pcgweb.settings import Settings
from pcgweb.simulator import simulate
from tests.browser.rig import Server

# By the number of exams at once, the seconds within which their summaries are wanted.
CROWDS = {20: 2, 50: 5}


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


async def arrivals(stack, url, count, queries=None, **options):
    queries = queries or [""] * count
    visitors = [await stack.enter_async_context(Visitor(url, query, **options)) for query in queries]
    await asyncio.gather(*(visitor.click("begin") for visitor in visitors))
    return visitors


async def upload(visitor, files):
    """Seconds from dropping the files to the last element of the summary."""
    began = time.monotonic()
    await visitor.upload(files)
    return time.monotonic() - began


async def upload_at_once(url, count, taps_s=None):
    """Each visitor's seconds. With a list as `taps_s`, one more visitor taps meanwhile, and times that."""

    async def keep_tapping(visitor):
        for key in itertools.cycle(("next", "back")):
            began = time.monotonic()
            await visitor.click(key)
            taps_s.append(time.monotonic() - began)
            if (await asyncio.wait([uploads], timeout=0.3))[0]:
                return

    sounds, files = zip(*map(exam_of, range(count)), strict=True)
    async with AsyncExitStack() as stack:
        visitors = await arrivals(stack, url, count)
        bystanders = await arrivals(stack, url, int(taps_s is not None))
        uploads = asyncio.gather(*map(upload, visitors, files))
        await asyncio.gather(uploads, *map(keep_tapping, bystanders))
        for visitor, own in zip(visitors, sounds, strict=True):
            require_own(visitor, own)
    return uploads.result()


async def record_at_once(url, count, duration_s=15, **options):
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
        visitors = await arrivals(stack, url, count, **options)
        lives = await asyncio.gather(*map(one, range(count), visitors, sounds))
        for visitor, pcm, live in zip(visitors, sounds, lives, strict=True):
            if live:
                require_own(visitor, {Position.AORTIC: pcm})
    return lives


async def warm_up(url):
    await upload_at_once(url, 1)
    await record_at_once(url, 1, duration_s=4)


def live_results(url, count, servers, extra=0, **options):
    """`extra` more than `count` try to record, and must be told that the server is busy."""
    processes = [psutil.Process(server.pid) for server in servers]
    for process in processes:
        process.cpu_percent()
    served = list(filter(None, asyncio.run(record_at_once(url, count + extra, **options))))
    if len(served) != count:
        raise AssertionError(f"{len(served)} recordings were served, not {count}.")
    basis = (
        f"{percentile_95([live.result_s for live in served]):.2f} s from the end to the result; "
        f"{sum(process.cpu_percent() for process in processes):.0f}% of a core"
    )
    age_s = percentile_95([age_s for live in served for age_s in live.advice_ages_s])
    name = f"{count} recordings at once: coaching's age, 95th percentile"
    yield Result(name, age_s, "s", at_most=0.5, basis=basis)


def results(server):
    asyncio.run(warm_up(server.url))
    alone_s = np.median([asyncio.run(upload_at_once(server.url, 1)) for _ in range(5)])
    for count, limit_s in CROWDS.items():
        time_s = percentile_95(asyncio.run(upload_at_once(server.url, count)))
        name = f"{count} exams at once, to the summary, 95th percentile"
        basis = f"{time_s / alone_s:.1f} times one alone, which takes {alone_s:.2f} s"
        yield Result(name, time_s, "s", at_most=limit_s, basis=basis)
    taps_s = []
    asyncio.run(upload_at_once(server.url, min(CROWDS), taps_s))
    name, basis = f"A tap while {min(CROWDS)} others upload, median", f"{max(taps_s):.2f} s at most"
    yield Result(name, np.median(taps_s), "s", at_most=0.5, basis=basis)
    yield from live_results(server.url, Settings.model_fields["max_recordings"].default, [server], extra=1)
    print("Every visitor got back exactly their own samples, and one recording too many was told to wait.")


if __name__ == "__main__":
    print("One replica with the default limits; exams of four 20 s files")
    with Server() as server:
        sys.exit(report(results(server)))

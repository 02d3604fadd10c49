"""The load through the shipped nginx, on two replicas and PostgreSQL: python -m benchmarks.load_replicas

Every visitor is invited, and sends their exam. The clinic must then hold exactly the samples of each.
"""

import asyncio
import sys
import tempfile
import time
from contextlib import AsyncExitStack, ExitStack, closing
from pathlib import Path

import numpy as np
import psutil

from benchmarks.load import CROWDS, arrivals, exam_of, live_results, require_own, upload, warm_up
from benchmarks.targets import Result, percentile_95, report
from pcgweb.clinic import OPERATOR, Clinic
from pcgweb.settings import Settings
from tests.browser.clinic import own_server
from tests.browser.network import nginx
from tests.clinic.postgres import running_cluster


async def upload_and_send(clinic, url, count, **options):
    """Each visitor's seconds to the summary, and then from Send to its confirmation."""

    async def send(visitor):
        began = time.monotonic()
        await visitor.click("send")
        return time.monotonic() - began

    sounds, files = zip(*map(exam_of, range(count)), strict=True)
    invitations = [clinic.invitations.invite(OPERATOR, str(number)) for number in range(count)]
    async with AsyncExitStack() as stack:
        queries = [f"invite={invitation.token}" for invitation in invitations]
        visitors = await arrivals(stack, url, count, queries, **options)
        uploads_s = await asyncio.gather(*map(upload, visitors, files))
        for visitor, own in zip(visitors, sounds, strict=True):
            require_own(visitor, own)
        sends_s = await asyncio.gather(*map(send, visitors))
    for invitation, own in zip(invitations, sounds, strict=True):
        record = clinic.visits.exam(OPERATOR, clinic.visits.open(OPERATOR, invitation.visit).latest.exam)
        stored = {take.analysis.position: take.recording.samples * 32768 for take in record.exam.takes}
        if stored.keys() != own.keys() or not all(np.array_equal(stored[p], own[p]) for p in own):
            raise AssertionError("The clinic does not hold the sound that a visitor sent.")
    return uploads_s, sends_s


def cpu_s(replicas):
    return sum(sum(psutil.Process(replica.pid).cpu_times()[:2]) for replica in replicas)


def results(stack, folder):
    cluster = stack.enter_context(running_cluster())
    database = cluster.new_database()
    settings = Settings(clinic=folder / "clinic", database_url=database)
    clinic = stack.enter_context(closing(Clinic(settings, create=True)))
    env = {"PCGWEB_DATABASE_URL": database}
    replicas = [stack.enter_context(own_server(folder / "clinic", env)) for _ in range(2)]
    url, certificate = stack.enter_context(nginx(folder, replicas)).url, folder / "fullchain.pem"
    for replica in replicas:
        asyncio.run(warm_up(replica.url))
        asyncio.run(upload_and_send(clinic, replica.url, 1))
    for count, limit_s in CROWDS.items():
        before_s = cpu_s(replicas)
        uploads_s, sends_s = asyncio.run(upload_and_send(clinic, url, count, certificate=certificate))
        basis = (
            f"then {percentile_95(sends_s):.1f} s to send them all at once; "
            f"{(cpu_s(replicas) - before_s) / count:.2f} s of CPU for each visit"
        )
        name = f"{count} exams at once, to the summary, 95th percentile"
        yield Result(name, percentile_95(uploads_s), "s", at_most=limit_s, basis=basis)
    yield from live_results(url, 20, replicas, certificate=certificate)
    print("The clinic holds exactly each visitor's samples.")


if __name__ == "__main__":
    print("Two replicas behind nginx, on PostgreSQL")
    with tempfile.TemporaryDirectory() as folder, ExitStack() as stack:
        sys.exit(report(results(stack, Path(folder))))

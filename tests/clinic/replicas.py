"""Replicas as forks: four make the clinic at once, then each of 210 is killed while it sends an exam.

Prints how many sends were confirmed, and how many were not. It is a program, since pytest has threads.
"""

import os
import random
import signal
import time
import traceback
from dataclasses import replace

from pcgweb.clinic import OPERATOR, Clinic, intake
from pcgweb.exam.record import Person
from pcgweb.settings import Settings
from tests.clinic.support import BROWSER, exam, sound


def fork(work, *arguments):
    if child := os.fork():
        return child
    try:
        work(*arguments)
        os._exit(0)
    except BaseException:
        traceback.print_exc()
        os._exit(1)


def start(name):
    Clinic(Settings(), create=True).invitations.invite(OPERATOR, name)


def send(clinic, token, record, pipe):
    clinic.invited.send(token, BROWSER, record)
    os.write(pipe, b"confirmed")
    signal.pause()


def stored(clinic, visit):
    opened = clinic.visits.open(OPERATOR, visit)
    assert opened.earlier == ()
    assert (opened.summary.status == "received") == bool(opened.latest)
    record = opened.latest and clinic.visits.exam(OPERATOR, opened.latest.exam)
    return record and (record.person, sound(record))


def main():
    for child in [fork(start, name) for name in "ABCD"]:
        assert os.waitpid(child, 0)[1] == 0
    clinic = Clinic(Settings())
    assert sorted(row.name for row in clinic.visits.worklist(OPERATOR).rows) == list("ABCD")

    # Without the analysis, the kills fall where the database is written.
    analysis = exam().exam.takes[0].analysis
    intake.analyze = lambda *_, **__: analysis
    chance, longest_s, confirmed, unconfirmed = random.Random(1), 0.03, [], []
    for number in range(210):
        invitation = clinic.invitations.invite(OPERATOR, str(number))
        record = replace(exam(), person=Person(name=str(number)))
        clinic.close()
        reading, writing = os.pipe()
        child = fork(send, clinic, invitation.token, record, writing)
        os.close(writing)
        time.sleep(chance.uniform(0.2, 1) * longest_s)
        os.kill(child, signal.SIGKILL)
        assert os.WIFSIGNALED(os.waitpid(child, 0)[1])
        with os.fdopen(reading, "rb") as pipe:
            answered = bool(pipe.read())
        (confirmed if answered else unconfirmed).append((invitation, record))
        # On a machine of any speed, about a third of the kills then come after the confirmation.
        longest_s *= 0.8 if answered else 1.12

    for invitation, record in unconfirmed:
        assert stored(clinic, invitation.visit) in (None, (record.person, sound(record)))
        clinic.invited.send(invitation.token, BROWSER, record)
    for invitation, record in confirmed + unconfirmed:
        assert stored(clinic, invitation.visit) == (record.person, sound(record))
    clinic.close()
    print(len(confirmed), len(unconfirmed))


if __name__ == "__main__":
    main()

"""Exams and steps that the clinic's tests share."""

from contextlib import contextmanager
from functools import cache

import pytest

from pcgweb.clinic import Draft, new_token
from pcgweb.errors import PcgError
from pcgweb.exam.record import Person
from pcgweb.export.reply import Finding
from pcgweb.recording import Position
from tests.exam.samples import record_of, take

PASSWORD = "correct horse battery"
BROWSER = new_token()
PERSON = Person(name="Zoë Typedname", age_years=30, notes="Typednotes")
HEARD = Draft({Position.MITRAL: Finding.MURMUR}, "Writtenadvice", refer=True)


@cache
def exam(murmur=None, position="mitral", seed=3):
    return record_of(take(position, murmur=murmur, seed=seed), person=PERSON)


def sent(clinic, session, name="Listedname", record=None, **options):
    invitation = clinic.invitations.invite(session, name, **options)
    clinic.invited.send(invitation.token, BROWSER, record or exam())
    return invitation


def names(clinic, session, **options):
    return [row.name for row in clinic.visits.worklist(session, **options).rows]


def sound(record):
    return [each.recording.samples.tobytes() for each in record.exam.takes]


@contextmanager
def refused(code):
    with pytest.raises(PcgError) as caught:
        yield caught
    assert caught.value.code == code, caught.value

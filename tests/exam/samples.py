"""Exams from the simulator, for the tests of the exam file and of the exports."""

import io
import zipfile
from dataclasses import replace
from datetime import UTC, datetime
from functools import cache
from pathlib import Path

import pcgweb
from pcgweb.audio.encode import encode
from pcgweb.exam.record import ExamRecord, Person
from pcgweb.screening.findings import RhythmKind
from pcgweb.simulator import simulate

VERSION_1 = Path(__file__).with_name("version-1.pcg")
RECORDED = datetime(2024, 5, 6, 7, 8, 9, tzinfo=UTC)
PERSON = Person(name="Zoë Example", age_years=7.5, symptoms=("Dizziness", "Fever"), notes="Two\nlines.")


def take(position, *, rate_hz=2000, duration_s=6, seed=3, **options):
    """A take as it would come from a 16-bit file."""
    sound = simulate(seed=seed, rate_hz=rate_hz, duration_s=duration_s, **options).recording
    return take_of(pcgweb.load(encode(sound, "wav")), position)


def take_of(recording, position=None, file="heart.wav"):
    return pcgweb.Take(recording, pcgweb.analyze(recording, position), file)


def with_pulse(take, kind, heart_rate_bpm=72.0):
    """The take as if this rhythm and rate had been found in it."""
    rhythm = take.analysis.rhythm.model_copy(
        update={"kind": kind and RhythmKind(kind), "irregular": kind != "regular"}
    )
    analysis = take.analysis.model_copy(update={"rhythm": rhythm, "heart_rate_bpm": heart_rate_bpm})
    return replace(take, analysis=analysis)


def record_of(*takes, **options):
    return ExamRecord.of(pcgweb.Exam.of(takes), **options)


@cache
def mixed_exam():
    """Each of the three answers, and the tricuspid position left out."""
    silent = take_of(pcgweb.Recording([0.0] * 8000, 2000), "pulmonic")
    return record_of(
        take("aortic"), silent, take("mitral", murmur="holosystolic"), person=PERSON, simulated=True
    )


@cache
def troubled_exam():
    """One sound at two positions, the first with its time, and a file that could not be read."""
    first = replace(take("aortic"), recorded=RECORDED)
    unread = pcgweb.Unread("<b>é\udce9.pdf", "mitral", "not_audio", "This file is a PDF, not a recording.")
    return ExamRecord.of(pcgweb.Exam.of([first, take("pulmonic")], [unread]))


def members(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(contents, method=zipfile.ZIP_DEFLATED):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", method) as archive:
        for name, content in contents.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return file.getvalue()

"""A clinician's reply beside the automated answer."""

import io
import json

import pytest
from fhir.resources.R4B.bundle import Bundle
from pypdf import PdfReader

from pcgweb.export.fhir import fhir_bundle
from pcgweb.export.pdf import pdf_report
from pcgweb.export.reply import Reply
from pcgweb.presentation import chest
from pcgweb.screening.findings import Verdict
from tests.exam.samples import RECORDED, mixed_exam, record_of, take


def reply(outcome="refer", finding="murmur", **fields):
    return Reply(
        clinician="Dr <b>É", signed=RECORDED, outcome=outcome, findings={"aortic": finding}, **fields
    )


def pages(record, reply):
    return PdfReader(io.BytesIO(pdf_report(record, reply=reply)), strict=True).pages


def text_of(page):
    return " ".join(page.extract_text().split())


def has_green(page):
    green = [value / 255 for value in bytes.fromhex(chest.VERDICT_COLOURS[Verdict.NO_MURMUR][1:])]
    fills = (operands for operands, operator in page.get_contents().operations if operator == b"rg")
    return any([*map(float, fill)] == pytest.approx(green, abs=0.002) for fill in fills)


def test_the_reply_comes_first_whole_and_as_text():
    advice = "**{nb}** <i>\n\n" + "\n".join(f"Line {number}." for number in range(50))
    first, second, automated, _ = map(text_of, pages(mixed_exam(), reply(advice=advice)))
    for expected in (
        "Dr <b>É",
        "Aortic The clinician heard a murmur. No murmur heard",
        "**{nb}** <i>",
        "1 of 4",
    ):
        assert expected in first
    assert all(f"Line {number}." in first + second for number in range(50))
    assert "Automated result" in automated
    assert "not reviewed" not in first + automated


def test_nothing_looks_clear_where_the_clinician_disagrees():
    clear = record_of(take("aortic"))
    assert [*map(has_green, pages(clear, reply("no_referral", "no_murmur")))][:2] == [False, True]
    for doubt in (reply("refer", "no_murmur"), reply("no_referral", "murmur")):
        assert not any(map(has_green, pages(clear, doubt)))


def test_the_bundle_keeps_the_two_answers_apart():
    text = fhir_bundle(
        mixed_exam(), sound=False, reply=reply("retake", retake=["mitral"], advice="Sit still.")
    )
    Bundle.model_validate_json(text)
    entries = {entry["fullUrl"]: entry["resource"] for entry in json.loads(text)["entry"]}
    signed, automated, *_ = entries.values()
    assert (signed["status"], automated["status"], "performer" in automated) == (
        "final",
        "preliminary",
        False,
    )
    assert entries[signed["performer"][0]["reference"]]["name"] == [{"text": "Dr <b>É"}]
    assert signed["conclusion"].endswith("again: Mitral. Sit still.")
    (finding,) = (entries[each["reference"]] for each in signed["result"])
    assert "device" not in finding
    assert [each["code"] for each in finding["valueCodeableConcept"]["coding"]] == [
        "88610006",
        "clinician-murmur",
    ]

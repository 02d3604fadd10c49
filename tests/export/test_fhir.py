import base64
import json
import re

import numpy as np
import pytest

# R4B is the library's nearest release to R4, and changes none of the resources used here.
from fhir.resources.R4B.bundle import Bundle

import pcgweb
from pcgweb.exam.record import Person
from pcgweb.export.fhir import fhir_bundle
from tests.exam.samples import mixed_exam, record_of, take


def resources(record, kind):
    entries = json.loads(fhir_bundle(record))["entry"]
    return [entry["resource"] for entry in entries if entry["resource"]["resourceType"] == kind]


def observations(record, code):
    return [each for each in resources(record, "Observation") if each["code"]["coding"][0]["code"] == code]


@pytest.mark.parametrize(
    "make",
    [
        mixed_exam,
        record_of,
        lambda: record_of(take(None), person=Person(name=" ", age_years=0, symptoms=("",))),
    ],
    ids=["mixed", "empty", "blank details"],
)
def test_the_bundle_is_valid_and_refers_only_to_itself(make):
    text = fhir_bundle(make()).decode()
    bundle = Bundle.model_validate_json(text)
    assert (bundle.type, bundle.entry[0].resource.status) == ("collection", "preliminary")
    assert set(re.findall(r'"reference": "(.*?)"', text)) <= {entry.fullUrl for entry in bundle.entry}
    assert not re.search(r': (null|""|\[\]|\{\})', text)


def test_each_position_has_its_answer_and_only_a_heard_murmur_has_the_snomed_code():
    answers = {
        each["bodySite"]["coding"][0]["code"]: [
            code["code"] for code in each["valueCodeableConcept"]["coding"]
        ]
        for each in observations(mixed_exam(), "murmur-screening")
    }
    assert answers == {
        "aortic": ["no_murmur"],
        "pulmonic": ["inconclusive"],
        "mitral": ["88610006", "murmur"],
    }
    (report,) = resources(mixed_exam(), "DiagnosticReport")
    assert report["conclusionCode"][0]["coding"][0]["system"] == "http://snomed.info/sct"
    assert b"88610006" not in fhir_bundle(record_of(take("mitral")))


def test_heart_rates_are_given_where_they_are_known():
    rates = observations(mixed_exam(), "8867-4")
    assert [rate["valueQuantity"]["value"] for rate in rates] == pytest.approx([72, 72], abs=2)
    assert {(rate["code"]["coding"][0]["system"], rate["valueQuantity"]["code"]) for rate in rates} == {
        ("http://loinc.org", "/min")
    }


def test_the_audio_is_carried_without_loss():
    for media, each in zip(resources(mixed_exam(), "Media"), mixed_exam().exam.takes, strict=True):
        recording = pcgweb.load(base64.b64decode(media["content"]["data"]))
        np.testing.assert_array_equal(recording.samples, each.recording.samples)


def test_the_person_is_carried_and_a_simulation_is_marked_as_test_data():
    (patient,) = resources(mixed_exam(), "Patient")
    assert (patient["name"], patient["meta"]["security"][0]["code"]) == ([{"text": "Zoë Example"}], "HTEST")
    assert [each["valueString"] for each in observations(mixed_exam(), "symptom")] == ["Dizziness", "Fever"]
    assert b"HTEST" not in fhir_bundle(record_of())

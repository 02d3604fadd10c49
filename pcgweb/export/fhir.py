"""An exam as a FHIR R4 Bundle. What has no verified standard code gets a local one, and always a text."""

import base64
import json
import uuid
from typing import Any

from pcgweb import __version__
from pcgweb.exam import sound
from pcgweb.exam.exam import Take
from pcgweb.exam.record import ExamRecord, Person
from pcgweb.export import wording
from pcgweb.screening.findings import Verdict

_Json = dict[str, Any]

_LOCAL = "urn:pcgweb:code"
_LOINC, _SNOMED, _UCUM = "http://loinc.org", "http://snomed.info/sct", "http://unitsofmeasure.org"
_HL7 = "http://terminology.hl7.org/CodeSystem"


def fhir_bundle(record: ExamRecord) -> bytes:
    """A collection: one preliminary DiagnosticReport, and every resource that it refers to."""
    bundle = _Bundle(record)
    results, media = _details(bundle, record.person), []
    for take in record.exam.takes:
        recording = bundle.add_media(take)
        media.append({"comment": wording.position_name(take.analysis.position), "link": recording})
        results += _findings(bundle, take, recording)
    exam, summary = record.exam, record.exam.summary
    conclusion = [f"{summary.verdict.words}.", wording.describe_exam(exam), wording.next_step(summary)]
    bundle.add(
        "DiagnosticReport",
        status="preliminary",
        code=_concept(_LOCAL, "heart-sound-screening", "Automated heart-sound screening"),
        subject=bundle.patient,
        effectiveDateTime=bundle.time,
        issued=bundle.time,
        result=results,
        media=media,
        conclusion=" ".join([wording.SIMULATED] * record.simulated + conclusion + list(wording.LIMITS)),
        conclusionCode=[_verdict(summary.verdict)],
    )
    return json.dumps(bundle.to_dict(), ensure_ascii=False, indent=1).encode()


class _Bundle:
    def __init__(self, record: ExamRecord) -> None:
        self.time = record.created.isoformat(timespec="seconds")
        self._entries: list[_Json] = []
        test_data = {"system": f"{_HL7}/v3-ActReason", "code": "HTEST", "display": "test health data"}
        self._meta = {"security": [test_data]} if record.simulated else None
        name = " ".join(record.person.name.split())
        self.patient = self.add("Patient", name=name and [{"text": name}])
        self._device = self.add(
            "Device",
            deviceName=[{"name": "pcgweb", "type": "manufacturer-name"}],
            version=[
                {"type": {"text": "pcgweb release that wrote this bundle"}, "value": __version__},
                *(
                    {"type": {"text": f"SHA-256 of the model {model}"}, "value": sha256}
                    for model, sha256 in record.model_hashes.items()
                ),
            ],
        )

    def add(self, kind: str, **fields: object) -> _Json:
        """Adds a resource, and gives the reference to it."""
        identity = str(uuid.uuid4())
        resource = _filled(resourceType=kind, id=identity, meta=self._meta, **fields)
        self._entries.append({"fullUrl": f"urn:uuid:{identity}", "resource": resource})
        return {"reference": f"urn:uuid:{identity}"}

    def add_observation(self, code: _Json, category: str, **fields: object) -> _Json:
        return self.add(
            "Observation",
            status="preliminary",
            category=[_concept(f"{_HL7}/observation-category", category, category.replace("-", " ").title())],
            code=code,
            subject=self.patient,
            effectiveDateTime=self.time,
            device=None if category == "survey" else self._device,
            **fields,
        )

    def add_media(self, take: Take) -> _Json:
        extension, content = sound.pack(take.recording)
        return self.add(
            "Media",
            status="completed",
            type=_concept(f"{_HL7}/media-type", "audio", "Audio"),
            subject=self.patient,
            createdDateTime=self.time,
            bodySite=_site(take),
            duration=take.analysis.duration_s,
            content={
                "contentType": f"audio/{extension}",
                "data": base64.b64encode(content).decode(),
                "size": len(content),
                "title": f"{take.analysis.position or 'recording'}.{extension}",
            },
        )

    def to_dict(self) -> _Json:
        # The report is made last, since it refers to the rest, but is what a reader wants first.
        entries = [self._entries[-1], *self._entries[:-1]]
        return _filled(
            resourceType="Bundle", meta=self._meta, type="collection", timestamp=self.time, entry=entries
        )


def _details(bundle: _Bundle, person: Person) -> list[_Json]:
    answers: list[tuple[_Json, _Json]] = []
    if person.age_years is not None:
        age = _quantity(person.age_years, "years", "a")
        answers.append((_concept(_LOCAL, "age", "Age"), {"valueQuantity": age}))
    for name, texts in (("symptom", person.symptoms), ("notes", [person.notes])):
        code = _concept(_LOCAL, name, f"Reported {name}")
        answers += [(code, {"valueString": text.strip()}) for text in texts if text.strip()]
    return [bundle.add_observation(code, "survey", **value) for code, value in answers]


def _findings(bundle: _Bundle, take: Take, recording: _Json) -> list[_Json]:
    analysis = take.analysis
    shared = {"bodySite": _site(take), "derivedFrom": [recording]}
    quality = _concept(_LOCAL, "signal-quality", "Signal quality")
    components: list[_Json] = [{"code": quality, "valueString": wording.describe_quality(analysis)}]
    if analysis.murmur_probability is not None:
        code = _concept(_LOCAL, "murmur-probability", "Probability of a murmur")
        components.append({"code": code, "valueQuantity": _quantity(analysis.murmur_probability, "1", "1")})
    notes = (wording.describe_take(analysis), wording.describe_rhythm(analysis), *analysis.warnings)
    findings = [
        bundle.add_observation(
            _concept(_LOCAL, "murmur-screening", "Murmur screening of one recording"),
            "exam",
            valueCodeableConcept=_verdict(analysis.verdict),
            note=[{"text": note} for note in notes if note and note.strip()],
            component=components,
            **shared,
        )
    ]
    if analysis.heart_rate_bpm is not None:
        rate = _quantity(analysis.heart_rate_bpm, "/min", "/min")
        code = _concept(_LOINC, "8867-4", "Heart rate")
        findings.append(bundle.add_observation(code, "vital-signs", valueQuantity=rate, **shared))
    return findings


def _verdict(verdict: Verdict) -> _Json:
    concept = _concept(_LOCAL, verdict.value, verdict.words)
    if verdict is Verdict.MURMUR:
        concept["coding"].insert(0, {"system": _SNOMED, "code": "88610006", "display": "Heart murmur"})
    return concept


def _site(take: Take) -> _Json | None:
    position = take.analysis.position
    return _concept(_LOCAL, position.value, f"{wording.position_name(position)} area") if position else None


def _concept(system: str, code: str, text: str) -> _Json:
    return {"coding": [{"system": system, "code": code, "display": text}], "text": text}


def _quantity(value: float, unit: str, code: str) -> _Json:
    return {"value": value, "unit": unit, "system": _UCUM, "code": code}


def _filled(**fields: object) -> _Json:
    """FHIR allows no null, no empty text and no empty list."""
    return {name: value for name, value in fields.items() if value not in (None, "", [])}

"""An exam as a FHIR R4 Bundle. What has no verified standard code gets a local one, and always a text."""

import base64
import json
import uuid
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

from pcgweb import __version__
from pcgweb.errors import memory_errors
from pcgweb.exam.exam import Take, Unread
from pcgweb.exam.next_step import Advice
from pcgweb.exam.record import ExamRecord, Person, writable
from pcgweb.export.attachments import attachments
from pcgweb.export.reply import Finding, Reply
from pcgweb.language import ENGLISH, use_language
from pcgweb.presentation import wording
from pcgweb.presentation.advice import REASON_WORDS, STEP_WORDS, cautions, describe_pulse, describe_step
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict

_Json = dict[str, Any]

_LOCAL = "urn:pcgweb:code"
_LOINC, _SNOMED, _UCUM = "http://loinc.org", "http://snomed.info/sct", "http://unitsofmeasure.org"
_HL7 = "http://terminology.hl7.org/CodeSystem"
_MURMUR = {"system": _SNOMED, "code": "88610006", "display": "Heart murmur"}


@memory_errors()
@use_language(ENGLISH)
def fhir_bundle(record: ExamRecord, *, sound: bool = True, reply: Reply | None = None) -> bytes:
    """The exam as a FHIR R4 collection: one preliminary DiagnosticReport, and all that it refers to.

    Args:
        record: The exam, from `ExamRecord.of` or `read_exam`.
        sound: Whether to attach the recordings. Each attachment stays under 1 MB.
        reply: A clinician's signed reply. It becomes a final DiagnosticReport of its own, which comes first
            and names the clinician as its performer. The automated report stays preliminary.

    Returns:
        JSON, in UTF-8.

    Raises:
        PcgError: With the code out_of_memory.

    Examples:
        >>> import json
        >>> bundle = json.loads(fhir_bundle(pcgweb.ExamRecord.of(pcgweb.Exam.of([]))))
        >>> bundle["entry"][0]["resource"]["resourceType"]
        'DiagnosticReport'
    """
    bundle = _Bundle(record)
    exam, summary, advice = record.exam, record.exam.summary, record.advice
    effective = _effective([take.recorded for take in exam.takes])
    results, media = [*_advice(bundle, advice, effective), *_details(bundle, record.person)], []
    for take in exam.takes:
        parts = bundle.add_media(take) if sound else []
        media += [{"comment": wording.position_name(take.analysis.position), "link": part} for part in parts]
        results += _findings(bundle, take, parts, repeated=take.analysis.position in summary.repeated)
    results += [_not_read(bundle, unread) for unread in exam.unread]
    conclusion = [
        describe_step(advice),
        *cautions(advice, [take.analysis for take in exam.takes], record.person.age_years),
        f"{summary.verdict.words}.",
        wording.describe_exam(exam),
        describe_pulse(advice),
        *exam.warnings,
    ]
    bundle.add(
        "DiagnosticReport",
        status="preliminary",
        code=_concept(_LOCAL, "heart-sound-screening", "Automated heart-sound screening"),
        subject=bundle.patient,
        **effective,
        issued=bundle.issued,
        result=results,
        media=media,
        conclusion=" ".join([wording.SIMULATED] * record.simulated + conclusion + list(wording.LIMITS)),
        conclusionCode=[_verdict(summary.verdict), _step(advice)],
    )
    if reply:
        _reply(bundle, reply, effective, simulated=record.simulated)
    return json.dumps(bundle.to_dict(), ensure_ascii=False, indent=1).encode()


class _Bundle:
    def __init__(self, record: ExamRecord) -> None:
        self.issued = _date_time(record.analysed or record.created)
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
            issued=self.issued,
            device=None if category == "survey" else self._device,
            **fields,
        )

    def add_media(self, take: Take) -> list[_Json]:
        parts = attachments(take.recording)
        name = take.analysis.position or "recording"
        return [
            self.add(
                "Media",
                status="completed",
                type=_concept(f"{_HL7}/media-type", "audio", "Audio"),
                subject=self.patient,
                createdDateTime=take.recorded and _date_time(take.recorded),
                bodySite=_site(take.analysis.position),
                duration=part.duration_s,
                content={
                    "contentType": f"audio/{part.extension}",
                    "data": base64.b64encode(part.content).decode(),
                    "size": len(part.content),
                    "title": f"{name}{f'-{number}' if parts[1:] else ''}.{part.extension}",
                },
                note=part.note and [{"text": part.note}],
            )
            for number, part in enumerate(parts, 1)
        ]

    def to_dict(self) -> _Json:
        # A report is made after what it refers to, but is what a reader wants first.
        reports = [each for each in self._entries if each["resource"]["resourceType"] == "DiagnosticReport"]
        entries = [*reversed(reports), *(each for each in self._entries if each not in reports)]
        return _filled(
            resourceType="Bundle",
            meta=self._meta,
            type="collection",
            timestamp=_date_time(datetime.now(UTC)),
            entry=entries,
        )


def _reply(bundle: _Bundle, reply: Reply, effective: _Json, *, simulated: bool) -> None:
    """With codes of its own and no device, so that no program takes it for the automated answer."""
    name = " ".join(reply.clinician.split())
    shared = {
        "status": "final",
        "subject": bundle.patient,
        "issued": _date_time(reply.signed),
        "performer": [bundle.add("Practitioner", name=name and [{"text": name}])],
        **effective,
    }
    results = []
    for position, finding in reply.findings.items():
        value = _concept(_LOCAL, f"clinician-{finding}", finding.words)
        if finding is Finding.MURMUR:
            value["coding"].insert(0, _MURMUR)
        results.append(
            bundle.add(
                "Observation",
                category=[_concept(f"{_HL7}/observation-category", "exam", "Exam")],
                code=_concept(_LOCAL, "clinician-finding", "Clinician's finding at one position"),
                valueCodeableConcept=value,
                bodySite=_site(position),
                **shared,
            )
        )
    again = ", ".join(map(wording.position_name, reply.retake))
    conclusion = [
        wording.SIMULATED * simulated,
        reply.outcome.words,
        again and f"These positions are to be recorded again: {again}.",
        reply.advice.strip(),
    ]
    bundle.add(
        "DiagnosticReport",
        code=_concept(_LOCAL, "clinician-review", "Clinician's review of heart sounds"),
        result=results,
        conclusion=" ".join(filter(None, conclusion)),
        conclusionCode=[_concept(_LOCAL, f"clinician-{reply.outcome}", reply.outcome.words)],
        **shared,
    )


def _advice(bundle: _Bundle, advice: Advice, effective: _Json) -> list[_Json]:
    """The next step, and the rhythm over all the recordings."""
    reason = _concept(_LOCAL, "next-step-reason", "Reason for the next step")
    results = [
        bundle.add_observation(
            _concept(_LOCAL, "next-step", "Next step"),
            "exam",
            valueCodeableConcept=_step(advice),
            note=[{"text": describe_step(advice)}],
            component=[
                {
                    "code": reason,
                    "valueCodeableConcept": _concept(_LOCAL, f"reason-{each}", REASON_WORDS[each]),
                }
                for each in advice.next_step_reasons
            ],
            **effective,
        )
    ]
    kind, rate_bpm = advice.rhythm.kind, advice.rhythm.heart_rate_bpm
    if kind or rate_bpm:
        rate = _concept(_LOCAL, "overall-heart-rate", "Heart rate over all recordings")
        results.append(
            bundle.add_observation(
                _concept(_LOCAL, "rhythm", "Rhythm over all recordings, from sound"),
                "exam",
                valueCodeableConcept=kind and _concept(_LOCAL, f"rhythm-{kind}", wording.rhythm_name(kind)),
                dataAbsentReason=None
                if kind
                else _concept(f"{_HL7}/data-absent-reason", "unknown", "Unknown"),
                component=[{"code": rate, "valueQuantity": _quantity(rate_bpm, "/min", "/min")}]
                if rate_bpm
                else [],
                **effective,
            )
        )
    return results


def _step(advice: Advice) -> _Json:
    return _concept(_LOCAL, advice.next_step.value, STEP_WORDS[advice.next_step])


def _details(bundle: _Bundle, person: Person) -> list[_Json]:
    answers: list[tuple[_Json, _Json]] = []
    if person.age_years is not None:
        age = _quantity(person.age_years, "years", "a")
        answers.append((_concept(_LOCAL, "age", "Age"), {"valueQuantity": age}))
    for name, texts in (("symptom", person.symptoms), ("notes", [person.notes])):
        code = _concept(_LOCAL, name, f"Reported {name}")
        answers += [(code, {"valueString": text.strip()}) for text in texts if text.strip()]
    return [bundle.add_observation(code, "survey", **value) for code, value in answers]


def _findings(bundle: _Bundle, take: Take, parts: list[_Json], *, repeated: bool) -> list[_Json]:
    analysis = take.analysis
    shared = {**_effective([take.recorded]), "bodySite": _site(analysis.position), "derivedFrom": parts}
    quality = _concept(_LOCAL, "signal-quality", "Signal quality")
    components: list[_Json] = [{"code": quality, "valueString": wording.describe_quality(analysis)}]
    if analysis.murmur_probability is not None:
        code = _concept(_LOCAL, "murmur-probability", "Probability of a murmur")
        components.append({"code": code, "valueQuantity": _quantity(analysis.murmur_probability, "1", "1")})
    notes = (
        wording.describe_take(analysis),
        wording.describe_rhythm(analysis),
        *analysis.warnings,
        wording.REPEATED if repeated else None,
    )
    findings = [
        bundle.add_observation(
            _screening(),
            "exam",
            valueCodeableConcept=_verdict(analysis.verdict),
            note=[{"text": note} for note in notes if note and note.strip()],
            component=components,
            **shared,
        )
    ]
    if analysis.heart_rate_bpm is not None and analysis.quality.usable:
        rate = _quantity(analysis.heart_rate_bpm, "/min", "/min")
        code = _concept(_LOINC, "8867-4", "Heart rate")
        findings.append(bundle.add_observation(code, "vital-signs", valueQuantity=rate, **shared))
    return findings


def _not_read(bundle: _Bundle, unread: Unread) -> _Json:
    reason = _concept(f"{_HL7}/data-absent-reason", "error", "Error")
    reason["coding"].append({"system": _LOCAL, "code": unread.code, "display": "The file could not be read"})
    return bundle.add_observation(
        _screening(),
        "exam",
        dataAbsentReason=reason,
        note=[{"text": writable(wording.describe_unread(unread))}],
        bodySite=_site(unread.position),
    )


def _effective(times: Sequence[datetime | None]) -> _Json:
    """When the recordings were made; nothing unless that is known of them all."""
    known = sorted((time for time in times if time), key=lambda time: time.replace(tzinfo=time.tzinfo or UTC))
    if not known or len(known) < len(times):
        return {}
    start, end = _date_time(known[0]), _date_time(known[-1])
    if not (known[0].tzinfo and known[-1].tzinfo):
        start, end = sorted([start[:10], end[:10]])
    return {"effectiveDateTime": start} if start == end else {"effectivePeriod": {"start": start, "end": end}}


def _date_time(time: datetime) -> str:
    """FHIR takes no time of day without its zone, so a local time gives its date alone."""
    return time.isoformat(timespec="seconds") if time.tzinfo else time.date().isoformat()


def _screening() -> _Json:
    return _concept(_LOCAL, "murmur-screening", "Murmur screening of one recording")


def _verdict(verdict: Verdict) -> _Json:
    concept = _concept(_LOCAL, verdict.value, verdict.words)
    if verdict is Verdict.MURMUR:
        concept["coding"].insert(0, _MURMUR)
    return concept


def _site(position: Position | None) -> _Json | None:
    return _concept(_LOCAL, position.value, f"{wording.position_name(position)} area") if position else None


def _concept(system: str, code: str, text: str) -> _Json:
    return {"coding": [{"system": system, "code": code, "display": text}], "text": text}


def _quantity(value: float, unit: str, code: str) -> _Json:
    return {"value": value, "unit": unit, "system": _UCUM, "code": code}


def _filled(**fields: object) -> _Json:
    """FHIR allows no null, no empty text and no empty list."""
    return {name: value for name, value in fields.items() if value not in (None, "", [])}

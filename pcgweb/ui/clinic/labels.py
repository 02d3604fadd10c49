"""A visit's state and times, in words."""

from datetime import UTC, datetime, tzinfo
from zoneinfo import ZoneInfo

import streamlit as st

from pcgweb.age import describe_age
from pcgweb.clinic import Status, VisitSummary
from pcgweb.exam.next_step import NextStep
from pcgweb.export.reply import Outcome
from pcgweb.language import format_day, tr, translatable
from pcgweb.presentation.advice import STEP_WORDS
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components.markup import Html, muted, tag

STATUS_WORDS = {
    Status.RECEIVED: translatable("To review"),
    Status.INVITED: translatable("Invited"),
    Status.REVIEWED: translatable("Reviewed"),
    Status.EXPIRED: translatable("Expired"),
}
_ROUND_WORDS = STATUS_WORDS | {
    Status.INVITED: translatable("Waiting"),
    Status.EXPIRED: translatable("Absent"),
}
_OUTCOME_WORDS = {
    Outcome.REFER: translatable("Referred"),
    Outcome.NO_REFERRAL: translatable("No referral"),
    Outcome.RETAKE: translatable("Retake asked for"),
}
_OUTCOME_STYLES = {Outcome.REFER: "see_clinician", Outcome.NO_REFERRAL: "none", Outcome.RETAKE: "retake"}


def when(moment: datetime) -> str:
    """In the browser's time zone."""
    local = moment.astimezone(_zone())
    return f"{format_day(local)}, {local:%H:%M}"


def chips(visit: VisitSummary, *, answer: bool = True) -> Html:
    """The status, and then the clinician's decision or, until there is one, the automated `answer`."""
    words = (_ROUND_WORDS if visit.round else STATUS_WORDS)[visit.status]
    shown = [_chip(tr(words), f"status-{visit.status.value}")]
    if visit.outcome:
        shown.append(_chip(tr(_OUTCOME_WORDS[visit.outcome]), _OUTCOME_STYLES[visit.outcome]))
    elif answer and visit.next_step and visit.verdict:
        shown += answer_chips(visit.next_step, visit.verdict)
    return tag("p", *shown, style_class="chips")


def answer_chips(next_step: NextStep, verdict: Verdict) -> list[Html]:
    # Beside any other advice, "No murmur heard" is a plain fact and no all-clear.
    plain = verdict is Verdict.NO_MURMUR and next_step is not NextStep.NONE
    return [
        _chip(tr(STEP_WORDS[next_step]), next_step.value),
        _chip(verdict.words, "" if plain else verdict.value),
    ]


def identity(visit: VisitSummary) -> list[str]:
    """What tells two people of one name apart."""
    age = "" if visit.age_years is None else describe_age(visit.age_years)
    return [each for each in (visit.reference, age) if each]


def particulars(visit: VisitSummary) -> Html:
    parts: list[str] = [tag("bdi", each) for each in identity(visit)]
    if visit.received:
        parts.append(tag("span", tr("Received {time}", time=when(visit.received))))
    elif not visit.round:
        parts.append(tag("span", tr("Invited {time}", time=when(visit.created))))
    return muted(Html(" · ".join(parts)))


def _chip(words: str, style: str) -> Html:
    return tag("span", words, style_class=f"chip {style}")


def _zone() -> tzinfo:
    try:
        return ZoneInfo(st.context.timezone or "UTC")
    except (KeyError, OSError, ValueError):
        return UTC

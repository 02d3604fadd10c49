"""A reply as it is read, by the person and by clinicians alike."""

from collections.abc import Mapping

from pcgweb.export.reply import Finding, Outcome, Reply
from pcgweb.language import format_list, tr
from pcgweb.presentation.wording import position_name
from pcgweb.recording import Position
from pcgweb.ui.clinic.labels import when
from pcgweb.ui.components.markup import Html, facts, muted, tag

_TONES = {Outcome.REFER: "see_clinician", Outcome.NO_REFERRAL: "none", Outcome.RETAKE: "retake"}


def signed_reply(reply: Reply) -> Html:
    again = format_list([position_name(position) for position in reply.retake])
    return tag(
        "div",
        tag(
            "div",
            tag("p", reply.outcome.words, style_class="decision-title"),
            tag("p", tr("Positions to record again: {positions}.", positions=again)) if again else None,
            style_class=f"decision {_TONES[reply.outcome]}",
        ),
        contents(reply.findings, reply.advice),
        muted(tr("Signed by {name} on {time}.", name=isolated(reply.clinician), time=when(reply.signed))),
        style_class="reply",
    )


def contents(findings: Mapping[Position, Finding], advice: str) -> Html:
    heard = [(position_name(each), findings[each].words) for each in Position if each in findings]
    return tag(
        "div",
        tag("p", advice, style_class="advice", dir="auto") if advice else None,
        facts(heard, "findings") if heard else None,
        style_class="reply",
    )


def isolated(name: str) -> str:
    """For a name within a sentence, which its direction of writing must not reorder."""
    return f"\u2068{name}\u2069"

"""The clinician's findings, advice and decision: drafted, then signed."""

import streamlit as st

from pcgweb.clinic import Visit, limits, open_clinic
from pcgweb.errors import PcgError
from pcgweb.export.reply import Finding, Outcome
from pcgweb.presentation.wording import position_name
from pcgweb.recording import Position
from pcgweb.ui.clinic.reply_state import ReplyFields, UnsignedReply
from pcgweb.ui.clinic.reply_view import contents, isolated, signed_reply
from pcgweb.ui.clinic.state import ClinicianState, View, clinician_state, navigate
from pcgweb.ui.components.markup import card, muted, notice, show, tag
from pcgweb.ui.state.page_state import current_page

_FINDINGS = {"Murmur": Finding.MURMUR, "No murmur": Finding.NO_MURMUR, "Cannot tell": Finding.CANNOT_TELL}
_OUTCOMES = {
    "Refer for an examination in person": Outcome.REFER,
    "No referral": Outcome.NO_REFERRAL,
    "Ask for a retake": Outcome.RETAKE,
}
_POSITIONS = {position_name(position): position for position in Position}


def draw(state: ClinicianState, visit: Visit, recorded: list[Position]) -> None:
    assert visit.latest
    visit_id = visit.summary.visit
    reply = state.replies.get(visit_id)
    if reply is None or (reply.version != visit.version and not reply.changed):
        reply = state.replies[visit_id] = UnsignedReply.of(visit)
    message, state.view.reply_message = state.view.reply_message, None
    with card("reply"):
        if signed := visit.latest.reply:
            show(tag("h2", "The signed reply"), signed_reply(signed))
            if reply.changed:
                _overtaken(visit_id, reply)
        elif reply.version != visit.version:
            _conflict(visit, reply)
        else:
            _form(visit, reply, recorded)
        if message:
            show(notice(*message))


def _form(visit: Visit, reply: UnsignedReply, recorded: list[Position]) -> None:
    visit_id, typed = visit.summary.visit, reply.typed
    saved_by = visit.draft_by and f"The draft was last saved by {isolated(visit.draft_by)}."
    show(
        tag("h2", "Your reply"),
        muted("The person sees nothing of it until you sign. A signed reply cannot be changed."),
        muted(saved_by) if saved_by else None,
    )

    def keyed(name: str, value: object) -> str:
        st.session_state.setdefault(key := f"reply_{name}_{reply.key}", value)
        return key

    with st.container(key="reply_findings"):
        for position in recorded:
            chosen = next((k for k, v in _FINDINGS.items() if v is typed.findings.get(position)), None)
            st.segmented_control(
                f"{position_name(position)} finding",
                list(_FINDINGS),
                key=keyed(position.value, chosen),
                on_change=_note,
                args=(reply,),
            )
    st.text_area(
        "Advice to the person",
        key=keyed("advice", typed.advice),
        height=140,
        on_change=_note,
        args=(reply,),
    )
    st.radio(
        "Your decision",
        list(_OUTCOMES),
        index=None,
        key=keyed("outcome", next((k for k, v in _OUTCOMES.items() if v is typed.outcome), None)),
        on_change=_note,
        args=(reply,),
    )
    with st.container(key="reply_retake"):
        if typed.outcome is Outcome.RETAKE:
            st.pills(
                "Positions to record again (all, if you choose none)",
                list(_POSITIONS),
                selection_mode="multi",
                key=keyed("retake", [position_name(each) for each in typed.retake]),
                on_change=_note,
                args=(reply,),
            )
        if len(typed.advice) > limits.MAX_ADVICE_CHARS:
            show(notice(f"Advice can have up to {limits.MAX_ADVICE_CHARS:,} characters.", "warning"))
    with st.container(horizontal=True, key="answers"):
        st.button("Sign and send", key="sign", type="primary", on_click=_store, args=(visit_id, reply, True))
        st.button("Save as a draft", key="save_draft", on_click=_store, args=(visit_id, reply, False))


def _conflict(visit: Visit, reply: UnsignedReply) -> None:
    assert visit.latest
    if visit.latest.exam != reply.exam:
        warning = "A newer exam arrived while you were writing. Listen to it before you reply."
    else:
        warning = f"{isolated(visit.draft_by or 'Another clinician')} saved a draft while you were writing."
    show(tag("h2", "Your reply is not saved yet"), notice(warning, "warning"))
    versions = [("Yours", reply.typed)] + [("The saved draft", ReplyFields.of(visit.draft))] * bool(
        visit.draft
    )
    show(
        *(tag("div", tag("h3", name), _unsigned(fields)) for name, fields in versions),
        style_class="pair",
    )
    show(muted("Combining keeps all the advice for you to edit, and leaves open whatever the two differ on."))
    with st.container(horizontal=True, key="answers"):
        st.button("Combine and edit", key="combine", type="primary", on_click=_combine, args=(visit, reply))
        st.button("Discard mine", key="discard", on_click=_discard, args=(visit.summary.visit,))


def _overtaken(visit_id: str, reply: UnsignedReply) -> None:
    show(
        notice("This reply was signed while you were writing. Yours, below, was not sent.", "warning"),
        tag("h3", "Yours"),
        _unsigned(reply.typed),
    )
    st.button("Discard mine", key="discard", on_click=_discard, args=(visit_id,))


def _unsigned(fields: ReplyFields) -> str:
    decision = tag("p", tag("strong", fields.outcome.words)) if fields.outcome else None
    return tag("div", decision, contents(fields.findings, fields.advice), style_class="reply")


def _note(reply: UnsignedReply) -> None:
    """Widgets forget what they hold once they leave the page, as when a sign-in runs out."""
    values = {name: st.session_state.get(f"reply_{name}_{reply.key}") for name in (*Position, "retake")}
    reply.typed = ReplyFields(
        {position: _FINDINGS[chosen] for position in Position if (chosen := values[position])},
        st.session_state[f"reply_advice_{reply.key}"],
        _OUTCOMES.get(st.session_state[f"reply_outcome_{reply.key}"]),
        tuple(position for name, position in _POSITIONS.items() if name in (values["retake"] or ())),
    )


def _store(visit_id: str, reply: UnsignedReply, signing: bool) -> None:
    _note(reply)
    state, outcome = clinician_state(), reply.typed.outcome
    if signing and outcome is None:
        state.view.reply_message = ("Choose your decision before you sign.", "error")
        return
    try:
        reviews = open_clinic().reviews
        signed = reviews.ask_retake if outcome is Outcome.RETAKE else reviews.sign
        store = signed if signing else reviews.save_draft
        reply.version = store(state.session, visit_id, reply.typed.draft(), version=reply.version)
    except PcgError as error:
        # Where there is text to keep, the page now shows both versions, which says more than the message.
        if not (error.code == "conflict" and reply.changed):
            state.view.reply_message = (error.message, "error")
        return
    reply.saved = reply.typed
    if signing:
        _discard(visit_id)
        navigate(View.WORKLIST)
        current_page().say("The reply is signed.")
    else:
        state.view.reply_message = ("The draft is saved.", "info")


def _combine(visit: Visit, reply: UnsignedReply) -> None:
    clinician_state().replies[visit.summary.visit] = reply.merged(visit)


def _discard(visit_id: str) -> None:
    clinician_state().replies.pop(visit_id, None)

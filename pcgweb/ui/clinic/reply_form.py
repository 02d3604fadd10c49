"""The clinician's findings, advice and decision: drafted, then signed."""

import streamlit as st

from pcgweb.clinic import Visit, limits, open_clinic
from pcgweb.errors import PcgError
from pcgweb.export.reply import Finding, Outcome
from pcgweb.language import english, from_english, tr, translatable
from pcgweb.presentation.wording import position_name
from pcgweb.recording import Position
from pcgweb.ui.clinic.reply_state import ReplyFields, UnsignedReply
from pcgweb.ui.clinic.reply_view import contents, isolated, signed_reply
from pcgweb.ui.clinic.state import ClinicianState, View, clinician_state, navigate
from pcgweb.ui.components.markup import card, muted, notice, show, tag
from pcgweb.ui.state.choices import choice_key
from pcgweb.ui.state.page_state import current_page

_FINDINGS = {
    Finding.MURMUR: translatable("Murmur"),
    Finding.NO_MURMUR: translatable("No murmur"),
    Finding.CANNOT_TELL: translatable("Cannot tell"),
}
_OUTCOMES = {
    Outcome.REFER: translatable("Refer for an examination in person"),
    Outcome.NO_REFERRAL: translatable("No referral"),
    Outcome.RETAKE: translatable("Ask for a retake"),
}


def draw(state: ClinicianState, visit: Visit, recorded: list[Position]) -> None:
    assert visit.latest
    visit_id = visit.summary.visit
    reply = state.replies.get(visit_id)
    if reply is None or (reply.version != visit.version and not reply.changed):
        reply = state.replies[visit_id] = UnsignedReply.of(visit)
    message, state.view.reply_message = state.view.reply_message, None
    with card("reply"):
        if signed := visit.latest.reply:
            show(tag("h2", tr("The signed reply")), signed_reply(signed))
            if reply.changed:
                _overtaken(visit_id, reply)
        elif reply.version != visit.version:
            _conflict(visit, reply)
        else:
            _form(visit, reply, recorded)
        if message:
            show(notice(from_english(message[0]), message[1]))


def _form(visit: Visit, reply: UnsignedReply, recorded: list[Position]) -> None:
    visit_id, typed = visit.summary.visit, reply.typed
    saved_by = visit.draft_by and tr("The draft was last saved by {name}.", name=isolated(visit.draft_by))
    show(
        tag("h2", tr("Your reply")),
        muted(tr("The person sees nothing of it until you sign. A signed reply cannot be changed.")),
        muted(saved_by) if saved_by else None,
    )

    def keyed(name: str, value: object) -> str:
        reply.widgets[name] = choice_key(f"reply_{name}_{reply.key}", value)
        return reply.widgets[name]

    # The same in every language, since the browser may hold text that it has not sent yet.
    reply.widgets["advice"] = f"reply_advice_{reply.key}"
    st.session_state.setdefault(reply.widgets["advice"], typed.advice)
    with st.container(key="reply_findings"):
        for position in recorded:
            st.segmented_control(
                tr("{position} finding", position=position_name(position)),
                list(_FINDINGS),
                format_func=lambda finding: tr(_FINDINGS[finding]),
                key=keyed(position.value, typed.findings.get(position)),
                on_change=_note,
                args=(reply,),
            )
    st.text_area(
        tr("Advice to the person"),
        key=reply.widgets["advice"],
        height=140,
        on_change=_note,
        args=(reply,),
    )
    st.radio(
        tr("Your decision"),
        list(_OUTCOMES),
        index=None,
        format_func=lambda outcome: tr(_OUTCOMES[outcome]),
        key=keyed("outcome", typed.outcome),
        on_change=_note,
        args=(reply,),
    )
    with st.container(key="reply_retake"):
        if typed.outcome is Outcome.RETAKE:
            st.pills(
                tr("Positions to record again (all, if you choose none)"),
                list(Position),
                format_func=position_name,
                selection_mode="multi",
                key=keyed("retake", list(typed.retake)),
                on_change=_note,
                args=(reply,),
            )
        if len(typed.advice) > limits.MAX_ADVICE_CHARS:
            show(
                notice(
                    tr("Advice can have up to {most:,} characters.", most=limits.MAX_ADVICE_CHARS), "warning"
                )
            )
    with st.container(horizontal=True, key="answers"):
        st.button(
            tr("Sign and send"), key="sign", type="primary", on_click=_store, args=(visit_id, reply, True)
        )
        st.button(tr("Save as a draft"), key="save_draft", on_click=_store, args=(visit_id, reply, False))


def _conflict(visit: Visit, reply: UnsignedReply) -> None:
    assert visit.latest
    if visit.latest.exam != reply.exam:
        warning = tr("A newer exam arrived while you were writing. Listen to it before you reply.")
    elif visit.draft_by:
        warning = tr("{name} saved a draft while you were writing.", name=isolated(visit.draft_by))
    else:
        warning = tr("Another clinician saved a draft while you were writing.")
    show(tag("h2", tr("Your reply is not saved yet")), notice(warning, "warning"))
    versions = [(tr("Your reply"), reply.typed)]
    if visit.draft:
        versions.append((tr("The saved draft"), ReplyFields.of(visit.draft)))
    show(
        *(tag("div", tag("h3", name), _unsigned(fields)) for name, fields in versions),
        style_class="pair",
    )
    show(
        muted(
            tr("Combining keeps all the advice for you to edit, and leaves open whatever the two differ on.")
        )
    )
    with st.container(horizontal=True, key="answers"):
        st.button(
            tr("Combine and edit"), key="combine", type="primary", on_click=_combine, args=(visit, reply)
        )
        st.button(tr("Discard mine"), key="discard", on_click=_discard, args=(visit.summary.visit,))


def _overtaken(visit_id: str, reply: UnsignedReply) -> None:
    show(
        notice(tr("This reply was signed while you were writing. Yours, below, was not sent."), "warning"),
        tag("h3", tr("Your reply")),
        _unsigned(reply.typed),
    )
    st.button(tr("Discard mine"), key="discard", on_click=_discard, args=(visit_id,))


def _unsigned(fields: ReplyFields) -> str:
    decision = tag("p", tag("strong", fields.outcome.words)) if fields.outcome else None
    return tag("div", decision, contents(fields.findings, fields.advice), style_class="reply")


def _note(reply: UnsignedReply) -> None:
    """Widgets forget what they hold once they leave the page, as when a sign-in runs out."""
    values = {name: st.session_state.get(key) for name, key in reply.widgets.items()}
    reply.typed = ReplyFields(
        {position: chosen for position in Position if (chosen := values.get(position))},
        values["advice"] or "",
        values["outcome"],
        tuple(position for position in Position if position in (values.get("retake") or ())),
    )


def _store(visit_id: str, reply: UnsignedReply, signing: bool) -> None:
    _note(reply)
    state, outcome = clinician_state(), reply.typed.outcome
    if signing and outcome is None:
        state.view.reply_message = (english("Choose your decision before you sign."), "error")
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
        current_page().say(english("The reply is signed."))
    else:
        state.view.reply_message = (english("The draft is saved."), "info")


def _combine(visit: Visit, reply: UnsignedReply) -> None:
    clinician_state().replies[visit.summary.visit] = reply.merged(visit)


def _discard(visit_id: str) -> None:
    clinician_state().replies.pop(visit_id, None)

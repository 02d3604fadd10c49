"""The exam as a listener sees it: the next step, the four positions, and one of them to replay."""

import streamlit as st

from pcgweb.exam.exam import Exam, Take
from pcgweb.exam.next_step import Advice, NextStep, Reason
from pcgweb.language import from_english, tr, translatable
from pcgweb.live.listener import PositionRequest
from pcgweb.live.snapshot import Snapshot
from pcgweb.presentation import wording
from pcgweb.presentation.advice import cautions
from pcgweb.presentation.chest import chest_svg
from pcgweb.recording import Position
from pcgweb.screening.findings import Verdict
from pcgweb.ui.components import result
from pcgweb.ui.components.markup import card, muted, notice, picture, show, tag
from pcgweb.ui.live.listener_state import ListenerState

_SET_ASIDE = translatable(
    "A murmur was heard in a recording that was replaced or left out, and does not count."
)
_UNREAD = translatable("This leaves out a file that could not be read, and may hold a murmur.")


def chest(snapshot: Snapshot) -> None:
    if position := snapshot.position:
        alt = tr("The chest from the front, with the {position} spot marked.", position=position.words)
        show(
            picture(chest_svg(current=position), alt, "chest"),
            muted(tr("Their page is at the {position} position.", position=position.words)),
        )
    else:
        show(result.chest(snapshot.verdicts, ticks=snapshot.clear and not snapshot.murmur_set_aside))


def draw(state: ListenerState, snapshot: Snapshot) -> None:
    # Containers that always stand, so that a new result does not remount a recording that is being replayed.
    overall, positions, replay = (
        st.container(key=key) for key in ("live_overall", "positions", "live_replay")
    )
    with overall:
        if snapshot.example:
            show(notice(tr("The person has an example open. These are not their own recordings."), "warning"))
        if snapshot.exam and snapshot.advice:
            with card("live_overall"):
                _overall(snapshot, snapshot.exam, snapshot.advice)
    request = state.listener.request if state.listener else None
    with positions:
        for position in Position:
            with card(f"position_{position.value}"):
                _position(state, snapshot, position, request)
    with replay:
        if shown := _replayed(state, snapshot):
            take = snapshot.takes[shown]
            with card("findings"):
                show(tag("h2", tr("Result at the {position} position", position=shown.words)))
                result.findings(take, quiet=True, age_years=snapshot.age_years)
            result.sound(take, tr("Replay the {position} position", position=shown.words))
        show(muted(tr("A screening aid, not a diagnosis. It cannot detect or rule out a heart attack.")))


def _overall(snapshot: Snapshot, exam: Exam, advice: Advice) -> None:
    notes = [*cautions(advice, [take.analysis for take in exam.takes], snapshot.age_years)]
    if exam.summary.verdict is not Verdict.MURMUR:
        notes += [tr(_SET_ASIDE)] * snapshot.murmur_set_aside + [tr(_UNREAD)] * bool(exam.unread)
    # As on the person's page, an exam that is under way has cleared nobody yet.
    under_way = snapshot.position is not None and len(snapshot.takes) < len(Position)
    pressing = advice.next_step is not NextStep.NONE and advice.next_step_reasons != (Reason.INCONCLUSIVE,)
    ticks = snapshot.clear and not (notes or under_way)
    show(
        result.step_banner(advice, *notes)
        if pressing or not under_way
        else muted(tr("The exam is under way.")),
        result.banner(exam.summary.verdict, wording.describe_exam(exam), ticks=ticks),
        *(notice(from_english(warning), "warning") for warning in exam.warnings),
    )


def _position(
    state: ListenerState, snapshot: Snapshot, position: Position, request: PositionRequest | None
) -> None:
    take, where = snapshot.takes.get(position), position.value
    asked = None
    if request and request.position is position:
        answer = tr("They answered: not now.") if request.declined else tr("You have asked for this.")
        asked = tag("p", answer, style_class="live", role="status")
    show(
        tag("h2", wording.position_name(position)),
        result.chip(snapshot.verdicts.get(position)),
        *(_glance(take) if take else ()),
        asked,
        style_class="glance",
    )
    with st.container(key=f"live_choices_{where}"):
        if take:
            label, key = tr("Replay {position}", position=position.words), f"live_replay_{where}"
            st.button(label, key=key, type="tertiary", on_click=_replay, args=(state, position))
        st.button(
            tr("Ask to retake {position}", position=position.words)
            if take
            else tr("Ask for {position}", position=position.words),
            key=f"live_request_{where}",
            type="tertiary",
            on_click=state.request,
            args=(position,),
        )


def _glance(take: Take) -> list[str]:
    analysis = take.analysis
    rate = [tag("p", tag("strong", wording.describe_rate(analysis)))] if analysis.heart_rate_bpm else []
    return [result.average_beat(take, small=True), *rate, tag("p", wording.describe_quality(analysis))]


def _replayed(state: ListenerState, snapshot: Snapshot) -> Position | None:
    """The one that the listener chose, or else the newest."""
    return state.replaying if state.replaying in snapshot.takes else snapshot.newest


def _replay(state: ListenerState, position: Position) -> None:
    state.replaying = position

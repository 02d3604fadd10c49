"""The screening rounds, and a new one from a spreadsheet."""

import streamlit as st

from pcgweb.age import describe_age
from pcgweb.clinic import Roster, RoundSummary, limits, open_clinic, read_roster
from pcgweb.exam.record import MAX_NAME_CHARS
from pcgweb.hosting.streamlit_internals import release_uploads, uploaded_files
from pcgweb.language import from_english, tr
from pcgweb.ui.clinic import frame
from pcgweb.ui.clinic.labels import when
from pcgweb.ui.clinic.state import Address, ClinicianState, View, clinician_state, navigate
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, muted, notice, show, table, tag
from pcgweb.ui.state.page_state import action, current_page

_PREVIEW_ROWS = 5


def draw(state: ClinicianState, _: Address) -> None:
    rounds, offset = open_clinic().rounds.listing(state.session), state.view.offset
    heading(tr("Screening rounds"))
    with card("new_round"):
        show(tag("h2", tr("Start a round")))
        if state.view.roster:
            _preview(state.view.roster)
        else:
            _picker()
    if rounds:
        with card("list_rounds"):
            for each in rounds[offset : offset + frame.PAGE_ROWS]:
                _row(each)
        frame.pager(offset, len(rounds), _turn)


def _picker() -> None:
    show(
        muted(
            tr(
                "Examine a list of people one after another on this device, as at a school. The list needs a "
                "column headed Name, and may have Age or Date of birth, ID and Class. "
                "It can hold {most:,} people.",
                most=limits.MAX_ROSTER_PEOPLE,
            )
        )
    )
    key = f"roster_{current_page().uploads}"
    st.file_uploader(
        tr("The list of people (.xlsx, .ods or .csv)"),
        key=key,
        max_upload_size=limits.MAX_ROSTER_BYTES // 1_000_000,
        on_change=_read,
        args=(key,),
    )


def _preview(roster: Roster) -> None:
    first = [
        (
            tag("bdi", each.name),
            "" if each.age_years is None else describe_age(each.age_years),
            tag("bdi", each.reference),
        )
        for each in roster.people[:_PREVIEW_ROWS]
    ]
    show(
        tag(
            "p",
            tr(
                "People on the list: {number:,}. Check that the first ones read right.",
                number=len(roster.people),
            ),
        ),
        table(tr("The first people on the list"), (tr("Name"), tr("Age"), tr("Number or class")), first),
        *(notice(from_english(warning), "warning") for warning in roster.warnings),
    )
    with st.form("new_round", border=False):
        st.text_input(tr("Name of the round"), key="round_name", max_chars=MAX_NAME_CHARS, autocomplete="off")
        with st.container(horizontal=True, key="answers"):
            st.form_submit_button(
                tr("Make the round"), key="make_round", type="primary", on_click=_create, args=(roster,)
            )
            st.form_submit_button(
                tr("Choose another file"), key="another_file", on_click=navigate, args=(View.ROUNDS,)
            )


def _row(summary: RoundSummary) -> None:
    with st.container(horizontal=True, vertical_alignment="center", key=f"row_round_{summary.round}"):
        name = tag("p", tag("strong", tag("bdi", summary.name)))
        progress = tag(
            "p",
            tag(
                "span",
                tr("Examined: {done:,} of {total:,}", done=summary.done, total=summary.total),
                style_class="chip",
            ),
            tag("span", tr("Referred: {referred:,}", referred=summary.referred), style_class="chip"),
            style_class="chips",
        )
        show(tag("div", name, muted(when(summary.created))), progress, style_class="row")
        st.button(
            tr("Open"), key=f"open_{summary.round}", on_click=navigate, args=(View.ROUND, "", summary.round)
        )


@action
def _read(key: str) -> None:
    state, page = clinician_state(), current_page()
    files = uploaded_files(st.session_state.get(key))
    page.uploads += 1
    release_uploads()
    # Nothing is parsed for a page whose sign-in has ended.
    open_clinic().accounts.user(state.session)
    for _, content in files:
        state.view.roster = read_roster(content)
        page.clear_notices()


@action
def _create(roster: Roster) -> None:
    state = clinician_state()
    # A second tap, made before the first was answered, finds the list gone.
    if state.view.roster is roster:
        made = open_clinic().rounds.create(state.session, st.session_state["round_name"], roster.people)
        navigate(View.ROUND, round_id=made)


def _turn(offset: int) -> None:
    clinician_state().view.offset = offset

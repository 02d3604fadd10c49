"""One screening round: its progress, who is next, the referrals and the results."""

from functools import partial

import streamlit as st

from pcgweb.clinic import Round, RoundSummary, Status, VisitSummary, open_clinic
from pcgweb.language import format_number, tr
from pcgweb.ui.clinic import frame, labels, rows
from pcgweb.ui.clinic.state import Address, ClinicianState, View, clinician_state, navigate
from pcgweb.ui.components.download import download_button
from pcgweb.ui.components.layout import heading
from pcgweb.ui.components.markup import card, facts, muted, show, tag
from pcgweb.ui.state.page_state import action


def draw(state: ClinicianState, address: Address) -> None:
    rounds = open_clinic().rounds
    opened = rounds.open(state.session, address.round)
    summary, offset = opened.summary, state.view.offset
    heading(summary.name, tr("Screening round"))
    with card("progress"):
        _progress(summary)
        download_button(
            tr("Results spreadsheet"),
            partial(rounds.results, state.session, summary.round),
            name=f"screening-round-{summary.created:%Y-%m-%d}.csv",
            mime="text/csv",
            key="results",
            kind="secondary" if opened.next else "primary",
        )
    _next(opened)
    with st.container(key="referrals"):
        if referred := [each for each in opened.people if each.referred]:
            with card("list_referred"):
                show(
                    tag("h2", tr("Referrals")),
                    muted(tr("By the signed reply where there is one, and else by the automated next step.")),
                )
                for visit in referred:
                    with rows.row(visit, "referred"):
                        rows.open_button(visit, "referred")
    with card("list_people"):
        show(tag("h2", tr("Everyone")))
        for visit in opened.people[offset : offset + frame.PAGE_ROWS]:
            with rows.row(visit, "person"):
                _actions(visit, summary.round)
    frame.pager(offset, len(opened.people), _turn)


def _progress(summary: RoundSummary) -> None:
    waiting = summary.total - summary.done - summary.absent
    counts = {
        tr("Examined", context="number of people"): tr(
            "{done:,} of {total:,}", done=summary.done, total=summary.total
        ),
        tr("Waiting", context="number of people"): format_number(waiting, ","),
        tr("Absent", context="number of people"): format_number(summary.absent, ","),
        tr("Referred", context="number of people"): format_number(summary.referred, ","),
    }
    bar = tag("progress", value=str(summary.done), max=str(summary.total), aria_label=tr("People examined"))
    show(bar, facts(counts.items()), style_class="round-progress")


def _next(opened: Round) -> None:
    with card("next"):
        if (visit := opened.next) is None:
            show(
                tag("h2", tr("Nobody is waiting")),
                muted(tr("Each exam is in the worklist, to review and sign.")),
            )
            return
        show(
            tag("p", tr("Next", context="person"), style_class="eyebrow"),
            tag("h2", tag("bdi", visit.name)),
            muted(tag("bdi", " · ".join(labels.identity(visit)))) if labels.identity(visit) else None,
        )
        with st.container(horizontal=True, key="answers"):
            st.button(
                tr("Examine this person"),
                key="examine_next",
                type="primary",
                on_click=navigate,
                args=(View.ROUND_EXAM, visit.visit, opened.summary.round),
            )
            st.button(
                tr("Mark as absent"), key=f"absent_{visit.visit}", on_click=_absent, args=(visit.visit,)
            )


def _actions(visit: VisitSummary, round_id: str) -> None:
    if visit.status is not Status.REVIEWED:
        st.button(
            tr("Record again") if visit.received else tr("Examine"),
            key=f"examine_{visit.visit}",
            type="tertiary" if visit.status is Status.RECEIVED else "secondary",
            on_click=navigate,
            args=(View.ROUND_EXAM, visit.visit, round_id),
        )
    if visit.received:
        rows.open_button(visit, "person")


@action
def _absent(visit: str) -> None:
    open_clinic().rounds.set_absent(clinician_state().session, visit)


def _turn(offset: int) -> None:
    clinician_state().view.offset = offset

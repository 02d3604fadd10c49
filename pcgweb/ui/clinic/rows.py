"""A visit as a line of a list, and the way to join its person live."""

from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote, urlsplit

import streamlit as st

from pcgweb.clinic import VisitSummary, open_clinic
from pcgweb.language import tr
from pcgweb.ui.clinic import labels
from pcgweb.ui.clinic.state import View, chosen_language, clinician_state, navigate
from pcgweb.ui.components.markup import show, tag
from pcgweb.ui.state.page_state import action


@contextmanager
def row(visit: VisitSummary, listing: str) -> Iterator[None]:
    """What is drawn inside it stands at the line's end. `listing` tells two lists on one page apart."""
    with st.container(horizontal=True, vertical_alignment="center", key=f"row_{listing}_{visit.visit}"):
        name = tag("p", tag("strong", tag("bdi", visit.name)))
        show(tag("div", name, labels.particulars(visit)), labels.chips(visit), style_class="row")
        yield


def open_button(visit: VisitSummary, listing: str) -> None:
    st.button(
        tr("Open"), key=f"open_{listing}_{visit.visit}", on_click=navigate, args=(View.VISIT, visit.visit)
    )


def join_button(visit: VisitSummary) -> None:
    """The link is fetched by a tap, since the clinic logs that as joining."""
    links = clinician_state().view.live_links
    if link := links.get(visit.visit):
        link += "".join(f"&{name}={code}" for name, code in chosen_language().items())
        st.link_button(tr("Join in a new tab"), link, type="primary", icon=":material/open_in_new:")
    else:
        st.button(
            tr("Listen live"),
            key=f"listen_{visit.visit}",
            type="primary",
            icon=":material/headphones:",
            on_click=_fetch_link,
            args=(visit.visit,),
        )


def on_this_site(link: str) -> str:
    """The link's host came from the person's browser, which must not lead a clinician to another site."""
    _, _, path, query, _ = urlsplit(link)
    return f"/{quote(path.lstrip('/'))}?{query}"


@action
def _fetch_link(visit: str) -> None:
    state = clinician_state()
    state.view.live_links[visit] = on_this_site(open_clinic().visits.live_link(state.session, visit))

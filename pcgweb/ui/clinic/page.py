"""`/?clinic`: the clinicians' page, if this host has a clinic."""

from pcgweb.clinic import has_clinic
from pcgweb.hosting.admission import free_when_gone
from pcgweb.ui.components import layout
from pcgweb.ui.components.markup import muted, show
from pcgweb.ui.state.page_state import current_page


def draw() -> None:
    free_when_gone()
    if has_clinic():
        # On demand, so that a host without a clinic loads no database library.
        from pcgweb.ui.clinic import clinician_page

        with current_page().lock:
            clinician_page.draw()
        return
    layout.brand("Clinic")
    layout.heading("This site has no clinic")
    show(muted("Whoever runs the server can start one with the command pcgweb clinic add-user."))

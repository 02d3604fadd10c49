"""The exam's side of spoken guidance: what there is to say, and where a recording with no answer leads."""

from pcgweb.capture import Guidance
from pcgweb.exam.exam import Take
from pcgweb.language import from_english
from pcgweb.presentation.directions import directions, preparation
from pcgweb.presentation.holding import how_to_hold
from pcgweb.recording import Position, Recording
from pcgweb.screening.findings import Fault, Verdict
from pcgweb.ui.state.ingest import on_recorded
from pcgweb.ui.state.page_state import PageState, Screen, action, current_page

# The summary's heading.
_SUMMARY = f'[data-step="{Screen.SUMMARY}"]'


def guidance(page: PageState, position: Position) -> Guidance:
    own = page.own
    setup = page.setup.at_age(own.person.age_years)
    return Guidance(
        preparation=[*preparation(setup.body), how_to_hold(setup.device)],
        directions=directions(position, setup.body, own=setup.mirrored),
        unclear={place: _remedy(take) for place, take in own.takes.items() if _is_unclear(take)},
        done=None if own.next_missing(position) else _SUMMARY,
        on_recorded=on_guided,
    )


@action
def on_guided(position: Position, recording: Recording, hands_free: bool) -> None:
    """A person who cannot see the screen gets one more try at a position, and is then led on."""
    page = current_page()
    before = page.own.takes.get(position)
    on_recorded(position, recording, hands_free)
    take = page.own.takes.get(position)
    if not hands_free or take is None or take is before or not _is_unclear(take):
        return
    if before and _is_unclear(before):
        page.go(page.own.next_missing(position) or Screen.SUMMARY)
    else:
        page.go(position, retake=True)


def _is_unclear(take: Take) -> bool:
    return take.analysis.verdict is Verdict.INCONCLUSIVE or not take.analysis.quality.usable


def _remedy(take: Take) -> list[str]:
    # The length is the recorder's to choose, and "there may be a faint murmur" is a result, to be read.
    faults = [f for f in take.analysis.quality.faults if f not in (Fault.TOO_SHORT, Fault.BORDERLINE)]
    return [from_english(fault.advice) for fault in faults[:1]]

"""The exam's side of spoken guidance, with no browser."""

import numpy as np
import pytest

from pcgweb.presentation.directions import Body, directions
from pcgweb.presentation.holding import Device
from pcgweb.recording import Position, Recording
from pcgweb.simulator import simulate
from pcgweb.ui.state.guidance import guidance, on_guided
from pcgweb.ui.state.page_state import PageState, Screen
from pcgweb.ui.state.setup import Setup

ROOM = Recording(0.002 * np.random.default_rng(0).standard_normal(20_000), 2000)


@pytest.fixture
def page(monkeypatch):
    page = PageState()
    monkeypatch.setattr("streamlit.session_state", {"visit": page})
    return page


@pytest.mark.parametrize(
    ("position", "after"), [(Position.AORTIC, Position.PULMONIC), (Position.MITRAL, Screen.SUMMARY)]
)
def test_a_position_with_no_answer_gets_one_more_try_and_still_counts_as_tried(page, position, after):
    on_guided(position, ROOM, True)
    assert (page.step, page.retaking) == (position, True)
    assert guidance(page, position).unclear[position][0].startswith("No heartbeat found")
    on_guided(position, ROOM, True)
    assert page.step is after
    assert page.own.takes[position].analysis.verdict == "inconclusive"


def test_a_retake_with_an_answer_moves_on_and_a_stopped_one_shows_its_result(page):
    on_guided(Position.AORTIC, ROOM, False)
    assert (page.step, page.retaking) == (Position.AORTIC, False)
    on_guided(Position.AORTIC, simulate(seed=1).recording, True)
    assert page.step is Position.PULMONIC
    assert guidance(page, page.step).unclear == {}


@pytest.mark.parametrize("body", [None, *Body])
@pytest.mark.parametrize("own", [False, True])
def test_only_the_aortic_spot_is_on_the_right(body, own):
    for position in Position:
        first = directions(position, body, own=own)[0]
        assert f"own {'right' if position is Position.AORTIC else 'left'}" in first
        assert first.startswith("On your own") == (own and body is not Body.SMALL_CHILD)


def test_a_small_child_is_known_by_age_unless_told_otherwise_and_is_never_mirrored():
    assert Setup(mirrored=True).at_age(3) == Setup(body=Body.SMALL_CHILD)
    assert Setup(mirrored=True).at_age(7) == Setup(mirrored=True)
    assert Setup(body=Body.MAN).at_age(6).body is Body.MAN


def test_the_next_person_keeps_only_the_device():
    setup = Setup(device=Device.EARPHONES, body=Body.WOMAN, mirrored=True)
    assert setup.for_next_person() == Setup(device=Device.EARPHONES)

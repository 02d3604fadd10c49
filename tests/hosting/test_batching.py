import asyncio

import pytest
from streamlit.runtime.app_session import AppSession
from streamlit.runtime.scriptrunner import ScriptRunnerEvent as Event

from pcgweb.hosting import streamlit_internals


class Session(AppSession):
    """Streamlit's own way from a run to the event loop, which ends in a list."""

    def __init__(self):
        self._event_loop, self.handled = asyncio.get_running_loop(), []

    def __del__(self):
        pass

    def _handle_scriptrunner_event_on_event_loop(self, _sender, event, forward_msg=None, *_, **__):
        self.handled.append(forward_msg or event)

    def draw(self, *elements):
        for element in elements:
            self._on_scriptrunner_event(None, event=Event.ENQUEUE_FORWARD_MSG, forward_msg=element)

    def tell(self, event):
        self._on_scriptrunner_event(None, event=event)


@pytest.fixture(autouse=True)
def batching(monkeypatch):
    monkeypatch.setattr(AppSession, "_on_scriptrunner_event", AppSession._on_scriptrunner_event)
    streamlit_internals.batch_elements.__wrapped__()


def test_elements_wait_for_the_end_of_their_run_and_keep_their_order(monkeypatch):
    monkeypatch.setattr(streamlit_internals, "_BATCH_S", 60)
    started, cut_short, done = (
        Event.SCRIPT_STARTED,
        Event.SCRIPT_STOPPED_FOR_RERUN,
        Event.SCRIPT_STOPPED_WITH_SUCCESS,
    )

    async def run():
        session = Session()
        session.tell(started)
        session.draw("a", "b")
        await asyncio.sleep(0.01)
        assert session.handled == [started]
        session.tell(cut_short)
        session.tell(started)
        session.draw("c")
        session.tell(done)
        await asyncio.sleep(0.01)
        assert session.handled == [started, "a", "b", cut_short, started, "c", done]

    asyncio.run(run())


def test_a_slow_run_shows_its_progress():
    async def run():
        session = Session()
        for element in "ab":
            session.draw(element)
            async with asyncio.timeout(30):
                while element not in session.handled:
                    await asyncio.sleep(0.01)
        assert session.handled == ["a", "b"]

    asyncio.run(run())
